// A site's settings as a tree, and the edits that turn one tree into another.

import { get } from "../api.js";
import { isTable } from "../form/schema.js";

export const sitePath = (site, rest) => `sites/${encodeURIComponent(site)}/${rest}`;

export const at = (tree, path) => path.reduce((value, step) => (value && typeof value === "object" && Object.hasOwn(value, step) ? value[step] : undefined), tree);

const canonical = (value) => JSON.stringify(value, (_, each) => (isTable(each) ? Object.fromEntries(Object.entries(each).sort()) : each));
export const same = (a, b) => canonical(a) === canonical(b);

/**
 * `tree` is the site as it stands `on` a day: the URL's, or today. `base` is the file, with its dated changes,
 * and `dates` are theirs. The rows of a register file stand among the tree's vehicles.
 */
export async function loadSettings(view) {
  const { settings: base, etag, register } = await get(sitePath(view.site, "settings"));
  const on = view.asked.on ?? view.today;
  const dates = [...new Set((base.changes ?? []).map((each) => each.from))].sort();
  const { changes: _, ...tree } = dates.length ? (await get(sitePath(view.site, "settings"), { on })).settings : base;
  const vehicles = Object.entries({ ...register, ...tree.vehicles }).filter(([, value]) => value !== false);
  return { etag, base, on, dates, register: register ?? {}, tree: { ...tree, vehicles: Object.fromEntries(vehicles) } };
}

/** The smallest edits. A list and a vehicle change whole. */
export function differences(old, value, path) {
  if (same(old, value ?? undefined)) return [];
  const isWhole = path[0] === "vehicles" && path.length > 1;
  if (isWhole || !isTable(value) || !(isTable(old) || (old === undefined && path.length < 2))) return [{ path, value: value ?? null }];
  return [...new Set([...Object.keys(old ?? {}), ...Object.keys(value)])].flatMap((key) => differences(at(old, [key]), at(value, [key]), [...path, key]));
}

/** A correction goes where the wrong value stands: into the file's top level, or into one of its dated changes. */
export function asCorrections({ base, on, register }, edits) {
  const dated = (base.changes ?? []).map((tree, index) => ({ tree, prefix: ["changes", index] })).sort((a, b) => a.tree.from.localeCompare(b.tree.from));
  const all = [{ tree: base, prefix: [] }, ...dated];
  const inForce = all.filter(({ tree }) => !tree.from || tree.from <= on);
  const holding = (layers, path) => layers.filter(({ tree }) => at(tree, path) !== undefined);
  return edits.flatMap(({ path, value }) => {
    if (value === null) {
      const removals = holding(path.length === 2 ? all : inForce, path).map(({ prefix }) => ({ path: [...prefix, ...path], value }));
      return path[0] === "vehicles" && Object.hasOwn(register, path[1]) ? [...removals, { path, value: false }] : removals;
    }
    const entry = path.slice(0, 2);
    const founder = inForce.findLast(({ tree }) => at(tree, [...entry, "type"]) ?? at(tree, [...entry, "category"])) ?? holding(inForce, entry)[0];
    const { prefix } = holding(inForce, path).at(-1) ?? (path.length > 2 && founder ? founder : all[0]);
    return [{ path: [...prefix, ...path], value }];
  });
}

/** A key for a new entry, made of its name, that `taken` lacks. */
export function keyFor(name, taken) {
  const stem = name.toLowerCase().replace(/[^\p{L}\p{N}]+/gu, "-").slice(0, 56).replace(/^-|-$/g, "") || "1";
  for (let number = 1; ; number++) {
    const key = number > 1 ? `${stem}-${number}` : stem;
    if (!taken.includes(key)) return key;
  }
}

/** Every key of a section that the site has had or will have. */
export const keysOf = ({ base, tree }, section) => [tree, base, ...(base.changes ?? [])].flatMap((each) => Object.keys(each[section] ?? {}));
