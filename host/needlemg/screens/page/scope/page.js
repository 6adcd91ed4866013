// Draws the scope's whole page: the trace, its spectrum and its readings.

import { state } from "../shared/core/store.js";
import { canvas, h } from "../shared/core/view.js";
import { filters } from "../shared/dialogs/filters.js";
import { changeTrace, shownInstrument } from "../shared/signal/live.js";
import { measured } from "../shared/signal/plot.js";
import { keyboard } from "../shared/views/keyboard.js";
import { button, toastBox } from "../shared/views/parts.js";
import { screen, traceControls } from "../shared/views/trace.js";
import { captureControls, savedList } from "./capture.js";
import { canHold, shownMoment, toggleHold } from "./hold.js";
import { NOT_RUNNING } from "./outage.js";
import { drawSpectrum } from "./spectrum.js";

/** @returns {Child[]} */
export function page() {
  const { instrument, trace } = state;
  const scope = instrument?.bench;
  /** @param {"held" | "cursors"} name */
  const toggle = (name) => ({ id: name, ariaPressed: `${Boolean(trace[name])}` });
  const tools = [
    button("Hold", toggleHold, { ...toggle("held"), title: "Key: Space", disabled: !trace.held && !canHold() }),
    button("Cursors", () => changeTrace({ cursors: !trace.cursors }), toggle("cursors")),
  ];
  const reading = shownMoment()?.reading;
  const shown = shownInstrument();
  return [
    h(
      "header",
      {},
      h("b", { id: "title" }, "needlemg scope"),
      h(
        "div",
        { id: "whose" },
        h("small", {}, source()),
        h("span", { id: "scale" }, shown?.bench.scale_from && `Scale from ${shown.bench.scale_from}`),
      ),
      shown?.simulated && h("span", { id: "simulated" }, "SIMULATED"),
    ),
    h(
      "main",
      { id: "scope-view", inert: Boolean(state.dialog) },
      screen(!instrument?.connected && !trace.held && waiting()),
      canvas(
        { id: "spectrum", ariaLabel: "The spectrum" },
        drawSpectrum,
        `${reading?.spectrum_hz ?? ""}`,
        `${reading?.spectrum_uv ?? ""}`,
        shown?.range_uv,
      ),
      h("aside", {}, readings(reading, scope), captureControls(scope)),
      savedList(scope),
      traceControls(tools),
    ),
    state.dialog && filters(),
    keyboard(),
    toastBox(),
  ];
}

/** Returns the board's name, or the reason that there is no signal, which a held trace would otherwise hide. */
function source() {
  if (state.connection === "lost") return NOT_RUNNING;
  return state.trace.held && !state.instrument?.connected
    ? "The board is not streaming"
    : state.instrument?.bench.board;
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

/** @typedef {[id: string, name: string, value: string, wrong?: boolean]} Row */

/**
 * @param {Schemas["ReadingView"] | null | undefined} reading
 * @param {Schemas["ScopeView"] | undefined} scope Its losses are those until now, even while the trace is held.
 */
function readings(reading, scope) {
  const rows = reading ? signalRows(reading) : [];
  if (scope?.has_signal) rows.push(["lost", "Samples lost", `${scope.lost_samples}`, scope.lost_samples > 0]);
  if (scope?.breaks) rows.push(["breaks", "Breaks", `${scope.breaks}`, true]);
  return h(
    "dl",
    { id: "readings" },
    rows.map(([id, name, value, wrong]) => [
      h("dt", {}, name),
      h("dd", { id, className: wrong ? "missing" : "" }, value),
    ]),
  );
}

/**
 * @param {Schemas["ReadingView"]} reading
 * @returns {Row[]}
 */
function signalRows({ signal, clipped_share: clipped }) {
  return [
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
  ];
}
