// The site file as text, for those who prefer it.

import { request, saveFile } from "../api.js";
import { button, fill, h } from "../dom.js";
import { guard } from "../guard.js";
import { t } from "../language.js";
import { card, head, notice, savingBar, toast } from "../parts.js";
import { becomeAdmin } from "../session.js";
import { review } from "../site/review.js";
import { sitePath } from "../site/tree.js";
import { reload } from "../view.js";

function faultOf(area, { line, path = [], message }) {
  function select() {
    const lines = area.value.split("\n");
    const start = lines.slice(0, line - 1).join("\n").length + (line > 1);
    area.focus();
    area.setSelectionRange(start, start + (lines[line - 1]?.length ?? 0));
    area.scrollTop = ((line - 5) / lines.length) * area.scrollHeight;
  }
  return notice("bad", null, line && [button("text", null, select, t("Line {line}", { line })), " "], path.length > 0 && [h("code", path.join(".")), " "], message);
}

export async function show(element, view) {
  const path = sitePath(view.site, "file");
  const [text, etag] = await request(path, {}, {}, async (answer) => [await answer.text(), answer.headers.get("ETag")]);
  if (!view.isCurrent) return;
  const area = Object.assign(h("textarea", { rows: 28, wrap: "off", spellcheck: "false", "aria-label": t("Site file") }), { value: text });
  const [first, faults] = [area.value, h("div.stack", { role: "alert" })];
  const submit = (parameters, _from, note) =>
    request(path, { ...parameters, note }, { method: "PUT", body: area.value, headers: { "Content-Type": "application/toml", "If-Match": etag } });

  async function save() {
    fill(faults);
    if (area.value === first) return toast(t("Nothing has changed"));
    if (!(await becomeAdmin())) return;
    try {
      await submit({ check: true });
    } catch (error) {
      if (!error.faults?.length) throw error;
      return fill(faults, error.faults.map((each) => faultOf(area, each)));
    }
    if (await review(view, submit)) reload();
  }

  const { file } = view.outline;
  fill(element, card(
    head(t("Site file"), file ? [t("All the settings as text. It is kept in step with this file:"), " ", h("code", file)] : t("All the settings as text"),
      button("button", "download", () => saveFile(new Blob([area.value]), `${view.site}.toml`), t("Download"))),
    h("div.stack", area, faults, savingBar(save, faults))));
  guard(area, () => area.value !== first);
}
