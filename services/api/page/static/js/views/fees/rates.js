// Entering a year's own rates.

import { ask } from "../../dialog.js";
import { h } from "../../dom.js";
import { field, numberInput, showFault } from "../../form.js";
import { typed } from "../../format.js";
import { t } from "../../language.js";
import { faultList, saveAtOnce } from "../../site/edit.js";
import { at, loadSettings } from "../../site/tree.js";

export async function enterRates(view) {
  const year = view.period.slice(0, 4);
  const path = ["fees", "rates", year];
  const [rows, settings] = await Promise.all([view.get("fees/rates", { site: view.site, period: year }), loadSettings(view)]);
  const own = at(settings.tree, path) ?? {};
  const classes = rows.filter((row) => !row.pollutant);
  // In Belarus a substance needs a rate of its own only if its class has none.
  const byName = rows.filter((row) => row.pollutant && (!classes.some((each) => each.hazard_class === row.hazard_class) || keyOf(own, row) in (own.substances ?? {})));
  const entries = [
    ...classes.map((row) => entry(row, [`class_${row.hazard_class}`], own)),
    ...byName.map((row) => entry(row, ["substances", keyOf(own, row)], own)),
  ];
  const act = Object.assign(h("input", { autocomplete: "off", maxlength: 256 }), { value: own.act ?? "" });
  const factor = numberInput(own.factor, { placeholder: own.factor ? null : typed(Math.max(...rows.map((row) => row.factor), 1)) });
  const inputs = [...entries, { steps: ["factor"], input: factor }];
  const faults = faultList((found) => found.filter(({ path: place = [], message }) => {
    const owner = inputs.find(({ steps }) => steps.join() === place.slice(path.length).join());
    return owner ? void showFault(owner.input, message) : true;
  }));

  function save() {
    const wrong = inputs.filter(({ input }) => typeof input.read() === "string");
    for (const { input } of wrong) showFault(input, t("Write a number, such as 0.2"));
    if (wrong.length) return wrong[0].input.focus(), false;
    const value = structuredClone({ ...own, substances: own.substances ?? {}, act: act.value.trim() || undefined });
    for (const { steps, input } of inputs) (steps.length > 1 ? value.substances : value)[steps.at(-1)] = input.read();
    const plain = JSON.parse(JSON.stringify(value));
    if (!Object.keys(plain.substances).length) delete plain.substances;
    return saveAtOnce(view, [{ path, value: Object.keys(plain).length ? plain : null }], { settings, showFaults: faults.showFaults });
  }

  const content = [
    h("div.fields", entries.map((each) => each.element)),
    h("div.fields",
      field(t("The act that sets them"), act, { help: t("Each amount cites it.") }),
      field(t("The year's factor"), factor, { help: t("Every rate is multiplied by it.") })),
    faults.element,
  ];
  return ask(t("Rates for {year}", { year }), content, t("Save"), save, { about: t("Roubles a tonne. A blank keeps the built-in rate, which is shown in grey."), wide: true });
}

/** A site file may name a substance by its code. */
const keyOf = (own, { pollutant, code }) => (code in (own.substances ?? {}) ? code : pollutant);

function entry(row, steps, own) {
  const given = at(own, steps);
  const input = numberInput(given, { placeholder: given === undefined && row.rate != null ? typed(row.rate) : null });
  const name = row.name[0].toUpperCase() + row.name.slice(1);
  return { steps, input, element: field(row.code ? `${row.code} ${name}` : name, input, { help: row.rate == null ? t("No rate is known.") : null }) };
}
