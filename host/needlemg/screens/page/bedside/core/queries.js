// What the bedside screen reads from the instrument: studies, muscles and protocols.

import { remote } from "../../shared/core/remote.js";
import { get } from "../../shared/core/server.js";
import { state } from "../../shared/core/store.js";

/** Changes whenever any study does. */
export const revision = () => `${state.instrument?.revision}`;

/**
 * @param {string} name
 * @param {string} [muscle] Whose detail it has; by default the one that was last worked in.
 */
function study(name, muscle) {
  return remote("study", name, `${revision()} ${muscle}`, async () => {
    const reply = await get("/api/studies/{name}", { name, muscle_id: muscle });
    // A muscle goes with the amendment that added it.
    return reply.ok || !muscle ? reply : get("/api/studies/{name}", { name });
  });
}

/** The study that is being recorded, with the detail of the muscle that is. */
export function recordedStudy() {
  const place = state.instrument?.place;
  const found = place?.study ? study(place.study, place.muscle_id).value : undefined;
  return found?.muscle_id === place?.muscle_id ? found : undefined;
}

/** The study that this window reads. */
export function viewedStudy() {
  return state.reading ? study(state.reading.name, state.reading.muscle) : { value: undefined, error: undefined };
}

/**
 * Any study, whether or not this window reads it.
 * @param {string} name
 */
export function studyNamed(name) {
  if (state.reading?.name === name) return viewedStudy().value;
  return remote(`study ${name}`, name, revision(), () => get("/api/studies/{name}", { name })).value;
}

/**
 * The study that a dialog was opened on, as it is now.
 * @param {Study} opened
 */
export function latest(opened) {
  const { value } = viewedStudy();
  return value?.name === opened.name && value.revision >= opened.revision ? value : opened;
}

export const knownMuscles = () => remote("muscles", "", "", () => get("/api/muscles", {})).value ?? [];
export const offeredProtocols = () =>
  remote("offered protocols", "", revision(), () => get("/api/protocols", { shipped: true })).value ?? [];

export const savedProtocols = () => remote("protocols", "", revision(), () => get("/api/protocols", {})).value ?? [];
