// Bringing a table from Excel into a grid: as a file, or pasted with its headings.

import { ask } from "../dialog.js";
import { button, fill, h } from "../dom.js";
import { bytesOf, dropZone, TABLE_FILES } from "../drop.js";
import { checkbox, field, showFault } from "../form.js";
import { t } from "../language.js";
import { progress, refusal } from "../parts.js";

/**
 * `read(blob, name, replaces)` sends the table to the service, takes its rows, and returns what to say of them.
 * `headings` tells a pasted table's first line from a row of values.
 */
export function fromExcel({ read, about, headings, replacing, isEmpty }) {
  const said = h("div.stack", { "aria-live": "polite" });

  async function take(bytes, name, replaces = false) {
    fill(said, progress(t("Reading…")));
    try {
      fill(said, await read(await bytes, name, replaces));
      zone.hidden = !isEmpty();
    } catch (error) {
      fill(said, refusal(error));
    }
  }

  function open() {
    const [text, replaces] = [h("textarea", { rows: 6, wrap: "off" }), checkbox(replacing)];
    const chosen = (file) => (take(bytesOf(file), file.name, replaces.read()), text.closest("dialog").close());
    const pasted = () => (text.value.trim() ? void take(new Blob([text.value]), undefined, replaces.read()) : showFault(text, t("Paste the cells here, or choose a file")));
    ask(t("From Excel"), [!isEmpty() && replaces, dropZone(about, chosen, { accept: TABLE_FILES }), field(t("Or paste the cells, with their headings"), text)], t("Read"), pasted);
  }

  const zone = dropZone(about, (file) => take(bytesOf(file), file.name), { accept: TABLE_FILES, title: t("Choose an Excel file, or drop it here") });
  zone.hidden = !isEmpty();
  return {
    element: [zone, said],
    tool: button("button", "from excel", open, t("From Excel…")),
    takes: (text) => headings.test(text.split("\n")[0]) && (take(new Blob([text])), true),
  };
}
