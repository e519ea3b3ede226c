// One labelled control, and its fault.

import { h, newId, offer, withCode } from "../dom.js";
import { numberOf, typed } from "../format.js";
import { t } from "../language.js";

export const caption = (label, { unit, required } = {}) =>
  [label, unit && h("span.unit", `, ${unit}`), required && h("span.required", { "aria-hidden": "true" }, "\u00a0*")];

export function field(label, control, { help, ...marks } = {}) {
  const helpId = help && newId();
  control.id ||= newId();
  if (help) control.setAttribute("aria-describedby", helpId);
  if (marks.required) control.ariaRequired = "true";
  return h("div.field", h("label", { for: control.id }, caption(label, marks)), control, control.beside,
    help && h("p.help", { id: helpId }, withCode(help)));
}

/** `place` is a field, or a control within one. A null `message` clears it. Returns false, for a form that stops. */
export function showFault(place, message) {
  const holder = place.closest(".field, fieldset, .item");
  const control = holder.querySelector("input, select, textarea");
  if (!message) {
    for (const each of holder.querySelectorAll(":scope > .fault")) each.remove();
  } else if (![...holder.querySelectorAll(":scope > .fault")].some((each) => each.said === message)) {
    const said = Object.assign(h("p.fault", { id: newId(), role: "alert" }, withCode(message)), { said: message });
    const before = holder.querySelector(":scope > :is(.help, .fields)");
    before ? before.before(said) : holder.append(said);
    control?.setAttribute("aria-errormessage", said.id);
    holder.addEventListener("input", () => showFault(holder, null), { once: true });
    for (let each = holder; (each = each.parentElement?.closest("details")); ) each.open = true;
  }
  holder.classList.toggle("faulty", Boolean(message));
  if (control) control.ariaInvalid = message ? "true" : null;
  return false;
}

/** Takes 0,2 as well as 0.2. `read()` gives undefined for a blank, and the text itself if it is no number. */
export function numberInput(value, attributes = {}) {
  const input = h("input", { inputmode: "decimal", autocomplete: "off", ...attributes });
  input.value = typeof value === "number" ? typed(value) : (value ?? "");
  input.read = () => {
    const [text, number] = [input.value.trim(), numberOf(input.value)];
    return text === "" ? undefined : Number.isNaN(number) ? text : number;
  };
  input.addEventListener("change", () => {
    if (typeof input.read() === "string" && input.closest(".field")) showFault(input, t("Write a number, such as 0.2"));
  });
  return input;
}

/** `options` are `[value, text]`. */
export const select = (options, chosen = options[0]?.[0], onchange = null) => offer(h("select"), options, chosen, onchange);

export function checkbox(label, checked = false, help = null) {
  const input = h("input", { type: "checkbox", checked: checked ? "" : null });
  return Object.assign(h("label.check", input, h("span", label, help && h("span.help", help))), { read: () => input.checked });
}

/** `options` are `[value, label, help]`. */
export function radios(legend, options, chosen = options[0][0]) {
  const name = newId();
  const element = h("fieldset.radios", h("legend", legend), options.map(([value, label, help]) =>
    h("label.check", h("input", { type: "radio", name, value, checked: value === chosen ? "" : null }), h("span", label, help && h("span.help", help)))));
  return Object.assign(element, { read: () => element.querySelector(":checked")?.value });
}
