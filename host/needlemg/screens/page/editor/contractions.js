// Finds the contraction at the editor's cursor, describes each unit in it, and steps between contractions.

import { fixed } from "../shared/core/figures.js";
import { remote } from "../shared/core/remote.js";
import { get } from "../shared/core/server.js";
import { toast } from "../shared/core/store.js";
import { contractions, point, site } from "./viewport.js";

/** @type {Contraction[]} */
const NONE = [];
const EDGE_S = 0.01;

/**
 * Returns the contractions to shade. A steady recording is one contraction from end to end, and gets no shading.
 * @param {Editor} editor
 */
export function marked(editor) {
  const all = contractions(editor).value ?? NONE;
  const seconds = site(editor).value?.seconds ?? 0;
  return all.length === 1 && all[0].start_s < EDGE_S && all[0].end_s > seconds - EDGE_S ? NONE : all;
}

/**
 * Returns the contraction that the cursor is in, or else the nearest, since a unit may fire before the force rises.
 * @param {Editor} editor
 */
function atCursor(editor) {
  const all = contractions(editor).value ?? NONE;
  const distancesS = all.map((each) => Math.max(each.start_s - editor.cursorS, editor.cursorS - each.end_s, 0));
  const leastS = distancesS.reduce((least, each) => Math.min(least, each), Infinity);
  const at = distancesS.lastIndexOf(leastS);
  return at < 0 ? undefined : { number: at + 1, within: leastS === 0, ahead: all[at].start_s > editor.cursorS };
}

/**
 * Returns the cursor's position among the contractions in words, for the status line.
 * @param {Editor} editor
 */
export function placeWords(editor) {
  const [place, count] = [atCursor(editor), marked(editor).length];
  if (!place || !count) return "";
  const rest = place.within ? "" : `rest ${place.ahead ? "before" : "after"} `;
  return `${rest}contraction ${place.number} of ${count}`;
}

/**
 * Returns what each unit does in the contraction at the cursor, by the unit's number.
 * @param {Editor} editor
 */
export function unitsAtCursor(editor) {
  const { address, revision } = editor;
  const number = atCursor(editor)?.number;
  if (!number) return { value: undefined, current: contractions(editor).current };
  return remote("units in a contraction", `${address.name} ${address.epoch}`, `${revision} ${number}`, () =>
    get("/api/studies/{name}/editor/{epoch}/contraction", { ...address, number }),
  );
}

/**
 * Returns a unit's rate, variation and thresholds in one contraction, as text.
 * @param {UnitInContraction} entry
 * @param {EditedSite} shown
 */
export function entryWords(entry, shown) {
  if (!entry.firings) return "silent";
  /** @type {(name: string, force: number | null, percent: number | null) => string} */
  const threshold = (name, force, percent) => {
    if (force === null) return ""; // `force_note` says why
    const reading = `${name} at ${Number(force.toPrecision(4))} ${shown.force_unit}`.trim();
    return percent === null ? reading : `${reading} (${fixed(percent, 1)}% MVC)`;
  };
  const parts = [
    entry.firing_rate_hz === null ? "no rate" : `mean ${fixed(entry.firing_rate_hz, 1)} Hz`,
    entry.plain_interval_cv !== null && `plain CV ${fixed(entry.plain_interval_cv, 2)}`,
    threshold("on", entry.recruitment_force, entry.recruitment_percent_mvc),
    threshold("off", entry.derecruitment_force, entry.derecruitment_percent_mvc),
    entry.force_note,
  ];
  return parts.filter(Boolean).join(" · ");
}

/**
 * Puts the cursor at the start of the next contraction, or of the one before.
 * @param {Editor} editor
 * @param {{ backward: boolean }} how
 */
export function toContraction(editor, { backward }) {
  const all = contractions(editor).value ?? NONE;
  const { cursorS } = editor;
  const found = backward ? all.findLast((each) => each.end_s <= cursorS) : all.find((each) => each.start_s > cursorS);
  if (found) point(editor, found.start_s, { words: "" });
  else toast(`There is no ${backward ? "earlier" : "later"} contraction.`);
}
