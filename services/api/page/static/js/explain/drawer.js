// The drawer that shows what made a figure. Its question lives in the URL, so Back steps out of it.

import { get } from "../api.js";
import { closeButton } from "../dialog.js";
import { byId, fill, h } from "../dom.js";
import { t } from "../language.js";
import { action, failure, notice } from "../parts.js";
import { asked, go } from "../view.js";
import { eventContent } from "./event.js";
import { figureContent } from "./figure.js";

const TOP = 50;
const dialog = byId("explain");
let shown = {};

const depth = () => history.state?.depth ?? 0;
const encoded = (question) => String(new URLSearchParams(Object.entries(question).filter(([, value]) => value != null)));

function open(question, replace = false) {
  // A drawer that a link opened has no step of ours behind it to go back to.
  const steps = replace || (dialog.open && !depth()) ? depth() : depth() + 1;
  go({ explain: encoded(question) }, { replace, state: { depth: steps } });
}

const close = () => (depth() ? history.go(-depth()) : go({ explain: null }, { replace: true }));

dialog.addEventListener("cancel", (event) => (event.preventDefault(), close()));
dialog.addEventListener("mousedown", ({ target }) => target === dialog && close());

export const explainTotal = (view, which) => open({ ...view.filters, site: null, ...which });

/** `which` holds `window`, and `end` or a point's `time` and `step`. It may name another source or substance. */
export const explainWindow = (view, which) => open({ ...view.filters, site: null, period: null, ...which });

/** The steps of `first`, a substance, start open. */
export const explainEvent = ({ id, device }, first) => open({ id, device: device ?? "", first });

function heading(view, question) {
  if (question.id) return [t("Event"), question.id];
  const title = { "20m": t("What made these 20 minutes"), "1h": t("What made this hour") }[question.window] ?? t("What made this total");
  return [title, [view.subject(question.pollutant, question.source ?? null), question.group, question.vehicle].filter(Boolean).join(" · ")];
}

function drawFrame(view, question) {
  const [title, about] = heading(view, question);
  fill(dialog, h("div.sheet",
    h("header",
      depth() > 1 && h("button.icon", { type: "button", "aria-label": t("Back"), onclick: () => history.back() }, "‹"),
      h("div", h("h2", { id: "explain-title" }, title), h("p.muted", about)),
      closeButton(close)),
    h("div.body", h("p.muted", t("Loading…")))));
  if (dialog.open) dialog.querySelector("button").focus();
  else dialog.showModal();
}

/** Opens, closes or refreshes it, as the URL says. */
export async function showDrawer(view) {
  const text = view && asked().explain;
  if (!text) return (shown = {}), dialog.close();
  const { first, ...question } = Object.fromEntries(new URLSearchParams(text));
  const subject = encoded({ ...question, top: null });
  if (shown.subject !== subject || !dialog.open) {
    shown = { subject };
    drawFrame(view, question);
  }
  const [mine, body] = [shown, dialog.querySelector(".body")];
  try {
    const answer = await get("explain", { ...(!question.id && { top: TOP }), ...question, site: view.site });
    if (mine !== shown || text !== asked().explain || mine.answer === JSON.stringify(answer)) return;
    mine.answer = JSON.stringify(answer);
    const leads = {
      narrow: (changes) => open({ ...question, top: null, ...changes }),
      more: () => open({ ...question, top: Math.min(10_000, (question.top ?? TOP) * 4) }, true),
      event: (row) => explainEvent(row, answer.pollutant),
    };
    const isStale = answer.matches === false || (view.outline.outdated_events > 0 && answer.version < answer.current_version);
    const recalculate = async () => (await import("../site/recalculation.js")).recalculate(view.site);
    fill(body, question.id ? eventContent(view, answer, first) : figureContent(view, question, answer, leads),
      answer.notes.map((note) => notice("plain", null, note)),
      isStale && h("div.actions", action("button", "recalculate", t("Recalculate"), recalculate)));
  } catch (error) {
    if (error.status === undefined) reportError(error);
    if (mine === shown && !(error.unreachable && mine.answer)) fill(body, failure(error)), delete mine.answer;
  }
}
