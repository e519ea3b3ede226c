// The editor of any value: `{element, read(), child(step)}`. A child also has `place`, where its fault goes.

import { button, fill, h, withCode } from "../dom.js";
import { month } from "../format.js";
import { t } from "../language.js";
import { caption, field, select } from "./field.js";
import { scalarControl } from "./scalar.js";
import { fits, isScalar, isTable, resolved } from "./schema.js";

const MOST_SHOWN = 16;
const entriesOf = (editors) => editors.map(([key, editor]) => [key, editor.read()]).filter(([, value]) => value !== undefined);
const inner = (context) => ({ ...context, isTop: false, omit: [] });

export function editorOf(given, value, context, isRequired = false) {
  let schema = resolved(given, context.root);
  if (!schema.type && !schema.anyOf && typeof value === "object" && value) schema = { ...schema, type: Array.isArray(value) ? "array" : "object" };
  if (isScalar(schema)) {
    const element = scalarControl(schema, value, context.choices, isRequired);
    return { element, read: element.read, isControl: true };
  }
  if (schema.anyOf) return either(schema, value, context);
  if (schema.type === "object") return schema.properties ? table(schema, value, context, isRequired) : named(schema, value, context);
  const values = value === undefined || Array.isArray(value) ? value : [value];
  const length = schema.prefixItems?.length ?? (schema.minItems === schema.maxItems && schema.maxItems);
  return length ? row(schema, values, context, length) : list(schema, values, context);
}

function labelled(given, value, context, title, required) {
  const schema = resolved(given, context.root);
  const editor = editorOf(schema, value, inner(context), required);
  const [label, marks] = [schema.title ?? title, { unit: schema["x-unit"], required }];
  const place = editor.isControl
    ? field(label, editor.element, { ...marks, help: schema.description })
    : h("fieldset", h("legend", caption(label, marks)), schema.description && h("p.help", withCode(schema.description)), editor.element);
  return { ...editor, place };
}

/** Named settings. Rare ones that have no value are folded away. */
function table(schema, value, context, isRequired) {
  const given = isTable(value) ? value : {};
  const required = (key) => schema.required?.includes(key) ?? false;
  const all = Object.entries(schema.properties).filter(([key]) => !context.omit.includes(key)).map(([key, each]) => [key, resolved(each, context.root)]);
  const constants = all.filter(([, each]) => "const" in each).map(([key, each]) => [key, each.const]);
  // What must be given comes first, and tables, which take a whole line, after single values.
  const rank = ([key, each]) => (key === "name" ? 0 : 1 + 2 * !isScalar(each) + !required(key));
  const shown = all.filter(([, each]) => !("const" in each)).sort((a, b) => rank(a) - rank(b));
  const editors = shown.map(([key, each]) => [key, labelled(each, given[key], context, key, required(key))]);
  const isRare = shown.map(([key, each], index) => !required(key) && given[key] === undefined && (each["x-rare"] ?? index >= MOST_SHOWN));
  const part = (rare) => h("div.fields", editors.filter((_, index) => Boolean(isRare[index]) === rare).map(([, each]) => each.place));
  const element = h("div.stack", part(false), isRare.some(Boolean) && h("details.rare", h("summary", t("More settings")), part(true)));

  function read() {
    const kept = Object.entries(given).filter(([key]) => !shown.some(([each]) => each === key));
    const entries = [...kept, ...entriesOf(editors)];
    const isNeeded = entries.length || context.isTop || isRequired;
    return isNeeded ? Object.fromEntries([...constants, ...entries]) : undefined;
  }

  const editor = { element, read, child: (step) => editors.find(([key]) => key === step)?.[1] };
  return value === undefined && !context.isTop && !isRequired ? onDemand(editor) : editor;
}

/** A table that may be left out takes no room until it is wanted. */
function onDemand(editor) {
  const add = button("more", "add", () => {
    fill(element, editor.element);
    element.querySelector("input, select")?.focus();
  }, t("Fill in"));
  const element = h("div", add);
  return { element, read: () => (add.parentNode ? undefined : editor.read()), child: (step) => !add.parentNode && editor.child(step) };
}

