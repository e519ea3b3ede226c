// The permit's limits as a grid.

import { send } from "../api.js";
import { h } from "../dom.js";
import { editableGrid, isBlank } from "../grid.js";
import { t } from "../language.js";
import { notice } from "../parts.js";
import { term } from "../terms.js";
import { fromExcel } from "./excel.js";
import { choicesOf } from "./forms.js";
import { sitePath } from "./tree.js";

const identity = (row) => JSON.stringify([row.source, row.pollutant, row.window]);
const given = (row) => Object.fromEntries(Object.entries(row).filter(([, value]) => value != null));

export function limitsEditor(view, { settings, forms }) {
  const choices = choicesOf(forms, settings.tree);
  const rows = structuredClone(settings.tree.limits ?? []);
  const filled = () => rows.filter((row) => !isBlank(row));
  const columns = [
    { key: "source", title: t("Source"), choices: choices.source, placeholder: t("Whole site"), width: 220 },
    { key: "pollutant", title: t("Substance, by name or code"), choices: choices.substance, width: 280 },
    { key: "grams_per_second", title: t("Limit, g/s"), numeric: true, width: 130 },
    { key: "tonnes_per_year", title: t("Limit, t/year"), numeric: true, width: 130 },
    { key: "temporary_tonnes_per_year", title: t("Temporarily allowed, t/year"), numeric: true, width: 135 },
    { key: "window", title: t("Averaged over"), choices: ["20m", "1h"].map((value) => ({ value, label: term("window", value) })), placeholder: t("As usual") },
  ];

  async function read(blob, name, replaces) {
    const { limits, faults } = await send("POST", sitePath(view.site, "limits/read"), {}, blob);
    const fresh = limits.map(given);
    const kept = replaces ? [] : filled().filter((row) => !fresh.some((each) => identity(each) === identity(row)));
    rows.splice(0, rows.length, ...kept, ...fresh);
    grid.draw();
    return [
      notice(fresh.length ? "good" : "warn", null, t("Limits read: {count}. Look them over, and save.", { count: fresh.length })),
      faults.map(({ line, message }) => notice("warn", line && t("Row {line} is left out.", { line }), message)),
    ];
  }

  const excel = fromExcel({
    read, about: t("With columns for the substance or its code, g/s, t/year, and the source if there is one."),
    headings: /вещество|наименование|г\/с|т\/г|substance|pollutant|g\/s/i, replacing: t("Replace all the limits"), isEmpty: () => !filled().length,
  });
  const grid = editableGrid(columns, rows, { takes: excel.takes, tools: excel.tool });

  function showFaults(faults) {
    const own = faults.filter(({ path }) => path[0] === "limits" && filled()[path[1]]);
    grid.showFaults(own.map(({ path: [, index, key], message }) => ({ row: filled()[index], key, message })));
    return faults.filter((each) => !own.includes(each));
  }

  const edits = () => [{ path: ["limits"], value: filled().length || settings.tree.limits ? filled().map(given) : null }];
  return { element: h("div.stack", excel.element, grid.element), edits, showFaults };
}
