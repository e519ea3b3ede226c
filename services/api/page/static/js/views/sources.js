// Whatever emits, or is checked.

import { fill } from "../dom.js";
import { t } from "../language.js";
import { card, head } from "../parts.js";
import { loadSite, stateChoice } from "../site/editor.js";
import { sourceList } from "../site/sources.js";

export async function show(element, view) {
  const site = await loadSite(view);
  fill(element, card(head(t("Sources"), t("Whatever emits, or is checked"), stateChoice(view, site.settings)), sourceList(view, site)));
}
