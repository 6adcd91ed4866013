// Reads studies, muscles and protocols from the server for the bedside screen.

import { remote } from "../../shared/core/remote.js";
import { get } from "../../shared/core/server.js";
import { state } from "../../shared/core/store.js";

/** Returns a value that changes whenever any study changes. */
export const revision = () => `${state.instrument?.revision}`;

/**
 * Returns a study, with the detail of one muscle.
 * @param {string} name
 * @param {string} [muscle] Whose detail it has; by default the one that was last worked in.
 */
function study(name, muscle) {
  return remote("study", name, `${revision()} ${muscle}`, async () => {
    const reply = await get("/api/studies/{name}", { name, muscle_id: muscle });
    // The muscle is gone if the amendment that added it was cancelled, so ask again without it.
    return reply.ok || !muscle ? reply : get("/api/studies/{name}", { name });
  });
}

/** Returns the study that is being recorded, with the detail of the muscle that is being examined. */
export function recordedStudy() {
  const place = state.instrument?.place;
  const found = place?.study ? study(place.study, place.muscle_id).value : undefined;
  return found?.muscle_id === place?.muscle_id ? found : undefined;
}

/** Returns the study that this window reads. */
export function viewedStudy() {
  return state.reading ? study(state.reading.name, state.reading.muscle) : { value: undefined, error: undefined };
}

/**
 * Returns the named study, whether or not this window reads it.
 * @param {string} name
 */
export function studyNamed(name) {
  if (state.reading?.name === name) return viewedStudy().value;
  return remote(`study ${name}`, name, revision(), () => get("/api/studies/{name}", { name })).value;
}

/**
 * Returns the latest revision of the study that a dialog was opened on.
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
