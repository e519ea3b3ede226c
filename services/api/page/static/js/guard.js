// Nothing typed is lost by leaving a view without a word.

import { ask } from "./dialog.js";
import { t } from "./language.js";

let guarded = null;
const isAtStake = () => guarded?.element.isConnected && guarded.isChanged();

/** Holds while `element` is on the page. */
export const guard = (element, isChanged) => (guarded = { element, isChanged });
export const release = () => (guarded = null);

addEventListener("beforeunload", (event) => isAtStake() && event.preventDefault());
addEventListener("leaving", async (event) => {
  if (!isAtStake()) return;
  event.preventDefault();
  if (!(await ask(t("Leave without saving?"), t("What you have changed here will be lost."), t("Leave"), undefined, { danger: true }))) return;
  release();
  event.detail();
});
