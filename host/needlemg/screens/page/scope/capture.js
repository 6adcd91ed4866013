// Recording with marks, and saving the last minute.

import { post, reported } from "../shared/core/server.js";
import { once, recalled, state, toast, update } from "../shared/core/store.js";
import { h } from "../shared/core/view.js";
import { button, form } from "../shared/views/parts.js";

const MAX_MARK = 100;
const STORED_NAME = "mark name";

export const recallMarkName = () => update({ markName: recalled(localStorage, STORED_NAME) ?? "" });

/** @param {Event} event */
function onMarkName(event) {
  const markName = /** @type {HTMLInputElement} */ (event.target).value;
  update({ markName });
  localStorage.setItem(STORED_NAME, JSON.stringify(markName));
}

/** @param {Schemas["ScopeView"] | undefined} scope */
export function captureControls(scope) {
  const capture = scope?.capture;
  const [saved] = scope?.saved ?? [];
  const disabled = !state.instrument?.connected;
  const about = capture ? `${capture.seconds} s · marks: ${capture.marks}` : saved && `Saved ${saved}`;
  return [
    h("small", { id: "saved", title: scope?.folder ?? "" }, about),
    form(
      { id: "marking" },
      mark,
      h("input", {
        value: state.markName,
        oninput: onMarkName,
        name: "mark",
        maxLength: MAX_MARK,
        placeholder: "Its name",
        ariaLabel: "The mark's name",
      }),
      h("button", { id: "mark", disabled }, "Mark"),
    ),
    button("Save the last minute", () => once("minute", () => reported(post("/api/capture/minute", {}))), {
      id: "minute",
      disabled,
    }),
    button(capture ? "■ Stop" : "● Record", toggleRecording, {
      id: "record",
      className: capture ? "recording" : "primary",
      disabled,
    }),
  ];
}

export function toggleRecording() {
  const path = state.instrument?.bench.capture ? "/api/capture/stop" : "/api/capture/start";
  return once("record", () => reported(post(path, {})));
}

/** The name stays in its box, for the next mark of the kind. */
export async function mark() {
  const name = state.markName.trim() || "mark";
  if ((await reported(post("/api/capture/mark", {}, { name }))).ok) toast(`Marked: ${name}`, { good: true });
}
