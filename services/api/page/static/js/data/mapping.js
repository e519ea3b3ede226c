// A file's rows as they were read, and the controls that put its mapping right.

import { ask } from "../dialog.js";
import { button, h } from "../dom.js";
import { field, schemaForm, select } from "../form.js";
import { labelOf } from "../form/scalar.js";
import { isTable } from "../form/schema.js";
import { moment } from "../format.js";
import { t } from "../language.js";
import { notice, table } from "../parts.js";
import { roleChoices, roleOf, withRole } from "./roles.js";
import { isTuned, tuning } from "./tuning.js";

const SHOWN_ROWS = 6;
const MOST_WORDS = 11;
const SKIP = "\0skip";
const ALWAYS = ["source", "type"];

const keyed = (key, element) => (element.setAttribute("data-key", key), element);
const optionsOf = (choices) => choices.map(({ value, title }) => [value, title]);

function withWord(settings, { field: name, heading }, word, meaning) {
  const { values = {}, skip = [], ...entry } = isTable(settings[name]) ? settings[name] : { column: heading };
  const others = Object.entries(values).filter(([each]) => each !== word);
  const meanings = meaning && meaning !== SKIP ? [...others, [word, meaning]] : others;
  const skipped = [...[skip].flat().filter((each) => each !== word), ...(meaning === SKIP ? [word] : [])];
  return { ...settings, [name]: { ...entry, ...(meanings.length && { values: Object.fromEntries(meanings) }), ...(skipped.length && { skip: skipped }) } };
}

function rowsAsRead(preview, change) {
  const options = [["", t("Not read")], ...roleChoices(preview)];
  function heading(column, index) {
    const known = options.some(([role]) => role === (column.field ?? "")) ? options : [...options, [column.field, t("As the mapping says")]];
    const choice = keyed(`column ${index}`, select(known, column.field ?? "", (role) => change(withRole(preview, column, role))));
    choice.ariaLabel = t("What the column “{heading}” holds", column);
    return h(column.field ? "th.read" : "th", { scope: "col" }, h("span.line", column.heading), choice);
  }
  const line = ({ line: number, cells }) => h("tr", h("td.muted", number), preview.columns.map((column, index) => h(column.field ? "td" : "td.muted", cells[index])));
  return h("div.scrolls", h("table.as-read", h("thead", h("tr", h("td"), preview.columns.map(heading))), h("tbody", preview.rows.slice(0, SHOWN_ROWS).map(line))));
}

/** For a column of a few words that must each mean one of a field's choices. */
function words(preview, column, change) {
  const { choices = [] } = preview.fields.find((each) => each.name === column.field) ?? {};
  const given = column.values.filter(Boolean);
  if (!choices.length || choices.length > 200 || !given.length || given.length > MOST_WORDS) return null;
  const { values = {}, skip = [] } = isTable(preview.settings[column.field]) ? preview.settings[column.field] : {};
  const meaning = (word) => {
    const chosen = [skip].flat().includes(word) ? SKIP : Object.entries(values).find(([each]) => each.toLowerCase() === word.toLowerCase())?.[1];
    const options = [["", t("As it is written")], ...optionsOf(choices), [SKIP, t("Skip such rows")]];
    return field(word, keyed(`word ${column.heading} ${word}`, select(options, chosen ?? "", (value) => change(withWord(preview.settings, column, word, value)))));
  };
  return h("fieldset", h("legend", t("What the words in “{heading}” mean", column)), h("div.fields", given.map(meaning)));
}

/** What no column gives is the same in every row. */
function constants({ settings, columns, fields, sheets }, change) {
  const isGiven = (name) => settings[name]?.above || columns.some((each) => each.field === name) || (name === "type" && settings.events?.length) || settings.write_off;
  const isFree = ({ name, choices }) => choices?.length && !isGiven(name) && (ALWAYS.includes(name) || typeof settings[name] === "string");
  const choice = (name, title, options, chosen) => field(title, keyed(`constant ${name}`, select(options, chosen ?? "", (value) => change({ ...settings, [name]: value ?? undefined }))));
  return h("div.fields",
    fields.filter(isFree).map(({ name, title, choices }) => choice(name, t("{title}, for every row", { title }), [["", t("As the file suggests")], ...optionsOf(choices)], settings[name])),
    sheets.length > 1 && choice("sheet", t("Sheet"), [["", t("All that fit")], ...sheets.map((each) => [each, each])], [settings.sheet].flat().length === 1 ? [settings.sheet].flat()[0] : ""));
}

function eventsAsMade({ events, fields }) {
  const about = (name) => fields.find((each) => each.name === name);
  const names = [...new Set(events.flatMap(Object.keys))].filter((name) => about(name) && !["id", "site"].includes(name));
  const cell = (name, value) => {
    if (value == null) return "";
    if (/^\d{4}-\d\d-\d\dT/.test(value)) return moment(value);
    return about(name).choices?.find((each) => each.value === value)?.title ?? (typeof value === "object" ? h("code", JSON.stringify(value)) : labelOf({ value }));
  };
  return events.length > 0 && h("section", h("h3", t("The first events, as they will be counted")),
    table(names.map((name) => about(name).title), events.slice(0, 4).map((event) => names.map((name) => cell(name, event[name])))));
}

/** `change` is given the new settings. `schema` is that of a mapping, for the settings that few files need. */
export function mappingEditor(given, schema, change) {
  const { question, settings } = given;
  const preview = { ...given, columns: given.columns.map((column) => ({ ...column, field: roleOf(settings, column) })) };
  const answer = (choice, index) => button("button", `answer ${index}`, () => change({ ...settings, ...choice.settings }), choice.label);
  async function more() {
    const form = schemaForm(schema, settings);
    if (await ask(t("How to read the file"), form.element, t("Apply"), undefined, { wide: true })) change(form.read());
  }
  return [
    question && notice("warn.question", null, h("p", question.text), h("div.actions", question.choices.map(answer))),
    preview.columns.length > 0 && h("section", h("h3", t("The first rows. Above each column, choose what it holds")), rowsAsRead(preview, change)),
    h("details.rare", { open: preview.events.length && !preview.notes.length && !isTuned(settings) ? null : "" }, h("summary", { "data-key": "meanings" }, t("The source, the words and other settings")),
      h("div.stack", constants(preview, change), preview.columns.map((column) => words(preview, column, change)), tuning(preview, change), button("more", "more settings", more, t("More settings…")))),
    eventsAsMade(preview),
  ];
}
