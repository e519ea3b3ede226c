// The frame: loads the view that the URL names, and keeps it up to date.

import { get } from "./api.js";
import { hideControls, showControls } from "./controls.js";
import { byId, fill, h } from "./dom.js";
import { showDrawer } from "./explain/drawer.js";
import "./guard.js"; // It must hear of Back first.
import { showNavigation } from "./navigation.js";
import { showFailure, showNotices, showSilence } from "./notices.js";
import { failure } from "./parts.js";
import { around, firstDay, grainOf, holds } from "./periods.js";
import { loadSession, session } from "./session.js";
import { asked, go, place, Superseded, View } from "./view.js";
import { VIEWS } from "./views.js";

const LIVE_MS = 5_000;
const PAST_MS = 30_000; // Late events change past periods too.
const SILENCE_MS = 10_000;
const REST = 5; // A slow refresh is followed by a rest this many times as long.

const main = document.querySelector("main");
let sites = [];
let entry, view, timer, watchdog;
let visited; // The place that was last asked for.
let drawn; // The place whose view is whole on the screen.
let turn = 0;

const named = (name) => VIEWS.find((each) => each.name === name);

async function load() {
  const wishes = asked();
  const wanted = () => sites.find((each) => each.site === wishes.site);
  if (!sites.length || (wishes.site && !wanted())) {
    [, sites] = await Promise.all([loadSession(), get("sites").catch((error) => ([401, 403].includes(error.status) ? [] : Promise.reject(error)))]);
  }
  const wished = wishes.view !== "sign-in" && named(wishes.view);
  const found = !session.reads ? named("sign-in") : sites.length ? wished || VIEWS[0] : named("setup");
  const code = import(`./views/${found.name}.js`);
  code.catch(() => {}); // It is awaited below, unless the service fails first.
  if (found.siteless) return [found, null, await code];
  const { site } = wanted() ?? sites.find((each) => !each.retired) ?? sites[0];
  const loaded = new View(sites, await get(`sites/${encodeURIComponent(site)}`), wishes, found.grains[0]);
  if (!found.grains.includes(grainOf(loaded.period))) {
    loaded.period = around(holds(loaded.period, loaded.latestDay ?? "") ? loaded.latestDay : firstDay(loaded.period), found.grains[0]);
  }
  return [found, loaded, await code];
}

/** A view keeps its element while only its parameters change. */
function elementOf(name, site) {
  const old = byId("view").firstElementChild;
  if (old?.dataset.view === name && old.dataset.site === site) return old;
  fill(byId("actions"));
  fill(byId("view"), h("div.view", { "data-view": name, "data-site": site }));
  return byId("view").firstElementChild;
}

async function draw(module, here) {
  const element = elementOf(entry.name, view?.site ?? "");
  try {
    if (entry.live || drawn !== here) await module.show(element, view ?? sites);
    drawn = here;
  } catch (error) {
    if (error instanceof Superseded || here !== place()) return;
    if (error.unreachable || error.status === 401) throw error;
    if (error.status === undefined) reportError(error);
    fill(element, h("div.card", failure(error)));
  }
}

async function refresh() {
  const [mine, started, here] = [++turn, performance.now(), place()];
  let problem;
  main.toggleAttribute("data-asking", true);
  clearTimeout(timer);
  clearTimeout(watchdog);
  watchdog = setTimeout(() => showSilence(), SILENCE_MS);
  try {
    const [before, [found, loaded, module]] = [view, await load()];
    if (mine !== turn) return;
    if (drawn === here && found.live && before?.isLive && loaded?.today > before.today && !loaded.isLive) {
      return go({ period: around(loaded.today, grainOf(loaded.period)) }, { replace: true });
    }
    [entry, view] = [found, loaded];
    showNavigation(entry, sites.length > 0);
    if (view) showControls(view, entry);
    else hideControls(entry);
    if (!entry.live) clearTimeout(watchdog); // Such a view may rightly take long.
    await Promise.all([draw(module, here), showDrawer(view)]);
  } catch (error) {
    if (error.status === undefined) reportError(error);
    if (error.status === 401 && sites.length) return (sites = []), refresh(); // The session has ended.
    if (mine === turn && view) showControls(view, entry);
    [problem, sites] = [error, []];
  }
  if (mine !== turn) return;
  clearTimeout(watchdog);
  if (problem) showFailure(problem);
  else showNotices(view, entry);
  main.ariaBusy = "false";
  main.toggleAttribute("data-asking", false);
  const pause = problem || (entry.live && view?.isLive) ? LIVE_MS : PAST_MS;
  const rest = Math.min(REST * (performance.now() - started), 2 * PAST_MS);
  timer = setTimeout(() => document.hidden || refresh(), Math.max(pause, rest));
}

function navigated() {
  if (visited === place() && view) return showDrawer(view);
  [visited, drawn] = [place(), null];
  main.ariaBusy = "true";
  refresh();
}

addEventListener("popstate", navigated);
addEventListener("changed", () => {
  [sites, drawn] = [[], null];
  refresh();
});
document.addEventListener("visibilitychange", () => document.hidden || refresh());
navigated();
