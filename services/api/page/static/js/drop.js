// Choosing or dropping a file.

import { h } from "./dom.js";
import { t } from "./language.js";

export const TABLE_FILES = ".xlsx,.xlsm,.xls,.ods,.csv,.tsv,.txt";

/** The same file may be chosen again, after it has been mended. */
export function dropZone(about, take, { accept, title = t("Choose a file, or drop it here") } = {}) {
  function onchange({ target }) {
    const [file] = target.files;
    target.value = "";
    if (file) take(file);
  }
  return h("label.drop", h("input", { type: "file", accept, "data-key": "file", onchange }), h("strong", title), h("span.muted", about));
}

/** The file's bytes as they are now. A browser refuses a file that was saved again since it was chosen. */
export async function bytesOf(file) {
  try {
    return new Blob([await file.arrayBuffer()]);
  } catch {
    throw Object.assign(new Error(t("“{name}” has been changed or moved since you chose it. Choose it again.", { name: file.name })), { status: 400 });
  }
}
