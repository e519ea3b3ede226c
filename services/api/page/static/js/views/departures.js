// A plan of a day's departures, before and after.

import { saveFile, send } from "../api.js";
import { button, fill, h } from "../dom.js";
import { field, numberInput, radios, select, showFault } from "../form.js";
import { clock, figure, fullDay, percent, rate, unit } from "../format.js";
import { t, tc } from "../language.js";
import { lineChart } from "../lines.js";
import { action, badge, card, head, progress, tile } from "../parts.js";
import { dataTable } from "../table.js";
import { term } from "../terms.js";
import { change, emitted, remarks } from "./planning/parts.js";

let kept = null;

export function show(element, view) {
  // What was typed outlives a change of the day.
  const key = JSON.stringify([view.site, view.asked.keep, view.asked.day]);
  if (kept?.key !== key) kept = { key, ...questions(view) };
  if (kept.period !== view.period) fill(kept.result);
  kept.period = view.period;
  const { result, fields, read } = kept;
  async function plan() {
    const asked = read(view);
    if (!asked) return;
    fill(result, card(progress(t("Looking for the best plan…"))));
    try {
      const parameters = { ...asked.parameters, site: view.site, whole: true, sheet: true };
      fill(result, outcome(view, await send(asked.file ? "POST" : "GET", "schedule", parameters, asked.file)));
    } catch (error) {
      fill(result);
      throw error;
    }
  }
  fill(element,
    card(head(t("Departure plan"), t("Moves departures by whole minutes, so that fewer engines warm up at once.")),
      h("div.stack", fields, h("div.actions", action("button.primary", "plan", t("Make a plan"), plan)))),
    result);
}

function questions(view) {
  const tomorrow = new Date(Date.parse(view.today) + 86_400_000).toISOString().slice(0, 10);
  const numbers = { earlier: numberInput(15), later: numberInput(0), gate_capacity: numberInput(), air_temp_c: numberInput() };
  const origin = radios(t("Which departures"), [["recorded", t("Those recorded on the chosen day")], ["timetable", t("A timetable from a file")]],
    view.asked.day ? "timetable" : "recorded");
  const goal = radios(t("The aim"), [["lowest", t("The lowest peak")], ["keep", t("Keep the limits, with the least change")]], view.asked.keep ? "keep" : "lowest");
  const pollutant = select([["", t("Choose for me")], ...emitted(view)]);
  const parks = view.outline.sources.filter((each) => each.type?.endsWith("parking") && each.on_site);
  const source = select(parks.map((each) => [each.source, each.name]));
  const [file, day, fixed] = [h("input", { type: "file" }), h("input", { type: "date", value: view.asked.day ?? tomorrow }), h("input")];
  const ofTimetable = h("div.fields",
    field(t("Timetable"), file, { help: t("Excel or CSV, with a time and a plate in each row. A column “Не сдвигать” marks those that may not move.") }),
    field(t("For the day"), day, { help: t("Other sources are taken as on the day chosen above.") }),
    field(t("Forecast temperature"), numbers.air_temp_c, { unit: "°C" }),
    parks.length > 1 && field(t("Where they leave from"), source));
  const toggle = () => (ofTimetable.hidden = origin.read() !== "timetable");
  origin.addEventListener("change", toggle);
  toggle();

  function read({ period }) {
    const isFile = !ofTimetable.hidden;
    const values = Object.fromEntries(Object.entries(numbers).map(([name, input]) => [name, input.read()]));
    for (const [name, value] of Object.entries(values)) {
      const isWhole = name !== "air_temp_c";
      if (value !== undefined && (typeof value === "string" || (isWhole && !(Number.isInteger(value) && value >= 0 && value <= 120)))) {
        return showFault(numbers[name], isWhole ? t("Write a whole number from 0 to 120") : t("Write a number, such as 0.2"));
      }
    }
    if (isFile && !file.files[0]) return showFault(file, t("Choose a file"));
    const parameters = {
      ...values,
      earlier: values.earlier ?? 0,
      pollutant: pollutant.value || null,
      keep_limit: goal.read() === "keep",
      fixed: fixed.value.split(/[,;]/).map((each) => each.trim()).filter(Boolean),
      ...(isFile ? { period: day.value || null, like: period, name: file.files[0].name, source: source.value || null } : { period, air_temp_c: null }),
    };
    return { parameters, file: isFile ? file.files[0] : undefined };
  }

  const fields = [h("div.columns", h("div", origin), h("div", goal)), ofTimetable, h("div.fields",
    field(t("Substance"), pollutant),
    field(t("May leave earlier by"), numbers.earlier, { unit: unit("min") }),
    field(t("May leave later by"), numbers.later, { unit: unit("min") }),
    field(t("The gate passes, in a minute"), numbers.gate_capacity, { help: t("Leave it blank for no limit.") }),
    field(t("May not move"), fixed, { help: t("Plates, with commas between.") }))];
  return { fields, read, result: h("div.stack") };
}

function outcome(view, plan) {
  const { chart, rows, grams_per_second: before, new_grams_per_second: after } = plan;
  const download = () => saveFile(new Blob([Uint8Array.from(atob(plan.sheet), (each) => each.charCodeAt(0))]), `departures_${plan.period}.xlsx`);
  const lines = [
    { title: t("As timetabled"), values: chart.before, tone: "muted" },
    { title: t("By the plan"), values: chart.after, tone: "w20m", filled: true },
    ...(chart.limit.some((each) => each && each < 2 * Math.max(...chart.before)) ? [{ title: tc("whatif", "Limit"), values: chart.limit, tone: "bad", dashed: true }] : []),
  ];
  return [
    h("div.tiles",
      tile({ label: t("Peak as timetabled"), value: figure(before), unit: unit("g/s") }, view.substanceName(plan.pollutant)),
      tile({ label: t("Peak by the plan"), value: figure(after), unit: unit("g/s") }, change(before, after)),
      tile({ label: t("Departures moved"), value: figure(plan.moved), unit: t("of {count}", { count: rows.length }) }, t("By {count} min in all", { count: plan.minutes_moved })),
      plan.keeps_limit === null
        ? tile({ label: t("Share of the limit") }, t("No limit in g/s"))
        : tile({ label: t("Share of the limit"), value: percent(plan.new_limit_share) }, badge(plan.keeps_limit ? "good" : "bad", plan.keeps_limit ? t("Kept") : t("Not kept")))),
    card(head(t("Before and after"), [view.subject(chart.pollutant, chart.source), term("peak", chart.window), fullDay(plan.period)].join(" · ")),
      h("div.stack", lineChart(chart.times.map(clock), lines, { show: rate }), remarks(plan.notices))),
    card(head(t("For the dispatcher"), null, button("button.primary", "sheet", download, t("Download the sheet"))),
      dataTable([
        { title: t("Vehicle"), value: (row) => row.vehicle ?? row.group },
        { title: t("Source"), value: (row) => view.sourceName(row.source) },
        { title: t("As timetabled"), value: (row) => clock(row.time) },
        { title: t("By the plan"), value: (row) => clock(row.new_time), show: (row) => (row.shift_min ? h("b", clock(row.new_time)) : clock(row.new_time)) },
        { title: t("Shift, min"), numeric: true, value: (row) => row.shift_min, show: (row) => (row.fixed ? t("May not move") : row.shift_min || "") },
      ], rows.toSorted((a, b) => a.new_time.localeCompare(b.new_time)))),
  ];
}
