// What each column of a file holds, as one choice, and the mapping's settings that say so.
//
// A role is an event's field, `events.TYPE` for the time of one of a row's several events,
// `write_off.KEY` for a column of a stores write-off, or `refund`.

import { isTable } from "../form/schema.js";
import { t } from "../language.js";

const PASSAGES = { "events.parking_exit": t("Time of departure"), "events.parking_entry": t("Time of return") };
const OTHERS = {
  "write_off.name": t("Write-off: material"), "write_off.quantity": t("Write-off: quantity"), "write_off.unit": t("Write-off: unit"),
  refund: t("Mark of a refund"),
};

const headingsOf = (entry) => (isTable(entry) ? [entry.column ?? []].flat().map(String) : []);
const oneOrMany = (headings) => (headings.length > 1 ? headings : headings[0]);
const keyOf = (role) => (role === "time" ? "events" : /^(events|write_off)\./.test(role) ? role.split(".")[0] : role);

/** `[role, title]` for each that a column may have. */
export function roleChoices({ fields }) {
  const hasGate = fields.some(({ name, choices }) => name === "type" && choices.some((each) => each.value === "parking_exit"));
  const [first, ...rest] = fields.map(({ name, title }) => [name, name === "time" ? t("Date or time") : title]);
  return [first, ...rest.slice(0, 2), ...Object.entries(hasGate ? PASSAGES : {}), ...rest.slice(2, 6), ...Object.entries(OTHERS), ...rest.slice(6)];
}

/** What the settings say of it; else what the service made of its heading. */
export function roleOf(settings, { heading, field }) {
  const parts = (settings.events ?? []).filter((part) => headingsOf(part.time).includes(heading));
  if (parts.length) return parts.length > 1 || headingsOf(settings.time).includes(heading) ? "time" : `events.${parts[0].type}`;
  const stock = ["name", "quantity", "unit"].find((key) => settings.write_off?.[key] === heading);
  const named = Object.keys(settings).find((key) => headingsOf(settings[key]).includes(heading));
  return stock ? `write_off.${stock}` : (named ?? ([settings.ignore].flat().includes(heading) ? null : field));
}

/** A date and a time, or a plate and its region, are read together, from left to right. Any other role moves. */
export function withRole({ settings, columns }, changed, role) {
  const isShared = !role || /^(time|end|vehicle|id|events\..*)$/.test(role);
  const ousted = columns.filter((each) => !isShared && each !== changed && roleOf(settings, each) === role);
  const having = (wanted) => columns.filter((each) => !ousted.includes(each) && (each === changed ? role : roleOf(settings, each)) === wanted).map((each) => each.heading);
  const entry = (old, own) => (own.length ? { ...(headingsOf(old).some((each) => own.includes(each)) && old), column: oneOrMany(own) } : undefined);

  function rebuilt(key) {
    if (key === "write_off") {
      const own = ["name", "quantity", "unit"].map((each) => [each, having(`write_off.${each}`).at(-1)]);
      return own.some(([, heading]) => heading) ? { write_off: { ...settings.write_off, ...Object.fromEntries(own) }, type: undefined } : { write_off: undefined };
    }
    if (key !== "events") return { [key]: entry(settings[key], having(key)) };
    const old = (type) => settings.events?.find((part) => part.type === type);
    const types = [...new Set(["parking_exit", "parking_entry", ...(settings.events ?? []).map((part) => part.type)])].filter((type) => having(`events.${type}`).length);
    const events = types.map((type) => ({ ...old(type), type, time: entry(old(type)?.time, [...having("time"), ...having(`events.${type}`)]) }));
    // With one passage, only `time` tells its date's column from its time's.
    return events.length ? { events, time: events.length === 1 ? entry(settings.time, having("time")) : undefined, type: undefined } : { events: undefined, time: entry(settings.time, having("time")) };
  }

  const keys = new Set([roleOf(settings, changed), role].filter(Boolean).map(keyOf));
  const ignore = [...[settings.ignore ?? []].flat().filter((each) => each !== changed.heading), ...(role ? ousted : [changed]).map((each) => each.heading)];
  return Object.assign({ ...settings, ignore: ignore.length ? ignore : undefined }, ...[...keys].map(rebuilt));
}
