// Applying the site to its stored events, with progress.

import { get, send } from "../api.js";
import { openDialog } from "../dialog.js";
import { fill, h } from "../dom.js";
import { t } from "../language.js";
import { notice, progress, refusal } from "../parts.js";
import { becomeAdmin } from "../session.js";
import { reload } from "../view.js";
import { sitePath } from "./tree.js";

const POLL_MS = 400;

/** Shows it in `place` until it ends, or `place` leaves the page. Returns why it failed, if it did. */
export async function follow(site, job, place) {
  while (job?.state === "running" && place.isConnected) {
    const label = job.total ? t("Recalculating events: {done} of {total}", job) : t("Recalculating…");
    fill(place, progress(label, job.total ? job.done / job.total : null), h("p.help", t("You may close this: it goes on by itself.")));
    await new Promise((resolve) => setTimeout(resolve, POLL_MS));
    job = await get(sitePath(site, "recalculation"));
  }
  return job?.state === "failed" ? notice("bad", t("The recalculation failed."), job.error) : null;
}

export async function recalculate(site) {
  if (!(await becomeAdmin())) return;
  const place = h("div.stack", progress(t("Recalculating…")));
  const dialog = openDialog(t("Recalculation"), place);
  const failure = await send("POST", sitePath(site, "recalculation")).then((job) => follow(site, job, place)).catch(refusal);
  if (failure) return fill(place, failure);
  dialog.close();
  reload();
}
