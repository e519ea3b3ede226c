// The fee's figures.

import { openDialog } from "../../dialog.js";
import { button, h } from "../../dom.js";
import { explainTotal } from "../../explain/drawer.js";
import { figure, fullDay, mass, money, periodName } from "../../format.js";
import { t, tc } from "../../language.js";
import { badge, bar, card, facts, head, tile } from "../../parts.js";
import { dataTable } from "../../table.js";

const BANDS = { permitted: ["good", t("within the permit")], temporary: ["warn", t("within a temporary allowance")], excess: ["bad", t("above the permit")] };
export const MARKS = {
  confirmed: tc("mark", "confirmed"),
  one_source: tc("mark", "one_source"),
  from_memory: tc("mark", "from_memory"),
  restored: tc("mark", "restored"),
  overridden: tc("mark", "overridden"),
};

const sum = (rows, key = "amount") => rows.reduce((total, row) => total + (row[key] ?? 0), 0);
const tonnes = (each) => (each == null ? null : mass(each * 1e6));
const named = (row) => [row.name, row.code && h("span.muted", ` ${row.code}`)];
const moneyColumn = (title, key, currency) => ({ title, numeric: true, value: (row) => row[key], show: (row) => (row[key] == null ? "—" : money(row[key], currency)) });
const tonnesColumn = (title, key) => ({ title, numeric: true, value: (row) => row[key], show: (row) => tonnes(row[key]) });
const substanceColumn = { title: t("Substance"), value: (row) => `${row.code ?? ""} ${row.name}`, show: named };

/** The next substance to pass its permit, or else the dearest that has. */
function firstExcess(fee, today) {
  const passing = fee.forecast.filter((row) => row.excess_from);
  const ahead = passing.filter((row) => row.excess_from > today).sort((a, b) => a.excess_from.localeCompare(b.excess_from));
  return ahead[0] ?? passing.sort((a, b) => b.forecast_amount - a.forecast_amount)[0];
}

export function tiles(view, fee) {
  const { currency } = fee;
  const [first, dear] = [firstExcess(fee, view.today), fee.rows.filter((row) => row.band !== "permitted")];
  const last = Math.max(...fee.later_years.map((row) => row.rate_year));
  const later = sum(fee.later_years.filter((row) => row.rate_year === last));
  const isAhead = first?.excess_from > view.today;
  return h("div.tiles",
    tile({ key: "fee", label: t("To pay"), value: money(fee.amount, currency) }, h("span", periodName(view.period)),
      sum(dear) > 0 && badge("bad", t("{amount} above the permit", { amount: money(sum(dear), currency) }))),
    tile({ key: "forecast", label: t("Forecast for {year}", { year: String(fee.year) }), value: fee.forecast_amount != null && money(fee.forecast_amount, currency) }),
    tile({ key: "excess", label: isAhead ? t("Would pass the permit") : t("Above the permit since"), value: first && fullDay(first.excess_from) },
      first ? first.name : t("No substance passes it")),
    fee.later_years.length > 0 && tile({ key: "later", label: t("At the rates of {year}", { year: String(last) }), value: money(later, currency) }, t("The same tonnes")));
}

export function linesTable(view, fee) {
  const amount = (row) => (row.amount == null ? t("not priced") : money(row.amount, fee.currency));
  const columns = [
    new Set(fee.rows.map((row) => row.period)).size > 1 && { title: t("Period"), value: (row) => row.period, show: (row) => row.period && periodName(row.period) },
    substanceColumn,
    { title: tc("fee", "Band"), value: (row) => row.coefficient, show: (row) => row.band && badge(BANDS[row.band][0], [BANDS[row.band][1], (row.coefficient ?? 1) !== 1 && ` ×${row.coefficient}`]) },
    tonnesColumn(t("Emitted"), "tonnes"),
    { title: t("Rate a tonne"), numeric: true, value: (row) => row.rate, show: (row) => row.rate != null && [money(row.rate, fee.currency), h("span.small.muted.line", MARKS[row.mark])] },
    { title: t("To pay"), numeric: true, value: (row) => row.amount, show: (row) => (row.band ? button("text", `trace ${row.period} ${row.pollutant} ${row.band}`, () => trace(view, row), amount(row)) : amount(row)) },
  ];
  return dataTable(columns.filter(Boolean), fee.rows, { search: false, total: { name: tc("fee", "Total"), amount: fee.amount }, none: t("There is nothing to pay.") });
}

