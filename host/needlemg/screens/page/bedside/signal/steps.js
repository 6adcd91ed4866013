// Sets how each step of the examination shows the live signal, and beeps after a change of step or a Keep.

import { state, watch } from "../../shared/core/store.js";
import { beep, changeTrace, liveTrace, startLive } from "../../shared/signal/live.js";
import { sound } from "../../shared/signal/sound.js";
import { GAIN } from "../../shared/views/trace.js";
import { recordedStudy } from "../core/queries.js";

const STEP_HZ = { rest: 392, slight: 494, strong: 587, jitter: 659, muscle: 330 };
const JITTER_HIGH_PASS_HZ = 1000; // this filter separates the spikes of single fibres
export const JITTER_DELAY_MS = 4;
// Each step's default trace. At slight effort, a faster sweep would wipe a spike before its unit is known.
/** @type {Record<Step, LiveSetup["usual"]>} */
const USUAL = {
  rest: { sweep: 10, uv: 50 },
  slight: { sweep: 50, uv: 100 },
  strong: { sweep: 100, uv: 1000 },
  jitter: { sweep: 10, uv: 100, view: "trigger", trigger: 1, delayMs: JITTER_DELAY_MS },
};
const LOUDEST_UV = 625; // the same at either range, so that a stronger effort sounds louder

/**
 * Returns the step that is asked of the muscle.
 * @returns {Step} Between muscles, the muscle is at rest.
 */
function askedStep() {
  const step = state.instrument?.place.step ?? "slight";
  return step === "muscle" ? "rest" : step;
}

export const atRest = () => askedStep() === "rest";
export const atJitter = () => askedStep() === "jitter";
export const jitterFilters = () => ({ ...state.settings.filters, high: JITTER_HIGH_PASS_HZ });

/**
 * Returns the sites of the muscle whose detail `study` has, in the order in which they were kept.
 * @param {Study} study
 */
export function keptSites(study) {
  return [...study.rests, ...study.sites, ...study.jitter.sites].sort((a, b) =>
    a.name.localeCompare(b.name, "en", { numeric: true }),
  );
}

export function startSteps() {
  watch(() => state.instrument, onInstrument); // first, so that the old units are forgotten before new ones are marked
  startLive(setup);
  watch(() => (state.view === "examine" ? recordedStudy() : undefined), onStudy);
}

/** @returns {LiveSetup} */
function setup() {
  return {
    name: askedStep(),
    usual: USUAL[askedStep()],
    gainsUv: GAIN.steps,
    filters: atJitter() ? jitterFilters() : state.settings.filters,
    highPassFixedFor: atJitter() ? "jitter" : undefined,
    loudestUv: LOUDEST_UV,
    hidesUnits: atRest(),
    hidesGoodNotices: state.view === "examine" && !state.dialog, // Examine already shows the site that was kept
    suspended: Boolean(state.player),
  };
}

/**
 * @param {Instrument | undefined} now
 * @param {Instrument | undefined} before
 */
function onInstrument(now, before) {
  if (!now || !before) return;
  const where = (/** @type {Instrument} */ { place }) => `${place.study} ${place.muscle_id} ${place.step}`;
  if (where(now) !== where(before)) {
    liveTrace.forgetUnits();
    changeTrace({ unit: undefined });
  }
  if (now.study === before.study && now.place.step !== before.place.step) sound.beep(STEP_HZ[now.place.step]);
}

/**
 * Beeps after a Keep. A high beep means a relaxed muscle, new units, new pairs of fibres, or a pattern to judge.
 * @param {Study | undefined} now
 * @param {Study | undefined} before
 */
function onStudy(now, before) {
  if (!now || now.name !== before?.name || now.muscle_id !== before.muscle_id) return;
  const site = keptSites(now).at(-1);
  if (!site || keptSites(now).length <= keptSites(before).length) return;
  const newUnits = now.diagnosis.unit_count > before.diagnosis.unit_count;
  if ("pairs" in site) beep({ good: now.jitter.pairs > before.jitter.pairs });
  else if ("relaxed" in site) beep({ good: site.relaxed });
  else beep({ good: newUnits || ["moderate", "strong"].includes(site.effort) });
}
