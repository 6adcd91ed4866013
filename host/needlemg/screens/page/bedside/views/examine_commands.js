// The commands of the Examine view, such as Keep and Next. Each request names what this window shows, so that the
// server can refuse a request that is out of date.

import { NOT_RUNNING, newId, post, reported } from "../../shared/core/server.js";
import { once, state, update } from "../../shared/core/store.js";
import { refuse } from "../../shared/signal/live.js";
import { knownMuscles } from "../core/queries.js";

/** Returns the place that is being recorded. If there is none, it tells the examiner why and returns nothing. */
function recording() {
  const place = state.instrument?.place;
  if (place?.study) return { ...place, name: place.study };
  const why = { connecting: "Still connecting.", lost: NOT_RUNNING, open: "Start a study first, under Studies." };
  refuse(why[state.connection]);
  return undefined;
}

export function keep() {
  const place = recording();
  if (!place) return;
  const { name, muscle_id, step } = place;
  if (step === "muscle") {
    offer({});
    return;
  }
  once("keep", async () => {
    const reply = await post("/api/studies/{name}/keep", { name }, { id: newId(), muscle_id, step });
    if (!reply.ok) refuse(reply.error);
  });
}

export function advance() {
  const place = recording();
  if (!place) return;
  const { name, muscle_id, step } = place;
  const shown = step === "muscle" ? listedMuscles(place) : undefined;
  const offered = shown?.names[shown.offered];
  if (offered) choose(offered);
  else reported(post("/api/studies/{name}/next", { name }, { muscle_id, step }));
}

/** @param {ExaminationPlace["step"]} step */
export function goTo(step) {
  const place = recording();
  if (place) reported(post("/api/studies/{name}/go", { name: place.name }, { step }));
}

/** @param {Schemas["Offer"]} what */
export function offer(what) {
  const place = recording();
  update({ muscleSearch: what.side ? state.muscleSearch : "" });
  if (place) reported(post("/api/studies/{name}/offer", { name: place.name }, what));
}

/**
 * @param {string} muscle
 * @param {Side} [side] By default, the list's
 */
export async function choose(muscle, side) {
  const place = recording();
  if (place)
    await reported(post("/api/studies/{name}/muscles", { name: place.name }, { muscle, side: side ?? place.side }));
}

/**
 * Returns the muscles that the list shows, and the index of the muscle that Next chooses. In a search, every typed word
 * must begin a word of the muscle's names, nerve or roots. The typed text itself is listed last, unless it is a name of
 * a known muscle.
 * @param {ExaminationPlace} place
 */
export function listedMuscles(place) {
  const typed = state.muscleSearch.trim();
  if (!typed) return { names: place.listed, offered: place.offered };
  const words = typed.toLowerCase().split(/\s+/);
  const muscles = knownMuscles();
  const meant = muscles.find((each) => each.spellings.includes(words.join(" ")));
  const found = muscles.filter((each) => words.every((word) => each.search_words.some((own) => own.startsWith(word))));
  const names = meant ? [meant, ...found].map(({ name }) => name) : [...found.map(({ name }) => name), typed];
  return { names: [...new Set(names)], offered: 0 };
}
