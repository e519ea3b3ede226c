// Reading a JSON Schema.

/** With its reference followed, and without the option of null: a blank is simply left out. */
export function resolved(schema, root) {
  if (typeof schema !== "object") return {};
  const { $ref, anyOf, oneOf, ...rest } = schema;
  if ($ref) return resolved({ ...root.$defs[$ref.split("/").at(-1)], ...rest }, root);
  const options = (anyOf ?? oneOf)?.map((each) => resolved(each, root)).filter((each) => each.type !== "null");
  if (!options) return rest;
  return options.length === 1 ? { ...options[0], ...rest } : { ...rest, anyOf: options.flatMap((each) => each.anyOf ?? each) };
}

export const isScalar = (schema) => !["object", "array"].includes(schema.type) && (schema.anyOf ?? []).every(isScalar);

export const isTable = (value) => value?.constructor === Object;

export function fits(schema, value) {
  if (Array.isArray(value)) return schema.type === "array";
  if (!isTable(value)) return isScalar(schema);
  return schema.type === "object" && (!schema.properties || Object.keys(value).every((key) => key in schema.properties));
}

/** The `[{value, label}]` that a scalar may be, and whether it may be anything else. */
export function choicesOf(schema, known) {
  const parts = [schema, ...(schema.anyOf ?? [])];
  const labels = Object.assign({}, ...parts.map((each) => each["x-labels"]));
  const fixed = parts.flatMap((each) => each.enum ?? ("const" in each ? [each.const] : each.type === "boolean" ? [true, false] : []));
  const refers = parts.find((each) => each["x-refers"])?.["x-refers"];
  const offered = [...parts.flatMap((each) => each["x-choices"] ?? []), ...(known[refers] ?? [])];
  const isFixed = (each) => each.enum || "const" in each || each.type === "boolean";
  const isClosed = (schema.anyOf ?? [schema]).every(isFixed) || (["source", "group"].includes(refers) && offered.length > 0);
  return { choices: [...fixed.map((value) => ({ value, label: labels[value] })), ...offered], isClosed };
}
