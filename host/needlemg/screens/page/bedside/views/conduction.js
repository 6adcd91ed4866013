// The table of conduction studies, with a row for each conduction study and a column for each side.

import { act } from "../../shared/core/actions.js";
import { openDialog } from "../../shared/core/store.js";
import { h } from "../../shared/core/view.js";
import { button, capitalized, plural } from "../../shared/views/parts.js";
import { isOf, unsavedDrafts } from "../core/drafts.js";
import { conductionAction, formOf } from "../core/forms.js";
import { enteredIn, nerveTitle, sameNerve, tabledNerves } from "../core/nerves.js";
import { advice } from "./advice.js";
import { SIDES } from "./fields.js";

/** @param {Study} study */
export function conduction(study) {
  const { weeks, conduction: notes, side } = study.details;
  const rows = tabledNerves(study);
  const headings = SIDES.map((each) => h("th", { scope: "col" }, capitalized(each)));
  return h(
    "section",
    { id: "conduction" },
    h(
      "div",
      { className: "actions" },
      h("h2", {}, "Nerve conduction", h("small", {}, "As measured on another machine")),
      button(
        weeks === null ? "Weeks of symptoms: not given" : `Symptoms for ${plural(weeks, "week")}`,
        () => openDialog({ name: "details", study }),
        { id: "weeks", disabled: study.signed },
      ),
      !study.signed && button("Add a nerve", () => openDialog({ name: "nerves", study, side }), { id: "add-nerve" }),
    ),
    rows.length > 0 &&
      h(
        "table",
        {},
        h("thead", {}, h("tr", {}, h("td"), headings)),
        h(
          "tbody",
          {},
          rows.map((each) => row(study, each)),
        ),
      ),
    notes && h("p", { id: "conduction-notes", dir: "auto" }, notes),
  );
}

/**
 * @param {Study} study
 * @param {Schemas["KnownNerve"]} known
 */
function row(study, { nerve, kind }) {
  const cells = SIDES.map((side) => h("td", {}, cell(study, { nerve, side, kind })));
  return h("tr", { key: `${nerve} ${kind}` }, h("th", { scope: "row" }, `${nerve} ${kind}`), cells);
}

/**
 * @param {Study} study
 * @param {Nerve} nerve
 */
function cell(study, nerve) {
  const entered = enteredIn(study, nerve);
  const planned = study.conduction.planned.some((each) => sameNerve(each, nerve));
  const unsaved = unsavedDrafts().some((each) => isOf(each, formOf("nerve", study, { nerve })));
  const advised = advice(study).some((each) => "nerve" in each && sameNerve(each.nerve, nerve));
  const content = [
    entered && h("span", { className: entered.abnormal ? "outside" : "" }, entered.words),
    advised && h("span", { className: "missing" }, "Suggested"),
    !entered && !advised && h("span", { className: "quiet" }, planned ? "In the protocol, and not done" : "–"),
    entered?.numbers && h("small", {}, entered.numbers),
    unsaved && h("small", { className: "missing" }, "Its entry is unsaved."),
  ];
  const enterNormal = () => act(study, [conductionAction(nerve, { results: "normal" })]);
  return h(
    "div",
    { attrs: { "data-nerve": nerveTitle(nerve) } },
    button(content, () => openDialog({ name: "nerve", study, nerve }), {
      className: "result",
      disabled: study.signed,
      ariaLabel: `${nerveTitle(nerve)}: ${entered?.words ?? "not done"}`,
    }),
    planned && !unsaved && !study.signed && button("Normal", enterNormal),
  );
}
