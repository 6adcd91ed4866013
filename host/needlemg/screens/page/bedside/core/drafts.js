// Keeps typed text in the browser until the server has saved it. A draft is the text of one whole form, typed in one
// tab, for one study and the revision of that study that was shown. Every tab of the browser knows of every draft, but
// only the tab that owns a draft shows it in the form or sends it. Another tab can take over a whole draft, and two
// drafts are never merged.

import { send } from "../../shared/core/actions.js";
import { newId } from "../../shared/core/server.js";
import { recalled, state, toast, update, watch } from "../../shared/core/store.js";
import { FORMS } from "./forms.js";
import { show } from "./navigation.js";
import { sameNerve } from "./nerves.js";
import { takeOlderDrafts } from "./older_drafts.js";

const PREFIX = "form ";
const PAUSE_MS = 800;
const RETRY_MS = 3000;
const NO_TAB = "";

const thisTab = sessionStorage.getItem("tab") ?? newId();
/**
 * Each attempt to save a draft waits for the one before.
 * @type {Map<string, Promise<unknown>>} The last attempt to save each draft
 */
const sending = new Map();
let pause = 0;

export function startDrafts() {
  // The tab's name is stored only between one page load and the next, because a duplicated tab would copy it.
  sessionStorage.removeItem("tab");
  addEventListener("pageshow", () => sessionStorage.removeItem("tab"));
  addEventListener("pagehide", () => sessionStorage.setItem("tab", thisTab));
  addEventListener("storage", ({ key }) => key?.startsWith(PREFIX) && load(key));
  takeOlderDrafts(keep);
  for (const key of Object.keys(localStorage)) if (key.startsWith(PREFIX)) load(key);
  watch(() => state.instrument?.place.started_by, noteStarted);
  flush();
  setInterval(() => {
    flush();
    if (state.drafts.length) update({}); // another tab's draft may have become overdue
  }, RETRY_MS);
}

/** @param {Draft} draft */
export const isOwn = (draft) => draft.tab === thisTab;

/** Returns the drafts, from every tab, whose text the server has not saved. */
export const unsavedDrafts = () => state.drafts.filter((each) => !each.delivered && !FORMS[each.kind].onlyOptions);

/**
 * Says whether a draft needs the examiner to act. Text that saves itself does so only if its saving has failed or its
 * tab has gone.
 * @param {Draft} draft
 */
export function needsAttention(draft) {
  if (draft.problem || !FORMS[draft.kind].savesItself) return true;
  return !isOwn(draft) && Math.abs(Date.now() - draft.typedAt) > RETRY_MS;
}

/**
 * Says whether a draft belongs to a form.
 * @param {Draft} draft
 * @param {Form} form
 */
export const isOf = (draft, { kind, study, muscle, nerve }) =>
  sameForm(draft, { kind, study: study?.name, muscle: muscle?.id, nerve });

/**
 * @param {Draft} one
 * @param {Pick<Draft, "kind" | "study" | "muscle" | "nerve">} other
 */
const sameForm = (one, other) =>
  one.kind === other.kind &&
  one.study === other.study &&
  one.muscle === other.muscle &&
  sameNerve(one.nerve, other.nerve);

/**
 * Returns the draft that this tab shows in a form, if there is one.
 * @param {Form} form
 */
export function draftOf(form) {
  const shown = state.drafts.find((each) => isOwn(each) && isOf(each, form));
  return shown?.delivered && form.study && form.study.revision >= shown.seen ? undefined : shown;
}

/**
 * Returns the text that a form shows in each of its fields.
 * @param {Form} form
 */
export const textsOf = (form) => ({ ...form.saved, ...draftOf(form)?.texts });

/**
 * Records what was typed in a form, as this tab's draft.
 * @param {Form} form
 * @param {Texts} typed The fields that have changed
 */
export function write(form, typed) {
  const { kind, study, muscle, nerve, saved } = form;
  const before = draftOf(form);
  const { savesItself, sendsOnlyChanges } = FORMS[kind];
  const texts = { ...(sendsOnlyChanges ? {} : saved), ...before?.texts, ...typed };
  // While a request may have changed the study, text that matches the study as shown may still need saving.
  const settled = !savesItself && !before?.unanswered && !before?.delivered;
  const unchanged = Object.keys(texts).filter((name) => settled && texts[name] === saved[name]);
  if (unchanged.length === Object.keys(texts).length) return discard(before);
  if (sendsOnlyChanges) for (const name of unchanged) delete texts[name];

  const about = { kind, study: study?.name, subject: study?.details.subject, seen: study?.revision ?? 0 };
  const ofMuscle = muscle && { muscle: muscle.id, muscleTitle: `${muscle.side} ${muscle.name}` };
  const draft = before ?? { id: newId(), tab: thisTab, ...about, ...ofMuscle, nerve };
  update({ drafts: state.drafts.filter((each) => !(each.delivered && isOf(each, form))) });
  keep({ ...draft, texts, typedAt: Date.now(), delivered: false });
  clearTimeout(pause);
  pause = setTimeout(flush, PAUSE_MS);
}

/** @param {Draft | undefined} draft */
export function discard(draft) {
  if (!draft) return;
  localStorage.removeItem(PREFIX + draft.id);
  update({ drafts: state.drafts.filter((each) => each.id !== draft.id) });
}

/**
 * Makes this tab the owner of a draft. Anything that this tab had typed in the same form is set aside, and is then
 * offered for restoring.
 * @param {Draft} draft
 */
