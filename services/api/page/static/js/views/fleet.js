// The register of vehicles, and their groups.

import { fill } from "../dom.js";
import { t } from "../language.js";
import { card, head } from "../parts.js";
import { loadSite, stateChoice, withSaving } from "../site/editor.js";
import { groupList } from "../site/groups.js";
import { registerEditor } from "../site/register.js";

export async function show(element, view) {
  const site = await loadSite(view);
  fill(element,
    card(head(t("Register of vehicles"), t("Give each a model or a group. Type them in, or paste cells from Excel"), stateChoice(view, site.settings)),
      withSaving(view, site.settings, await registerEditor(site))),
    card(head(t("Groups"), t("Needed only for a model that depotair does not know, or for settings of your own")), groupList(view, site)));
}
