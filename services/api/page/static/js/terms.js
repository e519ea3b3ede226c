// Names for the service's codes.

import { t, tc } from "./language.js";

const TERMS = {
  unit: {
    t: tc("unit", "t"), kg: tc("unit", "kg"), g: tc("unit", "g"), mg: tc("unit", "mg"), "µg": tc("unit", "µg"), "g/s": tc("unit", "g/s"),
    "g/h": tc("unit", "g/h"), "g/min": tc("unit", "g/min"), "g/km": tc("unit", "g/km"), "g/kg": tc("unit", "g/kg"),
    "kg/h": tc("unit", "kg/h"), "kg/l": tc("unit", "kg/l"), l: tc("unit", "l"), s: tc("unit", "s"), min: tc("unit", "min"),
    h: tc("unit", "h"), km: tc("unit", "km"), m: tc("unit", "m"), "m/s": tc("unit", "m/s"), "1/m": tc("unit", "1/m"),
    dBA: tc("unit", "dBA"), ppm: tc("unit", "ppm"), "mg/m³": tc("unit", "mg/m³"), "mg/dm³": tc("unit", "mg/dm³"),
    vehicle: tc("unit", "vehicle"),
  },
  window: { "20m": t("20 minutes"), "1h": t("1 hour") },
  peak: { "20m": t("20-minute peak"), "1h": t("Hourly peak") },
  limit: { "20m": t("20-minute limit"), "1h": t("Hourly limit") },
  status: { exceeded: t("Exceeded"), at_risk: t("At risk"), within: t("Within"), no_rate_data: t("No rate data"), no_data: t("No data") },
  problem: { failed: t("Failed"), retest: t("Retest"), overdue: t("Overdue"), below_claim: t("Below its claim") },
  verdict: { pass: t("Passed"), fail: t("Failed"), unstable: t("Unstable"), invalid: t("Invalid") },
  factor: {
    estimated: t("estimated"), default_group: t("default group"), borrowed: t("borrowed"), restored: t("restored"),
    unresolved: t("unresolved"), overridden: t("overridden"), assumed: t("assumed"),
    from_memory: t("from memory"), one_source: t("one source"),
  },
  allowed: { "not falling": t("not falling"), measured: t("measured"), none: tc("allowed", "none"), ok: tc("allowed", "ok"), warm: tc("allowed", "warm") },
};

/** A code that has no name stands for itself. */
export const term = (kind, code, otherwise = code) => (Object.hasOwn(TERMS[kind], code) ? TERMS[kind][code] : otherwise);
