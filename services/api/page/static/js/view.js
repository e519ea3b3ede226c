// What is being looked at. It lives in the URL, so that any view can be linked to and Back returns.

import { get } from "./api.js";
import { language, t } from "./language.js";
import { around, holds, isPeriod } from "./periods.js";

export const asked = () => Object.fromEntries([...new URLSearchParams(location.search)].filter(([, value]) => value));

/** The present URL with these parameters changed; null removes one. */
export function link(changes) {
  const kept = Object.entries({ ...asked(), ...changes }).filter(([, value]) => value);
  return `${location.pathname}?${new URLSearchParams(kept)}`;
}

/** The URL apart from the drawer, which opens over a view without changing it. */
export const place = () => link({ explain: null });

/** `replace` leaves no step for Back. */
export function go(changes, { replace = false, state = null } = {}) {
  if (!dispatchEvent(new CustomEvent("leaving", { cancelable: true, detail: () => go(changes, { replace, state }) }))) return;
  history[replace ? "replaceState" : "pushState"](state, "", link(changes));
  dispatchEvent(new PopStateEvent("popstate"));
}

const SHARED = ["site", "period", "source", "pollutant", "language"];

/** The changes that lead to another view. What only the present view understands is dropped. */
export const toView = (name, changes) => ({
  ...Object.fromEntries(Object.keys(asked()).filter((each) => !SHARED.includes(each)).map((each) => [each, null])),
  view: name === "monitor" ? null : name,
  ...changes,
});

/** Have the frame ask for everything again, after a change of the ledger. */
export const reload = () => dispatchEvent(new Event("changed"));

/** Ends the drawing of a view that the reader has already left. */
export class Superseded extends Error {}

/** The URL's wishes, with a default for whatever is missing or does not exist. */
export class View {
  #place = place();
  #questions = new Map();

  constructor(sites, outline, wishes, grain = "month") {
    Object.assign(this, { sites, outline, asked: wishes, site: outline.site, today: outline.now.slice(0, 10) });
    this.latestDay = outline.last_day && [outline.last_day, this.today].sort()[0];
    const period = wishes.period?.toUpperCase() ?? "";
    this.period = isPeriod(period) ? period : around(this.latestDay ?? this.today, grain);
    this.source = this.sourceOutline(wishes.source)?.source ?? null;
    const named = (each) => [each.pollutant.toLowerCase(), each.code].includes(wishes.pollutant?.toLowerCase());
    const substance = outline.substances.find((each) => each.pollutant === wishes.pollutant) ?? outline.substances.find(named);
    this.pollutant = substance?.pollutant ?? this.#likeliestPollutant();
    const found = { site: wishes.site === this.site, period: isPeriod(period), source: this.source, pollutant: substance };
    this.unknown = Object.keys(found).filter((name) => wishes[name] && !found[name]).map((name) => [name, wishes[name]]);
  }

  get isLive() {
    return holds(this.period, this.today);
  }

  get isCurrent() {
    return this.#place === place();
  }

  get key() {
    return JSON.stringify([this.site, this.period, this.source, this.pollutant]);
  }

  /** The parameters that name the view, for the service and for the URL alike. */
  get filters() {
    return { site: this.site, period: this.period, source: this.source, pollutant: this.pollutant };
  }

  /** As the service's `get`, but an answer that comes after the reader has moved on is dropped. */
  get = async (path, parameters) => {
    const key = JSON.stringify([path, parameters]);
    if (!this.#questions.has(key)) this.#questions.set(key, get(path, parameters).finally(() => this.#questions.delete(key)));
    const answer = await this.#questions.get(key);
    return this.isCurrent ? answer : this.superseded();
  };

  superseded() {
    throw new Superseded();
  }

  /** Pins what was shown by default, unless a choice that is still loading has since changed it. */
  go(changes, options) {
    go({ ...(this.isCurrent && this.filters), ...changes }, options);
  }

  /** Keeps the substance if that source emits it. */
  goToSource(source) {
    const pollutant = this.isCurrent ? this.pollutant : asked().pollutant;
    this.go({ source, pollutant: this.emittedBy(source).includes(pollutant) ? pollutant : null });
  }

  sourceOutline(source) {
    return this.outline.sources.find((each) => each.source === source);
  }

  sourceName(source) {
    return source ? (this.sourceOutline(source)?.name ?? source) : t("Whole site");
  }

  substance(pollutant) {
    return this.outline.substances.find((each) => each.pollutant === pollutant);
  }

  substanceName(pollutant = this.pollutant) {
    return this.substance(pollutant)?.[language === "ru" ? "name_ru" : "name"] ?? pollutant;
  }

  /** "Carbon monoxide · Open yard" */
  subject(pollutant = this.pollutant, source = this.source) {
    return [pollutant && this.substanceName(pollutant), this.sourceName(source)].filter(Boolean).join(" · ");
  }

  emittedBy(source) {
    return source ? (this.sourceOutline(source)?.pollutants ?? []) : this.outline.sources.flatMap((each) => each.pollutants);
  }

  /** Whether a row is about exactly this source, or the whole site, and this substance. */
  isAbout(row) {
    return row.source === this.source && row.pollutant === this.pollutant;
  }

  #likeliestPollutant() {
    const emitted = this.emittedBy(this.source);
    const limits = this.outline.limits.filter((each) => each.source === this.source);
    const limited = [...limits.filter((each) => each.grams_per_second), ...limits].map((each) => each.pollutant);
    return [...limited, "CO", ...emitted].find((each) => emitted.includes(each)) ?? null;
  }
}
