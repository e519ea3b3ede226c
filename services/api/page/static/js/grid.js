// A table to type in, which takes a paste from Excel. Arrow keys and Enter move between its rows.

import { tsvParseRows } from "../vendor/d3-dsv/d3-dsv.min.mjs";
import { button, fill, h, newId } from "./dom.js";
import { labelOf, valueOf } from "./form/scalar.js";
import { t } from "./language.js";
import { byLook, searchBox } from "./table.js";

const PAGE = 20;
const STEPS = { ArrowUp: -1, ArrowDown: 1, Enter: 1 };

const shownAs = (column, value) => (value == null ? "" : (column.show?.(value) ?? labelOf(column.choices?.find((each) => each.value === value) ?? { value })));
export const isBlank = (row) => Object.values(row).every((value) => value === undefined);

/**
 * A column is `{key, title, choices, numeric, placeholder, width, show(value), hidden}`, or `{title, label(row)}` for one
 * that is only read. `rows` are edited in place. `fixed` forbids adding and removing them.
 * `takes(text)` may claim a paste by returning true. `tools` stand beside the search box.
 */
export function editableGrid(columns, rows, { fixed = false, takes, tools, locked } = {}) {
  const lists = new Map(columns.filter((each) => each.choices?.length).map((each) =>
    [each, h("datalist", { id: newId() }, each.choices.map((choice) => h("option", { value: labelOf(choice) })))]));
  const [place, said] = [h("div"), h("p.help", { role: "status" })];
  const visible = () => columns.filter((each) => !each.hidden || rows.some((row) => row[each.key] !== undefined));
  const search = searchBox((text) => (([wanted, most] = [text, PAGE]), draw()));
  let [wanted, most, found, faults] = ["", PAGE, [], []];

  function put(row, column, text) {
    row[column.key] = valueOf(text, column.choices ?? [], column.numeric);
    faults = faults.filter((each) => each.row !== row || (each.key && each.key !== column.key));
  }

  function focus(row, column) {
    if (found.indexOf(row) >= most) (most = found.indexOf(row) + PAGE), draw();
    [...place.querySelectorAll("input")].find((each) => each.cell.row === row && each.cell.column === column)?.select();
  }

  function add() {
    rows.push({});
    [wanted, search.value] = ["", ""];
    draw();
    focus(rows.at(-1), columns[0]);
  }

  function paste(event) {
    const { row, column } = event.target.cell;
    const text = event.clipboardData.getData("text/plain").replace(/[\r\n]+$/, "");
    if (!/[\t\n]/.test(text)) return;
    event.preventDefault();
    if (takes?.(text)) return;
    const [lines, across, top] = [tsvParseRows(text), visible().slice(visible().indexOf(column)), found.indexOf(row)];
    let left = 0;
    for (const [index, cells] of lines.entries()) {
      const target = found[top + index] ?? (!fixed && rows[rows.push({}) - 1]);
      for (const [offset, cell] of cells.entries()) {
        if (target && across[offset] && !locked?.(target, across[offset])) put(target, across[offset], cell);
        else left += cell.trim() !== "";
      }
    }
    [wanted, search.value] = ["", ""];
    draw();
    focus(row, column);
    said.className = left ? "fault" : "help";
    said.textContent = [t("Rows pasted: {count}.", { count: lines.length }), left > 0 && t("Cells that did not fit: {count}.", { count: left })].filter(Boolean).join(" ");
  }

  function onkeydown(event) {
    const { row, column } = event.target.cell;
    // With a list of suggestions, the arrows are the browser's.
    if (!STEPS[event.key] || (lists.has(column) && event.key !== "Enter")) return;
    event.preventDefault();
    const next = found[found.indexOf(row) + (event.shiftKey ? -1 : STEPS[event.key])];
    if (next) focus(next, column);
    else if (event.key === "Enter" && !fixed && !isBlank(row)) add();
  }

  function cell(row, column, number) {
    if (column.label) return h("th", { scope: "row" }, column.label(row));
    const input = h("input", {
      autocomplete: "off", list: lists.get(column)?.id, placeholder: column.placeholder, inputmode: column.numeric ? "decimal" : null,
      "aria-label": `${column.title}, ${columns[0].name?.(row) ?? number}`, "data-column": column.key, disabled: locked?.(row, column) ? "" : null,
      "aria-invalid": faults.some((each) => each.row === row && each.key === column.key) ? "true" : null,
      oninput: () => (put(row, column, input.value), (input.ariaInvalid = null)),
      onchange: () => (input.value = shownAs(column, row[column.key])), onpaste: paste, onkeydown,
    });
    return h(column.numeric ? "td.number" : "td", Object.assign(input, { value: shownAs(column, row[column.key]), cell: { row, column } }));
  }

  function line(row, index, shown) {
    const remove = () => {
      rows.splice(rows.indexOf(row), 1);
      draw();
      focus(found[index] ?? found.at(-1), columns[0]);
    };
    const own = faults.filter((each) => each.row === row);
    return [
      h("tr", shown.map((column) => cell(row, column, index + 1)),
        !fixed && h("td.tool", h("button.icon", { type: "button", "aria-label": t("Remove row {number}", { number: index + 1 }), onclick: remove }, "×"))),
      own.length > 0 && h("tr.faults", h("td", { colspan: shown.length + 1 }, own.map((each) => h("p.fault", { role: "alert" }, each.message)))),
    ];
  }

  function draw() {
    if (!rows.length && !fixed) rows.push({});
    const shown = visible();
    const text = (row, column) => (column.label ? column.name?.(row) : shownAs(column, row[column.key]));
    found = rows.filter((row) => !wanted || shown.some((column) => byLook(text(row, column)).includes(wanted)));
    const heading = (column) => h(column.numeric ? "th.number" : "th", { scope: "col", style: { "min-width": `${column.width ?? 110}px`, width: `${column.width ?? 110}px` } }, column.title);
    const listed = found.filter((row, index) => index < most || faults.some((each) => each.row === row));
    fill(place,
      h("div.scrolls", h("table.grid", h("thead", h("tr", shown.map(heading), !fixed && h("td.tool"))), h("tbody", listed.map((row, index) => line(row, index, shown))))),
      !found.length && h("p.hint", t("Nothing matches")),
      h("div.actions.below",
        !fixed && button("more", "add row", add, `+ ${t("Add a row")}`),
        found.length > listed.length && button("more", "more rows", () => ((most *= 4), draw()), t("Show more ({count} left)", { count: found.length - listed.length }))));
  }

  /** Each is `{row, key, message}`. */
  function showFaults(given) {
    [faults, wanted, search.value] = [given, "", ""];
    draw();
    const first = place.querySelector("[aria-invalid=true]") ?? place.querySelector(".faults")?.previousSibling.querySelector("input");
    first?.focus();
  }

  draw();
  return { element: h("div.stack", h("div.actions", search, tools), place, said, [...lists.values()]), draw, showFaults };
}
