// Forms: single fields, and whole ones drawn from a JSON Schema.

import { h } from "./dom.js";
import { editorOf } from "./form/editor.js";
import { showFault } from "./form/field.js";

export { checkbox, field, numberInput, radios, select, showFault } from "./form/field.js";

/**
 * `choices` holds the `[{value, label}]` of whatever the schema's `x-refers` may name, and `omit` the keys that
 * get no field. `read()` gives the value as edited: blanks are left out, and keys with no field are kept.
 */
export function schemaForm(schema, value, { choices = {}, omit = [] } = {}) {
  const editor = editorOf(schema, value, { root: schema, choices, omit, isTop: true });
  const element = h("div.form", editor.element);

  /** Puts each `{path, message}` under `prefix` at its field, and returns the rest. */
  function showFaults(faults, prefix = []) {
    for (const each of element.querySelectorAll(".faulty")) showFault(each, null);
    const others = faults.filter(({ path = [], message }) => {
      if (!prefix.every((step, index) => String(path[index]) === String(step))) return true;
      const place = placeOf(editor, path.slice(prefix.length));
      return place ? void showFault(place, message) : true;
    });
    element.querySelector("[aria-invalid=true]")?.focus();
    return others;
  }

  return { element, read: editor.read, showFaults };
}

/** The deepest field on the path. */
function placeOf(editor, [step, ...rest]) {
  const child = step !== undefined && editor.child?.(step);
  return child ? (placeOf(child, rest) ?? child.place) : null;
}
