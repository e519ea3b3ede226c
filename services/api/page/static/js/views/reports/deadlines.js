// What must be filed or paid next.

import { h } from "../../dom.js";
import { fullDay } from "../../format.js";
import { t, tn } from "../../language.js";
import { badge, card, head, viewLink } from "../../parts.js";
import { dataTable } from "../../table.js";
import { MARKS } from "../fees/tables.js";

const SOON_DAYS = 30;

export function deadlinesCard(view, deadlines) {
  const left = ({ days_left: days, report }) =>
    badge(days > SOON_DAYS || report ? "plain" : "warn", days ? tn("in {count} day", "in {count} days", days) : t("today"));
  const state = (row) => (row.report
    ? badge("good", t("Recorded as report {number}", { number: row.report }))
    : viewLink("reports", { site: view.site, period: row.period, forms: row.form }, t("Prepare it")));
  const columns = [
    { title: t("Due by"), value: (row) => row.due, show: (row) => [fullDay(row.due), " ", left(row)] },
    { title: t("What to do"), value: (row) => row.what, show: (row) => [row.what, row.mark !== "confirmed" && h("span.small.muted.line", t("The date's mark: {mark}", { mark: MARKS[row.mark] }))] },
    { title: "", show: state },
  ];
  return card(head(t("Coming deadlines"), t("Dates are as the rules state them, and are not moved off a day of rest.")), dataTable(columns, deadlines));
}
