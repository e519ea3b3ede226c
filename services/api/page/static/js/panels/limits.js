// Every limit of the site or the chosen source, the worst first.

import { button, fill, h } from "../dom.js";
import { explainWindow } from "../explain/drawer.js";
import { fullDay, mass, percent, rate, shortDay, span } from "../format.js";
import { t, tn } from "../language.js";
import { badge, bar, empty, folded, head, TONES, viewLink } from "../parts.js";
import { firstDay, shifted } from "../periods.js";
import { term } from "../terms.js";
import { limitsOf, peakOf } from "./shared.js";

const ORDER = ["exceeded", "at_risk", "no_rate_data", "within", "no_data"];
const SHOWN = 4;

function episodes(view, limit, key) {
  const row = (each) => button("row.episode", `${key} ${each.start}`,
    () => explainWindow(view, { source: each.source, pollutant: each.pollutant, window: each.window, end: each.peak_end }),
    h("span", span(each.start, each.end)), h("span.muted", t("{n} min", { n: each.minutes })), h("b", rate(each.peak_grams_per_second)));
  const summary = `${tn("{count} episode above the limit", "{count} episodes above the limit", limit.episodes.length)}, ${t("{n} min", { n: limit.minutes_above })}`;
  return h("details.small", h("summary", { "data-key": `${key} episodes` }, summary), folded(key, limit.episodes.map(row), 6));
}

function figures(view, limit) {
  if (limit.window === "year") {
    const used = t("{used} of {limit}", { used: mass(limit.used_grams), limit: mass(limit.limit_grams) });
    return [used, limit.forecast_share != null && t("Year-end forecast {share}", { share: percent(limit.forecast_share) }).toLowerCase()];
  }
  const [peak, value] = [limit.peak_grams_per_second, rate(limit.limit_grams_per_second)];
  const isWhole = limit.first_day === firstDay(view.period) && shifted(limit.last_day, 1) === firstDay(view.period, 1);
  return [
    peak != null && peakOf(limit.window, peak),
    t("limit {limit}", { limit: value }),
    !isWhole && `${shortDay(limit.first_day)} – ${shortDay(limit.last_day)}`,
  ];
}

function row(view, limit) {
  const { source, pollutant, status, share } = limit;
  const key = JSON.stringify([source, pollutant, limit.window, limit.first_day]);
  const line = figures(view, limit).filter(Boolean).join(" · ");
  const choose = () => {
    view.go({ source, pollutant });
    scrollTo({ top: 0 });
  };
  return h("div.row.limit-row",
    button("name.link", key, choose, view.substanceName(pollutant), " ", h("span.code", view.sourceName(source))),
    badge(TONES[status], term("status", status)),
    bar(share, TONES[status], limit.forecast_share),
    h("b", share == null ? "—" : percent(share)),
    limit.notes.length
      ? h("details.small.notes", h("summary", { "data-key": `${key} notes` }, line), limit.notes.map((note) => h("p", note)))
      : h("p.small.muted", line),
    limit.episodes.length > 0 && episodes(view, limit, key));
}

export const limits = {
  load: limitsOf,

  draw(element, view, all) {
    const rows = all
      .filter((each) => [null, each.source].includes(view.source))
      .sort((a, b) => ORDER.indexOf(a.status) - ORDER.indexOf(b.status) || b.share - a.share);
    const column = (key, title, own) =>
      own.length > 0 && h("div", h("h3", title), folded(key, own.map((each) => row(view, each)), SHOWN));
    const until = [shifted(firstDay(view.period, 1), -1), view.today].sort()[0];
    fill(element,
      head(t("Limits"), view.source && view.sourceName(view.source)),
      rows.length
        ? h("div.columns",
          column("yearly", t("Tonnes a year, used by {day}", { day: fullDay(until) }), rows.filter((each) => each.window === "year")),
          column("rated", t("Grams a second, in this period"), rows.filter((each) => each.window !== "year")))
        : empty(t("No limits are set"), viewLink("limits", {}, t("Enter them from the permit"))));
  },
};
