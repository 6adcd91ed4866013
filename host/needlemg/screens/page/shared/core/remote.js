// What views read from the instrument. It is kept in the store, and read again when it may have changed.

import { state, update } from "./store.js";

/**
 * The last answer in that slot. Call it while drawing: it asks when it must, and the answer draws the page again.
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
    ask().then((reply) => {
      if (state.remote[slot] !== asking) return;
      // With no answer at all, what was last seen stays in sight.
      const found = reply.ok
        ? { value: reply.value }
        : { value: reply.answered ? undefined : held.value, error: reply.error };
      update({ remote: { ...state.remote, [slot]: { identity, version: wanted, loading: false, ...found } } });
    });
  }
  return { value: /** @type {Value | undefined} */ (held.value), error: held.error, current: held.version === wanted };
}
