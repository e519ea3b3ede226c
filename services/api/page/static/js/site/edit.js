// Saving changes of a site.

import { send } from "../api.js";
import { ask } from "../dialog.js";
import { fill, h } from "../dom.js";
import { schemaForm } from "../form.js";
import { release } from "../guard.js";
import { t } from "../language.js";
import { notice, toast } from "../parts.js";
import { becomeAdmin } from "../session.js";
import { reload } from "../view.js";
import { choicesOf, loadForms, schemasAlong } from "./forms.js";
import { review } from "./review.js";
import { asCorrections, at, differences, loadSettings, sitePath } from "./tree.js";

/** A fault in a dated change belongs to the same field as one in the file's top level. */
const undated = (fault) => (fault.path?.[0] === "changes" ? { ...fault, path: fault.path.slice(2) } : fault);

/**
 * Each edit is a `path` and its new `value`; null removes. Returns whether it was saved.
 * `settings` are those that the reader was shown, so that another's change since then is not undone.
 * `dated: false` does not offer a date, and `quiet` saves a correction with no dialog and no recalculation.
 * `showFaults` is given the faults, and returns those that it could not show. Without it they are thrown.
 */
export async function saveEdits(view, edits, { settings, dated = true, quiet = false, showFaults, ...options } = {}) {
  if (!(await becomeAdmin())) return false;
  settings ??= await loadSettings(view);
  const least = edits.flatMap(({ path, value }) => (path.some((step) => step === "-" || typeof step === "number")
    ? { path, value } : differences(at(settings.tree, path), value, path)));
  if (!least.length) return quiet || toast(t("Nothing has changed")), true;
  const submit = (parameters, from, note) => send("POST", sitePath(view.site, "edits"), parameters,
    { edits: from ? least : asCorrections(settings, least), from, note }, { headers: { "If-Match": settings.etag } });
  try {
    await submit(quiet ? {} : { check: true }, null);
    showFaults?.([]);
  } catch (error) {
    if (!showFaults || !error.faults?.length) throw error;
    showFaults(error.faults.map(undated));
    return false;
  }
  if (quiet) return release(), true;
  if (!(await review(view, submit, { dated, ...options }))) return false;
  reload();
  return true;
}

/** For settings that change no emission, and so need no preview. */
export async function saveAtOnce(view, edits, options) {
  const saved = await saveEdits(view, edits, { quiet: true, ...options });
  if (saved) reload();
  return saved;
}

/** Where faults that have no field stand. `show` puts the others at theirs. */
export function faultList(show) {
  const element = h("div.stack");
  function showFaults(faults) {
    const others = show(faults);
    fill(element, others.map(({ path = [], message }) => notice("bad", null, path.length > 0 && [h("code", path.join(" › ")), " "], message)));
    if (others.length) Object.assign(element, { role: "alert" }).scrollIntoView({ block: "nearest" });
  }
  return { element, showFaults };
}

/** A dialog with a form for one value. `pathOf` gives its path, which for a new entry may depend on the value. */
export function editInDialog(view, settings, { title, about, form, pathOf, before, ...options }) {
  let path;
  const { element, showFaults } = faultList((faults) => form.showFaults(faults, path));
  async function work() {
    path = pathOf(form.read());
    const save = options.quiet ? saveAtOnce : saveEdits;
    return path && save(view, [{ path, value: form.read() }], { settings, showFaults, ...options });
  }
  return ask(title, [before, form.element, element], options.quiet ? t("Save") : t("Continue"), work, { about, wide: true });
}

/** The form for whatever stands at `path`, such as `["air"]` or `["sources", "yard", "place"]`. `start` overlays its value. */
export async function editSetting(view, path, { title, start, ...options } = {}) {
  const [settings, forms] = await Promise.all([loadSettings(view), loadForms(view.outline.country)]);
  const schemas = await schemasAlong(forms, settings.tree, path);
  const value = start ? { ...at(settings.tree, path), ...start } : at(settings.tree, path);
  const form = schemaForm(schemas.at(-1), value, { choices: choicesOf(forms, settings.tree) });
  title ??= schemas.findLast((each) => each.title)?.title;
  return editInDialog(view, settings, { title, form, pathOf: () => path, ...options });
}