function trace(view, row) {
  const explain = ({ source, pollutant }) => (dialog.close(), explainTotal(view, { source, pollutant, period: row.period }));
  const parts = row.sources.map((each) =>
    button("text", `source ${each.source} ${each.pollutant}`, () => explain(each), `${view.sourceName(each.source)}: ${tonnes(each.tonnes)}`));
  const dialog = openDialog(row.name, facts([
    [t("Calculation"), row.formula ?? t("Tonnes above the limit are recovered as damage, and not taxed.")],
    [t("Tonnes in this band"), figure(row.tonnes, 12)],
    [t("Permitted in the year"), tonnes(row.permitted_tonnes) ?? t("No limit is set")],
    [t("Hazard class"), row.hazard_class],
    [t("Rate a tonne"), `${money(row.rate, row.currency)} (${[row.rate_year, row.rate_note, MARKS[row.mark]].filter(Boolean).join("; ")})`],
    [t("The act"), row.act],
    [t("The year's factor"), row.factor !== 1 && figure(row.factor, 12)],
    [t("The band's coefficient"), row.coefficient === 0 ? "0" : row.coefficient > 1 && row.coefficient],
    [t("The territory's coefficient"), row.territory_coefficient > 1 && row.territory_coefficient],
    [t("Emitted in the period, in all bands"), h("div.rows", parts.map((each) => h("div", each)))],
  ]), { about: `${periodName(row.period)} · ${BANDS[row.band][1]}` });
}

export function forecastCard(view, fee) {
  const since = (day, text) => day && badge(day > view.today ? "warn" : "bad", `${text} ${fullDay(day)}`);
  const crossings = (row) => h("span.badges", fee.country === "RU"
    ? [since(row.times_25_from, t("×25 from")), since(row.times_100_from, t("×100 from"))] : since(row.excess_from, tc("fee", "from")));
  const columns = [
    substanceColumn,
    tonnesColumn(t("So far"), "tonnes"),
    tonnesColumn(t("By the year's end"), "forecast_tonnes"),
    tonnesColumn(t("Permitted in the year"), "permitted_tonnes"),
    { title: t("Beyond the permit"), value: (row) => row.excess_from, show: crossings },
    moneyColumn(t("Forecast to pay"), "forecast_amount", fee.currency),
  ];
  const rows = [...fee.forecast].sort((a, b) => b.forecast_amount - a.forecast_amount);
  return card(head(t("Forecast for {year}", { year: String(fee.year) }), t("Each source goes on as it has, with its seasons.")),
    dataTable(columns, rows, { search: false, total: { name: tc("fee", "Total"), forecast_amount: fee.forecast_amount } }));
}

export function advancesCard({ advances, currency }) {
  const way = (row) => [row.name, " ", row.chosen && badge("good", tc("fee", "chosen")), row.note && h("span.small.muted.line", row.note)];
  const columns = [
    { title: t("Way of paying"), show: way },
    moneyColumn(t("by 20 April"), "first_quarter", currency),
    moneyColumn(t("by 20 July"), "second_quarter", currency),
    moneyColumn(t("by 20 October"), "third_quarter", currency),
    moneyColumn(t("Balance by 1 March"), "balance", currency),
  ];
  return card(head(t("Advances"), t("The way is chosen in the previous declaration. A balance below zero is overpaid.")), dataTable(columns, advances));
}

export function laterCard({ later_years: later, forecast_amount: now, year, currency }) {
  const years = [...new Set(later.map((row) => row.rate_year))];
  const rows = [{ year, amount: now }, ...years.map((each) => ({ year: each, amount: sum(later.filter((row) => row.rate_year === each)) }))];
  const most = Math.max(...rows.map((row) => row.amount));
  const line = (row) => h("div.row.pair",
    h("span.name", String(row.year), row.year !== year && now > 0 && h("span.muted", ` ×${figure(row.amount / now, 3)}`)),
    h("b", money(row.amount, currency)),
    h("div.line", bar(row.amount / most)));
  return card(head(t("The same tonnes at later years' rates"), t("With this year's forecast and permit.")), h("div.rows", rows.map(line)));
}
