// Look back, which opens the last two minutes in the player, and says where a stretch would be saved before it is kept.

import { getFile, newId, post, reported } from "../../shared/core/server.js";
import { state } from "../../shared/core/store.js";
import { SAMPLES_PER_S } from "../../shared/signal/plot.js";
import { openPlayer } from "./player.js";

const STEP_WORDS = { rest: "at rest", slight: "at slight effort", strong: "at strong effort", jitter: "for jitter" };

export async function lookBack() {
  const subject = state.instrument?.place.subject;
  const reply = await reported(post("/api/history", {}));
  if (!reply.ok) return;
  const { snapshot, study: name, parts } = reply.value;
  /**
   * Each stretch keeps its request id, so a repeat after a lost answer keeps the stretch only once.
   * @type {Map<string, string>} By stretch, so that one whose answer was lost is kept once, and says that it was
   */
  const ids = new Map();
  /** @type {Player["action"]} */
  const action = name
    ? {
        offer: (start, end) => destination(reply.value, start, end),
        async run(start, end) {
          const id = ids.get(`${start} ${end}`) ?? newId();
          ids.set(`${start} ${end}`, id);
          return (await reported(post("/api/studies/{name}/keep-stretch", { name }, { id, snapshot, start, end }))).ok;
        },
      }
    : undefined;
  openPlayer(getFile("/api/history/{number}", { number: snapshot }), {
    title: subject ? `Looking back: ${subject}` : "Looking back",
    marks: [],
    parts: parts.map(({ start, muscle, step }) =>
      step === "muscle" ? { start, muscle: "", step: "between muscles" } : { start, muscle, step: name ? step : "" },
    ),
    action,
  });
}

/**
 * Returns the words that say where a stretch would be saved, or why it cannot be kept and what to do.
 * @param {Schemas["SnapshotView"]} snapshot
 * @param {number} start
 * @param {number} end
 * @returns {PlayerOffer}
 */
function destination({ parts, shortest_s: shortest, longest_s: longest }, start, end) {
  const seconds = (end - start) / SAMPLES_PER_S;
  const text = `Keep these ${seconds.toFixed(1)} s`;
  const [part, ...later] = parts.filter((each, at) => each.start < end && (parts[at + 1]?.start ?? end) > start);
  /** @param {string} words */
  const refused = (words) => ({ text, words, refused: true });
  if (later.length) return refused("This stretch crosses a mark. Zoom in, or move it between two marks.");
  if (part.step === "muscle") return refused("This was recorded between muscles. Move to a part that has a muscle.");
  if (seconds < shortest) return refused(`A site needs at least ${shortest} s. Zoom out.`);
  if (seconds > longest) return refused(`Keep at most ${longest} s at a time. Zoom in.`);
  return { text, words: `It will go to the ${part.muscle}, ${STEP_WORDS[part.step]}.` };
}
