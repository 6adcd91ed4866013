// Defines every command of the editor, and handles its keys. The buttons and the list of keys are made from COMMANDS.

import { state, toast, update, watch } from "../shared/core/store.js";
import { SAMPLES_PER_S } from "../shared/signal/plot.js";
import { toContraction } from "./contractions.js";
import * as edits from "./edits.js";
import { change, chosenUnit, editing, look, point, site, upToDate, zoom } from "./viewport.js";

/**
 * @typedef {object} Command
 * @property {string[]} keys As `keyName` gives them
 * @property {string} help
 * @property {(editor: Editor) => unknown} run
 * @property {string} [button] Its words, if it has one in the row of buttons
 * @property {boolean} [edits] Such a key does not repeat when it is held.
 */

/** @type {Record<Editor["band"], string>} */
export const BANDS = { sharp: "Above 1 kHz", spikes: "Above 200 Hz", wide: "As recorded" };
const STEP_SHARE = 0.004; // the cursor's small step, as a share of the screen's width
const MAX_GAIN = 64;

/** @type {Record<string, Command>} */
export const COMMANDS = {
  back: {
    keys: ["Shift+N"],
    button: "◂",
    help: "The doubtful place before",
    run: (e) => edits.toDoubt(e, { backward: true }),
  },
  doubt: {
    keys: ["N"],
    button: "Doubtful ▸",
    help: "The next doubtful place",
    run: (e) => edits.toDoubt(e, { backward: false }),
  },
  contractionBefore: {
    keys: ["Shift+C"],
    help: "The contraction before",
    run: (e) => toContraction(e, { backward: true }),
  },
  nextContraction: { keys: ["C"], help: "The next contraction", run: (e) => toContraction(e, { backward: false }) },
  before: { keys: ["ArrowLeft"], help: "The firing before", run: (e) => edits.toFiring(e, { backward: true }) },
  after: { keys: ["ArrowRight"], help: "The next firing", run: (e) => edits.toFiring(e, { backward: false }) },
  left: { keys: ["Shift+ArrowLeft"], help: "The cursor a little earlier", run: (e) => nudge(e, -STEP_SHARE) },
  right: { keys: ["Shift+ArrowRight"], help: "The cursor a little later", run: (e) => nudge(e, STEP_SHARE) },
  pageBack: { keys: ["PageUp"], help: "A screen earlier", run: (e) => nudge(e, -0.8) },
  pageOn: { keys: ["PageDown"], help: "A screen later", run: (e) => nudge(e, 0.8) },
  start: { keys: ["Home"], help: "The start", run: (e) => point(e, 0) },
  end: { keys: ["End"], help: "The end", run: (e) => point(e, Infinity) },
  up: { keys: ["ArrowUp"], help: "The unit above", run: (e) => stepUnit(e, -1) },
  down: { keys: ["ArrowDown"], help: "The unit below; a unit's number chooses it", run: (e) => stepUnit(e, 1) },
  alone: { keys: ["L"], help: "Step through this unit alone, or all again", run: (e) => change({ alone: !e.alone }) },
  wider: { keys: ["-"], button: "−", help: "Zoom out", run: (e) => zoom(e, 2, focusS(e)) },
  closer: { keys: ["+", "="], button: "+", help: "Zoom in", run: (e) => zoom(e, 0.5, focusS(e)) },
  whole: { keys: ["0"], help: "The whole recording", run: (e) => look(e, 0, Infinity) },
  smaller: {
    keys: ["["],
    help: "Less gain",
    run: (e) => change({ gain: Math.max(e.gain / 2, 1 / MAX_GAIN) }),
  },
  larger: {
    keys: ["]"],
    help: "More gain",
    run: (e) => change({ gain: Math.min(2 * e.gain, MAX_GAIN) }),
  },
  band: { keys: ["F"], help: "The next filter", run: nextBand },
  add: editCommand(["A"], "Add", "Add a firing where it fits best, near the cursor", (e) =>
    edits.add(e, { exactly: false }),
  ),
  addExactly: editCommand(["Shift+A"], "", "Add a firing exactly at the cursor", (e) =>
    edits.add(e, { exactly: true }),
  ),
  remove: editCommand(["D", "Delete"], "Delete", "Delete the firing", edits.remove),
  fit: editCommand(["M"], "Fit", "Move the firing to where it fits best", (e) => edits.move(e, 0)),
  earlier: editCommand([",", "<"], "", "Move the firing 0.05 ms earlier", (e) => edits.move(e, -1 / SAMPLES_PER_S)),
  later: editCommand([".", ">"], "", "Move the firing 0.05 ms later", (e) => edits.move(e, 1 / SAMPLES_PER_S)),
  reassign: editCommand(["R"], "Reassign", "Give the firing to another unit", (e) => pick(e, "reassign")),
  resolve: editCommand(["O"], "Resolve", "Resolve the superposition at the cursor again", edits.resolve),
  make: editCommand(["U"], "New unit", "Make a unit from the residual's spike at the cursor", edits.makeUnit),
  split: editCommand(["S"], "Split", "Split the unit by shape", (e) => edits.split(e, { fromCursor: false })),
  cut: editCommand(["Shift+S"], "", "Split the unit at the cursor", (e) => edits.split(e, { fromCursor: true })),
  merge: editCommand(["J"], "Merge", "Merge another unit into this one", (e) => pick(e, "merge")),
  reject: editCommand(["X"], "Reject", "Reject the unit, or accept a rejected one", edits.reject),
  search: editCommand(["G"], "Search", "Search again, leaving your own edits alone", edits.search),
  undo: editCommand(["Z", "Ctrl+Z"], "", "Undo", (e) => edits.reverse(e, "undo")),
  redo: editCommand(["Y", "Ctrl+Y", "Ctrl+Shift+Z"], "", "Redo", (e) => edits.reverse(e, "redo")),
  help: { keys: ["?"], help: "This list", run: (e) => change({ help: !e.help }) },
};

