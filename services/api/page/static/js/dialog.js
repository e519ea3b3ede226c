// Modal dialogs.

import { button, h, newId } from "./dom.js";
import { t } from "./language.js";
import { action } from "./parts.js";

export const closeButton = (onclick) => h("button.icon.close", { type: "button", "aria-label": t("Close"), onclick }, "×");

/** Opens at once. Escape and Back close it, and `closed` resolves to what `finish` was given. */
export function openDialog(title, content, { about, wide = false } = {}) {
  const [id, { promise, resolve }] = [newId(), deferred()];
  const dialog = h(wide ? "dialog.modal.broad" : "dialog.modal", { "aria-labelledby": id },
    h("header", h("div", h("h2", { id }, title), about && h("p.muted", about)), closeButton(() => dialog.close())),
    h("div.body", content));
  const leave = () => dialog.close();
  dialog.addEventListener("close", () => {
    removeEventListener("popstate", leave);
    dialog.remove();
    resolve();
  });
  addEventListener("popstate", leave);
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
  const dialog = openDialog(title, submitting(submit, content, buttons), options);
  return dialog.closed;
}
