// One event: its formulas with their values, and where each factor is printed.

import { h, withCode } from "../dom.js";
import { findingsTable } from "../findings.js";
import { figure, mass, moment, unit } from "../format.js";
import { eventName, t, tc } from "../language.js";
import { badge, facts, table } from "../parts.js";
import { term } from "../terms.js";

const origin = (input) => [
  h(input.document ? "span" : "span.muted", withCode(input.origin)), " ",
  input.status && !["read", "confirmed"].includes(input.status) && badge("warn", input.status_name),
];

const step = (each) => h("div.step",
  h("p.small.muted", `${each.method} · ${each.activity}`),
  h("pre", `${each.formula}\n= ${each.filled}\n= ${figure(each.grams, 6)} ${unit("g")}`),
  table([t("Symbol"), t("Value"), tc("origin", "From")], each.inputs.map((input) =>
    [h("code", input.symbol), `${figure(input.value, 6)}\u00a0${input.unit_name ?? ""}`, origin(input)])));

/** The steps of `pollutant` start open. */
export function eventContent(view, event, pollutant) {
  const about = [
    [t("Type"), eventName(event.type)],
    [t("Time"), event.time && [event.time, event.end].filter(Boolean).map(moment).join(" – ")],
    [t("Source"), event.source && view.sourceName(event.source)],
    [t("Vehicle"), event.vehicle],
    [t("Group"), event.group],
    [t("Device"), event.device],
    [t("Revision"), event.revision > 0 && String(event.revision)],
    [t("Site version"), event.version && String(event.version)],
    [t("Caveats"), event.basis_names],
  ];
  const emissions = [...event.emissions].sort((a, b) => (b.pollutant === pollutant) - (a.pollutant === pollutant));
  const tone = { pass: "good", fail: "bad" }[event.verdict?.status] ?? "warn";
  return [
    facts(about),
    event.verdict && h("section",
      h("h3", t("Verdict"), " ", badge(tone, term("verdict", event.verdict.status))), findingsTable(event.verdict.findings)),
    emissions.length > 0 && h("section", h("h3", t("Calculation")), emissions.map((each) =>
      h("details.emission", { open: each.pollutant === pollutant ? "" : null },
        h("summary", view.substanceName(each.pollutant), h("b", mass(each.grams ?? each.recalculated_grams))),
        event.steps.filter((own) => own.pollutant === each.pollutant).map(step)))),
    event.choices.length > 0 && h("section", h("h3", t("What is assumed for this vehicle")), event.choices.map((each) => h("p.row.small", each.text))),
    h("section", h("h3", t("As received")), h("pre", event.raw)),
  ];
}
