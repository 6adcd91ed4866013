// The dialogs that correct a study's details, and that add or rename a muscle.

import { closeDialog, once, state, toast } from "../../shared/core/store.js";
import { h } from "../../shared/core/view.js";
import { closer, formButtons, frame } from "../../shared/dialogs/frame.js";
import { form } from "../../shared/views/parts.js";
import { discard, draftOf, save } from "../core/drafts.js";
import { formOf } from "../core/forms.js";
import { latest } from "../core/queries.js";
import { AGE_BOX, choiceBox, linesBox, MAX_NAME, MAX_TEXT, NUMBER_BOX, SIDES, textBox } from "../views/fields.js";
import { muscleNames } from "../views/studies.js";
import { titleOf } from "../views/study_parts.js";
import { formStatus } from "../views/unsaved.js";

const DATE_BOX = { required: true, pattern: "\\d{4}-\\d\\d-\\d\\d \\d\\d:\\d\\d", title: "As in 2027-01-31 14:05" };

/**
 * Returns the handler for Cancel, which discards what this tab typed in the form and closes the dialog.
 * @param {Form} typed
 */
export const cancelling = (typed) => () => {
  discard(draftOf(typed));
  closeDialog();
};

/**
 * Saves a dialog's form, and closes the dialog once all of its text is saved.
 * @param {Form} typed
 * @param {string} id The form's
 * @param {(done: Schemas["Done"]) => void} [saved]
 */
export const saveAndClose = (typed, id, saved) =>
  once(id, async () => {
    const [close, draft] = [closer(), draftOf(typed)];
    if (!draft || draft.delivered) return close();
    const done = await save(draft);
    if (!done) return undefined;
    saved?.(done);
    return close();
  });

/**
 * Returns a dialog's form, with its Cancel button and the button that saves it.
 * @param {Form} typed
 * @param {{ id: string, button: string, saved?: (done: Schemas["Done"]) => void }} about
 * @param {Child[]} fields
 */
export function savingForm(typed, { id, button, saved }, ...fields) {
  const disabled = state.busy.includes(id) || Boolean(draftOf(typed)?.stale);
  const buttons = formButtons(button, cancelling(typed), { disabled });
  return form({ id }, () => saveAndClose(typed, id, saved), ...fields, formStatus(typed), buttons);
}

/** @param {Study} opened */
export function details(opened) {
  const typed = formOf("details", latest(opened));
  return frame(
    { id: "details", ariaLabel: "Details" },
    savingForm(
      typed,
      { id: "details-form", button: "Save" },
      textBox(typed, "subject", { required: true, maxLength: MAX_NAME }),
      textBox(typed, "age", AGE_BOX),
      textBox(typed, "notes", { maxLength: MAX_TEXT }),
      textBox(typed, "created", DATE_BOX),
      textBox(typed, "referral", { maxLength: MAX_TEXT }),
      textBox(typed, "weeks", NUMBER_BOX),
      linesBox(typed, "conduction", { rows: 2, maxLength: MAX_TEXT }),
    ),
  );
}

/**
 * Returns the dialog that adds or renames a muscle.
 * @param {Study} opened
 * @param {MuscleRow} [renaming] With none, a muscle is added.
 */
export function muscleName(opened, renaming) {
  const study = latest(opened);
  const typed = formOf("muscle", study, { muscle: study.muscles.find(({ id }) => id === renaming?.id) ?? renaming });
  /** @param {Schemas["Done"]} done */
  const saved = ({ words }) =>
    words.length ? toast(words.join(" "), { good: true }) : toast("The study already has that muscle.");
  const heading = renaming ? `Rename the ${titleOf(renaming)}. Its sites and grades stay with it.` : "Add a muscle";
  return frame(
    { id: "naming", ariaLabel: heading },
    savingForm(
      typed,
      { id: "muscle-form", button: renaming ? "Rename" : "Add", saved },
      h("h2", {}, heading),
      textBox(typed, "muscle", { required: true, maxLength: MAX_NAME, attrs: { list: "muscles" } }),
      choiceBox(typed, "side", SIDES),
      muscleNames(),
    ),
  );
}
