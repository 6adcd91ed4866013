// Sends requests to the server. `make lint-page` checks each route's address, body and answer against the server's
// types.

import { toast } from "./store.js";

export const NOT_RUNNING = "The instrument is not running.";
/** @type {Refusal} */
const NO_ANSWER = { ok: false, answered: false, error: "The instrument did not answer." };
const KEPT_FOR_DOWNLOAD_MS = 60_000;
/** This identifies the server that served the page. Any other server refuses a request that carries it. */
export const SERVER = document.documentElement.dataset.server ?? "";

/** Loads the page of the server that has taken this address. Unsaved text stays in the browser. */
export function startAfresh() {
  sessionStorage.clear();
  location.replace("/");
}

/** Returns a random, unique id. `crypto.randomUUID` is not used, since it would need HTTPS. */
export function newId() {
  return [...crypto.getRandomValues(new Uint32Array(4))].map((each) => each.toString(16).padStart(8, "0")).join("");
}

/**
 * @template {RouteWith<"get">} Path
 * @param {Path} path
 * @param {Address<Routes[Path]["get"]>} address
 * @returns {Promise<Reply<Answer<Routes[Path]["get"]>>>}
 */
export const get = (path, address) => request(path, address, {}, (response) => response.json());

/**
 * @template {RouteWith<"get">} Path
 * @param {Path} path
 * @param {Address<Routes[Path]["get"]>} address
 */
export const getFile = (path, address) => request(path, address, {}, (response) => response.blob());

/**
 * @template {RouteWith<"post">} Path
 * @param {Path} path
 * @param {Address<Routes[Path]["post"]>} address
 * @param {Sent<Routes[Path]["post"]>} [body]
 * @returns {Promise<Reply<Answer<Routes[Path]["post"]>>>}
 */
export function post(path, address, body) {
  const options = { method: "POST", headers: { "content-type": "application/json" }, body: JSON.stringify(body ?? {}) };
  return request(path, address, options, (response) => response.json());
}

/**
 * Waits for a reply and returns it, after showing its error if it has one.
 * @template Value
 * @param {Promise<Reply<Value>>} asked
 */
export async function reported(asked) {
  const reply = await asked;
  if (!reply.ok) toast(reply.error);
  return reply;
}

/**
 * @param {Promise<Reply<Blob>>} asked
 * @param {string} name
 */
export async function download(asked, name) {
  const reply = await reported(asked);
  if (!reply.ok) return;
  const href = URL.createObjectURL(reply.value);
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), KEPT_FOR_DOWNLOAD_MS);
  toast(`Saving ${name} in this browser's downloads.`, { good: true });
}

/**
 * @template Value
 * @param {string} path
 * @param {unknown} address What stands in the path's braces; the rest is the query.
 * @param {RequestInit} options
 * @param {(response: Response) => Promise<Value>} read
 * @returns {Promise<Reply<Value>>}
 */
async function request(path, address, options, read) {
  const query = new URLSearchParams({ server: SERVER });
  let url = path;
  for (const [name, value] of Object.entries(address ?? {})) {
    if (url.includes(`{${name}}`)) url = url.replace(`{${name}}`, encodeURIComponent(value));
    else if (value !== undefined) query.set(name, value);
  }
  try {
    const response = await fetch(`${url}?${query}`, options);
    if (response.ok) return { ok: true, value: await read(response) };
    const refusal = await response.json().catch(() => ({}));
    if (refusal.another) {
      startAfresh();
      return NO_ANSWER;
    }
    return { error: "The instrument could not do that.", ...refusal, ok: false, answered: true };
  } catch {
    return NO_ANSWER;
  }
}
