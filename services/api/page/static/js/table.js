// Rows as a table that can be sorted and searched.

import { button, fill, h } from "./dom.js";
import { figure } from "./format.js";
import { language, t } from "./language.js";
import { empty } from "./parts.js";

const PAGE = 50;
const collator = new Intl.Collator(language, { numeric: true });
const LOOK_ALIKES = Object.fromEntries([..."abekmhopctyxё"].map((letter, index) => [letter, "авекмнорстухе"[index]]));

/** Case, spaces, dashes and Latin for Cyrillic do not matter, as in a plate. */
export const byLook = (text) => String(text ?? "").toLowerCase().replace(/[\s-]/g, "").replace(/[a-zё]/g, (each) => LOOK_ALIKES[each] ?? each);

export const searchBox = (oninput) =>
  h("input.search", { type: "search", placeholder: t("Search"), "aria-label": t("Search"), oninput: ({ target }) => oninput(byLook(target.value)) });

const compared = (a, b) => (typeof a === "number" && typeof b === "number" ? a - b : collator.compare(a ?? "", b ?? ""));

/**
 * A column is `{title, value(row), show(row), numeric}`. `value` is what is sorted and searched, and what is
 * shown if there is no `show`. `total` is a last row, which stays there. `tools` stand beside the search box.
 */
export function dataTable(columns, rows, { search = rows.length > 12, total, tools, none = t("There is nothing here") } = {}) {
  let [wanted, order, sign, most] = ["", null, 1, PAGE];
  const place = h("div");
  const cell = (column, row) => {
    const content = (column.show ?? column.value)(row);
    return h(column.numeric ? "td.number" : "td", typeof content === "number" ? figure(content) : content);
  };
  const line = (row) => h("tr", columns.map((column) => cell(column, row)));

  function heading(column, index) {
    const sort = () => ([order, sign] = [column, order === column ? -sign : column.numeric ? -1 : 1], draw());
    const sorted = order === column ? (sign > 0 ? "ascending" : "descending") : null;
    return h(column.numeric ? "th.number" : "th", { scope: "col", "aria-sort": sorted },
      column.value && column.title ? button("sort", `sort ${index}`, sort, column.title) : column.title);
  }

  function draw() {
    const found = rows.filter((row) => !wanted || columns.some((column) => byLook(column.value?.(row)).includes(wanted)));
    if (order) found.sort((a, b) => sign * compared(order.value(a), order.value(b)));
    if (!found.length) return fill(place, empty(rows.length ? t("Nothing matches") : none));
    fill(place,
      h("div.scrolls", h("table.data", h("thead", h("tr", columns.map(heading))), h("tbody", found.slice(0, most).map(line)),
        total && !wanted && h("tfoot", line(total)))),
      found.length > most && button("more", "more rows", () => ((most *= 4), draw()), t("Show more ({count} left)", { count: found.length - most })));
  }

  draw();
  return h("div.stack", (search || tools) && h("div.actions", search && searchBox((text) => ((wanted = text), draw())), tools), place);
}