/** A list of fixed length: twelve months, a point, or a pair. */
function row(schema, values, context, length) {
  const editors = Array.from({ length }, (_, index) => {
    const item = { ...resolved(schema.prefixItems?.[index] ?? schema.items ?? {}, context.root), default: schema.default?.[index] };
    return labelled(item, values?.[index], context, length === 12 ? month(index + 1) : length === 2 && item.minimum < 0 ? "xy"[index] : String(index + 1));
  });
  function read() {
    const all = editors.map((each) => each.read());
    return all.every((each) => each === undefined) ? undefined : all.map((each, index) => each ?? schema.default?.[index] ?? "");
  }
  return { element: h("div.fields.short", editors.map((each) => each.place)), read, child: (step) => editors[step] };
}

/** Items that can be added and removed. `make` gives an item's `content` and whatever else its owner needs. */
function growing(firsts, make) {
  const [items, element] = [[], h("div.items")];
  const more = button("more", "add", () => add().place.querySelector("input, select")?.focus(), `+ ${t("Add")}`);
  function add(first) {
    const item = make(first);
    const remove = () => {
      items.splice(items.indexOf(item), 1);
      item.place.remove();
      more.focus();
      more.dispatchEvent(new Event("input", { bubbles: true }));
    };
    item.place = h(item.isControl ? "div.item" : "div.item.boxed", h("div.content", item.content),
      h("button.icon", { type: "button", "aria-label": t("Remove"), onclick: remove }, "×"));
    items.push(item);
    more.before(item.place);
    return item;
  }
  element.append(more);
  firsts.forEach(add);
  return { element, items };
}

function bare(schema, value, context, label) {
  const editor = editorOf(schema ?? {}, value, inner(context), true);
  if (editor.isControl) editor.element.ariaLabel = label;
  return { ...editor, content: [editor.element, editor.element.beside] };
}

function list(schema, values, context) {
  const { element, items } = growing(values ?? [], (value) => bare(schema.items, value, context, schema.title ?? t("Value")));
  const given = () => items.filter((each) => each.read() !== undefined);
  return { element, read: () => (given().length || context.isTop ? given().map((each) => each.read()) : undefined), child: (step) => given()[step] };
}

/** Values under names of the user's choosing. */
function named(schema, value, context) {
  const values = schema.additionalProperties ?? Object.values(schema.patternProperties ?? {})[0];
  const { element, items } = growing(Object.entries(value ?? {}), ([name, first] = []) => {
    const key = bare({ type: "string", ...resolved(schema.propertyNames ?? {}, context.root) }, name, context, t("Name"));
    const editor = bare(values, first, context, t("Value"));
    key.element.placeholder ||= t("Name");
    return { ...editor, key: key.read, content: [key.content, editor.content] };
  });
  function read() {
    const entries = items.map((each) => [each.key() ?? "", each.read()]).filter(([key, each]) => key || each !== undefined);
    return entries.length || context.isTop ? Object.fromEntries(entries.map(([key, each]) => [key, each ?? ""])) : undefined;
  }
  return { element, read, child: (step) => items.find((each) => String(each.key()) === String(step)) };
}

/** A value that may take several shapes, such as one share or a share for each substance. */
function either(schema, value, context) {
  const scalars = schema.anyOf.filter(isScalar);
  const simple = { ...(scalars.length > 1 ? { anyOf: scalars } : scalars[0]), default: schema.default };
  const shapes = [...(scalars.length ? [simple] : []), ...schema.anyOf.filter((each) => !isScalar(each))];
  const title = (shape) => (isScalar(shape) ? t("One value") : (shape.title ?? (shape.type === "array" ? t("A list") : t("Each separately"))));
  const first = value === undefined ? 0 : Math.max(0, shapes.findIndex((shape) => fits(shape, value)));
  const editors = shapes.map((shape, index) => bare(shape, index === first ? value : undefined, context, schema.title ?? t("Value")));
  const place = h("div.content", editors[first].content);
  const choice = select(shapes.map((shape, index) => [String(index), title(shape)]), String(first), () => fill(place, editors[choice.value].content));
  choice.ariaLabel = t("How it is given");
  return { element: h("div.either", choice, place), read: () => editors[choice.value].read(), child: (step) => editors[choice.value].child?.(step) };
}
