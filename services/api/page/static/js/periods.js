// Periods as the service names them: 2026, 2026-Q1, 2026-01, 2026-01-15. Days are ISO strings.

const MONTHS = { month: 1, quarter: 3, year: 12 };
const iso = (year, month, day) => new Date(Date.UTC(year, month - 1, day)).toISOString().slice(0, 10);

export const grainOf = (period) => ({ 4: "year", 10: "day" })[period.length] ?? (period[5] === "Q" ? "quarter" : "month");

export function around(day, grain) {
  if (grain === "quarter") return `${day.slice(0, 4)}-Q${Math.ceil(day.slice(5, 7) / 3)}`;
  return day.slice(0, { year: 4, month: 7, day: 10 }[grain]);
}

/** The first day of the period that lies `ahead` periods later. */
export function firstDay(period, ahead = 0) {
  const grain = grainOf(period);
  const [year, part = 1, day] = period.replace("Q", "").split("-").map(Number);
  if (grain === "day") return iso(year, part, day + ahead);
  return iso(year, (grain === "quarter" ? part * 3 - 2 : part) + ahead * MONTHS[grain], 1);
}

export const shifted = (period, by) => around(firstDay(period, by), grainOf(period));

export const holds = (period, day) => around(day, grainOf(period)) === period;

export const isPeriod = (text) => /^2\d{3}(-Q[1-4]|-\d\d(-\d\d)?)?$/.test(text) && shifted(text, 0) === text;

export function daysOf(period) {
  const days = [];
  for (let day = firstDay(period); holds(period, day); day = shifted(day, 1)) days.push(day);
  return days;
}
