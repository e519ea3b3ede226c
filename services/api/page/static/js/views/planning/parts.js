// What the planning views share.

import { h, withCode } from "../../dom.js";
import { field, select } from "../../form.js";
import { percent } from "../../format.js";

/** A refusal here only says what is still to be set up. */
export const orRefusal = (asking) => asking.catch((error) => (error.status === 400 ? { refusal: error.message } : Promise.reject(error)));

export const remarks = (notices) => h("ul.remarks", notices.map((each) => h("li", withCode(each))));

/** How far a figure fell or rose. */
export function change(old, value) {
  if (!old || value == null || Math.abs(value / old - 1) < 1e-9) return "";
  if (Math.abs(value / old - 1) < 1e-3) return h("span.muted", "≈\u00a00");
  return h(value < old ? "span.better" : "span.worse", value < old ? "−" : "+", percent(Math.abs(value / old - 1)));
}

/** A choice that lives in the URL. */
export function chooser(view, name, label, options, chosen = view.asked[name]) {
  const control = select(options, chosen ?? "", (value) => view.go({ [name]: value }));
  control.dataset.key = name;
  return h("div.chooser", field(label, control));
}

/** The substances that the site has emitted, as options. */
export const emitted = (view) =>
  view.outline.substances.filter((each) => each.kind !== "greenhouse" && view.emittedBy(null).includes(each.pollutant))
    .map((each) => [each.pollutant, view.substanceName(each.pollutant)]);
