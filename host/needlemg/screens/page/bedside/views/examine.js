// The Examine view: the steps, the live trace, the units that are firing, and the Keep button.

import { NOT_RUNNING, newId, post, reported } from "../../shared/core/server.js";
import { once, state, update } from "../../shared/core/store.js";
import { h } from "../../shared/core/view.js";
import { button, capitalized, plural, select } from "../../shared/views/parts.js";
import { screen, traceControls } from "../../shared/views/trace.js";
import { recordedStudy } from "../core/queries.js";
import { gradeNormal } from "../dialogs/grading.js";
import { lookBack } from "../dialogs/look_back.js";
import { atJitter, keptSites } from "../signal/steps.js";
import { chooser } from "./chooser.js";
import { advance, goTo, keep } from "./examine_commands.js";
import { gauge } from "./gauge.js";
import { keptJitterSite } from "./jitter.js";
import { patternTile, restTile, unitTile } from "./tiles.js";

/** @type {Step[]} */
const STEPS = ["rest", "slight", "strong", "jitter"];

export function examine() {
  const { instrument } = state;
  const place = instrument?.study ? instrument.place : undefined;
  const study = recordedStudy();
  return [
    place && steps(place, study),
    screen(!instrument?.connected && waiting()),
    place?.step === "muscle" && chooser(place, study),
    h("aside", {}, study && counter(study), !atJitter() && gauge(), told(study), commands(study)),
    traceControls(button("Look back", lookBack, { id: "look-back" })),
  ];
}

/**
 * @param {ExaminationPlace} place
 * @param {Study | undefined} study
 */
function steps(place, study) {
  /**
   * @param {ExaminationPlace["step"]} step
   * @param {Child} content
   */
  const stepButton = (step, content) =>
    button(content, () => goTo(step), { ariaPressed: `${step === place.step}`, attrs: { "data-step": step } });
  /** @param {Step} step */
  const count = (step) => (study && keptSites(study).filter((site) => site.step === step).length) || "";
  return h(
    "div",
    { id: "steps" },
    stepButton("muscle", h("b", {}, place.muscle_title)),
    STEPS.map((step) => stepButton(step, [`${capitalized(step)} `, h("b", {}, count(step))])),
    button("Next ›", advance, { id: "next" }),
  );
}

function waiting() {
  const { instrument, connection } = state;
  const forBoard = instrument && !instrument.simulated;
  // Do not offer a simulated patient when the board comes unplugged during a real examination.
  const mayOffer = forBoard && (!instrument.study || instrument.place.simulated);
  const patterns = /** @type {const} */ (["myopathic", "normal", "neurogenic", "myasthenic"]);
  return h(
    "div",
    { id: "waiting" },
    forBoard && h("h2", {}, "Waiting for a board"),
    h("p", { id: "why" }, connection === "lost" ? `${NOT_RUNNING} Trying again…` : instrument?.message),
    mayOffer &&
      h(
        "div",
        { id: "offer" },
        h("small", {}, "With no board: "),
        button("Try a simulated patient", () => once("simulate", simulate), { id: "simulate" }),
        " ",
        select(patterns, state.pattern, (pattern) => update({ pattern }), {
          id: "pattern",
          ariaLabel: "Simulated muscle",
        }),
      ),
  );
}

async function simulate() {
  const { pattern } = state;
  if (!(await reported(post("/api/simulate", {}, { pattern }))).ok) return;
  const about = { id: newId(), subject: `Simulated ${pattern}`, muscle: "biceps brachii", simulated: true };
  await reported(post("/api/studies", {}, { ...about, side: "right", step: "rest" }));
}

/** @param {Study} study */
function counter(study) {
  const [count, full, noun] = atJitter()
    ? [study.jitter.pairs, study.jitter.full_study, "pairs"]
    : [study.diagnosis.unit_count, study.full_study, "units"];
  return h(
    "div",
    { id: "counter" },
    h("b", { id: "count" }, count),
    ` of ${full} ${noun}`,
    h("progress", { max: full, value: count }),
  );
}

/**
 * Returns the panel that says what the muscle still lacks, and what the latest site showed.
 * @param {Study | undefined} study
 */
function told(study) {
  const lacking = atJitter() ? study?.jitter.words || study?.jitter.untried : study?.muscles[study.muscle].missing[0];
  const missing = state.instrument?.place.step !== "rest" && lacking;
  const parts = [missing && h("div", { id: "missing" }, missing), h("div", { id: "latest" }, latest(study))];
  if (atJitter()) parts.reverse(); // put a pair's result first, so that it is visible
  return h("div", { id: "told" }, study?.last_stretch && h("p", { id: "last-stretch" }, study.last_stretch), parts);
}

/** @param {Study | undefined} study */
function latest(study) {
  const site = study && keptSites(study).at(-1);
  if (!study || !site) return h("p", {}, "Foot switch: press once for Keep, and twice quickly for Next.");
  if ("pairs" in site) return keptJitterSite(study, site);
  if ("units" in site) {
    const distant = site.units.filter((each) => each.excluded === "distant").length;
    const units = plural(site.units.length - distant, "unit") + (distant ? ` and ${distant} distant` : "");
    const found = site.pattern ? "strong step" : units;
    const caption = h("p", {}, [`${site.label}: ${found}.`, ...site.warnings].join(" "));
    return [caption, patternTile(site), !site.pattern && site.units.map((unit) => unitTile(site, unit))];
  }
  const sentences = [
    `${site.label}: ${plural(site.discharges.length, "discharge")}.`,
    ...site.warnings,
    study.synthetic_only,
  ];
  const tiles = site.discharges.length ? site.discharges.map((each) => restTile(site, each)) : restTile(site);
  return [h("p", {}, sentences.join(" ")), tiles];
}

/** @param {Study | undefined} study */
function commands(study) {
  const { instrument } = state;
  const step = instrument?.place.step;
  const muscle = study?.muscles[study.muscle];
  const ungraded = step === "strong" && study && muscle && !Object.keys(muscle.grades).length;
  const enough = step !== "rest" && !atJitter() && instrument?.heard.enough;
  const [look, hint] = instrument?.spoiled
    ? ["spoiled", "see the warning first"]
    : enough
      ? ["enough", "enough at this site"]
      : ["", atJitter() ? "last 10 s" : "last 5 s"];
  return [
    instrument?.pattern &&
      button("End simulation", () => reported(post("/api/simulate", {}, { pattern: null })), { id: "stop-simulating" }),
    ungraded && button("Grade normal, and next ›", () => gradeAndGoOn(study, muscle), { id: "normal-next" }),
    step !== "muscle" &&
      button([h("b", {}, "Keep"), h("small", {}, hint)], keep, {
        id: "keep",
        className: `primary ${look}`,
        disabled: state.busy.includes("keep"),
      }),
  ];
}

/**
 * @param {Study} study
 * @param {MuscleRow} muscle
 */
async function gradeAndGoOn(study, muscle) {
  if (!(await gradeNormal(study, muscle))) return;
  reported(post("/api/studies/{name}/next", { name: study.name }, { muscle_id: muscle.id, step: "strong" }));
}
