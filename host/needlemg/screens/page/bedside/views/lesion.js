// Shows where a lesion could lie: the ranked locations, and a table of the muscles against their roots and nerves.

import { h } from "../../shared/core/view.js";
import { capitalized } from "../../shared/views/parts.js";

/** @param {Study} study */
export function lesion({ lesion: { found, map, key }, conduction }) {
  if (!map.rows.length && !conduction.entered.length) return undefined;
  const { lines = [] } = found;
  const placed = lines.length > 0;
  const ranks = lines.map(({ rank, title, words }) =>
    h("p", {}, h("b", {}, `${rank}. ${capitalized(title)}. `), words),
  );
  return h(
    "section",
    { id: "lesion" },
    h("h2", {}, found.headline),
    ranks,
    found.notes.map((text) => h("p", { className: "quiet" }, text)),
    placed && map.rows.length > 0 && drawn(map),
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
