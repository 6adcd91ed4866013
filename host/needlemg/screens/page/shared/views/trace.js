// Lays out the live trace with its warnings, a card for each firing unit, and its controls.

import { post, reported } from "../core/server.js";
import { openDialog, remember, state } from "../core/store.js";
import { canvas, h } from "../core/view.js";
import {
  changeTrace,
  changeTraceSettings,
  GAINS_UV,
  liveSetup,
  liveTrace,
  shownInstrument,
  traceSettings,
} from "../signal/live.js";
import { longestDelayMs } from "../signal/live_trace.js";
import { fitted, stroke, surface, trace, voltage } from "../signal/plot.js";
import { button, flag, select, stepper } from "./parts.js";

const MAX_COUNT = 999;
export const SWEEP = {
  id: "sweep",
  steps: [1, 2, 5, 10, 20, 50, 100],
  less: "Faster sweep",
  more: "Slower sweep",
  words: (/** @type {number} */ ms) => (ms < 1000 ? `${ms} ms/div` : `${ms / 1000} s/div`),
};
export const GAIN = {
  id: "gain",
  steps: GAINS_UV.filter((uv) => uv >= 20 && uv <= 5000),
  less: "More sensitive",
  more: "Less sensitive",
  words: (/** @type {number} */ uv) => `${voltage(uv)}/div`,
};
export const DELAY = {
  id: "delay",
  steps: [2, 4, 6, 8, 10, 15, 20, 30],
  less: "Less delay",
  more: "More delay",
  words: (/** @type {number} */ ms) => `Delay ${ms} ms`,
};
/** @type {[TraceView, string][]} */
const VIEWS = [
  ["sweep", "Sweep"],
  ["raster", "Raster"],
  ["trigger", "Trigger"],
  ["cascade", "Cascade"],
];
/**
 * Returns the live trace, with its warnings and its units' cards.
 * @param {Child} cover Lies over it while there is no signal
 */
export function screen(cover) {
  const own = traceSettings();
  const triggered = ["trigger", "cascade"].includes(own.view);
  const warnings = shownInstrument()?.warnings ?? [];
  const longestMs = longestDelayMs(own[own.view]);
  const delays = { ...DELAY, steps: DELAY.steps.filter((ms) => ms <= longestMs) };
  const delay = stepper(delays, Math.min(own.delayMs, longestMs), (delayMs) => changeTraceSettings({ delayMs }));
  return h(
    "div",
    { id: "screen" },
    liveTrace.canvas,
    h(
      "ul",
      { id: "warnings", className: triggered ? "beside-delay" : "", ariaLive: "polite" },
      warnings.map((warning) => h("li", {}, warning)),
    ),
    triggered && h("div", { className: "floating" }, delay),
    cards(),
    cover,
  );
}

/**
 * Returns the row of controls under the live trace.
 * @param {Child} more Stands among the controls
 */
export function traceControls(more) {
  const own = traceSettings();
  const rangeUv = shownInstrument()?.range_uv ?? 2500;
  const fixedRange = state.trace.held || state.instrument?.own_front_end === false;
  const otherRange = () => reported(post("/api/range", {}, { range_uv: rangeUv === 2500 ? 10000 : 2500 }));
  const range = { id: "range", ariaLabel: "Input range" };
  const rangeText = `±${voltage(Number(rangeUv.toPrecision(3)))}`;
  /** @param {TraceView} view */
  const chooseView = (view) => {
    changeTraceSettings({ view });
    if (view === "sweep") changeTrace({ unit: undefined });
  };
  return h(
    "footer",
    {},
    stepper(SWEEP, own[own.view], (ms) => changeTraceSettings({ [own.view]: ms })),
    stepper({ ...GAIN, steps: liveSetup().gainsUv }, own.uv, (uv) => changeTraceSettings({ uv })),
    select(VIEWS, own.view, chooseView, { id: "view", ariaLabel: "View" }),
    more,
    fixedRange ? h("output", range, rangeText) : button(rangeText, otherRange, range),
    button("Filters", () => openDialog({ name: "filters" }), { id: "setup" }),
    h(
      "label",
      { id: "sound" },
      "♪",
      h("input", {
        id: "volume",
        type: "range",
        ariaLabel: "Volume",
        value: `${state.settings.volume}`,
        oninput: (event) => remember({ volume: Number(/** @type {HTMLInputElement} */ (event.target).value) }),
      }),
    ),
  );
}

/** Returns a card for each firing unit that has a colour, and a count of the units that have none. */
function cards() {
  const units = liveSetup().hidesUnits ? [] : (shownInstrument()?.heard.units ?? []);
  const shown = units.filter(({ id }) => state.trace.colours.has(id));
  const others = units.length - shown.length;
  return h(
    "div",
    { id: "firing", ariaLabel: "The units that are firing" },
    shown.map(card),
    others > 0 && h("small", {}, `+${others}`),
  );
}

/** @param {Schemas["LiveUnit"]} unit */
function card({ id, rate_hz: rateHz, count, template_uv: templateUv }) {
  const colour = state.trace.colours.get(id) ?? "";
  const chosen = id === state.trace.unit;
  const follow = () => {
    if (traceSettings().view === "sweep") changeTraceSettings({ view: "cascade" });
    changeTrace({ unit: chosen ? undefined : id });
  };
  const content = [
    canvas({}, drawTemplate, templateUv.join(), colour),
    h("span", {}, `${rateHz.toFixed(0)} Hz`),
    h("small", {}, count > MAX_COUNT ? "" : `×${count}`),
  ];
  return button(content, follow, {
    key: id,
    className: "card",
    ariaCurrent: flag(chosen),
    attrs: { style: `--tone: ${colour}` },
  });
}

/**
 * @param {HTMLCanvasElement} element
 * @param {string} joined As text, so that an unchanged template is not drawn again with each message
 * @param {string} colour
 */
function drawTemplate(element, joined, colour) {
  const { pen, width, height } = surface(element);
  const values = joined.split(",").map(Number);
  stroke(pen, colour, 1.25, () => trace(pen, (at) => values[at], values.length, width, fitted(values, height, 2)));
}