export function takeOver(draft) {
  for (const each of state.drafts) {
    if (each.id === draft.id) keep({ ...each, tab: thisTab });
    else if (sameForm(each, draft) && isOwn(each)) keep({ ...each, tab: NO_TAB });
  }
}

/**
 * Saves a draft over what the study says at `revision`, which the examiner has read.
 * @param {Draft} draft
 * @param {number} revision
 */
export function insist(draft, revision, texts = draft.texts) {
  takeOver(draft);
  keep({ ...draft, tab: thisTab, texts, seen: revision, stale: false, problem: undefined });
  return save(draft);
}

/** Sends this tab's drafts that save themselves. */
export async function flush() {
  const due = unsavedDrafts().filter((each) => isOwn(each) && FORMS[each.kind].savesItself);
  await Promise.all(due.map(save));
}

/**
 * Sends one of this tab's drafts to its study.
 * @param {Draft} draft
 * @returns {Promise<Schemas["Done"] | undefined>} Nothing, unless all that has been typed is now saved
 */
export function save({ id }) {
  const turn = (sending.get(id) ?? Promise.resolve()).then(() => sendActions(id));
  sending.set(id, turn);
  return turn;
}

/**
 * Sends a form that belongs to no study yet, and empties the form once it is saved.
 * @template Value
 * @param {Form} form
 * @param {(requestId: string) => Promise<Reply<Value>>} ask
 */
export async function submit(form, ask) {
  const draft = draftOf(form);
  if (!draft) return ask(newId());
  const request = beginRequest(draft);
  const reply = await ask(request.id);
  const now = ownDraft(draft.id);
  if (now && !reply.ok) keep(refused(now, reply));
  else if (now && same(now.texts, request.texts)) discard(now);
  else if (now) keep({ ...now, unanswered: undefined, problem: undefined });
  return reply;
}

/**
 * Empties the form with which a study was started, even if the answer to its request never comes.
 * @param {string | undefined} requestId
 */
function noteStarted(requestId) {
  const draft = state.drafts.find(({ unanswered }) => requestId && unanswered?.id === requestId);
  if (!draft?.unanswered) return;
  const started = `The study of ${draft.unanswered.texts.subject} was started.`;
  if (!same(draft.texts, draft.unanswered.texts)) {
    if (isOwn(draft)) keep({ ...draft, problem: `${started} Check each field of this one.` });
    return;
  }
  discard(draft);
  if (isOwn(draft) && state.view === "studies") show("examine");
}

/**
 * @param {string} id
 * @returns {Promise<Schemas["Done"] | undefined>}
 */
async function sendActions(id) {
  const draft = ownDraft(id);
  const actions = draft && FORMS[draft.kind].actions;
  if (!draft?.study || !actions || draft.delivered || draft.stale) return undefined;
  const request = beginRequest(draft);
  const study = { name: draft.study, revision: draft.seen };
  const reply = await send(study, actions(request.texts, draft), request.id);
  const now = ownDraft(id);
  if (!now) return undefined;
  if (!reply?.ok) {
    keep(reply ? refused(now, reply) : { ...now, unanswered: undefined });
    return undefined;
  }
  const delivered = same(now.texts, request.texts);
  keep({ ...now, unanswered: undefined, problem: undefined, seen: reply.value.revision, delivered });
  if (delivered) return reply.value;
  // Send the text that was typed while the answer was awaited.
  return same(draft.texts, request.texts) ? undefined : sendActions(id);
}

/**
 * Returns the request to send for a draft. The server treats a known id as a repeat, so an id is never reused for
 * different text. A form that saves itself first repeats any unanswered request, so that the new text does not clash
 * with that request.
 * @param {Draft} draft
 */
function beginRequest(draft) {
  const { unanswered, texts, kind } = draft;
  if (unanswered && (FORMS[kind].savesItself || same(unanswered.texts, texts))) return unanswered;
  const request = { id: newId(), texts };
  keep({ ...draft, unanswered: request });
  return request;
}

/**
 * @param {Draft} draft
 * @param {Refusal} refusal
 * @returns {Draft}
 */
function refused(draft, { answered, error, stale }) {
  return { ...draft, unanswered: answered ? undefined : draft.unanswered, problem: error, stale };
}

/** @param {string} id */
const ownDraft = (id) => state.drafts.find((each) => each.id === id && isOwn(each));

/**
 * @param {Texts} one
 * @param {Texts} other
 */
const same = (one, other) => Object.keys({ ...one, ...other }).every((name) => one[name] === other[name]);

/**
 * Puts a draft in the store and, if it has unsaved text, in the browser's storage.
 * @param {Draft} draft
 */
function keep(draft) {
  hold(draft);
  if (draft.delivered || FORMS[draft.kind].onlyOptions) return localStorage.removeItem(PREFIX + draft.id);
  try {
    localStorage.setItem(PREFIX + draft.id, JSON.stringify(draft));
  } catch {
    toast("This browser cannot store what is typed. Keep this tab open until it is saved.");
  }
}

/** @param {string} key */
function load(key) {
  const draft = recalled(localStorage, key);
  if (draft?.kind in FORMS) hold(draft);
  else update({ drafts: state.drafts.filter((each) => PREFIX + each.id !== key) });
}

/** @param {Draft} draft */
function hold(draft) {
  const known = state.drafts.some((each) => each.id === draft.id);
  update({
    drafts: known ? state.drafts.map((each) => (each.id === draft.id ? draft : each)) : [...state.drafts, draft],
  });
}
