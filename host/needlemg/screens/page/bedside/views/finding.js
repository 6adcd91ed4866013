// The panel that shows a muscle's suggested finding and the evidence for it.

import { percent } from "../../shared/core/figures.js";
import { canvas, h } from "../../shared/core/view.js";
import { drawMap, drawUnits } from "../signal/finding_plots.js";

/** @type {Record<string, string>} */
const VOTERS = { wisard: "WISARD", sofm: "Kohonen map", discriminant: "Discriminant" };
/** @type {Record<string, string>} */
const BASES = { units: "the units", interference: "the pattern" };

/** @param {number} chance */
function probabilityText(chance) {
  if (chance < 0.01) return "<1%";
  return chance > 0.99 ? ">99%" : percent(chance);
}

/** @param {string[]} texts */
const items = (texts) => texts.map((text) => h("li", {}, text));

/** @param {Study} study */
export function finding(study) {
  const { diagnosis, known, unit_plot: plot } = study;
  const { caution, reason, next_step: nextStep, warnings } = diagnosis;
  const { conflicts } = study.muscles[study.muscle];
  return h(
    "aside",
    {},
    verdict(study),
    h(
      "div",
      { id: "grounds" },
      h("p", { id: "caution" }, [...conflicts, caution].join(" ").trim()),
      plot.units.length > 0 &&
        canvas({ id: "box", ariaLabel: "Each unit's amplitude against its duration" }, drawUnits, plot),
      h("p", { id: "reason" }, `${reason} ${nextStep}`),
      h("ul", { id: "published" }, items([...(known ? [diagnosis.reference.words] : []), ...study.normal_values])),
      plot.units.length > 0 && h("small", {}, plot.caption),
      h("ul", { id: "cautions" }, items(warnings.filter((warning) => warning !== caution))),
      Object.keys(study.chances).length > 0 && [
        canvas({ id: "kohonen-map", ariaLabel: "Kohonen map" }, drawMap, study.map),
        votes(diagnosis),
        h("small", {}, study.about_cutoffs),
      ],
    ),
  );
}

/** @param {Study} study */
function verdict({ diagnosis, known, muscles, muscle, chances: probabilities }) {
  const { basis, consistent_with: remaining } = diagnosis;
  const chances = Object.entries(probabilities).map(([name, value]) => [
    h("span", { className: remaining.includes(name) ? "" : "ruled-out" }, name),
    h("progress", { className: name, value }),
    h("b", {}, probabilityText(value)),
  ]);
  return h(
    "div",
    { id: "verdict", className: muscles[muscle].tone },
    h("small", {}, "Suggested finding"),
    h("b", { id: "finding" }, muscles[muscle].answer),
    known && basis.length > 0 && h("small", { id: "basis" }, `From ${basis.map((each) => BASES[each]).join(" and ")}`),
    h("div", { id: "chances" }, chances),
  );
}

/** @param {Study["diagnosis"]} diagnosis */
function votes({ votes: cast, stability }) {
  return h(
    "dl",
    { id: "votes" },
    Object.entries(cast).map(([voter, vote]) => [
      h("dt", {}, VOTERS[voter]),
      h("dd", { className: vote ?? "" }, vote ?? "tie"),
    ]),
    stability !== null && [h("dt", {}, "In resamplings"), h("dd", {}, percent(stability))],
  );
}
