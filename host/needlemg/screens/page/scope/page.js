// The bench screen: the trace, its spectrum and its readings, and recording with marks.

import { bound, textOf } from "../bedside/core/drafts.js";
import { dialog } from "../bedside/dialogs/index.js";
import { NOT_RUNNING, post, reported } from "../shared/core/server.js";
import { once, state, toast, update } from "../shared/core/store.js";
import { canvas, h } from "../shared/core/view.js";
import { measured } from "../shared/signal/plot.js";
import { keyboard } from "../shared/views/keyboard.js";
import { button, form, toastBox } from "../shared/views/parts.js";
import { screen, traceControls } from "../shared/views/trace.js";
import { drawSpectrum } from "./spectrum.js";

const MARK = { key: "mark", saved: "" };
const MAX_MARK = 100;

/** @returns {Child[]} */
export function benchPage() {
  const { instrument, scope } = state;
  const bench = instrument?.bench;
  /** @param {"held" | "cursors"} name */
  const toggle = (name) => ({ id: name, ariaPressed: `${Boolean(scope[name])}` });
  const tools = [
    button("Hold", () => update({ scope: { ...scope, held: !scope.held } }), toggle("held")),
    button("Cursors", () => update({ scope: { ...scope, cursors: !scope.cursors } }), toggle("cursors")),
  ];
  const points = bench?.reading;
  return [
    h(
      "header",
      {},
      h("b", { id: "title" }, "needlemg scope"),
      h(
        "div",
        { id: "whose" },
        h("small", {}, bench?.board),
        h("span", { id: "scale" }, bench?.scale_from && `Scale from ${bench.scale_from}`),
      ),
      instrument?.simulated && h("span", { id: "simulated" }, "SIMULATED"),
    ),
    h(
      "main",
      { id: "scope-view", inert: Boolean(state.dialog) },
      screen(!instrument?.connected && waiting()),
      canvas(
        { id: "spectrum", ariaLabel: "The spectrum" },
        drawSpectrum,
        `${points?.spectrum_hz ?? ""}`,
        `${points?.spectrum_uv ?? ""}`,
        instrument?.range_uv,
      ),
      h("aside", {}, readings(bench?.reading), capturing(bench)),
      traceControls(tools),
    ),
    dialog(),
    keyboard(),
    toastBox(),
  ];
}

function waiting() {
  const why = state.connection === "lost" ? `${NOT_RUNNING} Trying again…` : state.instrument?.message;
  return h(
    "div",
    { id: "waiting" },
    state.instrument && h("h2", {}, "Waiting for a board"),
    h("p", { id: "why" }, why),
  );
}

/** @param {Schemas["ReadingView"] | null | undefined} reading */
function readings(reading) {
  if (!reading) return h("dl", { id: "readings" });
  const { signal, clipped_share: clipped, lost_samples: lost } = reading;
  /** @type {[id: string, name: string, value: string, wrong?: boolean][]} */
  const rows = [
    ["rms", "RMS", measured(signal.rms_uv)],
    ["peak-to-peak", "Peak to peak", measured(signal.peak_to_peak_uv)],
    ["dominant", "Strongest", signal.dominant_hz ? `${signal.dominant_hz.toFixed(1)} Hz` : "–"],
    [
      "hum",
      signal.mains_hz ? `Hum, ${Math.round(signal.mains_hz)} Hz` : "Hum",
      signal.mains_hz ? measured(signal.hum_uv) : "none",
    ],
    ["noise", "Noise", measured(signal.noise_uv)],
    ["clipped", "Clipping", clipped ? `${(100 * clipped).toFixed(2)}%` : "none", clipped > 0],
    ["lost", "Samples lost", `${lost}`, lost > 0],
  ];
  return h(
    "dl",
    { id: "readings" },
    rows.map(([id, name, value, wrong]) => [
      h("dt", {}, name),
      h("dd", { id, className: wrong ? "missing" : "" }, value),
    ]),
  );
}

/** @param {Instrument["bench"] | undefined} bench */
function capturing(bench) {
  const capture = bench?.capture;
  const [saved] = bench?.saved ?? [];
  const disabled = !state.instrument?.connected;
  const about = capture ? `${capture.seconds} s · marks: ${capture.marks}` : saved && `Saved ${saved}`;
  return [
    h("small", { id: "saved", title: bench?.folder ?? "" }, about),
    form(
      { id: "marking" },
      mark,
      h("input", {
        ...bound(MARK),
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
  const path = state.instrument?.bench?.capture ? "/api/capture/stop" : "/api/capture/start";
  return once("record", () => reported(post(path, {})));
}

/** The name stays in its box, for the next mark of the kind. */
export async function mark() {
  const name = textOf(MARK).trim() || "mark";
  if ((await reported(post("/api/capture/mark", {}, { name }))).ok) toast(`Marked: ${name}`, true);
}
