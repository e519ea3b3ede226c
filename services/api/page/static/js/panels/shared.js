// What several panels ask and say. One refresh sends each question once.

import { rate } from "../format.js";
import { t } from "../language.js";

export const WINDOWS = ["20m", "1h"];

export const peakOf = (window, value) =>
  window === "1h" ? t("hourly peak {rate}", { rate: rate(value) }) : t("20-minute peak {rate}", { rate: rate(value) });

export const totalsOf = ({ site, period }, get) => get("totals", { site, period });
export const limitsOf = ({ site, period }, get) => get("limits", { site, period });
export const peaksOf = ({ site, period, pollutant }, get) => (pollutant ? get("peaks", { site, period, pollutant }) : []);

/** The reduced rates of adverse weather. A site whose cuts are not given has none. */
export const cutsOf = ({ site }, period, get) =>
  get("weather", { site, period }).catch((error) => (error.status === 400 ? [] : Promise.reject(error)));

export const sum = (rows) => rows.reduce((grams, row) => grams + row.grams, 0);

/** The totals of the chosen substance, from the chosen source or from all. */
export const chosenTotals = (view, totals) =>
  totals.filter((row) => row.pollutant === view.pollutant && [null, row.source].includes(view.source));
