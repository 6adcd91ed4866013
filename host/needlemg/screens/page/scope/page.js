// The scope's whole page: the trace, its spectrum and its readings.

import { NOT_RUNNING } from "../shared/core/server.js";
import { state } from "../shared/core/store.js";
import { canvas, h } from "../shared/core/view.js";
import { filters } from "../shared/dialogs/filters.js";
import { changeTrace } from "../shared/signal/live.js";
import { measured } from "../shared/signal/plot.js";
import { keyboard } from "../shared/views/keyboard.js";
import { button, toastBox } from "../shared/views/parts.js";
import { screen, traceControls } from "../shared/views/trace.js";
import { captureControls } from "./capture.js";
import { drawSpectrum } from "./spectrum.js";

/** @returns {Child[]} */
export function page() {
  const { instrument, trace } = state;
  const scope = instrument?.bench;
  /** @param {"held" | "cursors"} name */
  const toggle = (name) => ({ id: name, ariaPressed: `${Boolean(trace[name])}` });
  const tools = [
    button("Hold", () => changeTrace({ held: !trace.held }), toggle("held")),
    button("Cursors", () => changeTrace({ cursors: !trace.cursors }), toggle("cursors")),
  ];
  const points = scope?.reading;
  return [
    h(
      "header",
      {},
      h("b", { id: "title" }, "needlemg scope"),
      h(
        "div",
        { id: "whose" },
        h("small", {}, scope?.board),
        h("span", { id: "scale" }, scope?.scale_from && `Scale from ${scope.scale_from}`),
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
      h("aside", {}, readings(scope?.reading), captureControls(scope)),
      traceControls(tools),
    ),
    state.dialog && filters(),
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
