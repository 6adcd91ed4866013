// The live signal's way to the trace and the loudspeaker, and the beeps. Samples are too many to pass through the
// store, so the scope holds them; its settings follow the store.

import { recordedStudy } from "../core/remote.js";
import { remember, state, subscribe, toast, update, watch } from "../core/store.js";
import { filterText, newFilter } from "./filters.js";
import { Scope } from "./live_trace.js";
import { UNIT_COLOURS } from "./plot.js";
import { sound } from "./sound.js";

const GAINED_HZ = 880;
const NOTHING_GAINED_HZ = 220;
const STEP_HZ = { rest: 392, slight: 494, strong: 587, jitter: 659, muscle: 330 };
// At slight effort, a spike on a faster sweep is wiped before its unit is known.
/** @type {Record<Step, Partial<StepSettings> & { sweep: number, uv: number }>} */
const USUAL = {
  rest: { sweep: 10, uv: 50 },
  slight: { sweep: 50, uv: 100 },
  strong: { sweep: 100, uv: 1000 },
  jitter: { sweep: 10, uv: 100, view: "trigger", trigger: 1 },
};
const JITTER_HIGH_PASS_HZ = 1000;
const JITTER_DELAY_MS = 4;
export const GAINS_UV = [1, 10, 100, 1e3, 1e4, 1e5].flatMap((uv) => [uv, 2 * uv, 5 * uv]);
const VIEW_MS = { raster: 10, trigger: 5, cascade: 2 };

export const scope = new Scope(
  Object.assign(document.createElement("canvas"), { id: "scope", ariaLabel: "Live trace, negative up" }),
);
let filter = newFilter(state.settings.filters);

/** @returns {Step} Between muscles, the muscle is at rest. */
function askedStep() {
  const step = state.instrument?.place.step ?? "slight";
  return step === "muscle" ? "rest" : step;
}

const settingsName = () => (state.instrument?.bench ? `bench ${state.instrument.range_uv}` : askedStep());

export const atRest = () => askedStep() === "rest";
export const atJitter = () => askedStep() === "jitter";

/** The examiner's own, but at the jitter step with its high-pass, under which single fibres stand apart. */
const filters = () => ({ ...state.settings.filters, ...(atJitter() ? { high: JITTER_HIGH_PASS_HZ } : {}) });

/** @returns {StepSettings} Each step has its own gain and view, and each view of it its own sweep. */
export function stepSettings() {
  const { bench, range_uv: rangeUv = 0 } = state.instrument ?? {};
  // At the bench the trace begins with a fifth of the range in sight, or more, whatever the amplifier.
  const usual = bench ? { sweep: 10, uv: GAINS_UV.find((uv) => 20 * uv >= rangeUv) ?? 5e5 } : USUAL[askedStep()];
  return { view: "sweep", ...VIEW_MS, ...usual, ...state.settings.steps[settingsName()] };
}

/** @param {Partial<StepSettings>} changes */
export function changeStepSettings(changes) {
  remember({ steps: { ...state.settings.steps, [settingsName()]: { ...stepSettings(), ...changes } } });
}

/**
 * The sites of the muscle whose detail the study has, in the order kept.
 * @param {Study} study
 */
export function keptSites(study) {
  return [...study.rests, ...study.sites, ...study.jitter.sites].sort((a, b) =>
    a.name.localeCompare(b.name, "en", { numeric: true }),
  );
}

/** @param {boolean} good For an examiner whose eyes are on the needle */
export const beep = (good) => sound.beep(good ? GAINED_HZ : NOTHING_GAINED_HZ);

/** @param {string} reason */
export function refuse(reason) {
  toast(reason);
  beep(false);
}

/**
 * @param {number} firstIndex
 * @param {Float32Array} samplesUv
 */
export function onSamples(firstIndex, samplesUv) {
  const filteredUv = filter(samplesUv);
  scope.push(firstIndex, filteredUv);
  sound.play(filteredUv);
}

export function startLive() {
  for (const gesture of ["pointerup", "keydown"]) addEventListener(gesture, () => sound.wake());
  scope.onLevel = () => update({ scope: { ...state.scope, unit: undefined } });
  subscribe(applySettings);
  watch(
    () => JSON.stringify(filters()),
    () => (filter = newFilter(filters())),
  );
  watch(() => state.instrument, onInstrument);
  watch(() => (state.view === "examine" ? recordedStudy() : undefined), onStudy);
  (function frame() {
    if (scope.canvas.isConnected && !state.player) scope.draw();
    requestAnimationFrame(frame);
  })();
}

function applySettings() {
  const own = stepSettings();
  const { unit, delayMs, colours, held, cursors } = state.scope;
  Object.assign(scope, { held, cursorsShown: cursors });
  sound.fullScaleUv = (state.instrument?.bench ? state.instrument.range_uv : 2500) / 4;
  const note = filterText(filters());
  Object.assign(scope, {
    view: own.view,
    msPerDivision: own[own.view],
    uvPerDivision: own.uv,
    unit,
    delayMs: atJitter() ? Math.min(delayMs, JITTER_DELAY_MS) : delayMs,
    colours,
    note,
  });
  sound.volume = state.settings.volume / 100;
  sound.muted = Boolean(state.player);
}

/**
 * @param {Instrument | undefined} now
 * @param {Instrument | undefined} before
 */
function onInstrument(now, before) {
  if (!now) return;
  colourUnits(now.heard);
  if (!before) return;
  const where = (/** @type {Instrument} */ { place }) => `${place.study} ${place.muscle_id} ${place.step}`;
  if (where(now) !== where(before)) {
    scope.forgetUnits();
    update({ scope: { ...state.scope, unit: undefined } });
  }
  scope.mark(atRest() ? [] : now.heard.firings);
  if (now.study === before.study && now.place.step !== before.place.step) sound.beep(STEP_HZ[now.place.step]);
  if (now.notice.number === before.notice.number) return;
  if (!now.notice.good) refuse(now.notice.text);
  else if (state.view !== "examine" || state.dialog || now.bench) toast(now.notice.text, true);
}

/**
 * A unit keeps its colour while it fires, and no two that are firing share one.
 * @param {Instrument["heard"]} heard
 */
function colourUnits({ units, firings }) {
  const firing = new Set([...units.map(({ id }) => id), ...firings.map(([, id]) => id)]);
  const colours = new Map([...state.scope.colours].filter(([id]) => firing.has(id)));
  for (const id of firing) {
    const free = UNIT_COLOURS.find((colour) => ![...colours.values()].includes(colour));
    if (free && !colours.has(id)) colours.set(id, free);
  }
  if (`${[...colours]}` !== `${[...state.scope.colours]}`) update({ scope: { ...state.scope, colours } });
}

/**
 * After a Keep, a high beep means a relaxed muscle, new units or a pattern to judge.
 * @param {Study | undefined} now
 * @param {Study | undefined} before
 */
function onStudy(now, before) {
  if (!now || now.name !== before?.name || now.muscle_id !== before.muscle_id) return;
  const site = keptSites(now).at(-1);
  if (!site || keptSites(now).length <= keptSites(before).length) return;
  const newUnits = now.diagnosis.unit_count > before.diagnosis.unit_count;
  if ("pairs" in site) beep(now.jitter.pairs > before.jitter.pairs);
  else beep("relaxed" in site ? site.relaxed : newUnits || ["moderate", "strong"].includes(site.effort));
}
