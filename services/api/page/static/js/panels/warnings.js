// What the headline figures leave out, or may count twice.

import { fill, h, withCode } from "../dom.js";
import { mass } from "../format.js";
import { t } from "../language.js";
import { badge, folded, notice, viewLink } from "../parts.js";
import { term } from "../terms.js";
import { chosenTotals, cutsOf, totalsOf } from "./shared.js";

const listed = (key, tone, summary, texts) =>
  texts.length > 0 && h(`details.notice.${tone}`, h("summary", { "data-key": key }, summary), folded(key, texts.map((each) => h("p.row", withCode(each))), 5));

function fuelDoubts(view, doubts) {
  const unlogged = doubts.filter((each) => each.kind === "unlogged_fuel");
  const others = doubts.filter((each) => !unlogged.includes(each));
  const missing = unlogged.reduce((sum, each) => sum + (each.grams[view.pollutant] ?? 0), 0);
  const stake = missing > 0 && t("{substance}: about {mass} is missing.", { substance: view.substanceName(), mass: mass(missing) });
  return [
    listed("unlogged", "warn", [h("strong", t("Fuel with no duty logs is not counted.")), " ", stake], unlogged.map((each) => each.message)),
    listed("doubts", "warn", t("Doubts about locomotives' fuel: {count}", { count: others.length }), others.map((each) => each.message)),
  ];
}

/** The marks of the values that the total rests on, and the site's own remarks, which explain most of them. */
function caveats({ outline: { warnings: remarks } }, marks) {
  const summary = marks.length
    ? [t("Part of the total rests on values that are:"), marks.map((each) => [" ", badge("warn", term("factor", each))])]
    : t("Remarks on the site's settings: {count}", { count: remarks.length });
  return listed("remarks", "aside", summary, [...(marks.length ? [t("Open the total, and then an event, to see where each value comes from.")] : []), ...remarks]);
}

export const warnings = {
  async load(view, get) {
    const { site, period, source } = view;
    const [completeness, lost, doubts, cuts, totals] = await Promise.all([
      get("completeness", { site, period }), get("kafka/gaps", { site, period }), get("fuel/doubts", { site, period, source }), cutsOf(view, view.today, get),
      totalsOf(view, get),
    ]);
    const weather = cuts.filter((each) => each.in_force).map((each) => each.status);
    const marks = [...new Set(chosenTotals(view, totals).flatMap((row) => row.basis?.split(", ") ?? []))].sort();
    return { completeness, doubts, weather, marks, lost: lost.filter((each) => !each.acknowledged).map((each) => each.text) };
  },

  draw(element, view, { completeness, lost, doubts, weather, marks }) {
    const { warning, rejected, gap_days } = completeness;
    const more = (name, text) => [" ", viewLink(name, { period: view.period }, text)];
    const isAbove = weather.includes("exceeded");
    fill(element,
      weather.length > 0 && notice(isAbove ? "bad" : "warn", t("Adverse weather is declared."),
        isAbove ? t("The reduced rates are exceeded.") : t("The site is held to reduced rates."), " ", viewLink("weather", {}, t("See the cuts"))),
      warning && notice("warn", t("These figures are incomplete."), warning, rejected > 0 && more("rejects", t("Mend the rejects")), gap_days > 0 && more("gaps", t("See the gaps"))),
      lost.length > 0 && notice("bad", null, lost[0], more("gaps", t("See the gaps"))),
      fuelDoubts(view, doubts),
      caveats(view, marks));
  },
};