/** @type {Promise<unknown>} */
let last = Promise.resolve();
let waiting = 0;

/**
 * Runs `work` once all earlier commands have finished, and passes it the editor as those commands left it.
 * @param {(editor: Editor) => unknown} work
 */
export function inTurn(work) {
  const address = editing()?.address;
  waiting += 1;
  last = last
    .then(upToDate)
    .then(() => {
      const editor = editing();
      return editor && editor.address === address && work(editor);
    })
    .catch(reportError)
    .finally(() => (waiting -= 1));
}

/** @param {Command} command */
export function run(command, { byKey = false } = {}) {
  inTurn((editor) => perform(editor, command, { byKey }));
}

/**
 * @param {Editor} editor
 * @param {Command} command
 * @param {{ byKey: boolean }} how
 */
function perform(editor, command, { byKey }) {
  change({ byKey, typed: "" });
  update({ toast: undefined });
  if (command.edits && site(editor).value?.signed) return toast("A signed study cannot be changed. Amend it first.");
  if (command.edits && editor.picking) change({ picking: undefined });
  return command.run(editor);
}

/**
 * Chooses a unit, or uses it to finish a reassignment or a merge that is waiting for a second unit.
 * @param {number} unit
 */
export function touchUnit(unit) {
  inTurn((editor) => takeUnit(editor, unit));
}

/**
 * @param {Editor} editor
 * @param {number} unit
 */
function takeUnit(editor, unit) {
  const exists = site(editor).value?.units.some(({ id }) => id === unit);
  if (exists || !editor.picking) change({ typed: "" });
  if (!exists) return toast(`There is no unit ${unit}.`);
  return editor.picking ? edits.finishWith(editor, unit) : change({ unit, words: "" });
}

/**
 * Handles one digit of a unit's number. The number is complete once no other unit's number begins with it. Until then
 * the digits are shown, and nothing is edited.
 * @param {Editor} editor
 * @param {string} digit
 */
function typeDigit(editor, digit) {
  update({ toast: undefined });
  const { picking } = editor;
  const numbers = (site(editor).value?.units ?? []).map(({ id }) => `${id}`);
  /** @param {string} start */
  const beginning = (start) => numbers.filter((each) => each.startsWith(start));
  const continued = (editor.typed ?? "") + digit;
  const typed = picking || beginning(continued).length ? continued : digit;
  if (typed === "0") return perform(editor, COMMANDS.whole, { byKey: true });
  const unit = Number(typed);
  const exists = numbers.includes(typed);
  const unfinished = beginning(typed).some((each) => each !== typed);
  // While an edit waits for a unit, a wrong number stays typed. Otherwise its next digit would be read as a new number.
  if (!unfinished && (exists || !picking)) return takeUnit(editor, unit);
  if (exists) change(picking ? { picking: { ...picking, unit } } : { unit, words: "" });
  return change({ typed, byKey: true });
}

/** @param {Editor} editor */
function enter(editor) {
  const unit = editor.typed ? Number(editor.typed) : editor.picking?.unit;
  return unit !== undefined && takeUnit(editor, unit);
}

