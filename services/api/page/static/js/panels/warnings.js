// What the headline figures leave out, or may count twice.

import { fill, h } from "../dom.js";
import { mass } from "../format.js";
import { t } from "../language.js";
import { folded, notice, viewLink } from "../parts.js";
import { cutsOf } from "./shared.js";

const listed = (key, tone, summary, texts) =>
  texts.length > 0 && h(`details.notice.${tone}`, h("summary", { "data-key": key }, summary), folded(key, texts.map((each) => h("p.row", each)), 5));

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

export const warnings = {
  async load(view, get) {
    const { site, period, source } = view;
    const [completeness, lost, doubts, cuts] = await Promise.all([
      get("completeness", { site, period }), get("kafka/gaps", { site, period }), get("fuel/doubts", { site, period, source }), cutsOf(view, view.today, get),
    ]);
    const weather = cuts.filter((each) => each.in_force).map((each) => each.status);
    return { completeness, doubts, weather, lost: lost.filter((each) => !each.acknowledged).map((each) => each.text) };
  },

  draw(element, view, { completeness, lost, doubts, weather }) {
    const { warning, rejected, gap_days } = completeness;
    const more = (name, text) => [" ", viewLink(name, { period: view.period }, text)];
    const remarks = view.outline.warnings ?? [];
    const isAbove = weather.includes("exceeded");
    fill(element,
      weather.length > 0 && notice(isAbove ? "bad" : "warn", t("Adverse weather is declared."),
        isAbove ? t("The reduced rates are exceeded.") : t("The site is held to reduced rates."), " ", viewLink("weather", {}, t("See the cuts"))),
      warning && notice("warn", t("These figures are incomplete."), warning, rejected > 0 && more("rejects", t("Mend the rejects")), gap_days > 0 && more("gaps", t("See the gaps"))),
      lost.length > 0 && notice("bad", null, lost[0], more("gaps", t("See the gaps"))),
      fuelDoubts(view, doubts),
      listed("remarks", "aside", t("Remarks on the site's settings: {count}", { count: remarks.length }), remarks));
  },
};
