// The scope's controls that record, mark a moment, and save the last minute.

import { post, reported } from "../shared/core/server.js";
import { once, recalled, state, toast, update } from "../shared/core/store.js";
import { h } from "../shared/core/view.js";
import { button, form } from "../shared/views/parts.js";
import { when } from "./hold.js";
import { outageWords } from "./outage.js";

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
  const held = Boolean(state.trace.held);
  const disabled = !state.instrument?.connected;
  return [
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
      h("button", { id: "mark", title: "Key: Enter", disabled: held ? !scope : disabled }, "Mark"),
    ),
    button(held ? "Save the held minute" : "Save the last minute", () => once("minute", saveMinute), {
      id: "minute",
      disabled: !scope?.has_signal,
    }),
    button(capture ? "■ Stop" : "● Record", toggleRecording, {
      id: "record",
      className: capture ? "recording" : "primary",
      disabled,
    }),
  ];
}

/**
 * Returns a list of the running recording, the last one that was saved, and all that were cut short.
 * @param {Schemas["ScopeView"] | undefined} scope
 */
export function savedList(scope) {
  const capture = scope?.capture;
  const results = (scope?.results ?? []).filter((each, at) => each.cut_short || at === 0);
  const outage = outageWords();
  return h(
    "ul",
    { id: "saved", title: scope?.folder ?? "" },
    outage && h("li", { className: "missing" }, outage),
    capture && h("li", {}, `Recording ${capture.name}: ${capture.seconds} s · marks: ${capture.marks}`),
    results.map(({ words, cut_short: cutShort }) => h("li", { className: cutShort ? "missing" : "" }, words)),
  );
}

async function saveMinute() {
  const moment = await when();
  if (moment) await reported(post("/api/capture/minute", {}, moment));
}

function toggleRecording() {
  const path = state.instrument?.bench.capture ? "/api/capture/stop" : "/api/capture/start";
  return once("record", () => reported(post(path, {})));
}

/** Marks the present moment, or the held one. The name stays in its box, ready for the next mark of that kind. */
export async function mark() {
  const name = state.markName.trim() || "mark";
  const moment = await when();
  const reply = moment && (await reported(post("/api/capture/mark", {}, { name, ...moment })));
  if (!reply?.ok) return;
  const { heldMoment } = state;
  if (heldMoment && heldMoment.moment === moment?.moment)
    update({ heldMoment: { ...heldMoment, marks: [...heldMoment.marks, reply.value] } });
  const missed = state.instrument?.bench.capture && !reply.value.recorded;
  const where = missed ? ". The recording began after that moment, and does not have the mark." : "";
  toast(`${moment?.moment ? "Marked the held moment" : "Marked"}: ${name}${where}`, { good: !missed });
}
