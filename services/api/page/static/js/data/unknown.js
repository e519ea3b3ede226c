// The vehicles that events name and the register lacks, given a model or a group together.

import { h } from "../dom.js";
import { field, select, showFault } from "../form.js";
import { scalarControl } from "../form/scalar.js";
import { days } from "../format.js";
import { t, tn } from "../language.js";
import { action, card, head } from "../parts.js";
import { faultList, saveEdits } from "../site/edit.js";
import { loadSite } from "../site/editor.js";
import { modelChoices } from "../site/register.js";
import { dataTable } from "../table.js";

export async function unknownVehicles(view, vehicles) {
  const [{ settings }, models] = await Promise.all([loadSite(view), modelChoices()]);
  const chosen = new Set(vehicles);
  const model = scalarControl({ type: "string", "x-choices": models }, undefined, {});
  const euro = select([["", "—"], ...[0, 1, 2, 3, 4, 5, 6].map((each) => [String(each), String(each)])]);
  const groups = Object.keys(settings.tree.groups ?? {});
  const group = select([["", "—"], ...groups.map((each) => [each, each])], "", (name) => (model.disabled = euro.disabled = Boolean(name)));
  const faults = faultList((all) => all.filter(({ path, message }) => path[0] !== "vehicles" || showFault(group.value ? group : model, message)));
  const label = () => tn("Add {count} vehicle to the register…", "Add {count} vehicles to the register…", chosen.size);

  function save() {
    if (!group.value && !model.read()) return model.focus(), showFault(model, t("Give a model, or choose a group"));
    const value = group.value || { model: model.read(), ...(euro.value && { euro: Number(euro.value) }) };
    return saveEdits(view, [...chosen].map(({ vehicle }) => ({ path: ["vehicles", vehicle], value })), { settings, dated: false, showFaults: faults.showFaults });
  }

  function tick(rows, isChosen) {
    for (const row of rows) chosen[isChosen ? "add" : "delete"](row);
    for (const box of table.querySelectorAll("tbody input")) box.checked = chosen.has(box.row);
    Object.assign(all, { checked: chosen.size === vehicles.length, indeterminate: chosen.size % vehicles.length > 0 });
    Object.assign(add, { textContent: label(), disabled: !chosen.size });
  }

  const all = h("input", { type: "checkbox", checked: "", "aria-label": t("All of them"), onchange: () => tick(vehicles, all.checked) });
  const box = (row) => h("label.check", Object.assign(h("input", { type: "checkbox", onchange: ({ target }) => tick([row], target.checked) }), { row, checked: chosen.has(row) }), row.vehicle);
  const add = action("button.primary", "register", label(), save);
  const table = dataTable([
    { title: t("Vehicle"), value: (row) => row.vehicle, show: box },
    { title: t("Events"), numeric: true, value: (row) => row.count },
    { title: t("Dates"), value: (row) => row.first, show: (row) => row.first && days(row.first, row.last) },
  ], vehicles, { tools: h("label.check", all, t("All of them")) });
  const element = card(head(t("Unknown vehicles"), t("Tick those of one model, and say what they are. Their events are then counted")),
    h("div.columns", table, h("div.stack.beside",
      h("div.fields", field(t("Model or series"), model), field(t("Ecological class"), euro), groups.length > 0 && field(t("Or a group"), group)),
      faults.element, h("div.actions", add))));
  return Object.assign(element, { id: "unknown" });
}
