// One event: its formulas with their values, and where each factor is printed.

import { h } from "./dom.js";
import { findingsTable } from "./findings.js";
import { figure, mass, moment, unit } from "./format.js";
import { t, term } from "./language.js";
import { badge, table } from "./parts.js";

function origin(input) {
  if (!input.document) return h("span.muted", t("input.given"));
  const isNumbered = /^\S*\d\S*$/.test(input.table); // Otherwise it is a place in the text.
  const place = [input.document, isNumbered ? t("input.table", input) : input.table, input.row, input.column !== "value" && input.column];
  return [
    place.filter(Boolean).join(", "), " ",
    input.status && input.status !== "read" && badge("warn", term("factor", input.status)),
    input.note && h("span.muted.line", input.note),
  ];
}

const step = (each) => h("div.step",
  h("p.small.muted", `${each.method} · ${each.activity}`),
  h("pre", `${each.formula}\n= ${each.filled}\n= ${figure(each.grams, 6)} ${unit("g")}`),
  table([t("input.symbol"), t("value"), t("input.origin")], each.inputs.map((input) =>
    [h("code", input.symbol), `${figure(input.value, 6)}\u00a0${unit(input.unit ?? "")}`, origin(input)])));

/** The steps of `pollutant` start open. */
export function eventContent(view, event, pollutant) {
  const facts = {
    "event.type": term("event", event.type),
    "event.time": event.time && [event.time, event.end].filter(Boolean).map(moment).join(" – "),
    source: event.source && view.sourceName(event.source),
    "event.vehicle": event.vehicle,
    "event.group": event.group,
    "event.device": event.device,
    "event.revision": event.revision > 0 && String(event.revision),
    "event.version": event.version && String(event.version),
    "event.basis": event.basis?.split(", ").map((each) => term("factor", each)).join(", "),
  };
  const emissions = [...event.emissions].sort((a, b) => (b.pollutant === pollutant) - (a.pollutant === pollutant));
  const tone = { pass: "good", fail: "bad" }[event.verdict?.status] ?? "warn";
  return [
    h("dl.facts", Object.entries(facts).map(([key, value]) => value && [h("dt", t(key)), h("dd", value)])),
    event.verdict && h("section",
      h("h3", t("verdict"), " ", badge(tone, t(`verdict.${event.verdict.status}`))), findingsTable(event.verdict.findings)),
    emissions.length > 0 && h("section", h("h3", t("event.calculation")), emissions.map((each) =>
      h("details.emission", { open: each.pollutant === pollutant ? "" : null },
        h("summary", view.substanceName(each.pollutant), h("b", mass(each.grams ?? each.recalculated_grams))),
        event.steps.filter((own) => own.pollutant === each.pollutant).map(step)))),
    h("section", h("h3", t("event.raw")), h("pre", event.raw)),
  ];
}
