// Tracks what is chosen in the Review view. The store holds ids, so a change to the study never moves the choice.

import { state, update } from "../../shared/core/store.js";

/**
 * @typedef {object} Selected
 * @property {Chosen} [chosen]
 * @property {WorkingSite} [site]
 * @property {Unit} [unit]
 * @property {RestingSite} [rest]
 * @property {Discharge} [discharge]
 * @property {Schemas["JitterSite"]} [jitter]
 * @property {Schemas["PairView"]} [pair]
 * @property {boolean} merging
 * @property {boolean} gone The chosen site has been discarded. No other is chosen in its place.
 */

/** @param {Study} study */
const muscleKey = (study) => `${study.name} ${study.muscle_id}`;

/** @param {Study} study */
export const reviewState = (study) => (state.review.of === muscleKey(study) ? state.review : {});

/**
 * @param {Study} study
 * @param {State["review"]} changes
 */
export const changeReview = (study, changes) =>
  update({ review: { ...reviewState(study), ...changes, of: muscleKey(study) } });

/**
 * @param {Study} study
 * @param {Chosen} selected
 */
export const choose = (study, selected) => update({ review: { of: muscleKey(study), selected } });

/**
 * Returns the chosen site, unit, discharge or pair, looked up in the study by id.
 * @param {Study} study
 * @returns {Selected}
 */
export function selection(study) {
  const { selected: chosen = firstChoice(study), merging } = reviewState(study);
  const site = study.sites.find(({ name }) => name === chosen?.site);
  const rest = study.rests.find(({ name }) => name === chosen?.site);
  const unit = site?.units.find(({ id }) => id === chosen?.unit);
  const discharge = rest?.discharges.find(({ id }) => id === chosen?.discharge);
  const jitter = study.jitter.sites.find(({ name }) => name === chosen?.site);
  const pair = jitter?.pairs.find((each) => each.unit === chosen?.unit && each.position === chosen?.pair);
  return {
    chosen,
    site,
    unit,
    rest,
    discharge,
    jitter,
    pair,
    merging: Boolean(merging && unit),
    gone: Boolean(chosen && !site && !rest && !jitter),
  };
}

/**
 * Returns the default choice. That is a discharge that awaits a decision, or else what the finding rests on: a unit, a
 * site's pattern, or a pair of fibres.
 * @param {Study} study
 * @returns {Chosen | undefined}
 */
function firstChoice({ rests, sites, jitter, diagnosis }) {
  for (const site of rests) {
    const undecided = site.discharges.find(({ standing }) => standing === "suggested");
    if (undecided) return { site: site.name, discharge: undecided.id };
  }
  if (!sites.length && jitter.sites.length) {
    const [{ name, pairs }] = jitter.sites;
    return { site: name, unit: pairs[0]?.unit, pair: pairs[0]?.position };
  }
  if (!sites.length) return rests[0] && { site: rests[0].name, discharge: rests[0].discharges[0]?.id };
  const byUnits = diagnosis.basis.join() !== "interference";
  const site = sites.find((each) => (byUnits ? each.units.length : each.interference)) ?? sites[0];
  return { site: site.name, unit: byUnits ? site.units[0]?.id : undefined };
}
