// Uploading a file: see how it is read, put that right, see what will change, and store it.

import { download, send } from "../api.js";
import { button, fill, h } from "../dom.js";
import { bytesOf, dropZone } from "../drop.js";
import { checkbox, field, select, showFault } from "../form.js";
import { t } from "../language.js";
import { action, buttonLink, card, head, notice, progress, refusal } from "../parts.js";
import { around } from "../periods.js";
import { becomeAdmin, mayWrite, session } from "../session.js";
import { saveEdits } from "../site/edit.js";
import { loadForms } from "../site/forms.js";
import { mappingEditor } from "./mapping.js";
import { receipt } from "./receipt.js";

/** Causes that say nothing against the way a file is read. */
const MENDED_LATER = ["unknown_vehicle", "unknown_material", "no_source_for_material"];

/** One file, from its choice to its receipt. All that it shows stands in its own element, under its own name. */
class Upload {
  element = h("section.card.upload");
  #mapping = h("div.stack");
  #outcome = h("div.stack.outcome", { "aria-live": "polite" });
  #requests = new AbortController();
  #asked = {};
  #shown;
  #schema;
  #overwrites;

  constructor(view, file, token) {
    Object.assign(this, { view, file, token, bytes: bytesOf(file), isStoring: false });
    this.replaces = checkbox(t("Replace what was loaded earlier for these days"), view.asked.replace === "1",
      t("For a corrected file. Earlier rows of the same kind that it lacks are withdrawn. This can be undone."));
    this.everyVehicle = checkbox(t("Replace the other vehicles too"), false, t("A file of one vehicle otherwise replaces only that vehicle."));
    this.replaces.onchange = this.everyVehicle.onchange = () => this.#step(this.#weigh);
    this.name = Object.assign(h("input", { maxlength: 60, "data-key": "mapping name" }), { value: file.name.replace(/\.[^.]*$/, "").replace(/[\s_-]*[\d._-]+$/, "").slice(0, 60) });
    fill(this.element, head(file.name), h("div.stack", this.#mapping, this.#outcome));
    this.#step(this.#read);
  }

  cancel() {
    this.#requests.abort();
    this.#requests = new AbortController();
  }

  async #send(path, parameters) {
    const { signal } = this.#requests;
    const { mapping, settings } = this.#asked;
    const access = this.token?.value.trim() && { credentials: "omit", headers: { Authorization: `Bearer ${this.token.value.trim()}` } };
    const all = { site: this.view.site, name: this.file.name, mapping, settings: settings && JSON.stringify(settings), ...parameters };
    return send("POST", path, all, await this.bytes, { signal, ...access });
  }

  /** Ends whatever is under way, and shows the failure of `work` with a way to try again. */
  async #step(work) {
    this.cancel();
    try {
      await work.call(this);
    } catch (error) {
      if (error.name === "AbortError") return;
      const again = button("button", "again", () => this.#step(work), t("Try again"));
      fill(this.#outcome, refusal(error), this.replaces.read() && this.replaces, (error.unreachable || [401, 403].includes(error.status)) && h("div.actions", again));
    }
  }

  #wait(label, stopped) {
    const stop = () => (this.cancel(), fill(this.#outcome, stopped, h("div.actions", button("button", "next", () => this.#step(this.#read), t("Begin again")))));
    fill(this.#outcome, progress(label), h("div.actions", button("button", "next", stop, t("Cancel"))));
  }

  #change(asked) {
    this.#asked = asked;
    // At once, so that a second choice builds on the first, even if the service refuses that.
    if (asked.settings) this.#showMapping({ ...this.#shown, settings: asked.settings, question: null, events: [] });
    this.#step(this.#read);
  }

  #showMapping(preview) {
    const { mappings } = this.view.outline;
    const saved = select([["", t("A new one")], ...mappings.map((each) => [each, each])], this.#asked.mapping ?? "",
      (mapping) => this.#change(mapping ? { mapping } : { settings: {} }));
    saved.dataset.key = "saved mapping";
    this.#shown = preview;
    fill(this.#mapping, mappings.length > 0 && h("div.fields", field(t("Mapping"), saved)),
      mappingEditor(preview, this.#schema, (settings) => this.#change({ settings })));
  }

  async #read() {
    this.#wait(t("Reading…"), notice("plain", null, t("Cancelled. Nothing was stored.")));
    const [preview, forms] = await Promise.all([this.#send("upload/preview"), loadForms(this.view.outline.country)]);
    this.#schema = forms.sections.imports.additionalProperties;
    if (preview.mapping && !this.#asked.settings) [this.#asked, this.name.value] = [{ mapping: preview.mapping }, preview.mapping];
    else this.#asked = { settings: preview.settings };
    this.#showMapping(preview);
    if (preview.question) fill(this.#outcome);
    else await this.#weigh();
  }

  get #replacing() {
    return this.replaces.read() ? { replace: true, every_vehicle: this.everyVehicle.read() } : {};
  }

  get #isWorthSaving() {
    return session.admin && Object.values(this.#asked.settings ?? {}).some((each) => each !== undefined);
  }

  async #weigh() {
    if (this.replaces.read() && !(await becomeAdmin())) this.replaces.firstChild.checked = false;
    const ticked = [this.replaces, this.everyVehicle].find((each) => each.contains(document.activeElement));
    const isOfOne = new Set(this.#shown.events.map((each) => each.vehicle)).size === 1 && Boolean(this.#shown.events[0].vehicle);
    this.#wait(t("Working out the effect…"), notice("plain", null, t("Cancelled. Nothing was stored.")));
    const answer = await this.#send("upload", { dry_run: true, ...this.#replacing });
    const files = [...new Set(answer.overlaps.map((each) => each.file))].join(", ");
    const misread = answer.causes.filter(({ code }) => !MENDED_LATER.includes(code)).reduce((sum, { count }) => sum + count, 0);
    const isMisread = misread > answer.accepted + answer.duplicates + answer.rejected - misread;
    // The bar of the button may be all of the outcome that is on the screen.
    const warning = isMisread ? h("strong.fault", t("Most rows would be rejected. Check what each column holds before you store the file."))
      : h("span.muted", t("New events: {accepted}. Rejected: {rejected}.", answer));
    fill(this.#outcome, h("h2", t("What will change")), receipt(this.view, answer),
      answer.rejected > 0 && !isMisread && h("p.muted", t("Rejected rows are kept. You can store the file now, and mend them afterwards.")),
      answer.overlaps.length > 0 && !this.replaces.read() && notice("warn", t("These days were loaded before."),
        t("This file overlaps {files}. If it is a newer copy, replace them, or some rows may count twice.", { files })),
      (this.view.outline.first_day || answer.overlaps.length > 0 || this.replaces.read()) && this.replaces, this.replaces.read() && isOfOne && this.everyVehicle,
      this.#isWorthSaving && h("div.fields", field(t("Remember this mapping as"), this.name, { help: t("The next such file is then read by itself. Leave it blank not to.") })),
      h("div.actions.saving", button(isMisread ? "button" : "button.primary", "next", () => this.#step(this.#store), t("Store")), warning));
    ticked?.firstChild.focus();
  }

  /** Returns false if the name will not do. */
  async #remember() {
    const [name, { mappings }] = [this.name.value.trim(), this.view.outline];
    if (!this.#isWorthSaving || !name) return true;
    if (mappings.includes(name) && name !== this.#overwrites) {
      this.#overwrites = name;
      return this.name.focus(), showFault(this.name, t("A mapping of that name exists. Press Store again to overwrite it, or give another name."));
    }
    await saveEdits(this.view, [{ path: ["imports", name], value: JSON.parse(JSON.stringify(this.#asked.settings)) }], { quiet: true });
    this.#asked = { mapping: name };
    if (!mappings.includes(name)) mappings.push(name);
    return true;
  }

  async #store() {
    await bytesOf(this.file.slice(0, 1)).catch(() => bytesOf(this.file));
    if (!(await this.#remember())) return;
    this.#wait(t("Uploading and counting…"), notice("plain", null, t("Cancelled. If it had already been stored, it stands among the imports and can be undone.")));
    [this.isStoring, this.#mapping.inert] = [true, true];
    const answer = await this.#send("upload", this.#replacing).finally(() => ([this.isStoring, this.#mapping.inert] = [false, false]));
    const period = answer.last ? around(answer.last, "month") : null;
    const first = buttonLink("monitor", { period }, t("See the figures"), { primary: true });
    first.dataset.key = "next";
    fill(this.#mapping);
    fill(this.#outcome, notice("good", answer.number ? t("Stored as import {number}.", answer) : t("Stored.")), receipt(this.view, answer),
      h("div.actions", first, buttonLink("reports", { period }, t("Make a report")), answer.rejected > 0 && buttonLink("rejects", { period }, t("Mend the rejects"))));
  }
}

export async function uploader(view) {
  const samples = await view.get("samples", { site: view.site });
  const [place, token] = [h("div.stack"), !mayWrite(view.site) && h("input", { type: "password", autocomplete: "off" })];
  let upload;

  function take(file) {
    const most = view.outline.max_upload_bytes;
    // One that is being stored goes on, and its receipt comes under its own name.
    if (!upload?.isStoring) upload?.cancel(), upload?.element.remove();
    for (const each of place.querySelectorAll(":scope > .notice")) each.remove();
    // A browser reports a refusal in mid-upload as a lost connection.
    if (file.size > most) return place.prepend(notice("bad", file.name, t("A file may hold at most {n} MiB. Divide it by months.", { n: most / 2 ** 20 })));
    upload = new Upload(view, file, token || null);
    place.prepend(upload.element);
  }

  const sample = ({ name, title }) => action("text", `sample ${name}`, title, () => download(`samples/${encodeURIComponent(name)}`, { site: view.site }));
  return [
    card(head(t("Upload a file"), t("A gate's log, waybills, fuel or stores' write-offs. You see what will change before anything is stored")),
      h("div.stack",
        token && h("div.fields", field(t("Write token"), token, { help: t("You are signed in to read. To upload, give this site's write token or an admin token.") })),
        dropZone(t("Excel, CSV, or an export from 1С. A row that is already counted is not counted again."), take),
        samples.length > 0 && h("div.actions.samples", h("span.muted", t("Sample files:")), samples.map(sample)))),
    place,
  ];
}
