// Caches in the store what the views read from the server, and reads it again when it may have changed.

import { state, update } from "./store.js";

const RETRY_MS = 1000;

/**
 * Returns the last answer that is cached in `slot`. Call this while drawing: it sends a request when necessary, and the
 * answer redraws the page.
 * @template Value
 * @param {string} slot
 * @param {string} identity What it is about. An answer about something else is never given.
 * @param {string} version While a newer one is on its way, the last is still given.
 * @param {() => Promise<Reply<Value>>} ask
 * @returns {{ value?: Value, error?: string, current: boolean }}
 */
export function remote(slot, identity, version, ask) {
  const wanted = `${state.connections} ${version}`;
  const held = state.remote[slot]?.identity === identity ? state.remote[slot] : { identity, loading: false };
  if (held.version !== wanted && !held.loading && state.connection === "open") {
    const asking = { ...held, loading: true };
    update({ remote: { ...state.remote, [slot]: asking } });
    ask().then((reply) => settle(slot, asking, wanted, reply));
  }
  return { value: /** @type {Value | undefined} */ (held.value), error: held.error, current: held.version === wanted };
}

/**
 * @param {string} slot
 * @param {Remote} asking
 * @param {string} version
 * @param {Reply<unknown>} reply
 */
function settle(slot, asking, version, reply) {
  if (state.remote[slot] !== asking) return;
  /** @param {Remote} held */
  const hold = (held) => update({ remote: { ...state.remote, [slot]: held } });
  const { identity } = asking;
  if (reply.ok) return hold({ identity, version, loading: false, value: reply.value });
  if (reply.answered) return hold({ identity, version, loading: false, error: reply.error });
  // If the server did not answer at all, the last value stays in sight until the request is tried again.
  const waiting = { identity, loading: true, value: asking.value, error: reply.error };
  hold(waiting);
  setTimeout(() => state.remote[slot] === waiting && hold({ ...waiting, loading: false }), RETRY_MS);
}
