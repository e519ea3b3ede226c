// Correcting one rejected event.

import { send } from "../api.js";
import { ask } from "../dialog.js";
import { fill, h } from "../dom.js";
import { field, schemaForm, select, showFault } from "../form.js";
import { isTable } from "../form/schema.js";
import { t } from "../language.js";
import { notice, toast } from "../parts.js";
import { becomeAdmin } from "../session.js";
import { loadSite } from "../site/editor.js";
import { allChoicesOf, sourceForm } from "../site/forms.js";
import { reload } from "../view.js";

const KEPT = ["id", "site", "source", "type", "device", "revision", "repeat_s", "meta"];

function parsed(raw) {
  try {
    return isTable(JSON.parse(raw)) ? JSON.parse(raw) : null;
  } catch {
    return null;
  }
}

/** A time gets the browser's own control, unless that could not show it: a bare date, or another zone's time. */
function withClocks(schema, event) {
  const isPlain = (key) => !/^\d{4}-\d\d-\d\d$|\d(Z|[+-]\d\d:\d\d)$/.test(event[key]) && typeof event[key] !== "number";
  const clocks = ["time", "end"].filter(isPlain).map((key) => [key, { title: schema?.properties[key].title, type: "string", format: "local-time" }]);
  return schema && { ...schema, properties: { ...schema.properties, ...Object.fromEntries(clocks) } };
}

/** The form of the event's type. What that type does not take is dropped, and named. */
async function eventForm({ settings: { tree }, forms }, start) {
  const choices = await allChoicesOf(forms, tree);
  const [source, type, place] = [select([["", "—"], ...choices.source.map(({ value, label }) => [value, label])], tree.sources?.[start.source] ? start.source : ""), h("select"), h("div.stack")];
  let [form, kinds] = [null, []];

  function drawFields() {
    const schema = withClocks(kinds.find((each) => each.type === type.value)?.schema, start);
    const now = { ...start, ...form?.read() };
    const fits = (key) => KEPT.includes(key) || key in (schema?.properties ?? {});
    const dropped = Object.keys(start).filter((key) => !fits(key));
    form = schema && schemaForm(schema, Object.fromEntries(Object.entries(now).filter(([key]) => fits(key))), { choices, omit: KEPT });
    fill(place, form && [dropped.length > 0 && h("p.help", t("These fields are left out:"), " ", h("code", dropped.join(", "))), form.element]);
  }

  async function drawTypes() {
    kinds = source.value ? (await sourceForm(tree.sources[source.value])).event_forms : [];
    const isOpen = kinds.length > 1 && !kinds.some((each) => each.type === start.type);
    fill(type, isOpen && h("option", { value: "" }, "—"), kinds.map((each) => h("option", { value: each.type, selected: each.type === start.type ? "" : null }, each.title)));
    drawFields();
  }

  [source.onchange, type.onchange] = [drawTypes, drawFields];
  await drawTypes();
  return {
    content: [h("div.fields", field(t("Source"), source, { required: true }), field(t("Type"), type, { required: true })), place],
    read: () => (form ? { ...form.read(), source: source.value, type: type.value } : source.value ? showFault(type, t("Choose a type")) : showFault(source, t("Choose a source"))),
    showFaults: (faults) => form.showFaults(faults),
  };
}

const FIELD_OF = { unknown_vehicle: "vehicle", unknown_group: "group", unknown_fuel: "fuel", broken_clock: "time", bad_span: "end" };

/** Each fault of a refusal is led by its field's key, unless the code tells the field. */
const faultsOf = ({ message, code }) => message.split(/; (?=[a-z][\w.]*: )/).map((text) => {
  const [, key = FIELD_OF[code], said = text] = text.match(/^([a-z][\w.]*): (.*)$/s) ?? [];
  return { path: key?.split("."), message: said };
});

export async function mend(view, reject) {
  if (!(await becomeAdmin())) return;
  // A table's row comes wrapped, with the reason for its refusal.
  const { row, refused, ...start } = parsed(reject.raw) ?? { time: reject.time ?? undefined };
  const offset = view.outline.now.slice(19);
  for (const key of ["time", "end"]) if (start[key]?.endsWith?.(offset)) start[key] = start[key].slice(0, -offset.length);
  const form = await eventForm(await loadSite(view), start);
  async function work() {
    const event = form.read();
    return event && send("POST", `rejects/${encodeURIComponent(reject.key)}/mend`, { site: view.site }, { ...event, site: view.site })
      .catch((error) => (error.status === 400 && !form.showFaults(faultsOf(error)).length ? false : Promise.reject(error)));
  }
  const received = h("details.rare", { open: start.source && start.type ? null : "" }, h("summary", t("As received")), h("pre", (refused && typeof row === "string" ? row : reject.raw).slice(0, 2000)));
  if (await ask(t("Mend the event"), [notice("warn", null, reject.reason), received, form.content], t("Save"), work, { about: reject.place, wide: true })) {
    toast(t("The event is now counted"));
    reload();
  }
}
