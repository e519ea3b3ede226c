// The recorded reports, and how each differs from the present.

import { download, get } from "../../api.js";
import { openDialog } from "../../dialog.js";
import { h } from "../../dom.js";
import { figure, mass, moment, percent, periodName, rate, unit } from "../../format.js";
import { t, tc } from "../../language.js";
import { action, card, head } from "../../parts.js";
import { dataTable } from "../../table.js";

const LANGUAGES = { en: tc("report", "in English"), ru: tc("report", "in Russian") };
const SHOWN = { g: mass, "g/s": rate, min: (each) => `${figure(each)}\u00a0${unit("min")}`, roubles: (each) => figure(each, 12) };

export function recordedCard(view, reports, offered) {
  const title = (name) => offered.find((form) => form.name === name)?.short_title ?? name;
  const actions = (report) => h("div.actions",
    action("button.small", `download ${report.number}`, t("Download"), () => download("report", { site: view.site, number: report.number, language: report.language })),
    action("button.small", `compare ${report.number}`, t("Compare with the present"), () => compare(view, report)));
  const columns = [
    { title: tc("report", "Number"), value: (row) => row.number, show: (row) => `№\u00a0${row.number}` },
    { title: t("Period"), value: (row) => row.period, show: (row) => periodName(row.period) },
    { title: tc("report", "Forms"), value: (row) => row.forms.map(title).join(", ") },
    { title: tc("report", "Recorded"), value: (row) => row.recorded, show: (row) => [moment(row.recorded), h("span.small.muted.line", LANGUAGES[row.language])] },
    { title: "", show: actions },
  ];
  return card(head(t("Recorded reports")), dataTable(columns, [...reports].reverse(), { none: t("No report has been recorded.") }));
}

async function compare(view, { number, period, recorded }) {
  const rows = await get("report/changes", { site: view.site, number, named: true });
  const shown = (row, key) => (row[key] == null ? "—" : (SHOWN[row.unit] ?? figure)(row[key]));
  const signed = (value, text) => (value > 0 ? "+" : "") + text;
  const change = (row) => row.change != null && [
    signed(row.change, shown(row, "change")),
    row.share != null && h("span.small.muted.line", (row.share > 0 ? "+" : "−") + percent(Math.abs(row.share))),
  ];
  const columns = [
    { title: tc("report", "Figure"), value: (row) => row.name },
    { title: t("Source"), value: (row) => view.sourceName(row.source) },
    { title: t("Substance"), value: (row) => row.pollutant && view.substanceName(row.pollutant) },
    { title: t("In the report"), numeric: true, value: (row) => row.reported, show: (row) => shown(row, "reported") },
    { title: tc("report", "Now"), numeric: true, value: (row) => row.current, show: (row) => shown(row, "current") },
    { title: tc("report", "Change"), numeric: true, value: (row) => Math.abs(row.share ?? 0), show: change },
  ];
  openDialog(t("What has changed since report {number}", { number }), dataTable(columns, rows, { none: t("No figure has changed.") }),
    { about: `${periodName(period)} · ${moment(recorded)}`, wide: true });
}
