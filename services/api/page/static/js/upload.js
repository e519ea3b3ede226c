// Uploading a log.

import { request } from "./api.js";
import { offer } from "./controls.js";
import { byId, closable, fill, h } from "./dom.js";
import { figure } from "./format.js";
import { t } from "./language.js";
import { causeRow } from "./parts.js";

const COUNTS = ["accepted", "duplicates", "rejected", "skipped"];
const dialog = closable(byId("upload"));
const form = dialog.querySelector("form");
const { log, mapping, token } = form.elements;
const result = byId("upload-result");

function showFile() {
  byId("upload-name").textContent = log.files[0]?.name ?? t("upload.choose");
  fill(result);
}

export function openUpload({ outline }, done) {
  const choices = [["", t("upload.noMapping")], ...outline.mappings.map((name) => [name, name])];
  offer(mapping, choices, outline.mappings.includes(mapping.value) ? mapping.value : "");
  byId("upload-site").textContent = outline.name;
  byId("token-field").hidden = !outline.needs_token;
  token.required = outline.needs_token;
  log.value = "";
  log.onchange = showFile;
  showFile();
  form.onsubmit = (event) => {
    event.preventDefault();
    send(outline).then(done);
  };
  dialog.showModal();
}

async function send({ site, needs_token, max_upload_bytes }) {
  const [file] = log.files;
  const refuse = (...reason) => fill(result, h("p.notice.bad", h("strong", t("upload.failed")), " ", reason));
  // A browser reports a refusal in mid-upload as a lost connection.
  if (file.size > max_upload_bytes) return refuse(t("upload.tooLarge", { n: max_upload_bytes / 2 ** 20 }));
  // Without "omit", a wrong token would bring up the browser's own password prompt.
  const access = needs_token && { credentials: "omit", headers: { Authorization: `Bearer ${token.value.trim()}` } };
  const submit = form.querySelector("button");
  submit.disabled = true;
  fill(result, h("p.muted", t("upload.sending")));
  try {
    const parameters = { site, name: file.name, mapping: mapping.value || null };
    const read = async (response) => ({ ...(await response.json()), queued: response.status === 202 });
    fill(result, receipt(await request("upload", parameters, { method: "POST", body: file, ...access }, read)));
  } catch (error) {
    if (error.unreachable) refuse(t("upload.again"));
    else refuse([401, 403].includes(error.status) && `${t("upload.forbidden")} `, error.status !== 401 && error.message);
  } finally {
    submit.disabled = false;
  }
}

function receipt(answer) {
  const count = (name) => h(`div.${name}${answer[name] ? ".some" : ""}`, h("dd", figure(answer[name])), h("dt", t(`upload.${name}`)));
  return [
    h("dl.counts", COUNTS.map(count)),
    answer.queued && h("p.muted", t("upload.queued")),
    answer.notes.map((note) => h("p.muted", note)),
    answer.displaced > 0 && h("p.notice.warn", t("upload.displaced", { n: answer.displaced })),
    h("div.rows", answer.causes.map((each) => causeRow(each, each.examples.map((text) => h("p.small.muted.line", text))))),
  ];
}
