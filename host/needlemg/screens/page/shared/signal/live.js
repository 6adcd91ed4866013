// Passes the live signal to the trace and the loudspeaker, and makes the beeps. Samples are too many to pass through
// the store, so the trace holds them itself. The trace's settings do come from the store.

import { remember, state, subscribe, toast, update, watch } from "../core/store.js";
import { filterText, newFilter } from "./filters.js";
import { LiveTrace } from "./live_trace.js";
import { UNIT_COLOURS } from "./plot.js";
import { sound } from "./sound.js";

const GOOD_HZ = 880;
const BAD_HZ = 220;
export const GAINS_UV = [1, 10, 100, 1e3, 1e4, 1e5].flatMap((uv) => [uv, 2 * uv, 5 * uv]);
const DELAY_MS = 8;
const VIEW_MS = { raster: 10, trigger: 5, cascade: 2 };

export const liveTrace = new LiveTrace(
  Object.assign(document.createElement("canvas"), { id: "live-trace", ariaLabel: "Live trace, negative up" }),
);
let filter = newFilter(state.settings.filters);
/**
 * The screen supplies this function to `startLive`.
 * @type {() => LiveSetup} How the screen wants its live signal, as things stand
 */
export let liveSetup;

/**
 * Returns the trace's settings for the present setup.
 * @returns {TraceSettings} Each setup has its own gain, delay and view, and each view of it its own sweep.
 */
export function traceSettings() {
  const { name, usual } = liveSetup();
  return { view: "sweep", delayMs: DELAY_MS, ...VIEW_MS, ...usual, ...state.settings.steps[name] };
}

/** @param {Partial<TraceSettings>} changes */
export function changeTraceSettings(changes) {
  remember({ steps: { ...state.settings.steps, [liveSetup().name]: { ...traceSettings(), ...changes } } });
}

/** @param {Partial<State["trace"]>} changes */
export const changeTrace = (changes) => update({ trace: { ...state.trace, ...changes } });

/** Returns the instrument's state as it was when the trace was held, or else as it is. */
export const shownInstrument = () => state.trace.held ?? state.instrument;

/**
 * Sounds a high beep for good news and a low beep for bad.
 * @param {{ good: boolean }} news For an examiner whose eyes are on the needle
 */
export const beep = ({ good }) => sound.beep(good ? GOOD_HZ : BAD_HZ);

/**
 * Shows why something could not be done, with a low beep.
 * @param {string} reason
 */
export function refuse(reason) {
  toast(reason);
  beep({ good: false });
}

/**
 * @param {number} firstIndex
 * @param {Float32Array} samplesUv
 */
export function onSamples(firstIndex, samplesUv) {
  const filteredUv = filter(samplesUv);
  liveTrace.push(firstIndex, filteredUv);
  sound.play(filteredUv);
}

/** @param {() => LiveSetup} setup */
export function startLive(setup) {
  liveSetup = setup;
  for (const gesture of ["pointerup", "keydown"]) addEventListener(gesture, () => sound.wake());
  liveTrace.onLevel = () => changeTrace({ unit: undefined });
  subscribe(applySettings);
  watch(
    () => JSON.stringify(setup().filters),
    () => (filter = newFilter(setup().filters)),
  );
  watch(() => state.instrument, onInstrument);
  (function frame() {
    if (liveTrace.canvas.isConnected && !setup().suspended) liveTrace.draw();
    requestAnimationFrame(frame);
  })();
}

function applySettings() {
  const own = traceSettings();
  const { unit, colours, held, cursors } = state.trace;
  const { filters, loudestUv, suspended = false } = liveSetup();
  Object.assign(liveTrace, {
    held: Boolean(held),
    cursorsShown: cursors,
    view: own.view,
    msPerDivision: own[own.view],
    uvPerDivision: own.uv,
    unit,
    delayMs: own.delayMs,
    colours,
    note: held ? liveTrace.note : filterText(filters), // a held trace has the filters that it was drawn with
  });
  sound.fullScaleUv = loudestUv;
  sound.volume = state.settings.volume / 100;
  sound.muted = suspended;
}

/**
 * @param {Instrument | undefined} now
 * @param {Instrument | undefined} before
 */
function onInstrument(now, before) {
  if (!now) return;
  const { held } = state.trace;
  if (!held) colourUnits(now.heard);
  if (!before) return;
  const { hidesUnits, hidesGoodNotices } = liveSetup();
  if (!held) liveTrace.mark(hidesUnits ? [] : now.heard.firings);
  if (now.notice.number === before.notice.number) return;
  if (!now.notice.good) refuse(now.notice.text);
  else if (!hidesGoodNotices) toast(now.notice.text, { good: true });
}

/**
 * Gives the units their colours. A unit keeps its colour while it fires, and no two firing units share a colour.
 * @param {Schemas["LiveUnits"]} analysis
 */
function colourUnits({ units, firings }) {
  const firing = new Set([...units.map(({ id }) => id), ...firings.map(([, id]) => id)]);
  const colours = new Map([...state.trace.colours].filter(([id]) => firing.has(id)));
  for (const id of firing) {
    const free = UNIT_COLOURS.find((colour) => ![...colours.values()].includes(colour));
    if (free && !colours.has(id)) colours.set(id, free);
  }
  if (`${[...colours]}` !== `${[...state.trace.colours]}`) changeTrace({ colours });
}
