// Asking the service.

const PATIENCE_MS = 60_000;

export class Failure extends Error {
  constructor(message, status) {
    super(message);
    this.status = status;
    this.unreachable = [0, 502, 503, 504].includes(status);
  }
}

/** Relative to the page, so that it works under a proxy's prefix. */
function address(path, parameters) {
  const url = new URL(`v1/${path}`, location.origin + location.pathname);
  for (const [name, value] of Object.entries(parameters)) if (value != null) url.searchParams.set(name, value);
  return url;
}

/** The answer as `read` makes it, or a Failure that carries the service's own reason. */
export async function request(path, parameters, options, read = (response) => response.json()) {
  let response;
  try {
    response = await fetch(address(path, parameters), { cache: "no-store", ...options });
    if (response.ok) return await read(response);
  } catch (error) {
    throw new Failure(error.message, 0);
  }
  const { detail } = await response.json().catch(() => ({}));
  throw new Failure(typeof detail === "string" ? detail : `HTTP ${response.status}`, response.status);
}

export const get = (path, parameters = {}) => request(path, parameters, { signal: AbortSignal.timeout(PATIENCE_MS) });

/** A `get` that asks each question once, for the panels of one refresh to share. */
export function sharedGet() {
  const asked = new Map();
  return (...question) => {
    const key = JSON.stringify(question);
    if (!asked.has(key)) asked.set(key, get(...question));
    return asked.get(key);
  };
}
