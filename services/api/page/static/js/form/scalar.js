// The control for one number, word or choice. Each has `read()`.

import { h, newId } from "../dom.js";
import { numberOf, typed } from "../format.js";
import { t } from "../language.js";
import { numberInput, select } from "./field.js";
import { choicesOf } from "./schema.js";

const plain = (value) => (value === true ? t("Yes") : value === false ? t("No") : typeof value === "number" ? typed(value) : value);
export const labelOf = ({ value, label }) => label ?? plain(value);
const folded = (text) => String(text).trim().toLowerCase();

function closed(choices, value, schema, isRequired) {
  const all = value === undefined || choices.some((each) => each.value === value) ? choices : [...choices, { value }];
  const usual = all.find((each) => each.value === schema.default);
  const options = all.map((each, index) => [String(index), labelOf(each)]);
  const start = value ?? usual?.value ?? (isRequired && all.length === 1 ? all[0].value : undefined);
  const chosen = all.findIndex((each) => each.value === start);
  const element = select(usual ? options : [["", "—"], ...options], chosen < 0 ? "" : String(chosen));
  element.read = () => {
    const picked = all[element.value];
    return picked === usual && value === undefined ? undefined : picked?.value;
  };
  return element;
}

/** What was typed: one of the choices by its label, value, code or name; else a number if it may be one; else the text. */
export function valueOf(written, choices, mayBeNumber) {
  const text = written.trim();
  if (text === "") return undefined;
  const choice = choices.find((each) => labelOf(each) === text || each.value === text)
    ?? choices.find((each) => [labelOf(each), each.value, each.code, each.code?.replace(/^0+/, ""), each.name].some((name) => name != null && folded(name) === folded(text)));
  return choice ? choice.value : mayBeNumber && !/^0\d/.test(text) && !Number.isNaN(numberOf(text)) ? numberOf(text) : text;
}

/** The default, or else an example. */
function hint(schema, choices = []) {
  const shown = (given) => labelOf(choices.find((each) => each.value === given) ?? { value: given });
  const example = ["string", "number"].includes(typeof schema["x-example"]) && t("e.g. {example}", { example: shown(schema["x-example"]) });
  return shown(schema.default) ?? (example || null);
}

function open(choices, value, schema) {
  const mayBeNumber = (schema.anyOf ?? [schema]).some(({ type }) => ["number", "integer", undefined].includes(type));
  const input = h("input", { autocomplete: "off", type: { date: "date", "local-time": "datetime-local" }[schema.format], placeholder: hint(schema, choices) });
  input.value = labelOf(choices.find((each) => each.value === value) ?? { value }) ?? "";
  const first = input.value;
  if (choices.length) {
    input.beside = h("datalist", { id: newId() }, choices.map((each) => h("option", { value: labelOf(each) })));
    input.setAttribute("list", input.beside.id);
  }
  input.read = () => (input.value === first ? value : valueOf(input.value, choices, mayBeNumber));
  return input;
}

export function scalarControl(schema, value, known, isRequired = false) {
  const { choices, isClosed } = choicesOf(schema, known);
  if (isClosed) return closed(choices, value ?? undefined, schema, isRequired);
  if (!["number", "integer"].includes(schema.type)) return open(choices, value ?? undefined, schema);
  return numberInput(value, { placeholder: hint(schema) });
}
