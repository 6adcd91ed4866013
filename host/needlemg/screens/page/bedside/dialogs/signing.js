// Signing a study, and amending it.

import { act } from "../../shared/core/actions.js";
import { download, get, getFile, reported } from "../../shared/core/server.js";
import { once, openDialog, remember, state, toast } from "../../shared/core/store.js";
import { h } from "../../shared/core/view.js";
import { closer, formButtons, frame } from "../../shared/dialogs/frame.js";
import { button, form } from "../../shared/views/parts.js";
import { discard, draftOf, flush, textOf } from "../core/drafts.js";
import { latest } from "../core/queries.js";
import { MAX_NAME, textBox } from "../views/fields.js";
import { cancelling } from "./details.js";

const MAX_REASON = 300;

/** @param {Study} shown */
export async function openSigning({ name }) {
  if (!(await flush(name))) return toast("Some text is not saved yet, so the study cannot be signed.");
  const reply = await reported(get("/api/studies/{name}", { name }));
  return reply.ok && openDialog({ name: "signing", study: reply.value });
}

/** @param {Study} study As it was when the dialog opened. That revision is signed, or nothing is. */
export function signing(study) {
  const examiner = { key: "examiner", saved: state.settings.examiner };
  const busy = state.busy.includes(`sign ${study.name}`);
  const changed = !busy && latest(study).revision !== study.revision;
  const sign = async () => {
    const close = closer();
    remember({ examiner: textOf(examiner) });
    discard(draftOf(examiner));
    if (!(await act(study, [{ kind: "sign", examiner: state.settings.examiner }]))) return;
    close();
    await download(
      getFile("/api/studies/{name}/report.pdf", { name: study.name, signature: study.signatures.length + 1 }),
      `needlemg-${study.name}.pdf`,
    );
  };
  return frame(
    { id: "signing", ariaLabel: "Sign" },
    form(
      { id: "sign-form" },
      () => once(`sign ${study.name}`, sign),
      h("div", { id: "sign-about", className: "whole" }, whatIsSigned(study)),
      changed &&
        h(
          "div",
          { id: "sign-changed", className: "status whole" },
          h("span", {}, "The study has changed in another window."),
          button("Read it again", cancelling([])),
        ),
      textBox("The examiner's name", examiner, { name: "examiner", required: true, maxLength: MAX_NAME }, "whole"),
      formButtons(busy ? "Signing…" : "Sign, and save the PDF", cancelling([examiner]), {
        disabled: busy || changed,
        cancelText: busy ? "Close" : "Cancel",
      }),
    ),
  );
}

/** @param {Study} study */
function whatIsSigned({ details, muscles, amendment }) {
  const rows = muscles.filter((each) => each.shown);
  const ungraded = rows.filter((each) => each.graded.some((cell) => cell.suggested || !cell.grade)).length;
  return [
    h(
      "p",
      {},
      `Signing locks the study of ${details.subject} and fixes its report. `,
      ungraded > 0 && `Rows not wholly graded: ${ungraded} of ${rows.length}.`,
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

/** @param {Study} study */
export function amending(study) {
  const reason = { key: `${study.name} reason`, saved: "" };
  const amend = async () => {
    const close = closer();
    const typed = draftOf(reason);
    if (!(await act(study, [{ kind: "amend", reason: textOf(reason) }]))) return;
    discard(typed);
    close();
  };
  return frame(
    { id: "amending", ariaLabel: "Amend" },
    form(
      { id: "amend-form" },
      () => once("amend", amend),
      h(
        "p",
        { className: "whole" },
        "The signed report stays as it is. The next one gives this reason, the date, and what was changed.",
      ),
      textBox("The reason", reason, { name: "reason", required: true, maxLength: MAX_REASON }, "whole"),
      formButtons("Begin the amendment", cancelling([reason])),
    ),
  );
}
