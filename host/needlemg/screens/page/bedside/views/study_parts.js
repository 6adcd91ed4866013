// Small parts that the views and dialogs of a study share.

import { act, actAndSay } from "../../shared/core/actions.js";
import { get, NOT_RUNNING } from "../../shared/core/server.js";
import { state } from "../../shared/core/store.js";
import { h } from "../../shared/core/view.js";
import { button, capitalized, select } from "../../shared/views/parts.js";
import { viewedStudy } from "../core/queries.js";

/** @param {{ side: string, name: string }} muscle */
export const titleOf = ({ side, name }) => `${side} ${name}`;

/**
 * Returns the row of Undo and Redo buttons. Each button says what it would do, and afterwards reports what it did.
 * @param {Study} study
 * @param {Schemas["StudyReversals"]} offered
 */
export function reversals(study, offered) {
  const buttons = /** @type {const} */ (["undo", "redo"]).map((kind) => {
    const action = offered[kind];
    const content = [h("b", {}, capitalized(kind)), action && h("small", {}, action.words)];
    const reverse = () => action && actAndSay(study, { kind, of: action.revision });
    return button(content, reverse, { id: kind, disabled: !action });
  });
  return h(
    "div",
    { id: "reversals" },
    offered.passed_over && h("p", { className: "missing" }, offered.passed_over),
    buttons,
  );
}

/**
 * Returns a select whose chosen line can wrap. A browser's own select would cut off a long muscle name.
 * @param {[value: string, text: string][]} choices
 * @param {string} value
 * @param {(value: string) => unknown} choose
 * @param {Props<"select">} props
 */
export function wrappingSelect(choices, value, choose, props) {
  const chosen = h("span", { ariaHidden: "true" }, choices.find(([each]) => each === value)?.[1]);
  return h("div", { className: "wrapping" }, chosen, select(choices, value, choose, props));
}

/**
 * Adds a planned or suggested muscle to the study. Returns the study after that, and the muscle's id.
 * @param {Study} study
 * @param {{ name: string, side: Side }} muscle
 */
export async function addMuscle(study, { name, side }) {
  if (!(await act(study, [{ kind: "add_muscle", name, side }]))) return undefined;
  const reply = await get("/api/studies/{name}", { name: study.name });
  const added = reply.ok && reply.value.muscles.find((each) => each.shown && each.name === name && each.side === side);
  return added ? { study: reply.value, muscle: added.id } : undefined;
}

/**
 * Returns `view` of the study that this window reads, or a message that says why there is no study.
 * @param {(study: Study) => Child} view
 */
export function withViewedStudy(view) {
  const { value, error } = viewedStudy();
  if (value) return view(value);
  const reason = state.connection === "lost" ? NOT_RUNNING : error;
  const waiting = state.reading || state.connection === "connecting";
  return h(
    "div",
    { className: "absent" },
    h("p", {}, reason ?? (waiting ? "Reading the study…" : "No study is open. Start one, or find one, under Studies.")),
  );
}
