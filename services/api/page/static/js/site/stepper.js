// The steps of setting up a site.

import { h } from "../dom.js";
import { t } from "../language.js";
import { viewLink } from "../parts.js";

export const STEPS = { place: t("Country and climate"), fleet: t("Fleet"), sources: t("Sources"), permit: t("Permit"), data: t("First data") };

/** Until the site exists, no step can be skipped to. */
export function stepper(current, site) {
  const names = Object.keys(STEPS);
  const item = (step, index) => h(index < names.indexOf(current) ? "li.done" : "li", { "aria-current": step === current ? "step" : null },
    site && step !== current && index > 0 ? viewLink("steps", { site, step }, STEPS[step]) : STEPS[step]);
  return h("ol.steps", { "aria-label": t("Steps") }, names.map(item));
}
