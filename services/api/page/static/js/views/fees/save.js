// Saving the settings of filings.

import { saveEdits } from "../../site/edit.js";
import { reload } from "../../view.js";

/** For settings that change no emission, and so need no preview. */
export async function saveAtOnce(view, edits, options) {
  const saved = await saveEdits(view, edits, { quiet: true, ...options });
  if (saved) reload();
  return saved;
}
