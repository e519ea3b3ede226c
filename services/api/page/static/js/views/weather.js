// Adverse weather: declaring it, and the journal of how its cuts were kept.

import { download } from "../api.js";
import { ask } from "../dialog.js";
import { fill, h } from "../dom.js";
import { field, select, showFault } from "../form.js";
import { percent, periodName, rate, span } from "../format.js";
import { t, tc } from "../language.js";
import { action, badge, card, empty, head, notice, viewLink } from "../parts.js";
import { editSetting, saveAtOnce } from "../site/edit.js";
import { loadSettings } from "../site/tree.js";
import { dataTable } from "../table.js";
import { term } from "../terms.js";
import { orRefusal, remarks } from "./planning/parts.js";

const STATUSES = {
  within: ["good", t("Kept")],
  exceeded: ["bad", t("Not kept")],
  no_rate_data: ["warn", term("status", "no_rate_data")],
  planned: ["plain", t("Not begun")],
};

export async function show(element, view) {
  const asked = { site: view.site, period: view.period };
  const { rows = [], notices = [], refusal } = await orRefusal(view.get("weather", { ...asked, whole: true }));
  const periods = [...Map.groupBy(rows, (row) => row.start + row.end).values()].reverse();
  fill(element,
    card(
      head(t("Adverse weather"), t("While it is declared, every limit in g/s is cut."), h("div.actions",
        action("button.primary", "declare", t("Declare a period"), () => declare(view)),
        action("button", "cuts", t("Cuts and periods"), () => editSetting(view, ["adverse_weather"], { quiet: true })),
        rows.length > 0 && action("button", "journal", t("Download the journal"), () => download("weather/journal", asked)))),
      refusal ? notice("warn", null, refusal) : !rows.length && !notices.length && empty(t("No adverse weather was declared in this period."), periodName(view.period)),
      notices.length > 0 && remarks(notices)),
    periods.map((entries) => period(view, entries)));
}

function period(view, entries) {
  const [{ start, end, degree, cut_pct, in_force, note, status }] = entries;
  const isAhead = in_force || status === "planned";
  const day = [start.slice(0, 10), view.today].sort()[1];
  const plan = viewLink("departures", { keep: 1, ...(isAhead ? { day, period: null } : { period: start.slice(0, 10) }) },
    isAhead ? t("Plan the departures") : t("Could a plan have kept it?"));
  const shown = (write) => (value) => (value == null ? "—" : write(value));
  return card(
    head([span(start, end), " ", in_force && badge("warn", t("In force"))],
      [t("Degree {degree}: a cut of {cut}.", { degree, cut: percent(cut_pct / 100) }), note].filter(Boolean).join(" "),
      (isAhead || entries.some((row) => row.status === "exceeded")) && plan),
    dataTable([
      { title: t("Source"), value: (row) => view.sourceName(row.source) },
      { title: t("Substance"), value: (row) => view.substanceName(row.pollutant) },
      { title: t("Usual limit"), numeric: true, value: (row) => row.limit_grams_per_second, show: (row) => rate(row.limit_grams_per_second) },
      { title: t("Reduced limit"), numeric: true, value: (row) => row.reduced_grams_per_second, show: (row) => rate(row.reduced_grams_per_second) },
      { title: tc("weather", "Peak"), numeric: true, value: (row) => row.peak_grams_per_second, show: (row) => shown(rate)(row.peak_grams_per_second) },
      { title: t("Minutes above"), numeric: true, value: (row) => row.minutes_above },
      { title: tc("weather", "Result"), value: (row) => STATUSES[row.status][1], show: (row) => badge(...STATUSES[row.status]) },
    ], entries));
}

function declare(view) {
  const now = view.outline.now.slice(0, 16);
  const inputs = [now, new Date(Date.parse(`${now}Z`) + 86_400_000).toISOString().slice(0, 16)].map((value) => h("input", { type: "datetime-local", value }));
  const [degree, note] = [select(["1", "2", "3"].map((each) => [each, each])), h("input", { maxlength: 2000 })];
  const fields = h("div.fields", field(tc("weather", "Starts"), inputs[0]), field(tc("weather", "Ends"), inputs[1]), field(tc("weather", "Degree"), degree), field(tc("weather", "Note"), note));
  return ask(t("Declare a period"), fields, tc("weather", "Declare"), async () => {
    const [start, end] = inputs.map((each) => each.value);
    if (!start) return showFault(inputs[0], t("Give a date and a time"));
    if (end <= start) return showFault(inputs[1], t("It must end after it starts"));
    const settings = await loadSettings(view);
    const value = { start, end, degree: Number(degree.value), ...(note.value.trim() && { note: note.value.trim() }) };
    return saveAtOnce(view, [{ path: ["adverse_weather", "periods", "-"], value }], { settings });
  });
}
