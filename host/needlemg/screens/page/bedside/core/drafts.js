// Everything typed, until the instrument has it. A draft belongs to the study and the revision that were shown when
// typing began. It is kept in the browser under a name of its own, so no window overwrites another's, and the drafts
// of a window that has closed are taken up by one that is open.

import { send } from "../../shared/core/actions.js";
import { newId } from "../../shared/core/server.js";
import { recalled, state, update } from "../../shared/core/store.js";

const PREFIX = "unsaved ";
const PAUSE_MS = 800;
const RETRY_MS = 3000;
const ROLL_CALL_MS = 300;

const thisWindow = newId();
const windows = new BroadcastChannel("drafts");
/** @type {Map<string, Promise<void>>} By draft */
const sending = new Map();
let pause = 0;

/**
 * The draft that a box shows, if it has one.
 * @param {Field} field
 */
export function draftOf({ key, study }) {
  return state.drafts.find((each) => each.key === key && !(each.delivered && study && study.revision >= each.seen));
}

/** @param {Field} field */
export const textOf = (field) => draftOf(field)?.text ?? field.saved;

/**
 * The props that make an input, a textarea or a select keep what is put in it.
 * @param {Field} field
 */
export function bound(field) {
  const draft = draftOf(field);
  return {
    value: textOf(field),
    className: field.saves && draft && !draft.delivered ? "unsaved" : "",
    /** @param {Event} event */
    oninput: (event) => write(field, /** @type {HTMLInputElement} */ (event.target).value),
    onblur: () => field.saves && flush(),
  };
}

/**
 * @param {Field} field
 * @param {string} text
 */
export function write(field, text) {
  const { key, saves, study } = field;
  const about = { key, saves, study: study?.name, subject: study?.details.subject, seen: study?.revision ?? 0 };
  const draft = draftOf(field) ?? { id: newId(), window: thisWindow, ...about };
  update({ drafts: state.drafts.filter((each) => each.key !== key || !each.delivered) });
  keep({ ...draft, text, delivered: false });
  clearTimeout(pause);
  pause = setTimeout(flush, PAUSE_MS);
}

/** @param {(Draft | undefined)[]} drafts */
export function discard(...drafts) {
  for (const draft of drafts) if (draft) localStorage.removeItem(PREFIX + draft.id);
  update({ drafts: state.drafts.filter((each) => !drafts.some((draft) => draft?.id === each.id)) });
}

/**
 * The examiner has read what the study says at that revision, and wants this text in its place.
 * @param {Draft} draft
 * @param {number} revision
 */
export function insist(draft, revision, text = draft.text) {
  keep({ ...draft, text, seen: revision, stale: false, problem: undefined });
  flush();
}

/** Those that should have been saved, and could not be. */
export const stuckDrafts = () => state.drafts.filter((each) => each.problem);

/**
 * Sends every draft that saves itself, or only that study's.
 * @param {string} [study]
 * @returns {Promise<boolean>} Whether they are all saved
 */
export async function flush(study) {
  const due = () => state.drafts.filter((each) => each.saves && !each.delivered && (!study || each.study === study));
  await Promise.all(due().map(({ id }) => sendInTurn(id)));
  return !due().length;
}

export function startDrafts() {
  windows.onmessage = ({ data }) => data === "who is open?" && windows.postMessage({ open: thisWindow });
  const round = () => takeUpOrphans().then(() => flush());
  convertOlderDrafts();
  round();
  setInterval(round, RETRY_MS);
}

/** @param {Draft} draft */
function keep(draft) {
  const known = state.drafts.some((each) => each.id === draft.id);
  update({
    drafts: known ? state.drafts.map((each) => (each.id === draft.id ? draft : each)) : [...state.drafts, draft],
  });
  if (draft.delivered) localStorage.removeItem(PREFIX + draft.id);
  else localStorage.setItem(PREFIX + draft.id, JSON.stringify(draft));
}

/** @param {string} id */
function sendInTurn(id) {
  const turn = (sending.get(id) ?? Promise.resolve()).then(() => sendDraft(id));
  sending.set(id, turn);
  return turn;
}

/**
 * @param {string} id
 * @returns {Promise<void>}
 */
async function sendDraft(id) {
  const current = () => state.drafts.find((each) => each.id === id);
  const draft = current();
  if (!draft?.saves || !draft.study || draft.delivered || draft.stale) return;
  const request = draft.unanswered ?? { id: newId(), text: draft.text };
  keep({ ...draft, unanswered: request });
  const reply = await send(
    { name: draft.study, revision: draft.seen },
    [{ ...draft.saves, value: request.text }],
    request.id,
  );
  const now = current();
  if (!now || !reply) return;
  if (!reply.ok) {
    keep({ ...now, unanswered: reply.answered ? undefined : request, problem: reply.error, stale: reply.stale });
    return;
  }
  keep({
    ...now,
    unanswered: undefined,
    problem: undefined,
    seen: reply.value.revision,
    delivered: now.text === request.text,
  });
  if (draft.unanswered) await sendDraft(id); // what was typed while the instrument was away
}

/** @returns {Draft[]} */
function othersDrafts() {
  const keys = Object.keys(localStorage).filter((key) => key.startsWith(PREFIX));
  const stored = keys.map((key) => recalled(localStorage, key));
  return stored.filter((draft) => draft?.id && !state.drafts.some((each) => each.id === draft.id));
}

async function takeUpOrphans() {
  if (!othersDrafts().length) return;
  const open = new Set();
  /** @param {MessageEvent} message */
  const onAnswer = ({ data }) => open.add(data.open);
  windows.addEventListener("message", onAnswer);
  const before = new Set(othersDrafts().map(({ window }) => window));
  windows.postMessage("who is open?");
  await new Promise((resolve) => setTimeout(resolve, ROLL_CALL_MS));
  windows.removeEventListener("message", onAnswer);
  for (const draft of othersDrafts()) {
    if (before.has(draft.window) && !open.has(draft.window)) keep({ ...draft, window: thisWindow });
  }
}

/** An earlier needlemg kept them by study and position, with no revision, so any saved text is asked about. */
function convertOlderDrafts() {
  for (const name of Object.keys(localStorage).filter((key) => key.startsWith("draft "))) {
    const { study, subject, muscle, text } = recalled(localStorage, name) ?? {};
    const saves = savedAs(muscle === undefined ? undefined : `m${muscle + 1}`);
    if (study)
      keep({ id: newId(), window: thisWindow, key: keyOf(study, saves), text, study, subject, seen: 0, saves });
    localStorage.removeItem(name);
  }
}

/**
 * @param {string} [muscle]
 * @returns {NonNullable<Field["saves"]>}
 */
const savedAs = (muscle) => (muscle ? { kind: "comment", muscle } : { kind: "conclusion" });

/**
 * @param {string} study
 * @param {NonNullable<Field["saves"]>} saves
 */
const keyOf = (study, saves) => `${study} ${Object.values(saves).join(" ")}`;

/**
 * A muscle's comment, or with no muscle the conclusion.
 * @param {Study} study
 * @param {MuscleRow} [muscle]
 * @returns {Field}
 */
export function selfSaving(study, muscle) {
  const saves = savedAs(muscle?.id);
  const saved = muscle ? (muscle.grades.comment ?? "") : study.details.conclusion;
  return { key: keyOf(study.name, saves), saved, study, saves };
}
