// The measured values of a check.

import { h } from "./dom.js";
import { figure, unit } from "./format.js";
import { t } from "./language.js";
import { badge, table } from "./parts.js";
import { term } from "./terms.js";

const name = ({ quantity, label }) => label || quantity.replaceAll("_", " ");

/** Rounding must not make a reading look as if it were on its limit. */
function reading({ value, minimum, maximum, unit: units }) {
  if (value == null) return "";
  const hidden = [minimum, maximum].includes(Number(value.toPrecision(4)));
  return `${figure(value, hidden ? 10 : 4)}\u00a0${unit(units)}`.trim();
}

function allowed({ minimum, maximum, limit }) {
  const [low, high] = [minimum, maximum].map((each) => each != null && figure(each, 10));
  return low && high ? `${low}–${high}` : low ? `≥\u00a0${low}` : high ? `≤\u00a0${high}` : term("allowed", limit);
}

export const described = (finding) => `${name(finding)} ${reading(finding)} (${t("must be {limit}", { limit: allowed(finding) })})`;

export const findingsTable = (findings) =>
  table([t("Quantity"), t("Value"), t("Limit")], findings.map((each) => [
    [name(each), h("span.small.muted.line", each.rule)],
    each.passed ? reading(each) : badge("bad", reading(each) || t("Failed")),
    allowed(each),
  ]));
