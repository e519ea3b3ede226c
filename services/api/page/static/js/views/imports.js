// Every import, and taking one back.

import { send } from "../api.js";
import { confirmChange } from "../data/receipt.js";
import { fill, h } from "../dom.js";
import { days, moment } from "../format.js";
import { t } from "../language.js";
import { action, badge, card, head, viewLink } from "../parts.js";
import { becomeAdmin } from "../session.js";
import { dataTable } from "../table.js";

const KINDS = { typed: t("Typed figures"), estimated: t("Stand-ins for a gap") };

const nameOf = (row) => KINDS[row.kind] ?? row.file;

async function undo(view, row) {
  if (!(await becomeAdmin())) return;
  await confirmChange(view, (parameters) => send("POST", `imports/${row.number}/undo`, { site: view.site, ...parameters }), {
    title: t("Undo import {number}", row), about: nameOf(row), label: t("Undo it"), danger: true,
    content: h("p", t("The figures become as if it had never been made. An event that another import or a device also delivered stays.")),
  });
}

export async function show(element, view) {
  const rows = (await view.get("imports", { site: view.site })).sort((a, b) => b.number - a.number);
  const tools = (row) => (row.state === "undone" ? badge("plain", t("Undone")) : h("span.tools",
    !KINDS[row.kind] && viewLink("upload", { replace: "1" }, t("Replace…")), action("text", `undo ${row.number}`, t("Undo…"), () => undo(view, row))));
  const about = (row) => [nameOf(row), " ", row.mapping && h("span.code", row.mapping), " ", row.state === "unfinished" && badge("warn", t("Unfinished")), row.covered && row.state !== "undone" && badge("warn", t("Real events now cover it"))];
  const count = (title, key) => ({ title, numeric: true, value: (row) => row[key] });
  fill(element, card(head(t("Imports"), t("Any of them can be undone, or replaced by a corrected file")), dataTable([
    { title: t("No."), value: (row) => row.number },
    { title: t("File"), value: (row) => `${nameOf(row)} ${row.mapping ?? ""}`, show: about },
    { title: t("Dates"), value: (row) => row.first, show: (row) => row.first && days(row.first, row.last) },
    { title: t("Loaded"), value: (row) => row.received, show: (row) => moment(row.received) },
    count(t("New events"), "accepted"), count(t("Already counted"), "duplicates"), count(t("Rejected"), "rejected"),
    { numeric: true, show: tools },
  ], rows, { none: t("Nothing has been imported yet") })));
}
