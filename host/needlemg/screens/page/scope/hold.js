// The Hold button, which freezes this window at one moment with its readings and marks. The stream and other windows go
// on.

import { post, reported } from "../shared/core/server.js";
import { state, update } from "../shared/core/store.js";
import { changeTrace, liveTrace } from "../shared/signal/live.js";

/** @type {Promise<Reply<Schemas["HeldView"]>> | undefined} */
let asked;

export const canHold = () => Boolean(state.instrument?.bench.has_signal && liveTrace.endIndex);

export async function toggleHold() {
  if (state.trace.held) return release();
  if (!canHold()) return;
  changeTrace({ held: state.instrument });
  const request = reported(post("/api/capture/hold", {}, { end_index: liveTrace.endIndex }));
  asked = request;
  const reply = await request;
  if (asked !== request) return;
  if (reply.ok) update({ heldMoment: reply.value });
  else release();
}

function release() {
  asked = undefined;
  changeTrace({ held: undefined });
  update({ heldMoment: undefined });
}

/**
 * Returns the moment that a mark or a save applies to. An object with no `moment` means the present.
 * @returns {Promise<{ moment?: string } | undefined>} Nothing, if the moment could not be held
 */
export async function when() {
  const reply = await asked;
  if (!reply) return {};
  return reply.ok ? { moment: reply.value.moment } : undefined;
}

/** Returns the readings and the marks of the moment that the trace shows. */
export const shownMoment = () => (state.trace.held ? state.heldMoment : state.instrument?.bench);