/**
 * Handles Backspace, which removes a digit while a unit is being named, and otherwise deletes the firing.
 * @param {Editor} editor
 */
function backspace(editor) {
  if (editor.picking || editor.typed) return change({ typed: editor.typed?.slice(0, -1) });
  return perform(editor, COMMANDS.remove, { byKey: true });
}

export function listenToEditorKeys() {
  /** @param {KeyboardEvent} event */
  const onKey = (event) => {
    const editor = editing();
    if (!editor || state.question || event.altKey) return;
    const key = keyName(event);
    const command = Object.values(COMMANDS).find(({ keys }) => keys.includes(key));
    if (/^\d$/.test(key)) {
      if (!event.repeat) inTurn((now) => typeDigit(now, key));
    } else if (key === "Backspace") {
      if (!event.repeat) inTurn(backspace);
    } else if (command) {
      if (!event.repeat || !(command.edits || waiting)) run(command, { byKey: true });
    } else if (key === "Enter" && (editor.picking || editor.typed || waiting)) {
      inTurn(enter);
    } else if (key === "Escape" && (editor.picking || editor.typed || editor.help)) {
      change({ picking: undefined, typed: "", help: false });
    } else if (!(event.target instanceof HTMLSelectElement && /^\S$/.test(key))) {
      return; // a letter would otherwise choose from the Export list, and save a file
    }
    event.preventDefault();
    event.stopPropagation();
  };
  addEventListener("keydown", onKey, true);
  addEventListener("click", leaveButton, true);
  watch(
    () => state.editor?.picking?.unit ?? state.editor?.unit,
    (unit) => document.querySelector(`#edited-units [data-unit="${unit}"]`)?.scrollIntoView({ block: "nearest" }),
  );
}

/**
 * Takes the focus from a button that was touched, since a later Enter or Space would press the button again.
 * @param {MouseEvent} event
 */
function leaveButton({ detail }) {
  if (detail && editing() && document.activeElement instanceof HTMLButtonElement) document.activeElement.blur();
}

/**
 * Returns a key's name as COMMANDS spells it. Shift is left out where it is part of typing a symbol, and Caps Lock is
 * ignored.
 * @param {KeyboardEvent} event
 */
function keyName({ key, shiftKey, ctrlKey, metaKey }) {
  const shift = shiftKey && /^[a-z]/i.test(key);
  return `${ctrlKey || metaKey ? "Ctrl+" : ""}${shift ? "Shift+" : ""}${key.length === 1 ? key.toUpperCase() : key}`;
}

/**
 * @param {string[]} keys
 * @param {string} button
 * @param {string} help
 * @param {Command["run"]} run
 * @returns {Command}
 */
function editCommand(keys, button, help, run) {
  return { keys, button, help, run, edits: true };
}

/**
 * Returns the time of the cursor if it is in sight, or else of the middle of the screen.
 * @param {Editor} editor
 */
function focusS({ cursorS, middleS, spanS }) {
  return Math.abs(cursorS - middleS) <= spanS / 2 ? cursorS : middleS;
}

/**
 * @param {Editor} editor
 * @param {number} screens
 */
function nudge(editor, screens) {
  point(editor, focusS(editor) + screens * editor.spanS, { words: "" });
}

/**
 * @param {Editor} editor
 * @param {number} by
 */
function stepUnit(editor, by) {
  const own = chosenUnit(editor)?.id;
  const ids = (site(editor).value?.units ?? []).map(({ id }) => id).filter((id) => !editor.picking || id !== own);
  const unit = ids.at((ids.indexOf(editor.picking?.unit ?? own ?? 0) + by) % ids.length);
  if (unit !== undefined) change(editor.picking ? { picking: { ...editor.picking, unit } } : { unit, words: "" });
}

/**
 * @param {Editor} editor
 * @param {"reassign" | "merge"} purpose
 */
function pick(editor, purpose) {
  const own = chosenUnit(editor);
  const other = site(editor).value?.units.find((each) => each !== own);
  if (!own || !other) toast(own ? "There is no other unit." : "Choose a unit first.");
  else if (editor.picking?.purpose !== purpose) change({ picking: { purpose, unit: other.id } });
}

/** @param {Editor} editor */
function nextBand({ band }) {
  const bands = /** @type {Editor["band"][]} */ (Object.keys(BANDS));
  change({ band: bands[(bands.indexOf(band) + 1) % bands.length] });
}
