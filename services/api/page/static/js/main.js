// Loads the view that the URL names, and keeps it up to date.

import { get, sharedGet } from "./api.js";
import { showControls, showLanguage } from "./controls.js";
import { byId, fill, withCode } from "./dom.js";
import { setLanguage, t } from "./language.js";
import { showFailure, showNotices } from "./notices.js";
import { checks } from "./panels/checks.js";
import { heatmap } from "./panels/heatmap.js";
import { limits } from "./panels/limits.js";
import { rates } from "./panels/rates.js";
import { rejects } from "./panels/rejects.js";
import { tiles } from "./panels/tiles.js";
import { sources, substances } from "./panels/totals.js";
import { empty, failure } from "./parts.js";
import { downloadReport } from "./report.js";
import { openUpload } from "./upload.js";
import { asked, View } from "./view.js";

/** By their elements' ids. Each has `load(view, get)` and `draw(element, view, data)`. */
const PANELS = { tiles, rates, substances, sources, limits, heatmap, checks, rejects };
const LIVE_MS = 5_000;
const PAST_MS = 30_000; // Late events change past periods too.
const REST = 5; // A slow refresh is followed by a rest this many times as long.

const main = document.querySelector("main");
const drawn = new Map();
let sites = [];
let view, timer;
let turn = 0;

async function loadView() {
  const wishes = asked();
  const wanted = () => sites.find((each) => each.site === wishes.site);
  if (!sites.length || (wishes.site && !wanted())) sites = await get("sites");
  if (!sites.length) return null;
  return new View(sites, await get(`sites/${encodeURIComponent((wanted() ?? sites[0]).site)}`), wishes);
}

/** Returns its error, if any. In an outage, a view keeps its own last figures but never another view's. */
async function refreshPanel(id, shown, ask, isCurrent) {
  try {
    const data = await PANELS[id].load(shown, ask);
    const content = JSON.stringify([data, shown.outline.sources, shown.outline.first_day, shown.latestDay, shown.today]);
    if (!isCurrent() || (drawn.get(id)?.key === shown.key && drawn.get(id).content === content)) return;
    PANELS[id].draw(byId(id), shown, data);
    drawn.set(id, { key: shown.key, content });
  } catch (error) {
    if (error.status === undefined) reportError(error);
    if (isCurrent() && !(error.unreachable && drawn.get(id)?.key === shown.key)) {
      drawn.delete(id);
      fill(byId(id), failure(error));
    }
    return error;
  }
}

async function refresh() {
  const [mine, started] = [++turn, performance.now()];
  const isCurrent = () => mine === turn;
  let problem;
  clearTimeout(timer);
  try {
    const loaded = await loadView();
    if (!isCurrent()) return;
    view = loaded;
    byId("welcome").hidden = Boolean(view);
    byId("site-view").hidden = !view;
    if (view) {
      showControls(view);
      const ask = sharedGet();
      const errors = await Promise.all(Object.keys(PANELS).map((id) => refreshPanel(id, loaded, ask, isCurrent)));
      problem = errors.find((error) => error?.unreachable);
    } else fill(byId("welcome"), empty(t("noSites"), withCode(t("noSites.how"))));
  } catch (error) {
    if (error.status === undefined) reportError(error);
    if (isCurrent() && view) showControls(view);
    [problem, sites] = [error, []];
  }
  if (!isCurrent()) return;
  if (problem) showFailure(problem);
  else showNotices(view);
  main.ariaBusy = "false";
  const pause = problem || !view || view.isLive ? LIVE_MS : PAST_MS;
  const rest = Math.min(REST * (performance.now() - started), 2 * PAST_MS);
  timer = setTimeout(() => document.hidden || refresh(), Math.max(pause, rest));
}

function navigated() {
  setLanguage(asked().language);
  showLanguage();
  main.ariaBusy = "true";
  refresh();
}

addEventListener("popstate", navigated);
document.addEventListener("visibilitychange", () => document.hidden || refresh());
matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => {
  drawn.delete("rates"); // A canvas does not follow the style sheet.
  refresh();
});
byId("open-upload").onclick = () => openUpload(view, refresh);
byId("report").onclick = () => downloadReport(view);
navigated();
