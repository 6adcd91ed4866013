// The dialogs that sign a study and begin an amendment.

import { act, seenThrough } from "../../shared/core/actions.js";
import { download, getFile } from "../../shared/core/server.js";
import { closeDialog, once, openDialog, remember, state } from "../../shared/core/store.js";
import { h } from "../../shared/core/view.js";
import { closeButton, closer, formButtons, frame } from "../../shared/dialogs/frame.js";
import { button, form } from "../../shared/views/parts.js";
import { discard, draftOf, flush, isOwn, needsAttention, textsOf, unsavedDrafts } from "../core/drafts.js";
import { formOf } from "../core/forms.js";
import { latest } from "../core/queries.js";
import { outdatedDraft } from "../views/drafted_summary.js";
import { MAX_NAME, textBox } from "../views/fields.js";
import { unsavedList } from "../views/unsaved.js";
import { cancelling, savingForm } from "./details.js";

const MAX_REASON = 300;

/** @param {Study} study */
export function openSigning(study) {
  flush();
  openDialog({ name: "signing", study });
}

/**
 * Returns the dialog that signs a study.
 * @param {Study} opened As it was shown. It is signed with this window's own changes since then, and no others.
 */
export function signing(opened) {
  const [study, seen] = [latest(opened), seenThrough(opened)];
  const busy = state.busy.includes(`sign ${study.name}`);
  const props = { id: "signing", ariaLabel: "Sign" };
  if (study.signed && !busy) {
    const words = `${study.signatures.at(-1)} Report has the PDF.`;
    return frame(props, h("p", {}, words), h("div", { className: "actions" }, closeButton()));
  }
  /** @type {Form} */
  const typed = { kind: "signature", saved: { examiner: state.settings.examiner } };
  const unsaved = unsavedDrafts().filter((each) => each.study === study.name);
  const disabled = busy || study.revision !== seen || unsaved.length > 0;
  const sign = async () => {
    const close = closer();
    remember({ examiner: textsOf(typed).examiner });
    discard(draftOf(typed));
    if (!(await act(opened, [{ kind: "sign", examiner: state.settings.examiner }]))) return;
    close();
    await download(
      getFile("/api/studies/{name}/report.pdf", { name: study.name, signature: study.signatures.length + 1 }),
      `needlemg-${study.name}.pdf`,
    );
  };
  return frame(
    props,
    form(
      { id: "sign-form" },
      // The on-screen keyboard can submit the form even while its button is disabled.
      () => disabled || once(`sign ${study.name}`, sign),
      unsaved.some((each) => needsAttention(each) || !isOwn(each)) &&
        h(
          "div",
          { id: "sign-unsaved", className: "statuses whole" },
          h("p", {}, "This text is not saved, and would not be in the report. Save it or discard it before you sign."),
          unsavedList(unsaved),
        ),
      outdatedDraft(study),
      h("div", { id: "sign-about", className: "whole" }, whatIsSigned(study)),
      !busy &&
        study.revision > seen &&
        h(
          "div",
          { id: "sign-changed", className: "status whole" },
          h("span", {}, "The study has changed since you touched Sign."),
          button("Read it again", closeDialog),
        ),
      textBox(typed, "examiner", { required: true, maxLength: MAX_NAME }, "whole"),
      formButtons(busy ? "Signing…" : "Sign, and save the PDF", cancelling(typed), {
        disabled,
        cancelText: busy ? "Close" : "Cancel",
      }),
    ),
  );
}

/** @param {Study} study */
function whatIsSigned({ details, muscles, conduction, amendment }) {
  const rows = muscles.filter((each) => each.shown);
  const ungraded = rows.filter((each) => each.graded.some((cell) => cell.suggested || !cell.grade)).length;
  const [done, notDone] = [conduction.entered.length, conduction.planned.length];
  return [
    h(
      "p",
      {},
      `Signing locks the study of ${details.subject} and fixes its report. `,
      ungraded > 0 && `Rows not wholly graded: ${ungraded} of ${rows.length}. `,
      done + notDone > 0 && `Conduction studies with a result: ${done} of ${done + notDone}.`,
    ),
    rows.flatMap((each) => each.conflicts).map((text) => h("p", { className: "missing" }, text)),
    h("p", { className: "signed-text", dir: "auto" }, details.conclusion || "There is no conclusion."),
    amendment &&
      h(
        "ul",
        { className: "quiet" },
        (amendment.changes.length ? amendment.changes : ["Nothing was changed."]).map((text) => h("li", {}, text)),
      ),
  ];
}

/** @param {Study} opened */
export function amending(opened) {
  const typed = formOf("amendment", latest(opened));
  return frame(
    { id: "amending", ariaLabel: "Amend" },
    savingForm(
      typed,
      { id: "amend-form", button: "Begin the amendment" },
      h(
        "p",
        { className: "whole" },
        "The signed report stays as it is. The next one gives this reason, the date, and what was changed.",
      ),
      textBox(typed, "reason", { required: true, maxLength: MAX_REASON }, "whole"),
    ),
  );
}
