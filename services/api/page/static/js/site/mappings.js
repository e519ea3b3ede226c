// The saved mappings. They are made, and their columns put right, when a file is uploaded.

import { isTable } from "../form/schema.js";
import { t } from "../language.js";
import { action } from "../parts.js";
import { dataTable } from "../table.js";
import { editSetting, saveEdits } from "./edit.js";

const headingsIn = (value) => (Array.isArray(value) ? value.flatMap(headingsIn) : isTable(value) ? [value.column ?? Object.values(value).flatMap(headingsIn)].flat() : []);

export function mappingList(view, settings) {
  const remove = (name) => saveEdits(view, [{ path: ["imports", name], value: null }], { settings, dated: false, title: t("Remove “{name}”", { name }) });
  const edit = (name) => editSetting(view, ["imports", name], { title: name, about: t("How to read the file"), quiet: true });
  return dataTable([
    { title: t("Mapping"), value: ([name]) => name, show: ([name]) => action("text", `edit ${name}`, name, () => edit(name)) },
    { title: t("The columns that it reads"), value: ([, mapping]) => [...new Set(headingsIn(Object.values(mapping)))].join("; ") },
    { numeric: true, show: ([name]) => action("text.quiet", `remove ${name}`, t("Remove"), () => remove(name)) },
  ], Object.entries(settings.tree.imports ?? {}), { none: t("There is nothing here") });
}
