// Sends the editor's edits to the server, and steps between firings and between doubtful places.

import { act } from "../shared/core/actions.js";
import { get, reported } from "../shared/core/server.js";
import { toast } from "../shared/core/store.js";
import { change, chosenUnit, editing, isRejected, look, point, site } from "./viewport.js";

const DOUBT_SPAN_S = 0.06; // a wider view zooms in to this span at a doubtful place
const FIT_REACH_S = 0.002;
const SEEK_S = 0.0031; // how far from the requested time an edit may put a firing
const JUST_S = 0.00005;

/**
 * @param {Editor} editor
 * @param {Action} action
 */
async function send(editor, action) {
  const seen = site(editor).value;
  const done = seen && (await act(seen, [action]));
  if (done && editing()?.address === editor.address) {
    const words = done.words.join(" ");
    change({ revision: done.revision, words, editWords: words });
  }
  return done;
}

/**
 * Sends an action on the chosen unit, or asks the user to choose a unit first.
 * @param {Editor} editor
 * @param {(about: { site: string, unit: number }) => Action} action
 */
async function sendForUnit(editor, action) {
  const unit = chosenUnit(editor);
  if (unit) return send(editor, action({ site: editor.address.epoch, unit: unit.id }));
  toast("Choose a unit first.");
  return undefined;
}

/**
 * Puts the cursor on the firing that an edit has just placed.
 * @param {Editor} editor
 * @param {number | undefined} unit
 */
async function follow(editor, unit) {
  if (unit === undefined) return;
  const address = { ...editor.address, at_s: editor.cursorS - SEEK_S, unit, backward: false, only: true };
  const reply = await get("/api/studies/{name}/editor/{epoch}/firing", address);
  if (reply.ok && reply.value) change({ cursorS: reply.value.time_s, unit });
}

/**
 * Adds a firing of the chosen unit at the cursor.
 * @param {Editor} editor
 * @param {{ exactly: boolean }} how Or else where it fits best, close to the cursor
 */
export async function add(editor, { exactly }) {
  const where = { at_s: editor.cursorS, reach_s: exactly ? 0 : FIT_REACH_S };
  if (await sendForUnit(editor, (about) => ({ kind: "add_firing", ...about, ...where })))
    await follow(editor, chosenUnit(editor)?.id);
}

/** @param {Editor} editor */
export const remove = (editor) =>
  sendForUnit(editor, (about) => ({ kind: "delete_firing", ...about, at_s: editor.cursorS }));

/**
 * Moves the firing at the cursor by `byS` seconds.
 * @param {Editor} editor
 * @param {number} byS With 0, it goes to where it fits best.
 */
export async function move(editor, byS) {
  const where = { at_s: editor.cursorS, to_s: Math.max(editor.cursorS + byS, 0), reach_s: byS ? 0 : FIT_REACH_S };
  if (await sendForUnit(editor, (about) => ({ kind: "move_firing", ...about, ...where })))
    await follow(editor, chosenUnit(editor)?.id);
}

/**
 * Finishes the reassignment or the merge that was waiting for its second unit.
 * @param {Editor} editor
 * @param {number} other
 */
export async function finishWith(editor, other) {
  change({ picking: undefined });
  if (editor.picking?.purpose === "merge") {
    await sendForUnit(editor, (about) => ({ kind: "merge_units", ...about, other }));
    return;
  }
  const where = { at_s: editor.cursorS, to_unit: other };
  if (await sendForUnit(editor, (about) => ({ kind: "reassign_firing", ...about, ...where })))
    await follow(editor, other);
}

/** @param {Editor} editor */
export async function makeUnit(editor) {
  if (!(await send(editor, { kind: "make_unit", site: editor.address.epoch, at_s: editor.cursorS }))) return;
  const reply = await get("/api/studies/{name}/editor/{epoch}", editor.address);
  if (reply.ok) await follow(editor, Math.max(...reply.value.units.map(({ id }) => id)));
}

/**
 * Splits the chosen unit in two, at the cursor or by shape.
 * @param {Editor} editor
 * @param {{ fromCursor: boolean }} how Or else by shape
 */
export const split = (editor, { fromCursor }) =>
  sendForUnit(editor, (about) => ({ kind: "split_unit", ...about, at_s: fromCursor ? editor.cursorS : null }));

/** @param {Editor} editor */
export const reject = (editor) =>
  sendForUnit(editor, (about) => ({
    kind: "judge_unit",
    ...about,
    verdict: isRejected(chosenUnit(editor)) ? "accept" : "reject",
  }));

/** @param {Editor} editor */
export const resolve = (editor) =>
  send(editor, { kind: "resolve_overlap", site: editor.address.epoch, at_s: editor.cursorS });

/** @param {Editor} editor */
export async function search(editor) {
  change({ words: "Searching again…" });
  if (!(await send(editor, { kind: "search_again", site: editor.address.epoch }))) change({ words: "" });
}

/**
 * @param {Editor} editor
 * @param {"undo" | "redo"} kind
 */
export async function reverse(editor, kind) {
  const offered = site(editor).value?.reversals[kind];
  if (offered) await send(editor, { kind, of: offered.revision });
  else toast(`There is nothing to ${kind}.`);
}

/**
 * Goes to the next doubtful place, or to the one before.
 * @param {Editor} editor
 * @param {{ backward: boolean }} how
 */
export async function toDoubt(editor, { backward }) {
  const after_s = editor.doubtS ?? editor.cursorS + (backward ? 3 : -3) * JUST_S;
  const address = { ...editor.address, after_s, backward, unit: editor.alone ? chosenUnit(editor)?.id : undefined };
  const reply = await reported(get("/api/studies/{name}/editor/{epoch}/doubtful", address));
  if (!reply.ok) return;
  if (!reply.value) {
    change({ words: `There is no doubtful place ${backward ? "before" : "after"} this.` });
    return;
  }
  const { time_s, key_s, unit, words } = reply.value;
  change({ cursorS: time_s, doubtS: key_s, unit: unit ?? editor.unit, words });
  look(editor, time_s, Math.min(editor.spanS, DOUBT_SPAN_S));
}

/**
 * @param {Editor} editor
 * @param {{ backward: boolean }} how
 */
export async function toFiring(editor, { backward }) {
  const unit = chosenUnit(editor)?.id ?? 0;
  const address = { ...editor.address, at_s: editor.cursorS, unit, backward, only: Boolean(editor.alone) };
  const reply = await reported(get("/api/studies/{name}/editor/{epoch}/firing", address));
  if (!reply.ok || !reply.value) return;
  const { time_s } = reply.value;
  // Stepping through the firings near a doubtful place keeps that place as the start of the next search.
  const doubtS = Math.abs(time_s - (editor.doubtS ?? Infinity)) < DOUBT_SPAN_S ? editor.doubtS : undefined;
  point(editor, time_s, { unit: reply.value.unit ?? undefined, doubtS, words: "" });
}
