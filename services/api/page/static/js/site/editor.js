// The frame of a view that edits one part of the site.
//
// An editor is `{element, edits(), showFaults(faults)}`. `edits()` gives null if it has itself shown a fault.

import { h } from "../dom.js";
import { field, select } from "../form.js";
import { fullDay } from "../format.js";
import { guard } from "../guard.js";
import { t } from "../language.js";
import { savingBar } from "../parts.js";
import { shifted } from "../periods.js";
import { faultList, saveEdits } from "./edit.js";
import { loadForms } from "./forms.js";
import { loadSettings, same } from "./tree.js";

/** The settings and the forms for them. */
export async function loadSite(view) {
  const [settings, forms] = await Promise.all([loadSettings(view), loadForms(view.outline.country)]);
  return view.isCurrent ? { settings, forms } : view.superseded();
}

/** The choice among the site's dated states, if it has several. */
export function stateChoice(view, { dates, on }) {
  if (!dates.length) return null;
  const states = [[shifted(dates[0], -1), t("before {day}", { day: fullDay(dates[0]) })], ...dates.map((day) => [day, t("from {day}", { day: fullDay(day) })])];
  const choice = select(states, dates.findLast((day) => day <= on) ?? states[0][0], (day) => view.go({ on: day }));
  choice.dataset.key = "state";
  return h("div.state", field(t("Settings in force"), choice));
}

/** Guards the editor's changes, and gives the function that saves them. */
export function saver(view, settings, editor, options) {
  const { element, showFaults } = faultList(editor.showFaults);
  const state = editor.state ?? editor.edits;
  const first = state();
  guard(editor.element, () => !same(state(), first));
  async function save() {
    const edits = editor.edits();
    return Boolean(edits) && saveEdits(view, edits, { settings, showFaults, ...options });
  }
  return { faults: element, save };
}

export function withSaving(view, settings, editor, options) {
  const { faults, save } = saver(view, settings, editor, options);
  return h("div.stack", editor.element, faults, savingBar(save, faults));
}
