// The rest of setting up a site. Each step is saved as it is left, so it can be taken up again later.

import { fill, h } from "../dom.js";
import { t } from "../language.js";
import { action, card, head, viewLink } from "../parts.js";
import { uploader } from "../data/uploader.js";
import { loadSite, saver } from "../site/editor.js";
import { limitsEditor } from "../site/limits.js";
import { modelChoices, registerEditor } from "../site/register.js";
import { sourceList } from "../site/sources.js";
import { stepper, STEPS } from "../site/stepper.js";

const ROAD = ["parking", "service_bay", "fleet_fuel"];
const COMMON = ["boiler", "filling_point", "welding", "painting"];

function buttons(view, step, save = () => true, place = null) {
  const names = Object.keys(STEPS);
  const to = (by) => async () => (await save()) && view.go({ step: names[names.indexOf(step) + by] });
  return h("div.actions.saving", step !== "data" && action("button.primary", "next", t("Next"), to(1), place), step !== "fleet" && action("button", "back", t("Back"), to(-1), place));
}

function saving(view, { settings }, step, editor) {
  const { faults, save } = saver(view, settings, editor, { quiet: true });
  return h("div.stack", editor.element, faults, buttons(view, step, save, faults));
}

async function suggested({ tree }) {
  const series = (await modelChoices()).filter((each) => each.category === "locomotive").map((each) => each.value);
  const fleet = Object.values(tree.vehicles).flat();
  const rail = fleet.filter((each) => each.series || series.includes(each.model));
  return [...(rail.length < fleet.length || !fleet.length ? ROAD : []), ...(rail.length || !fleet.length ? ["locomotives"] : []), ...COMMON];
}

const CONTENT = {
  fleet: async (view, site) => card(head(t("Which vehicles does it have?"), t("Take the register from Excel, or type it in. A site with no vehicles may skip this")),
    saving(view, site, "fleet", await registerEditor(site))),
  sources: async (view, site) => card(head(t("What emits there?"), t("Begin with the largest sources. The rest can be added later")),
    h("div.stack", sourceList(view, site, { quiet: true, suggested: await suggested(site.settings) }), buttons(view, "sources"))),
  permit: (view, site) => card(head(t("What does the permit allow?"), t("Take the limits from Excel, or type them in. You may skip this for now")),
    saving(view, site, "permit", limitsEditor(view, site))),
  data: async (view) => [await uploader(view), h("div.actions", buttons(view, "data"), viewLink("figures", {}, t("Type in a month's figures instead")))],
};

export async function show(element, view) {
  const step = Object.hasOwn(CONTENT, view.asked.step) ? view.asked.step : "fleet";
  const moved = element.dataset.step !== step;
  if (!moved && step === "data") return; // An upload's receipt stays while the figures are asked for again.
  fill(element, stepper(step, view.site), await CONTENT[step](view, await loadSite(view)));
  element.dataset.step = step;
  if (moved) Object.assign(element.querySelector("h2"), { tabIndex: -1 }).focus();
}
