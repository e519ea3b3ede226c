// Figures that no device reports, typed in by month.

import { send } from "../api.js";
import { confirmChange } from "../data/receipt.js";
import { fill, h } from "../dom.js";
import { month } from "../format.js";
import { editableGrid } from "../grid.js";
import { guard, release } from "../guard.js";
import { t } from "../language.js";
import { card, empty, head, notice, savingBar, toast, viewLink } from "../parts.js";
import { becomeAdmin } from "../session.js";

const MONTHS = [...Array(12).keys()];

export async function show(element, view) {
  const figures = await view.get("figures", { site: view.site, year: view.period });
  const heading = head(t("Typed figures"), t("A month's gas, electrodes, paint or fuel. Type over a figure to correct it, or clear it to take it back"));
  if (!figures.length) return fill(element, card(heading, empty(t("No source of this site takes monthly figures"), viewLink("sources", {}, t("Add a source…")))));
  const named = (index) => `${view.period}-${String(index + 1).padStart(2, "0")}`;
  const rows = figures.map((figure) => ({ figure, ...Object.fromEntries(figure.months.map((value, index) => [index, value ?? undefined])) }));
  const what = ({ label, unit }) => [label, unit].filter(Boolean).join(", ");
  const grid = editableGrid([
    { title: t("Source"), width: 200, name: ({ figure }) => `${view.sourceName(figure.source)}: ${what(figure)}`, label: ({ figure }) => [view.sourceName(figure.source), h("span.help", what(figure))] },
    ...MONTHS.map((key) => ({ key, title: month(key + 1), numeric: true, width: 82 })),
  ], rows, { fixed: true, locked: (row, { key }) => named(key) > view.today && row.figure.months[key] === null });
  const changed = () => rows.flatMap((row) => MONTHS.filter((key) => (row[key] ?? null) !== row.figure.months[key]).map((key) => ({ row, key })));

  async function save() {
    const wrong = changed().filter(({ row, key }) => typeof row[key] === "string" || row[key] < 0);
    grid.showFaults(wrong.map((each) => ({ ...each, message: `${month(each.key + 1, "long")}: ${t("Write a number, such as 0.2")}` })));
    if (wrong.length) return;
    if (!changed().length) return toast(t("Nothing has changed"));
    if (!(await becomeAdmin())) return;
    const cells = changed().map(({ row, key }) => ({ key: row.figure.key, month: named(key), value: row[key] ?? null }));
    const twice = changed().filter(({ row, key }) => row[key] && row.figure.measured[key]).map(({ row, key }) => `${view.sourceName(row.figure.source)}, ${month(key + 1, "long")}`);
    const content = twice.length > 0 && notice("warn", null, t("These months already have events, and a typed figure is added to them: {months}.", { months: [...new Set(twice)].join("; ") }));
    const submit = (parameters) => send("PUT", "figures", { site: view.site, ...parameters }, cells);
    if (await confirmChange(view, submit, { title: t("Save the figures"), label: t("Save"), content })) release();
  }

  fill(element, card(heading, h("div.stack", grid.element, savingBar(save))));
  guard(grid.element, () => changed().length > 0);
}
