// The stream from the instrument, and which view and study this window is on.

import { state, toast, update, watch } from "./store.js";

const RECONNECT_MS = 1000;
/** @type {ViewName[]} */
export const VIEWS = ["examine", "review", "summary", "report", "studies"];

/** @param {(firstIndex: number, samplesUv: Float32Array) => void} onSamples */
export function connect(onSamples) {
  const socket = new WebSocket(`ws://${location.host}/live`);
  socket.binaryType = "arraybuffer";
  socket.onmessage = ({ data }) => {
    if (typeof data === "string") onInstrument(JSON.parse(data));
    else onSamples(new Float64Array(data, 0, 1)[0], new Float32Array(data, 8));
  };
  socket.onclose = () => {
    update({ connection: "lost", instrument: undefined });
    setTimeout(() => connect(onSamples), RECONNECT_MS);
  };
}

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

/** @param {Instrument} instrument */
function onInstrument(instrument) {
  const before = state.instrument;
  update({ instrument, connection: "open", connections: state.connections + (before ? 0 : 1) });
  if (!location.hash && !instrument.bench) {
    location.replace(instrument.study || !instrument.connected ? "#examine" : "#studies");
    onAddress();
  }
  followRecording();
  if (before?.study && instrument.study && before.study !== instrument.study) {
    toast(`Now recording ${instrument.place.subject}.`, true);
  }
}
