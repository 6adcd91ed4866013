// The dialog in which the examiner grades one muscle, with a row of buttons for each column of the table.

import { act, actAndSay } from "../../shared/core/actions.js";
import { get } from "../../shared/core/server.js";
import { closeDialog, openDialog } from "../../shared/core/store.js";
import { h } from "../../shared/core/view.js";
import { closeButton, frame } from "../../shared/dialogs/frame.js";
import { button } from "../../shared/views/parts.js";
import { formOf } from "../core/forms.js";
import { latest } from "../core/queries.js";
import { selfSavingBox } from "../views/fields.js";
import { titleOf } from "../views/study_parts.js";
import { formStatus } from "../views/unsaved.js";

const SEVERAL = ", ";

/**
 * @param {Study} study
 * @param {MuscleRow} muscle
 * @param {Record<string, string>} grades
 */
const grade = (study, muscle, grades) => act(study, [{ kind: "grade", muscle: muscle.id, grades }]);

/**
 * @param {Study} study
 * @param {MuscleRow} muscle
 */
export const gradeNormal = (study, muscle) =>
  grade(study, muscle, Object.fromEntries(study.columns.map(({ key, grades }) => [key, grades[0]])));

/**
 * @param {Study} opened
 * @param {string} muscleId
 */
export function grading(opened, muscleId) {
  const study = latest(opened);
  const muscle = study.muscles.find(({ id }) => id === muscleId);
  if (!muscle)
    return frame(
      { id: "grading", ariaLabel: "Grades" },
      h("p", {}, "That muscle is no longer in the study."),
      h("div", { className: "actions" }, closeButton()),
    );
  const offered = suggestions(study, muscle);
  const comment = formOf("comment", study, { muscle });
  const disabled = study.signed;
  const remove = async () => (await actAndSay(study, { kind: "remove_muscle", muscle: muscle.id })) && closeDialog();
  return frame(
    { id: "grading", ariaLabel: "Grades", className: "sheet" },
    h(
      "div",
      { className: "actions" },
      h(
        "b",
        { id: "graded-name" },
        `${study.details.subject} · ${titleOf(muscle)}`,
        h("small", {}, muscle.innervation),
      ),
      !muscle.begun && button("Remove", remove, { id: "remove-muscle", disabled }),
      button("Rename", () => openDialog({ name: "muscle", study, renaming: muscle }), {
        id: "rename-muscle",
        disabled,
      }),
      button("Take the suggestions", () => grade(study, muscle, offered), {
        id: "take-suggested",
        disabled: disabled || !Object.keys(offered).length,
      }),
      button("All normal", () => gradeNormal(study, muscle), { id: "all-normal", disabled }),
      closeButton("Done", { className: "primary" }),
    ),
    h(
      "div",
      { id: "sheet" },
      h(
        "div",
        { id: "grades" },
        study.columns.map((column, at) => line(study, muscle, column, muscle.graded[at])),
      ),
      formStatus(comment),
      selfSavingBox(comment, { id: "comment", rows: 1, placeholder: "Comment", ariaLabel: "Comment" }),
    ),
  );
}

/**
 * Returns the software's suggestions for a muscle by column, leaving out any that is not a valid grade.
 * @param {Study} study
 * @param {MuscleRow} muscle
 */
function suggestions(study, muscle) {
  /** @type {Record<string, string>} */
  const offered = {};
  study.columns.forEach(({ key, grades }, at) => {
    const cell = muscle.graded[at];
    if (cell.suggested && grades.includes(cell.grade.split(SEVERAL)[0])) offered[key] = cell.grade;
  });
  return offered;
}

/**
 * Returns the row of buttons for one column of grades.
 * @param {Study} study
 * @param {MuscleRow} muscle
 * @param {Schemas["ColumnView"]} column
 * @param {MuscleRow["graded"][number]} cell
 */
function line(study, muscle, column, cell) {
  const named = cell.grade.split(SEVERAL);
  const noGrade = cell.suggested && !column.grades.includes(named[0]);
  const buttons = column.grades.map((each) => {
    const suggested = cell.suggested && named.includes(each);
    const given = !cell.suggested && named.includes(each);
    return button(suggested ? `${each}?` : each, () => touch(study, muscle, column, each, { giving: !given }), {
      className: suggested ? "suggested" : "",
      disabled: study.signed,
      ariaPressed: `${given}`,
    });
  });
  const heading = h("span", {}, noGrade ? `${column.heading} (${cell.grade}?)` : column.heading);
  return h("div", { className: "choices", attrs: { "data-column": column.key } }, heading, buttons);
}

/**
 * Gives a grade or takes it away. If the column can hold several grades, the others are read from the server just
 * before the request is sent, so that they include any that was touched a moment ago.
 * @param {Study} study
 * @param {MuscleRow} muscle
 * @param {Schemas["ColumnView"]} column
 * @param {string} touched
 * @param {{ giving: boolean }} how
 */
function touch(study, muscle, { key, grades: [normal], several }, touched, { giving }) {
  if (!several || touched === normal) return grade(study, muscle, { [key]: giving ? touched : "" });
  return act(study, async () => {
    const reply = await get("/api/studies/{name}", { name: study.name });
    const now = (reply.ok && reply.value.muscles.find(({ id }) => id === muscle.id)) || muscle;
    const others = (now.grades[key] ?? "").split(SEVERAL).filter((each) => ![touched, normal, ""].includes(each));
    return [
      { kind: "grade", muscle: muscle.id, grades: { [key]: (giving ? [...others, touched] : others).join(SEVERAL) } },
    ];
  });
}
