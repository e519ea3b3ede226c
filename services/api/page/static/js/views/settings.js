// The site's own table, and every part of it that has no view of its own.

import { send } from "../api.js";
import { ask } from "../dialog.js";
import { fill, h, withCode } from "../dom.js";
import { schemaForm } from "../form.js";
import { t } from "../language.js";
import { action, card, head, viewLink } from "../parts.js";
import { becomeAdmin } from "../session.js";
import { loadSite, stateChoice, withSaving } from "../site/editor.js";
import { choicesOf } from "../site/forms.js";
import { mappingList } from "../site/mappings.js";
import { sitePath } from "../site/tree.js";
import { zoneChoices } from "../site/zones.js";
import { reload } from "../view.js";

const ELSEWHERE = ["vehicles", "limits"];

function withZones(schema, { country, timezone }) {
  const zone = { ...schema.properties.timezone, description: undefined, "x-choices": zoneChoices(country, timezone) };
  return { ...schema, properties: { ...schema.properties, timezone: zone } };
}

function retirement({ site, outline }) {
  const change = async (method) => (await send(method, sitePath(site, "retire")), reload());
  const retire = () => ask(t("Retire “{name}”?", outline), t("It leaves the list of sites. Its events and reports are kept, and you can bring it back."), t("Retire"), () => change("POST"), { danger: true });
  return card(outline.retired
    ? head(t("This site is retired"), null, action("button", "retire", t("Bring it back"), async () => (await becomeAdmin()) && change("DELETE")))
    : head(t("Is the site no longer in use?"), t("A retired site keeps its events and reports."), action("button", "retire", t("Retire…"), async () => (await becomeAdmin()) && retire())));
}

function partForm(view, { settings, forms }, part, title) {
  const schema = part === "site" ? withZones(forms.sections.site, view.outline) : forms.sections[part];
  const form = schemaForm(schema, settings.tree[part], { choices: choicesOf(forms, settings.tree), omit: part === "site" ? ["id", "vehicles_file"] : [] });
  // An empty list must stay, where it replaces an earlier one.
  const value = () => (Object.keys(form.read()).length || (Array.isArray(settings.tree[part]) && settings.dates.length) ? form.read() : null);
  const editor = { element: form.element, edits: () => [{ path: [part], value: value() }], showFaults: (faults) => form.showFaults(faults, [part]) };
  const about = schema.description ?? (schema.items ?? schema.additionalProperties)?.description;
  return card(head(title, part !== "site" && about && withCode(about), stateChoice(view, settings)), withSaving(view, settings, editor));
}

export async function show(element, view) {
  const site = await loadSite(view);
  const parts = Object.keys(site.forms.sections).filter((key) => !ELSEWHERE.includes(key));
  const part = parts.includes(view.asked.part) ? view.asked.part : "site";
  const title = (key) => (key === "site" ? t("Name and climate") : site.forms.sections[key].title);
  const link = (key) => Object.assign(viewLink("settings", { part: key, on: view.asked.on }, title(key)), { ariaCurrent: key === part ? "page" : null });
  const content = part === "imports"
    ? card(head(title(part), t("A mapping is made, and its columns are put right, when you upload a file")), mappingList(view, site.settings))
    : partForm(view, site, part, title(part));
  fill(element, h("div.sided", h("nav.side", { "aria-label": t("Settings") }, parts.map(link)), h("div.stack", content, part === "site" && retirement(view))));
}
