// The site's sources: their list, the choice of a type, and each one's form.

import { openDialog } from "../dialog.js";
import { button, fill, h, withCode } from "../dom.js";
import { schemaForm } from "../form.js";
import { t } from "../language.js";
import { action, badge, empty } from "../parts.js";
import { byLook, dataTable, searchBox } from "../table.js";
import { editInDialog, saveAtOnce, saveEdits } from "./edit.js";
import { allChoicesOf, sourceForm } from "./forms.js";
import { keyFor, keysOf } from "./tree.js";

const typeOf = (forms, { type, method }) => forms.sources.find((each) => each.type === type && [undefined, each.method].includes(method));

function chooseType(forms) {
  const list = h("div.stack");
  function draw(wanted = "") {
    const found = forms.sources.filter((each) => byLook(`${each.title} ${each.description} ${each.family}`).includes(wanted));
    const option = (each) => button("option", `${each.type} ${each.method}`, () => dialog.finish(each),
      h("strong", each.title), h("span.help", withCode(each.description.split("\n")[0])));
    fill(list, found.length
      ? [...new Set(found.map((each) => each.family))].map((family) => h("section", h("h3", family), h("div.options", found.filter((each) => each.family === family).map(option))))
      : empty(t("Nothing matches")));
  }
  draw();
  const dialog = openDialog(t("What kind of source is it?"), [searchBox(draw), list], { wide: true });
  return dialog.closed;
}

/** What the example sets is in view. Its values are only hints: a number that nobody typed must not be saved. */
function hinted({ schema, example }) {
  const properties = Object.entries(schema.properties).map(([key, each]) =>
    [key, { ...each, "x-example": example[key], "x-rare": key === "plan" || !(key in example || ["name", "number"].includes(key)) }]);
  return { ...schema, properties: Object.fromEntries(properties) };
}

async function editSource(view, { settings, forms }, key, kind, options) {
  const about = await sourceForm(kind);
  const value = key ? settings.tree.sources[key] : { name: about.title };
  const form = schemaForm(hinted(about), value, { choices: await allChoicesOf(forms, settings.tree) });
  const pathOf = ({ name }) => ["sources", key ?? keyFor(name ?? about.title, keysOf(settings, "sources"))];
  const before = h("p.help", withCode(about.description), " ", about.sections.join("; "));
  return editInDialog(view, settings, { title: key ? (value.name ?? key) : t("A new source"), about: about.title, before, form, pathOf, ...options });
}

function removeSource(view, { settings }, key, options) {
  const limits = settings.tree.limits?.filter((each) => each.source !== key);
  const edits = [{ path: ["sources", key], value: null }, { path: ["limits"], value: limits }];
  const title = t("Remove “{name}” and its limits", { name: settings.tree.sources[key].name ?? key });
  return (options.quiet ? saveAtOnce : saveEdits)(view, edits, { settings, title, ...options });
}

/** `suggested` are types to offer as buttons. */
export function sourceList(view, site, { suggested = [], ...options } = {}) {
  const rows = Object.entries(site.settings.tree.sources ?? {}).map(([key, source]) => ({ key, source }));
  const name = ({ key, source }) => source.name ?? key;
  const add = async (kind) => (kind ??= await chooseType(site.forms)) && editSource(view, site, null, kind, options);
  const offered = suggested.filter((type) => !rows.some(({ source }) => source.type === type)).map((type) => typeOf(site.forms, { type })).filter(Boolean);
  return h("div.stack",
    dataTable([
      { title: t("Source"), value: name, show: (row) => action("text", `edit ${row.key}`, name(row), () => editSource(view, site, row.key, row.source, options)) },
      { title: t("Kind"), value: ({ source }) => typeOf(site.forms, source)?.title ?? source.type },
      { title: t("Inventory number"), value: ({ source }) => String(source.number ?? "") },
      { show: ({ source }) => source.on_site === false && badge("plain", t("Off site")) },
      { numeric: true, show: (row) => action("text.quiet", `remove ${row.key}`, t("Remove"), () => removeSource(view, site, row.key, options)) },
    ], rows, { none: t("There are no sources yet") }),
    h("div.actions", offered.map((kind) => action("button", `add ${kind.type}`, `+ ${kind.title}`, () => add(kind))),
      action(options.quiet ? "button" : "button.primary", "add source", offered.length ? t("Another source…") : t("Add a source…"), () => add())));
}
