// A total or a window: its sources, groups, vehicles and events, each of which opens.

import { button, h } from "../dom.js";
import { clock, fullDay, mass, moment, percent, periodName, rate, span } from "../format.js";
import { eventName, t, tn } from "../language.js";
import { bar, empty, folded } from "../parts.js";

const events = (count) => tn("{count} event", "{count} events", count);

export function figureContent(view, question, answer, leads) {
  const amount = (row) => (answer.window ? rate(row.grams_per_second) : mass(row.grams));

  function section(list, title, name, lead, rows = answer[list]) {
    const shown = rows.map((row, index) => {
      const content = (...label) => [h("span.name", label), h("b", amount(row)), bar(row.share), h("span.detail", percent(row.share))];
      const key = `${list} ${index}`;
      if (row.others) return button("row.amount.leads", key, leads.more, content(tn("Show {count} other", "Show {count} others", row.others)));
      const [label, detail = events(row.event_count)] = name(row);
      const named = content(label, " ", h("span.code", detail));
      return lead(row) ? button("row.amount.leads", key, lead(row), named) : h("div.row.amount", named);
    });
    return shown.length > 0 && h("section", { "data-list": list }, h("h3", title), folded(`explain ${list}`, shown, list === "events" ? 8 : 4));
  }

  const narrowing = (field) => (row) => !question[field] && (() => leads.narrow({ [field]: row[field] }));
  const having = (list, field) => (answer[list].some((row) => row[field]) ? answer[list].filter((row) => row[field] || row.others) : []);
  const when = answer.window ? span(answer.start, answer.end, fullDay) : answer.period && periodName(answer.period);
  return [
    h("div.headline", h("span.value", amount(answer)),
      h("p.muted", [when, answer.window && mass(answer.grams), events(answer.event_count)].filter(Boolean).join(" · "))),
    answer.event_count ? [
      section("sources", t("Sources"), (row) => [view.sourceName(row.source)], (row) => !answer.window && narrowing("source")(row)),
      section("groups", t("Groups"), (row) => [row.group], narrowing("group"), having("groups", "group")),
      section("vehicles", t("Vehicles"), (row) => [row.vehicle], narrowing("vehicle"), having("vehicles", "vehicle")),
      section("events", t("Events, each with its formula"),
        (row) => [row.vehicle ?? row.group ?? view.sourceName(row.source), `${eventName(row.type)} · ${(answer.window ? clock : moment)(row.time)}`],
        (row) => () => leads.event(row)),
    ] : empty(t("Nothing was recorded in this period")),
  ];
}
