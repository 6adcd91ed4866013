// Small parts that the views and dialogs of a study share.

import { actAndSay } from "../../shared/core/actions.js";
import { NOT_RUNNING } from "../../shared/core/server.js";
import { state } from "../../shared/core/store.js";
import { h } from "../../shared/core/view.js";
import { button, capitalized } from "../../shared/views/parts.js";
import { viewedStudy } from "../core/queries.js";

/** @param {{ side: string, name: string }} muscle */
export const titleOf = ({ side, name }) => `${side} ${name}`;

/**
 * Undo and Redo. Each names the action that it shows, and says what it did.
 * @param {Study} study
 * @param {Schemas["Reversals"]} offered
 */
export function reversals(study, offered) {
  return /** @type {const} */ (["undo", "redo"]).map((kind) => {
    const action = offered[kind];
    const props = { id: kind, disabled: !action, title: action ? `${capitalized(kind)}: ${action.words}` : "" };
    return button(capitalized(kind), () => action && actAndSay(study, { kind, of: action.revision }), props);
  });
}

/**
 * The view of the study that this window reads, or why there is none.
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
