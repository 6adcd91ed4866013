// Where a lesion could lie: the muscles against their roots and nerves, and the ranked sites.

import { h } from "../../shared/core/view.js";
import { capitalized } from "../../shared/views/parts.js";

const MOST_DESCRIBED = 5;

/** @param {Study} study */
export function lesion({ lesion: { found, map, key } }) {
  if (map.rows.length < 2) return undefined;
  const placed = found.lesions.length > 0;
  const ranks = found.lesions
    .slice(0, MOST_DESCRIBED)
    .map(({ rank, title, words }) => h("p", {}, h("b", {}, `${rank}. ${capitalized(title)}. `), words));
  return h(
    "section",
    { id: "lesion" },
    h("h2", {}, found.headline),
    placed && drawn(map),
    ranks,
    found.notes.map((text) => h("p", { className: "quiet" }, text)),
    placed && h("p", { className: "quiet" }, key),
  );
}

/** @param {Schemas["MuscleMap"]} map */
function drawn({ roots, rows }) {
  /**
   * @param {"th" | "td"} tag
   * @param {string[]} texts
   */
  const cells = (tag, texts) => texts.map((text) => h(tag, {}, text));
  return h(
    "table",
    { id: "map" },
    h("thead", {}, h("tr", {}, cells("th", ["Muscle", ...roots, "Nerve"]))),
    h(
      "tbody",
      {},
      rows.map(({ muscle, marks, nerve, abnormal }) =>
        h("tr", { className: abnormal ? "outside" : "" }, cells("td", [muscle, ...marks, nerve])),
      ),
    ),
  );
}

/**
 * The muscle that would tell most next, if any would.
 * @param {Study | undefined} study
 */
export function advised(study) {
  const [first] = study && !study.signed ? study.lesion.found.next_muscles : [];
  return first && { name: first.muscle, side: /** @type {Side} */ (first.side), reason: first.reason };
}
