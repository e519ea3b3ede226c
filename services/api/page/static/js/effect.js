// What a change does to the totals.

import { h } from "./dom.js";
import { mass, percent } from "./format.js";
import { t } from "./language.js";
import { loadForms } from "./site/forms.js";
import { dataTable } from "./table.js";

function difference({ grams, new_grams }, isWhole) {
  const sign = new_grams > grams ? "+" : "−";
  return [sign, mass(Math.abs(new_grams - grams)), isWhole && grams > 0 && h("span.code", `${sign}${percent(Math.abs(new_grams / grams - 1))}`)];
}

/** One that the site has not emitted yet is looked up among all substances. */
function nameOf(view, pollutant) {
  const element = h("span", view.substanceName(pollutant));
  const rename = ({ substances }) => (element.textContent = substances.find((each) => each.pollutant === pollutant)?.name ?? pollutant);
  if (!view.substance(pollutant)) loadForms(view.outline.country).then(rename, () => {});
  return element;
}

/** `rows` are `{pollutant, name, grams, new_grams}`: whole totals, or else the grams of the events that go and of those that come. */
export function effectTable(view, rows, isWhole = true) {
  const changed = rows.filter(({ grams, new_grams }) => Math.abs(new_grams - grams) > 1e-9 * Math.abs(grams));
  if (!changed.length) return h("p.muted", t("No total changes."));
  return h("div.effect", dataTable([
    { title: t("Substance"), show: (row) => row.name ?? nameOf(view, row.pollutant) },
    { title: isWhole ? t("Before") : t("Taken away"), numeric: true, show: (row) => mass(row.grams) },
    { title: isWhole ? t("After") : t("Added"), numeric: true, show: (row) => h("b", mass(row.new_grams)) },
    { title: t("Difference"), numeric: true, show: (row) => difference(row, isWhole) },
  ], changed, { search: false }));
}
