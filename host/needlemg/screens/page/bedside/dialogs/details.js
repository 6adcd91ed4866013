// Correcting a study's details, and adding or renaming a muscle.

import { actAndSay, send } from "../../shared/core/actions.js";
import { get } from "../../shared/core/server.js";
import { closeDialog, confirmed, once, state, toast } from "../../shared/core/store.js";
import { h } from "../../shared/core/view.js";
import { closer, formButtons, frame } from "../../shared/dialogs/frame.js";
import { form } from "../../shared/views/parts.js";
import { bound, discard, draftOf, insist, textOf } from "../core/drafts.js";
import { latest } from "../core/queries.js";
import { choiceBox, MAX_NAME, MAX_TEXT, SIDES, textBox } from "../views/fields.js";
import { AGE_BOX, muscleNames } from "../views/studies.js";
import { dateText, titleOf } from "../views/study_parts.js";

const DATE_BOX = {
  name: "created",
  required: true,
  pattern: "\\d{4}-\\d\\d-\\d\\d \\d\\d:\\d\\d",
  title: "As in 2027-01-31 14:05",
};

/** @param {Study} study */
function detailFields(study) {
  const { subject, age, notes, created, referral, conduction } = study.details;
  /**
   * @param {string} name
   * @param {string} saved
   */
  const field = (name, saved) => ({ key: `${study.name} ${name}`, saved, study });
  return {
    subject: field("subject", subject),
    age: field("age", `${age ?? ""}`),
    notes: field("notes", notes),
    referral: field("referral", referral),
    conduction: field("conduction", conduction),
    created: field("created", dateText(created)),
  };
}

/**
 * What Cancel does: it forgets what was typed.
 * @param {Field[]} fields
 */
export const cancelling = (fields) => () => {
  discard(...fields.map(draftOf));
  closeDialog();
};

/** @param {Study} opened */
export function details(opened) {
  const study = latest(opened);
  const fields = detailFields(study);
  return frame(
    { id: "details", ariaLabel: "Details" },
    form(
      { id: "details-form" },
      () => once("details", () => saveDetails(study)),
      textBox("Subject code", fields.subject, { name: "subject", required: true, maxLength: MAX_NAME }),
      textBox("Age", fields.age, AGE_BOX),
      textBox("Notes", fields.notes, { name: "notes", maxLength: MAX_TEXT }),
      textBox("Date and time", fields.created, DATE_BOX),
      textBox("Referral's question", fields.referral, { name: "referral", maxLength: MAX_TEXT }, "whole"),
      h(
        "label",
        { className: "whole" },
        "Nerve conduction, from another machine",
        h("textarea", { name: "conduction", rows: 2, maxLength: MAX_TEXT, ...bound(fields.conduction) }),
      ),
      formButtons("Save", cancelling(Object.values(fields)), { disabled: state.busy.includes("details") }),
    ),
  );
}

/**
 * Only what was typed in this window is sent.
 * @param {Study} study
 * @returns {Promise<void>}
 */
async function saveDetails(study) {
  const close = closer();
  const fields = detailFields(study);
  const typed = Object.values(fields).flatMap((field) => draftOf(field) ?? []);
  /** @type {[Field, Action][]} */
  const possible = [
    [fields.subject, { kind: "subject", value: textOf(fields.subject) }],
    [fields.age, { kind: "age", value: textOf(fields.age) ? Number(textOf(fields.age)) : null }],
    [fields.notes, { kind: "notes", value: textOf(fields.notes) }],
    [fields.referral, { kind: "referral", value: textOf(fields.referral) }],
    [fields.conduction, { kind: "conduction", value: textOf(fields.conduction) }],
    [fields.created, { kind: "created", value: textOf(fields.created).replace(" ", "T") }],
  ];
  const actions = possible.filter(([field]) => textOf(field) !== field.saved).map(([, action]) => action);
  const seen = Math.min(...typed.map((draft) => draft.seen));
  const reply = actions.length
    ? await send({ name: study.name, revision: seen }, actions)
    : { ok: /** @type {const} */ (true) };
  if (reply?.ok) {
    discard(...typed);
    close();
  } else if (reply?.stale) {
    await settle(study.name, typed);
  } else if (reply) {
    toast(reply.error);
  }
}

/**
 * Shows what another window saved, and asks whether to replace it.
 * @param {string} name
 * @param {Draft[]} typed
 */
async function settle(name, typed) {
  const reply = await get("/api/studies/{name}", { name });
  if (!reply.ok) return toast(reply.error);
  const theirs = Object.values(detailFields(reply.value))
    .filter(draftOf)
    .map(({ saved }) => `“${saved}”`);
  if (!(await confirmed(`Meanwhile the study has changed, and it says ${theirs.join(", ")}.`, "Replace it with mine")))
    return undefined;
  for (const draft of typed) insist(draft, reply.value.revision);
  return saveDetails(reply.value);
}

/**
 * @param {Study} study
 * @param {MuscleRow} [renaming] With none, a muscle is added.
 */
export function muscleName(study, renaming) {
  const key = `${study.name} muscle ${renaming?.id ?? "new"}`;
  const name = { key: `${key} name`, saved: renaming?.name ?? "" };
  const side = { key: `${key} side`, saved: renaming?.side ?? study.details.side };
  const save = async () => {
    const close = closer();
    const typed = [name, side].map(draftOf);
    const about = { name: textOf(name), side: /** @type {Side} */ (textOf(side)) };
    const done = await actAndSay(
      study,
      renaming ? { kind: "rename_muscle", muscle: renaming.id, ...about } : { kind: "add_muscle", ...about },
    );
    if (!done) return;
    if (!renaming && !done.words.length) toast("The study already has that muscle.");
    discard(...typed);
    close();
  };
  const heading = renaming ? `Rename the ${titleOf(renaming)}. Its sites and grades stay with it.` : "Add a muscle";
  return frame(
    { id: "naming", ariaLabel: heading },
    form(
      { id: "muscle-form" },
      () => once("muscle", save),
      h("h2", {}, heading),
      textBox("Muscle", name, { name: "muscle", required: true, maxLength: MAX_NAME, attrs: { list: "muscles" } }),
      choiceBox("Side", side, SIDES, { name: "side" }),
      muscleNames(),
      formButtons(renaming ? "Rename" : "Add", cancelling([name, side])),
    ),
  );
}
