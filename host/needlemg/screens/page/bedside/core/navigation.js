// Which view this window is on, and which study it reads.

import { state, toast, update, watch } from "../../shared/core/store.js";

/** @type {ViewName[]} */
export const VIEWS = ["examine", "review", "summary", "report", "studies"];

/** @param {ViewName} view */
export function show(view) {
  location.hash = view;
  onAddress();
}

/**
 * @param {string} name
 * @param {string} [muscle]
 */
export const read = (name, muscle) => update({ reading: { name, muscle } });

export function readRecordedStudy() {
  const place = state.instrument?.place;
  update({ reading: place?.study ? { name: place.study, muscle: place.muscle_id } : undefined });
}

export function startNavigation() {
  addEventListener("hashchange", onAddress);
  onAddress();
  watch(
    () => state.reading,
    (reading) => sessionStorage.setItem("reads", JSON.stringify(reading ?? null)),
  );
}

function onAddress() {
  const view = VIEWS.find((each) => `#${each}` === location.hash) ?? "examine";
  if (view === state.view) return;
  update({ view, dialog: undefined, list: { ...state.list, moved: [] } });
  followRecording();
}

/** Under Examine a window reads what is being recorded. Anywhere else it stays on its study until it is told not to. */
function followRecording() {
  const place = state.instrument?.place;
  const elsewhere = state.reading?.name !== place?.study || state.reading?.muscle !== place?.muscle_id;
  if (place?.study && elsewhere && (state.view === "examine" || !state.reading)) readRecordedStudy();
}

/**
 * @param {Instrument} instrument
 * @param {Instrument | undefined} before
 */
export function followInstrument(instrument, before) {
  if (!location.hash) {
    location.replace(instrument.study || !instrument.connected ? "#examine" : "#studies");
    onAddress();
  }
  followRecording();
  if (before?.study && instrument.study && before.study !== instrument.study) {
    toast(`Now recording ${instrument.place.subject}.`, { good: true });
  }
}
