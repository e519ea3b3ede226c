// The permit.

import { fill } from "../dom.js";
import { t } from "../language.js";
import { card, head } from "../parts.js";
import { loadSite, stateChoice, withSaving } from "../site/editor.js";
import { limitsEditor } from "../site/limits.js";

export async function show(element, view) {
  const site = await loadSite(view);
  fill(element, card(head(t("Limits"), t("Type them in, or paste cells from Excel"), stateChoice(view, site.settings)),
    withSaving(view, site.settings, limitsEditor(view, site))));
}
