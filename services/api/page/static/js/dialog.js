// Modal dialogs.

import { button, h, newId } from "./dom.js";
import { t } from "./language.js";
import { action } from "./parts.js";

export const closeButton = (onclick) => h("button.icon.close", { type: "button", "aria-label": t("Close"), onclick }, "×");

/** Resolves to true if what was typed may be lost. */
export const mayDiscard = () =>
  ask(t("Leave without saving?"), t("What you have changed here will be lost."), t("Leave"), undefined, { danger: true });

/**
 * Opens at once, and `closed` resolves to what `finish` was given.
 * Escape, Back and × close it; while `isChanged` holds, they ask first.
 */
export function openDialog(title, content, { about, wide = false, isChanged = () => false } = {}) {
  const [id, { promise, resolve }, address, listening] = [newId(), deferred(), location.href, new AbortController()];
  const leave = async () => (!isChanged() || (await mayDiscard())) && dialog.close();
  const dialog = h(wide ? "dialog.modal.broad" : "dialog.modal", { "aria-labelledby": id },
    h("header", h("div", h("h2", { id }, title), about && h("p.muted", about)), closeButton(leave)),
    h("div.body", content));

  function onEscape(event) {
    if (event.defaultPrevented) return;
    event.preventDefault();
    leave();
  }

  // Back cannot be cancelled, so the address is put back before the frame hears of it.
  function onBack(event) {
    if (!event.isTrusted || !isChanged()) return dialog.close();
    event.stopImmediatePropagation();
    history.pushState(null, "", address);
    if (dialog === [...document.querySelectorAll("dialog.modal[open]")].at(-1)) leave();
  }

  // A browser lets `cancel` be refused only once, so the key itself is taken where it can be.
  dialog.addEventListener("keydown", (event) => event.key === "Escape" && onEscape(event));
  dialog.addEventListener("cancel", (event) => event.target === dialog && onEscape(event));
  dialog.addEventListener("close", () => {
    listening.abort();
    dialog.remove();
    resolve();
  });
  addEventListener("popstate", onBack, { capture: true, signal: listening.signal });
  addEventListener("beforeunload", (event) => isChanged() && event.preventDefault(), { signal: listening.signal });
  document.body.append(dialog);
  dialog.showModal();
  dialog.querySelector(".body :is(input, select, textarea)")?.focus();
  const finish = (result) => {
    resolve(result);
    dialog.close();
  };
  return Object.assign(dialog, { closed: promise, finish });
}

function deferred() {
  let resolve;
  return { promise: new Promise((given) => (resolve = given)), resolve };
}

/** Enter in one of its fields presses `submit`. */
export const submitting = (submit, ...content) =>
  h("form.stack", { novalidate: "", onsubmit: (event) => (event.preventDefault(), submit.click()) }, content, h("button", { hidden: "" }));

/**
 * A dialog with Cancel and one button, which runs `work`. It stays open if that fails or returns false.
 * Resolves to what `work` returned (or true), and to undefined if it was cancelled.
 */
export function ask(title, content, label, work = () => true, { danger = false, ...options } = {}) {
  const submit = action(danger ? "button.primary.danger" : "button.primary", "confirm", label, async () => {
    const result = await work();
    if (result !== false) dialog.finish(result ?? true);
  });
  const buttons = h("div.actions", submit, button("button", "cancel", () => dialog.close(), t("Cancel")));
  const form = submitting(submit, content, buttons);
  let isTyped = false;
  form.addEventListener("input", () => (isTyped = true));
  const dialog = openDialog(title, form, { isChanged: () => isTyped, ...options });
  return dialog.closed;
}
