// The register of vehicles as a grid.

import { send } from "../api.js";
import { button, h, withCode } from "../dom.js";
import { choicesOf as offeredBy, isTable } from "../form/schema.js";
import { editableGrid, isBlank } from "../grid.js";
import { locale, t, tn } from "../language.js";
import { folded, notice } from "../parts.js";
import { byLook } from "../table.js";
import { fromExcel } from "./excel.js";
import { choicesOf, once } from "./forms.js";
import { same } from "./tree.js";

const DAYS = ["since", "until"];

const shownDay = (day) => (locale === "ru-RU" ? day.replace(/^(\d{4})-(\d\d)-(\d\d)$/, "$3.$2.$1") : day);
const isoDay = (text) => text.replace(/^(\d\d?)\.(\d\d?)\.(\d{4})$/, (_, day, month, year) => `${year}-${month.padStart(2, "0")}-${day.padStart(2, "0")}`);

/** The choices for a vehicle's model or series. */
export const modelChoices = async () => (await once("models", { limit: 1000 })).map(({ name, category }) => ({ value: name, category }));

const origins = new WeakMap();

/** A model and a series share a column. A row that is left alone keeps what it was made from. */
function rowOf(vehicle, value) {
  const { series, ...fields } = isTable(value) ? value : { group: value };
  const row = { vehicle, ...fields, model: series ?? fields.model };
  origins.set(row, { value, row: { ...row } });
  return row;
}

function valueOf(row) {
  const origin = origins.get(row);
  if (origin && same({ ...origin.row, vehicle: null }, { ...row, vehicle: null })) return origin.value;
  const fields = Object.entries(row).filter(([key, value]) => key !== "vehicle" && value !== undefined);
  if (fields.length === 1 && row.group) return row.group;
  return Object.fromEntries(fields.map(([key, value]) => [key, DAYS.includes(key) ? isoDay(value) : value]));
}

function columnsOf(forms, tree, models) {
  const properties = Object.assign({}, ...forms.groups.map((each) => each.schema.properties));
  const usual = (key, more) => {
    const schema = properties[key];
    return { key, title: [schema.title, schema["x-unit"]].filter(Boolean).join(", "), choices: offeredBy(schema, {}).choices, numeric: schema.type === "number", hidden: true, ...more };
  };
  const groups = choicesOf(forms, tree).group;
  return [
    { key: "vehicle", title: t("Number plate"), width: 140 },
    { key: "model", title: t("Model or series"), choices: models, width: 190 },
    { key: "euro", title: t("Ecological class"), numeric: true, width: 115 },
    { key: "fleet_number", title: t("Fleet number"), width: 130 },
    { key: "group", title: t("Group"), choices: groups, hidden: !groups.length, width: 150 },
    usual("engine", { width: 130 }), usual("category", { choices: offeredBy(forms.groups[0].schema.properties.category, {}).choices }),
    ...["length_m", "payload_t", "engine_l"].map((key) => usual(key, { width: 80 })), usual("diesel"), usual("work", { width: 190 }), usual("basis", { width: 150 }),
    { key: "since", title: t("In service from"), show: shownDay, hidden: true },
    { key: "until", title: t("In service until"), show: shownDay, hidden: true },
  ];
}

/** Each fault and each assumption once, with its rows of the file. */
function remarksOn(rows) {
  const said = (key, textsOf) => {
    const lines = new Map();
    for (const { line, match } of rows) for (const text of textsOf(match)) (lines.get(text) ?? lines.set(text, []).get(text)).push(line);
    const where = (all) => tn("Row {rows}:", "Rows {rows}:", all.length, { rows: all.slice(0, 5).join(", ") + (all.length > 5 ? "…" : "") });
    return lines.size > 0 && folded(key, [...lines].map(([text, all]) => h("p.row", h("b", where(all)), " ", withCode(text))), 4);
  };
  const [faults, choices] = [said("register faults", ({ fault }) => (fault ? [fault] : [])), said("register choices", ({ warnings }) => warnings)];
  return [faults && notice("warn", t("Some rows need your attention."), faults), choices && h("details.rare", h("summary", t("What is assumed for these models")), choices)];
}

export async function registerEditor({ settings, forms }) {
  const rows = Object.entries(settings.tree.vehicles).flatMap(([vehicle, value]) => [value].flat().map((each) => rowOf(vehicle, each)));
  const filled = () => rows.filter((row) => !isBlank(row));
  const columns = columnsOf(forms, settings.tree, await modelChoices());

  async function read(blob, name, replaces) {
    const answer = await send("POST", "register", { name }, blob);
    const named = [...new Map(answer.rows.filter((each) => each.name).map((each) => [JSON.stringify([each.name, each.match.vehicle]), each])).values()];
    const fresh = named.map((each) => rowOf(each.name, each.match.vehicle));
    const names = new Set(fresh.map((each) => byLook(each.vehicle)));
    const kept = replaces ? [] : filled().filter((row) => !names.has(byLook(row.vehicle)));
    rows.length = 0;
    for (const row of [...kept, ...fresh]) rows.push(row);
    grid.draw();
    return [notice("good", null, tn("{count} vehicle was read. Look the table over.", "{count} vehicles were read. Look the table over.", fresh.length)), remarksOn(answer.rows)];
  }

  function showAll({ target }) {
    for (const each of columns) each.hidden = false;
    target.hidden = true;
    grid.draw();
  }

  const excel = fromExcel({
    read, about: t("With columns such as Госномер, Марка and Экологический класс."), replacing: t("Replace the whole register"),
    headings: /номер|марка|модель|серия|vehicle|plate|model/i, isEmpty: () => !filled().length,
  });
  const grid = editableGrid(columns, rows, { takes: excel.takes, tools: [excel.tool, button("button", "all columns", showAll, t("All columns"))] });

  /** Rows with one number are its times in service. */
  function vehicles() {
    const spells = new Map();
    for (const row of filled()) spells.set(row.vehicle ?? "", [...(spells.get(row.vehicle ?? "") ?? []), valueOf(row)]);
    return Object.fromEntries([...spells].map(([vehicle, values]) => [vehicle, values.length > 1 ? values.map((each) => (isTable(each) ? each : { group: each })) : values[0]]));
  }

  function edits() {
    const nameless = filled().filter((row) => !row.vehicle);
    if (nameless.length) return grid.showFaults(nameless.map((row) => ({ row, key: "vehicle", message: t("Give the vehicle's number") }))), null;
    return [{ path: ["vehicles"], value: vehicles() }];
  }

  /** A fault that names no vehicle may name a model, and stands at its first vehicle. */
  function showFaults(faults) {
    const placed = ({ path: [section, vehicle, ...rest], message }) => {
      const row = section === "vehicles" && rows.find((each) => (vehicle ? each.vehicle === vehicle : each.model && [`«${each.model}»`, `'${each.model}'`].some((name) => message.includes(name))));
      return row && { row, key: rest.at(-1) ?? (row.group ? "group" : "model"), message };
    };
    grid.showFaults(faults.map(placed).filter(Boolean));
    return faults.filter((each) => !placed(each));
  }

  return { element: h("div.stack", excel.element, grid.element), edits, state: vehicles, showFaults };
}
