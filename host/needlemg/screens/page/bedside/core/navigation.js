// Tracks which view this window shows, and which study it reads.

import { state, toast, update, watch } from "../../shared/core/store.js";

/** @type {ViewName[]} */
export const VIEWS = ["examine", "review", "summary", "report", "studies"];

/** @param {ViewName} view */
export function show(view) {
  location.hash = view;
  onAddress();
}

/**
 * Makes this window read the named study, and optionally one of its muscles.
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

/**
 * Makes the Examine view read the study that is being recorded. In other views, a window stays on its study until the
 * examiner chooses another.
 */
function followRecording() {
  const place = state.instrument?.place;
  const elsewhere = state.reading?.name !== place?.study || state.reading?.muscle !== place?.muscle_id;
  if (place?.study && elsewhere && (state.view === "examine" || !state.reading)) readRecordedStudy();
}

/**
 * Updates the view and the study that is read, when the server sends a new state.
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
