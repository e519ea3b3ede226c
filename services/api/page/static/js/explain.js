// The drawer that shows what made a figure: sources, groups, vehicles and events, down to one event.

import { get } from "./api.js";
import { button, byId, closable, fill, h } from "./dom.js";
import { eventContent } from "./explain_event.js";
import { clock, fullDay, mass, moment, percent, periodName, rate } from "./format.js";
import { sentence, t, term } from "./language.js";
import { bar, empty, failure, folded } from "./parts.js";

const dialog = closable(byId("explain"));
const TOP = 50;
let turn = 0;

/** `content` turns the answer into the drawer's body; `back` reopens what led here. */
async function open(title, about, question, content, back) {
  const mine = ++turn;
  const body = h("div.body", h("p.muted", t("loading")));
  fill(dialog, h("div.sheet",
    h("header",
      back && h("button.icon", { type: "button", "aria-label": t("back"), onclick: back }, "‹"),
      h("div", h("h2", { id: "explain-title" }, title), h("p.muted", about)),
      h("button.icon.close", { type: "button", "aria-label": t("close") }, "×")),
    body));
  if (dialog.open) dialog.querySelector("button").focus();
  else dialog.showModal();
  try {
    const answer = await get("explain", question);
    if (mine === turn) fill(body, content(answer), answer.notes.map((note) => h("p.notice", sentence(note))));
  } catch (error) {
    if (error.status === undefined) reportError(error);
    fill(body, failure(error));
  }
}

function parts(view, answer, back) {
  const amount = (row) => (answer.window ? rate(row.grams_per_second) : mass(row.grams));
  const count = (row) => h("span.code", t("events", { n: row.event_count }));
  const names = {
    sources: (row) => [view.sourceName(row.source), " ", count(row)],
    groups: (row) => [row.group ?? t("noGroup"), " ", count(row)],
    vehicles: (row) => [row.vehicle ?? t("noVehicle"), " ", count(row)],
    events: (row) => [row.vehicle ?? row.group ?? view.sourceName(row.source), " ",
      h("span.code", `${term("event", row.type)} · ${(answer.window ? clock : moment)(row.time)}`)],
  };
  const section = (list) => {
    const rows = answer[list].map((row) => {
      const name = row.others ? t("others", { n: row.others }) : names[list](row);
      const content = [h("span.name", name), h("b", amount(row)), bar(row.share), h("span.detail", percent(row.share))];
      if (list !== "events" || row.others) return h("div.row.amount", content);
      return button("row.amount.leads", null, () => explainEvent(view, row, answer.pollutant, back), content);
    });
    const named = { groups: "group", vehicles: "vehicle" }[list];
    if (named && !answer[list].some((row) => row[named])) return null;
    return h("section", { "data-list": list }, h("h3", t(`explain.${list}`)), folded(`explain ${list}`, rows, list === "events" ? 8 : 4));
  };
  const when = answer.window ? `${fullDay(answer.start)}, ${clock(answer.start)}–${clock(answer.end)}` : periodName(view.period);
  return [
    h("div.headline", h("span.value", amount(answer)),
      h("p.muted", [when, answer.window && mass(answer.grams), t("events", { n: answer.event_count })].filter(Boolean).join(" · "))),
    answer.event_count ? Object.keys(names).map(section) : empty(t("nothingInPeriod")),
  ];
}

function explainFigure(view, title, question) {
  const again = () => explainFigure(view, title, question);
  open(title, view.subject(question.pollutant, question.source), { ...question, top: TOP }, (answer) => parts(view, answer, again));
}

export const explainTotal = (view) => explainFigure(view, t("explain.total"), view.filters);

/** `which` holds `window`, and `end` or a point's `time` and `step`. It may name another source or substance. */
export const explainWindow = (view, which) =>
  explainFigure(view, t(`explain.${which.window}`), { ...view.filters, period: null, ...which });

export const explainEvent = (view, { id, device }, pollutant, back) =>
  open(t("explain.event"), id, { site: view.site, id, device: device ?? "" }, (answer) => eventContent(view, answer, pollutant), back);
