// What is being looked at. It lives in the URL, so that any view can be linked to.

import { language, t } from "./language.js";
import { around, holds, isPeriod } from "./periods.js";

export const asked = () => Object.fromEntries([...new URLSearchParams(location.search)].filter(([, value]) => value));

/** Change the URL's parameters; null removes one. */
export function go(changes) {
  const kept = Object.entries({ ...asked(), ...changes }).filter(([, value]) => value);
  history.pushState(null, "", `${location.pathname}?${new URLSearchParams(kept)}`);
  dispatchEvent(new PopStateEvent("popstate"));
}

/** The URL's wishes, with a default for whatever is missing or does not exist. */
export class View {
  constructor(sites, outline, wishes) {
    Object.assign(this, { sites, outline, site: outline.site, today: outline.now.slice(0, 10) });
    this.latestDay = outline.last_day && [outline.last_day, this.today].sort()[0];
    const period = wishes.period?.toUpperCase() ?? "";
    this.period = isPeriod(period) ? period : around(this.latestDay ?? this.today, "month");
    this.source = this.sourceOutline(wishes.source)?.source ?? null;
    const named = (each) => [each.pollutant.toLowerCase(), each.code].includes(wishes.pollutant?.toLowerCase());
    const substance = outline.substances.find((each) => each.pollutant === wishes.pollutant) ?? outline.substances.find(named);
    this.pollutant = substance?.pollutant ?? this.#likeliestPollutant();
    const found = { site: wishes.site === this.site, period: isPeriod(period), source: this.source, pollutant: substance };
    this.unknown = Object.keys(found).filter((name) => wishes[name] && !found[name]).map((name) => [name, wishes[name]]);
    this.isLive = holds(this.period, this.today);
    this.key = JSON.stringify([this.site, this.period, this.source, this.pollutant, language]);
  }

  /** The parameters that name the view, for the service and for the URL alike. */
  get filters() {
    return { site: this.site, period: this.period, source: this.source, pollutant: this.pollutant };
  }

  go(changes) {
    go({ ...this.filters, ...changes });
  }

  /** Keeps the substance if that source emits it. */
  goToSource(source) {
    this.go({ source, pollutant: this.emittedBy(source).includes(this.pollutant) ? this.pollutant : null });
  }

  sourceOutline(source) {
    return this.outline.sources.find((each) => each.source === source);
  }

  sourceName(source) {
    return source ? (this.sourceOutline(source)?.name ?? source) : t("wholeSite");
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
