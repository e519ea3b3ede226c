// Nothing typed is lost by leaving a view without a word.

import { mayDiscard } from "./dialog.js";
import { place } from "./view.js";

let guarded = null;
const isAtStake = () => guarded?.element.isConnected && guarded.isChanged();

/** Holds while `element` is on the page. */
export const guard = (element, isChanged) => (guarded = { element, isChanged, place: place() });
export const release = () => (guarded = null);

async function confirmLeaving(leave) {
  if (!(await mayDiscard())) return;
  release();
  leave();
}

addEventListener("beforeunload", (event) => isAtStake() && event.preventDefault());
addEventListener("leaving", (event) => {
  if (!isAtStake()) return;
  event.preventDefault();
  confirmLeaving(event.detail);
});

// Back cannot be cancelled, so the view's address is put back before the frame hears of it.
addEventListener("popstate", (event) => {
  if (!event.isTrusted || !isAtStake() || place() === guarded.place) return;
  event.stopImmediatePropagation();
  history.pushState(null, "", guarded.place);
  confirmLeaving(() => history.back());
});
