// The differences between two versions of a site, in the words of its forms.

import { h } from "../dom.js";
import { labelOf } from "../form/scalar.js";
import { choicesOf as offeredBy, isTable, resolved } from "../form/schema.js";
import { fullDay } from "../format.js";
import { t } from "../language.js";
import { dataTable } from "../table.js";
import { choicesOf, schemasAlong } from "./forms.js";
import { at } from "./tree.js";

function worded(schema, value, known) {
  const shapes = [schema, ...(schema.anyOf ?? [])];
  const part = (pick) => resolved(shapes.map(pick).find((each) => typeof each === "object") ?? {});
  if (Array.isArray(value)) return value.map((each) => worded(part((shape) => shape.items), each, known)).join(value.some(isTable) ? "\n" : "; ");
  if (!isTable(value)) return value == null ? "—" : labelOf(offeredBy(schema, known).choices.find((each) => each.value === value) ?? { value });
  return Object.entries(value).filter(([key]) => !("const" in part((shape) => shape.properties?.[key]))).map(([key, each]) => {
    const [own, any] = [part((shape) => shape.properties?.[key]), part((shape) => shape.additionalProperties)];
    return `${own.title ?? worded(part((shape) => shape.propertyNames), key, known)}: ${worded(own.title ? own : any, each, known)}`;
  }).join(", ");
}

/** A whole section or dated change that came or went is told entry by entry. */
function opened({ path, old, new: value }, since) {
  const whole = old ?? value;
  const parts = (keys, pathOf, from = since) => keys.flatMap((key) => opened({ path: pathOf(key), old: old?.[key], new: value?.[key] }, from));
  if (path[0] === "changes" && path.length === 1) return parts([...Array(Math.max(old?.length ?? 0, value?.length ?? 0)).keys()], (index) => [...path, index]);
  if (path[0] === "changes" && path.length === 2 && whole) return parts(Object.keys({ ...old, ...value }).filter((key) => key !== "from"), (key) => [key], whole.from);
  return path.length === 1 && isTable(whole) ? parts(Object.keys({ ...old, ...value }), (key) => [...path, key]) : [{ path, old, value, since }];
}

export async function changesTable({ settings: { base, tree }, forms }, changes) {
  const known = choicesOf(forms, tree);
  async function row({ path, old, value, since }) {
    if (path[0] === "changes") [since, path] = [at(base, [...path.slice(0, 2), "from"]), path.slice(2)];
    const entry = path.length === 2 ? [value, old, at(tree, path)].find((each) => each?.type) ?? value ?? old : at(tree, path.slice(0, 2));
    const schemas = await schemasAlong(forms, { [path[0]]: { [path[1]]: entry } }, path);
    const step = (key, index) => (index === 1 && path[0] === "sources" ? (entry?.name ?? key) : typeof key === "number" ? key + 1
      : index && !schemas[index - 1].properties ? key : (schemas[index].title ?? (key === "from" ? t("First day") : key)));
    return { name: path.map(step).join(" › "), since, old: worded(schemas.at(-1), old, known), value: worded(schemas.at(-1), value, known) };
  }
  const rows = await Promise.all(changes.flatMap((each) => opened(each)).map(row));
  return dataTable([
    { title: t("Setting"), value: (each) => each.name, show: (each) => [each.name, each.since && h("span.help", t("from {day}", { day: fullDay(each.since) }))] },
    { title: t("Before"), value: (each) => each.old, show: (each) => h("span.lines.muted", each.old) },
    { title: t("After"), value: (each) => each.value, show: (each) => h("span.lines", each.value) },
  ], rows, { none: t("The settings are the same") });
}
