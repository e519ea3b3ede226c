// Groups: vehicles that share their settings.

import { h } from "../dom.js";
import { field, schemaForm, showFault } from "../form.js";
import { labelOf } from "../form/scalar.js";
import { t } from "../language.js";
import { action } from "../parts.js";
import { dataTable } from "../table.js";
import { editInDialog, saveEdits } from "./edit.js";
import { choicesOf, groupForm } from "./forms.js";

function editGroup(view, { settings, forms }, key, kind) {
  const form = schemaForm(kind.schema, settings.tree.groups?.[key], { choices: choicesOf(forms, settings.tree) });
  const name = h("input");
  function pathOf() {
    const wanted = key ?? name.value.trim();
    if (!wanted || (!key && settings.tree.groups?.[wanted])) return name.focus(), showFault(name, t("Give a name that no other group has"));
    return ["groups", wanted];
  }
  return editInDialog(view, settings, { title: key ?? t("A new group"), about: kind.title, form, pathOf, before: !key && field(t("Name"), name, { required: true }) });
}

function summary(schema, group) {
  const part = ([key, value]) => {
    const { title, "x-unit": unit, "x-labels": labels } = schema.properties[key] ?? {};
    if (typeof value === "string") return labels?.[value] ?? value;
    return typeof value === "number" ? `${title?.toLowerCase()} ${labelOf({ value })} ${unit ?? ""}`.trim() : value === true && title?.toLowerCase();
  };
  return Object.entries(group).map(part).filter(Boolean).join(", ");
}

export function groupList(view, site) {
  const { tree } = site.settings;
  const members = Object.values(tree.vehicles).flat().map((each) => each.group ?? each);
  const rows = Object.entries(tree.groups ?? {}).map(([key, group]) => ({ key, group, kind: groupForm(site.forms, group) }));
  const remove = (key) => saveEdits(view, [{ path: ["groups", key], value: null }], { settings: site.settings, title: t("Remove “{name}”", { name: key }) });
  return h("div.stack",
    rows.length > 0 && dataTable([
      { title: t("Group"), value: ({ key }) => key, show: ({ key, kind }) => action("text", `edit ${key}`, key, () => editGroup(view, site, key, kind)) },
      { title: t("Settings"), value: ({ kind, group }) => summary(kind.schema, group) },
      { title: t("In the register"), numeric: true, value: ({ key }) => members.filter((each) => each === key).length },
      { numeric: true, show: ({ key }) => action("text.quiet", `remove ${key}`, t("Remove"), () => remove(key)) },
    ], rows),
    h("div.actions", site.forms.groups.map((kind) => action("button", `add ${kind.categories[0]}`, `+ ${kind.title}`, () => editGroup(view, site, null, kind)))));
}
