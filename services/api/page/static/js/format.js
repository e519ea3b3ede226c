// Figures and times for people. Times arrive as the site's local ISO strings, and are shown as they read.

import { locale, t } from "./language.js";
import { firstDay, grainOf } from "./periods.js";
import { term } from "./terms.js";

const MASS_UNITS = [[1e6, "t"], [1e3, "kg"], [1, "g"], [1e-3, "mg"], [1e-6, "µg"]];
const made = new Map();

function formatter(Kind, options) {
  const key = JSON.stringify(options);
  if (!made.has(key)) made.set(key, new Kind(locale, options));
  return made.get(key);
}

/** Significant digits, so that a small figure never reads as 0. */
export function figure(number, digits = 4) {
  const size = Math.abs(number);
  const precision = size >= 10 ** digits ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: digits };
  const notation = size && size < 1e-5 ? "scientific" : "standard";
  return formatter(Intl.NumberFormat, { ...precision, notation }).format(number);
}

/** The tables write "1" for no unit. */
export const unit = (name) => (name === "1" ? "" : term("unit", name));

export function massParts(grams) {
  const [size, name] = MASS_UNITS.find(([each]) => Math.abs(grams || 1) >= each) ?? MASS_UNITS.at(-1);
  return [figure(grams / size), unit(name)];
}

export const mass = (grams) => massParts(grams).join("\u00a0");
export const rate = (gramsPerSecond) => `${figure(gramsPerSecond)}\u00a0${unit("g/s")}`;

/** Only a share that is 100 % reads as 100 %. */
export function percentFigure(share) {
  if (share > 0 && share < 0.001) return `<${figure(0.1)}`;
  const decimals = [share < 0.1 ? 1 : 0, 1, 2, 4, 6].find((each) => Number((share * 100).toFixed(each)) !== 100);
  return formatter(Intl.NumberFormat, { maximumFractionDigits: decimals ?? 0 }).format(share * 100);
}

export const percent = (share) => `${percentFigure(share)}\u00a0%`;

export const dated = (time, options) =>
  formatter(Intl.DateTimeFormat, { ...options, timeZone: "UTC" })
    .format(new Date(time.slice(0, 10)))
    .replace(/\sг\.$/, "");

export const clock = (time) => time.slice(11, 16);
export const shortDay = (time) => dated(time, { day: "numeric", month: "short" });
export const fullDay = (time) => dated(time, { day: "numeric", month: "short", year: "numeric" });
export const moment = (time) => `${fullDay(time)}, ${clock(time)}`;
export const month = (number, form = "short") => dated(`2001-${String(number).padStart(2, "0")}-01`, { month: form }).replace(".", "");

export function span(start, end, day = shortDay) {
  const until = start.slice(0, 10) === end.slice(0, 10) ? `–${clock(end)}` : ` – ${day(end)}, ${clock(end)}`;
  return `${day(start)}, ${clock(start)}${until}`;
}

/** From one day to another, both included. */
export const days = (first, last) => [...new Set([first, last].map(fullDay))].join(" – ");

export const money = (amount, currency) =>
  formatter(Intl.NumberFormat, { style: "currency", currency, currencyDisplay: "narrowSymbol" }).format(amount);

/** A number to be edited: every digit, and no grouping. */
export const typed = (number) => formatter(Intl.NumberFormat, { maximumSignificantDigits: 15, useGrouping: false }).format(number);

/** What was typed or pasted, with a decimal point or comma. NaN unless it is plainly one number. */
export function numberOf(text) {
  const plain = text.trim().replace(/(?<=\d)\s(?=\d{3}(\D|$))/g, "").replace("−", "-");
  const isAmbiguous = locale === "en-GB" && /^-?[1-9]\d{0,2},\d{3}$/.test(plain);
  return !isAmbiguous && /^[-+]?(\d+[.,]?\d*|[.,]\d+)([eе][-+]?\d+)?$/i.test(plain) ? Number(plain.replace(",", ".").replace(/е/i, "e")) : NaN;
}

export function periodName(period) {
  const grain = grainOf(period);
  if (grain === "year") return period;
  if (grain === "day") return fullDay(period);
  if (grain === "quarter") return t("Q{q} {year}", { q: period[6], year: period.slice(0, 4) });
  const name = dated(firstDay(period), { month: "long", year: "numeric" });
  return name[0].toUpperCase() + name.slice(1);
}
