// Remembers the recording that was running when needlemg stopped, since a server that starts afresh knows nothing of it.

import { recalled, state, update, watch } from "../shared/core/store.js";

export const NOT_RUNNING = "needlemg is not running.";
const STORED_NAME = "recording that ended"; // in localStorage, which outlasts the page of a new server

export function watchForOutage() {
  update({ endedRecording: recalled(localStorage, STORED_NAME) });
  watch(() => state.instrument, onInstrument);
}

/** Returns a message about the recording that ended when needlemg stopped, until another recording is started. */
export function outageWords() {
  const name = state.endedRecording;
  if (!name) return undefined;
  return state.connection === "lost"
    ? `${NOT_RUNNING} The recording ${name} ended with it.`
    : `The recording ${name} ended when needlemg stopped.`;
}

/**
 * @param {Instrument | undefined} now
 * @param {Instrument | undefined} before
 */
function onInstrument(now, before) {
  const ended = state.endedRecording;
  if (!now && before?.bench.capture) keep(before.bench.capture.name);
  // If the server lists the recording, it never stopped, and only this window's connection was lost.
  else if (ended && (now?.bench.capture || now?.bench.results.some(({ files }) => files.includes(ended)))) keep();
}

/** @param {string} [endedRecording] */
function keep(endedRecording) {
  update({ endedRecording });
  localStorage.setItem(STORED_NAME, JSON.stringify(endedRecording ?? null));
}
