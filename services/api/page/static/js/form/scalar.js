// The control for one number, word or choice. Each has `read()`.

import { h, newId } from "../dom.js";
import { numberOf, typed } from "../format.js";
import { t } from "../language.js";
import { numberInput, select } from "./field.js";
import { choicesOf } from "./schema.js";

const plain = (value) => ({ true: t("Yes"), false: t("No") })[typeof value === "boolean" && value] ?? (typeof value === "number" ? typed(value) : value);
const labelOf = ({ value, label }) => label ?? plain(value);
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

/** Free text. A choice may be given by its label, its value or its code. */
function open(choices, value, schema) {
  const types = (schema.anyOf ?? [schema]).map((each) => each.type);
  const shown = (given) => labelOf(choices.find((each) => each.value === given) ?? { value: given });
  const input = h("input", { autocomplete: "off", type: schema.format === "date" ? "date" : null, placeholder: shown(schema.default) });
  const first = (input.value = shown(value) ?? "");
  if (choices.length) {
    input.beside = h("datalist", { id: newId() }, choices.map((each) => h("option", { value: labelOf(each) })));
    input.setAttribute("list", input.beside.id);
  }
  input.read = () => {
    const text = input.value.trim();
    if (text === "") return undefined;
    if (input.value === first && value !== undefined) return value;
    const choice = choices.find((each) => labelOf(each) === text || each.value === text)
      ?? choices.find((each) => [labelOf(each), each.value, each.code].some((name) => name != null && folded(name) === folded(text)));
    const isNumber = types.some((each) => ["number", "integer", undefined].includes(each)) && !/^0\d/.test(text) && !Number.isNaN(numberOf(text));
    return choice ? choice.value : isNumber ? numberOf(text) : text;
  };
  return input;
}

export function scalarControl(schema, value, known, isRequired = false) {
  const { choices, isClosed } = choicesOf(schema, known);
  if (isClosed) return closed(choices, value ?? undefined, schema, isRequired);
  if (!["number", "integer"].includes(schema.type)) return open(choices, value ?? undefined, schema);
  return numberInput(value, { placeholder: plain(schema.default) });
}
