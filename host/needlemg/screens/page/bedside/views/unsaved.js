// Shows text that is not saved, with the reason and the buttons that save or discard it.

import { get, reported } from "../../shared/core/server.js";
import { confirmed, openDialog, state } from "../../shared/core/store.js";
import { h } from "../../shared/core/view.js";
import { closeButton, frame } from "../../shared/dialogs/frame.js";
import { button } from "../../shared/views/parts.js";
import { discard, insist, isOf, isOwn, needsAttention, save, takeOver, unsavedDrafts } from "../core/drafts.js";
import { FORMS, formOf } from "../core/forms.js";
import { read, show } from "../core/navigation.js";
import { nerveTitle } from "../core/nerves.js";
import { studyNamed } from "../core/queries.js";

/** Returns the header's Unsaved button, which appears when unsaved text is out of sight or has failed to save. */
export function unsavedButton() {
  const inSight = state.dialog?.name ?? state.view;
  /** @param {Draft} draft */
  const beingTyped = (draft) => isOwn(draft) && !draft.problem && FORMS[draft.kind].shownIn === inSight;
  const waiting = unsavedDrafts().filter((each) => needsAttention(each) && !beingTyped(each));
  return waiting.length > 0 && button("Unsaved", () => openDialog({ name: "unsaved" }), { id: "unsaved" });
}

export function unsavedDialog() {
  const drafts = unsavedDrafts();
  return frame(
    { id: "unsaved-text", ariaLabel: "Unsaved text" },
    h("p", {}, drafts.length ? "This text is kept only in this browser." : "No text is unsaved now."),
    unsavedList(drafts),
    h("div", { className: "actions" }, closeButton()),
  );
}

/**
 * Returns a list of drafts, for showing them away from their forms.
 * @param {Draft[]} drafts
 */
export function unsavedList(drafts) {
  return drafts.map((draft) => {
    const { title, actions } = FORMS[draft.kind];
    const about = [draft.subject, draft.muscleTitle, draft.nerve && nerveTitle(draft.nerve)].filter(Boolean).join(", ");
    const saveIt = () => {
      takeOver(draft);
      save(draft);
    };
    const clash = clashOf(draft);
    return status(
      draft,
      [
        h("b", {}, about ? `${title} (${about})` : title),
        `: ${quoted(draft, draft.texts)} `,
        clash?.words ?? draft.problem,
      ],
      clash?.buttons ?? [
        button("Open", () => openForm(draft)),
        actions && !draft.stale && button("Save", saveIt),
        discardButton(draft),
      ],
    );
  });
}

/**
 * Returns the notes beside a form that say why its text is not saved, and offer any text that another tab has for it.
 * @param {Form} form
 */
export function formStatus(form) {
  const drafts = unsavedDrafts().filter(
    (each) => isOf(each, form) && (isOwn(each) ? each.problem : needsAttention(each)),
  );
  const lines = drafts.map((draft) => {
    if (!isOwn(draft)) {
      const restore = button("Restore", () => takeOver(draft));
      return status(draft, `Typed earlier or in another tab, and unsaved: ${quoted(draft, draft.texts)}`, [
        restore,
        discardButton(draft),
      ]);
    }
    const clash = clashOf(draft);
    const outOfSight = form.study?.signed ? `: ${quoted(draft, draft.texts)}` : ".";
    const words = `Unsaved, and kept in this browser${outOfSight} ${draft.problem}`;
    return status(draft, clash?.words ?? words, clash?.buttons ?? discardButton(draft));
  });
  return lines.length > 0 && h("div", { id: `${form.kind}-status`, className: "statuses whole" }, lines);
}

/**
 * @param {Draft} draft
 * @param {Child} words
 * @param {Child} buttons
 */
const status = (draft, words, buttons) =>
  h("div", { key: draft.id, className: "status whole", role: "status" }, h("span", {}, words), buttons);

/**
 * If the study has changed under a draft, returns what the study says and the buttons that choose between the two.
 * @param {Draft} draft
 */
function clashOf(draft) {
  const study = draft.stale && draft.study ? studyNamed(draft.study) : undefined;
  const muscle = study?.muscles.find(({ id }) => id === draft.muscle);
  if (!study || study.signed || (draft.muscle && !muscle)) return undefined;
  const { saved } = formOf(draft.kind, study, { muscle, nerve: draft.nerve });
  const theirs = Object.fromEntries(Object.keys(draft.texts).map((name) => [name, saved[name]]));
  const both = { text: `${saved.text}\n${draft.texts.text}`.trim() };
  return {
    words: `Meanwhile the study has changed, and it says: ${quoted(draft, theirs)}`,
    buttons: [
      FORMS[draft.kind].savesItself && button("Keep both", () => insist(draft, study.revision, both)),
      button("Mine", () => insist(draft, study.revision)),
      // Ask before discarding a form, since it may hold text in other fields than the one that clashes.
      button("Theirs", () => (FORMS[draft.kind].savesItself ? discard(draft) : discardIfSure(draft))),
    ],
  };
}

/**
 * @param {Draft} draft
 * @param {Texts} texts
 */
function quoted({ kind }, texts) {
  const { labels, shownIn, sendsOnlyChanges } = FORMS[kind];
  const fields = Object.entries(texts).filter(([, text]) => text || sendsOnlyChanges || !shownIn);
  return fields.map(([name, text]) => `${labels[name]} “${text}”`.trim()).join("; ") || "nothing";
}

/** @param {Draft} draft */
const discardButton = (draft) => button("Discard", () => discardIfSure(draft));

/** @param {Draft} draft */
async function discardIfSure(draft) {
  if (!(await confirmed(`This text is saved nowhere else: ${quoted(draft, draft.texts)}`, "Discard it"))) return;
  // The tab that owns the draft may have added to it while the question was open.
  if (state.drafts.some(({ id, typedAt }) => id === draft.id && typedAt === draft.typedAt)) discard(draft);
}

/**
 * Goes to a draft's form, and puts the draft in it.
 * @param {Draft} draft
 */
async function openForm(draft) {
  const { kind, study: name } = draft;
  const reply = name ? await reported(get("/api/studies/{name}", { name })) : undefined;
  if (reply && !reply.ok) return;
  takeOver(draft);
  show(reply ? "summary" : "studies");
  if (!reply) return openDialog(kind === "protocol" ? { name: "protocols" } : undefined);
  const study = reply.value;
  read(study.name);
  const muscle = study.muscles.find(({ id }) => id === draft.muscle);
  /** @type {Partial<Record<FormKind, Dialog>>} */
  const dialogs = {
    comment: { name: "grading", study, muscle: draft.muscle ?? "" },
    details: { name: "details", study },
    muscle: draft.muscle && !muscle ? { name: "unsaved" } : { name: "muscle", study, renaming: muscle },
    nerve: draft.nerve && { name: "nerve", study, nerve: draft.nerve },
    amendment: { name: "amending", study },
  };
  openDialog(dialogs[kind]);
}
