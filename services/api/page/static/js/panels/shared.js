// The questions that several panels ask. One refresh sends each once.

export const WINDOWS = ["20m", "1h"];

export const totalsOf = ({ site, period }, get) => get("totals", { site, period });
export const limitsOf = ({ site, period }, get) => get("limits", { site, period });
export const peaksOf = ({ site, period, pollutant }, get) => (pollutant ? get("peaks", { site, period, pollutant }) : []);

export const sum = (rows) => rows.reduce((grams, row) => grams + row.grams, 0);

/** The totals of the chosen substance, from the chosen source or from all. */
export const chosenTotals = (view, totals) =>
  totals.filter((row) => row.pollutant === view.pollutant && [null, row.source].includes(view.source));
