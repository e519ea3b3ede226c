// Asking the service. Every request names the reader's language, so its answers need no translating.

import { h } from "./dom.js";
import { language, t } from "./language.js";

const PATIENCE_MS = 60_000;

/** A refusal or an outage. `answer` is the refusal's whole JSON. */
class Failure extends Error {
  constructor(status, answer = {}) {
    const unreachable = [0, 502, 503, 504].includes(status);
    const otherwise = unreachable ? t("The service cannot be reached") : t("The service answered with error {status}", { status });
    super(typeof answer.detail === "string" ? answer.detail : otherwise);
    Object.assign(this, { status, answer, unreachable, code: answer.code, faults: answer.faults ?? [] });
  }
}

/** Relative to the page, so that it works under a proxy's prefix. A list repeats its parameter. */
function address(path, parameters = {}) {
  const url = new URL(`v1/${path}`, location.origin + location.pathname);
  for (const [name, value] of Object.entries({ language, ...parameters })) {
    for (const each of [value].flat()) if (each != null) url.searchParams.append(name, each);
  }
  return url;
}

/** With this header the service does not bring up the browser's own password prompt. */
const HEADERS = { "Depotair-Page": "1" };

const json = (response) => (response.status === 204 ? null : response.json());

/** The answer as `read` makes it, or a Failure that carries the service's own reason. */
export async function request(path, parameters, options = {}, read = json) {
  let response;
  try {
    response = await fetch(address(path, parameters), { cache: "no-store", ...options, headers: { ...HEADERS, ...options.headers } });
    if (response.ok) return await read(response);
  } catch (error) {
    throw error.name === "AbortError" ? error : new Failure(0);
  }
  throw new Failure(response.status, await response.json().catch(() => ({})));
}

export const get = (path, parameters) => request(path, parameters, { signal: AbortSignal.timeout(PATIENCE_MS) });

function withBody(body, options = {}) {
  if (body == null || body instanceof Blob) return { body, ...options };
  return { body: JSON.stringify(body), ...options, headers: { "Content-Type": "application/json", ...options.headers } };
}

/** A file goes as it is, and anything else as JSON. */
export const send = (method, path, parameters, body, options) => request(path, parameters, { method, ...withBody(body, options) });

export function saveFile(blob, name) {
  const href = URL.createObjectURL(blob);
  h("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

function nameOf(response) {
  const header = response.headers.get("Content-Disposition") ?? "";
  const encoded = header.match(/filename\*=utf-8''([^;]+)/i);
  return encoded ? decodeURIComponent(encoded[1]) : header.match(/filename="?([^";]+)/)?.[1];
}

/** Fetched and then saved, so that a refusal is shown rather than saved as a file. Returns the answer's headers. */
export function download(path, parameters, { name, body, ...options } = {}) {
  return request(path, parameters, withBody(body, options), async (response) => {
    saveFile(await response.blob(), name ?? nameOf(response) ?? path);
    return response.headers;
  });
}
