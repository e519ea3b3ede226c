// The schemas of the site's parts, and what their fields may name.

import { get, send } from "../api.js";
import { isTable, resolved } from "../form/schema.js";
import { t } from "../language.js";
import { at } from "./tree.js";

const FUELS = { diesel: t("Diesel fuel"), petrol: t("Petrol") };
const kept = new Map();

/** For what does not change while the page is open. */
export function once(path, parameters) {
  const key = JSON.stringify([path, parameters]);
  if (!kept.has(key)) kept.set(key, get(path, parameters).catch((error) => (kept.delete(key), Promise.reject(error))));
  return kept.get(key);
}

export const loadForms = (country) => once("forms", { country: country ?? null });

export const sourceForm = ({ type, method }) => once(`forms/sources/${encodeURIComponent(type)}`, { method });

export const groupForm = (forms, group) =>
  forms.groups.find((each) => (group?.category ? each.categories.includes(group.category) : Boolean(group?.series) === "series" in each.schema.properties));

/** By the names that `x-refers` uses. */
export function choicesOf(forms, tree) {
  const entries = (section) => Object.entries(tree[section] ?? {});
  const own = entries("substances").filter(([key]) => !forms.substances.some((each) => each.pollutant === key));
  const substances = [...forms.substances, ...own.map(([pollutant, each]) => ({ pollutant, code: each.code, name: each.name_ru ?? each.name ?? pollutant }))];
  return {
    substance: substances.map(({ pollutant, code, name }) => ({ value: pollutant, code, name, label: code ? `${name} (${code})` : name })),
    source: entries("sources").map(([value, source]) => ({ value, label: source.name ?? value })),
    group: entries("groups").map(([value]) => ({ value })),
    fuel: entries("fuels").map(([value]) => ({ value, label: FUELS[value] })),
    vehicle: entries("vehicles").slice(0, 2000).map(([value]) => ({ value })),
  };
}

/** The same, with the groups that the register's models make. */
export async function allChoicesOf(forms, tree) {
  const kind = ({ fleet_number, since, until, ...fields }) => JSON.stringify(fields);
  const kinds = new Set(Object.values(tree.vehicles).flat().filter((each) => isTable(each) && !each.group).map(kind));
  const matches = kinds.size ? await send("POST", "models/match", {}, { names: [...kinds].map((each) => JSON.parse(each)) }) : [];
  const groups = new Set([...Object.keys(tree.groups ?? {}), ...matches.map((each) => each.group).filter(Boolean)]);
  return { ...choicesOf(forms, tree), group: [...groups].map((value) => ({ value })) };
}

const within = (schema, step) =>
  [schema, ...(schema.anyOf ?? [])]
    .map((each) => each.properties?.[step] ?? (typeof step === "number" ? each.items : each.additionalProperties))
    .find((each) => typeof each === "object") ?? {};

/** The schema at each step of a path. An unknown step has an empty one. */
export async function schemasAlong(forms, tree, [section, ...steps]) {
  const entry = at(tree, [section, steps[0]]);
  const own = { sources: t("Sources"), groups: t("Groups") };
  let top = forms.sections[section] ?? { title: own[section] };
  if (section === "sources" && entry?.type) top = { ...top, additionalProperties: (await sourceForm(entry)).schema };
  if (section === "groups") top = { ...top, additionalProperties: groupForm(forms, entry)?.schema };
  return steps.reduce((found, step) => [...found, resolved(within(found.at(-1), step))], [top]);
}
