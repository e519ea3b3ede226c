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
import { sitePath } from "../site/tree.js";
import { reload } from "../view.js";

const ELSEWHERE = ["vehicles", "limits"];
const UNDATED = ["imports"];

function retirement({ site, outline }) {
  const change = async (method) => (await send(method, sitePath(site, "retire")), reload());
  const retire = () => ask(t("Retire “{name}”?", outline), t("It leaves the list of sites. Its events and reports are kept, and you can bring it back."), t("Retire"), () => change("POST"), { danger: true });
  return card(outline.retired
    ? head(t("This site is retired"), null, action("button", "retire", t("Bring it back"), async () => (await becomeAdmin()) && change("DELETE")))
    : head(t("Is the site no longer in use?"), t("A retired site keeps its events and reports."), action("button", "retire", t("Retire…"), async () => (await becomeAdmin()) && retire())));
}

export async function show(element, view) {
  const { settings, forms } = await loadSite(view);
  const parts = Object.keys(forms.sections).filter((key) => !ELSEWHERE.includes(key));
  const part = parts.includes(view.asked.part) ? view.asked.part : "site";
  const title = (key) => (key === "site" ? t("Name and climate") : forms.sections[key].title);
  const schema = forms.sections[part];
  const form = schemaForm(schema, settings.tree[part], { choices: choicesOf(forms, settings.tree), omit: part === "site" ? ["id", "vehicles_file"] : [] });
  const value = () => (Object.keys(form.read() ?? {}).length || (Array.isArray(settings.tree[part]) && settings.dates.length) ? form.read() : null);
  const editor = { element: form.element, edits: () => [{ path: [part], value: value() }], showFaults: (faults) => form.showFaults(faults, [part]) };
  const link = (key) => Object.assign(viewLink("settings", { part: key, on: view.asked.on }, title(key)), { ariaCurrent: key === part ? "page" : null });
  const about = schema.description ?? (schema.items ?? schema.additionalProperties)?.description;
  fill(element, h("div.sided",
    h("nav.side", { "aria-label": t("Settings") }, parts.map(link)),
    h("div.stack",
      card(head(title(part), part !== "site" && about && withCode(about), stateChoice(view, settings)), withSaving(view, settings, editor, { dated: !UNDATED.includes(part) })),
      part === "site" && retirement(view))));
}
