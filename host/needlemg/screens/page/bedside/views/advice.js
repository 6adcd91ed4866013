// Suggests what to examine next: the muscle and the conduction study that would be most informative.

import { nerveTitle } from "../core/nerves.js";

/**
 * @typedef {{ title: string, reason: string, order: number }} Reasoned
 * @typedef {Reasoned & ({ muscle: { name: string, side: Side } } | { nerve: Nerve })} Advised
 */

/**
 * Returns at most one muscle and one conduction study, with the more informative first.
 * @param {Study | undefined} study
 * @returns {Advised[]}
 */
export function advice(study) {
  if (!study || study.signed) return [];
  const { next_muscles, next_studies = [] } = study.lesion.found;
  const muscles = next_muscles.slice(0, 1).map(({ muscle: name, side, reason, order }) => {
    return { title: `${side} ${name}`, reason, order, muscle: { name, side: /** @type {Side} */ (side) } };
  });
  const nerves = next_studies.slice(0, 1).map(({ nerve: name, side, kind, reason, order }) => {
    const nerve = /** @type {Nerve} */ ({ nerve: name, side, kind });
    return { title: `${nerveTitle(nerve)} conduction`, reason, order, nerve };
  });
  return [...muscles, ...nerves].sort((one, other) => one.order - other.order);
}
