// What few files need of a mapping: a number's multiplier, a time's layout, and a value above the table.

import { ask } from "../dialog.js";
import { button, h } from "../dom.js";
import { field, numberInput, select, showFault } from "../form.js";
import { isTable } from "../form/schema.js";
import { t } from "../language.js";

const entries = (settings) => [settings, ...(settings.events ?? [])].flatMap(Object.values).filter(isTable);
export const isTuned = (settings) => entries(settings).some((each) => each.times || each.format || each.above);

function multiplier({ settings, fields }, { field: name, heading }, change) {
  if (!fields.find((each) => each.name === name)?.numeric) return null;
  const entry = isTable(settings[name]) ? settings[name] : { column: heading };
  const input = numberInput(entry.times, { placeholder: "1", "data-key": `times ${heading}` });
  input.onchange = () => typeof input.read() === "string" || change({ ...settings, [name]: { ...entry, times: input.read() } });
  return field(t("Multiply “{heading}” by", { heading }), input, { help: t("To change the unit: 1000 turns tonnes into kilograms.") });
}

/** One layout serves every time of a row. */
function layout({ settings }, change) {
  const timesOf = (part) => ["time", "end"].filter((key) => isTable(part[key]));
  const first = [settings, ...(settings.events ?? [])].find((part) => timesOf(part).length);
  if (!first) return null;
  const input = Object.assign(h("input", { "data-key": "time format", autocomplete: "off" }), { value: first[timesOf(first)[0]].format ?? "" });
  const laid = (part) => ({ ...part, ...Object.fromEntries(timesOf(part).map((key) => [key, { ...part[key], format: input.value.trim() || undefined }])) });
  input.onchange = () => change({ ...laid(settings), events: settings.events?.map(laid) });
  return field(t("Layout of the date and time"), input, { help: t("Only if they are misread. `%d.%m.%Y %H:%M` reads 31.12.2026 18:05.") });
}

async function addAbove({ settings, columns, fields }, change) {
  const free = fields.filter(({ name }) => !columns.some((each) => each.field === name));
  const [name, label] = [select(free.map((each) => [each.name, each.title]), free.find((each) => each.name === "vehicle")?.name), h("input")];
  const content = h("div.fields", field(t("What the value is"), name), field(t("Its label in the file"), label, { required: true, help: t("The words before it, such as “Vehicle”.") }));
  const work = () => label.value.trim() || showFault(label, t("Write the label as the file has it"));
  if (await ask(t("A value above the table"), content, t("Apply"), work)) change({ ...settings, [name.value]: { above: label.value.trim() } });
}

export function tuning(preview, change) {
  const { settings, columns, fields } = preview;
  const above = ({ name, title }) => h("div.actions", t("{title}: above the table, after “{label}”", { title, label: settings[name].above }),
    button("text.quiet", `above ${name}`, () => change({ ...settings, [name]: undefined }), t("Remove")));
  return columns.length > 0 && [
    h("div.fields", columns.map((column) => multiplier(preview, column, change)), layout(preview, change)),
    fields.filter(({ name }) => settings[name]?.above).map(above),
    button("more", "above", () => addAbove(preview, change), t("Take a value from above the table…")),
  ];
}
