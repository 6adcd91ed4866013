// The Summary view: the examiner's table with a row for each muscle, the conduction table, and the conclusion.

import { act, actAndSay } from "../../shared/core/actions.js";
import { confirmed, openDialog } from "../../shared/core/store.js";
import { h } from "../../shared/core/view.js";
import { button, flag, select } from "../../shared/views/parts.js";
import { isOf, needsAttention, unsavedDrafts } from "../core/drafts.js";
import { formOf } from "../core/forms.js";
import { read, show } from "../core/navigation.js";
import { gradeNormal } from "../dialogs/grading.js";
import { openSigning } from "../dialogs/signing.js";
import { advice } from "./advice.js";
import { conduction } from "./conduction.js";
import { draftSummary, outdatedDraft } from "./drafted_summary.js";
import { selfSavingBox } from "./fields.js";
import { lesion } from "./lesion.js";
import { addMuscle, reversals, titleOf, withViewedStudy } from "./study_parts.js";
import { formStatus } from "./unsaved.js";

/** @type {[Study["details"]["diagnosis"], string][]} */
const DIAGNOSES = [
  ["", "not yet known"],
  ["normal", "normal"],
  ["myopathic", "myopathic"],
  ["neurogenic", "neurogenic"],
  ["other", "other"],
];

export const summary = () =>
  withViewedStudy((study) => {
    const conclusion = formOf("conclusion", study);
    const { undo, redo, passed_over } = study.in_table;
    const about = "The examiner's conclusion";
    return [
      h(
        "div",
        { id: "rows" },
        table(study),
        conduction(study),
        outdatedDraft(study),
        tools(study),
        standing(study),
        lesion(study),
        h("p", { id: "key", className: "quiet" }, `Touch a row to grade it. ${study.grades_key}`),
      ),
      (undo || redo || passed_over) && reversals(study, study.in_table),
      formStatus(conclusion),
      h(
        "div",
        { key: "conclusion", className: "actions" },
        selfSavingBox(conclusion, { id: "conclusion", rows: 2, placeholder: about, ariaLabel: about }),
        button("Conduction", () => document.getElementById("conduction")?.scrollIntoView(), { id: "to-conduction" }),
        button("Details", () => openDialog({ name: "details", study }), {
          id: "correct-details",
          disabled: study.signed,
        }),
        study.signed
          ? button("Amend", () => openDialog({ name: "amending", study }), { id: "amend" })
          : button("Sign", () => openSigning(study), { id: "sign", className: "primary" }),
      ),
    ];
  });

/** @param {Study} study */
function table(study) {
  const next = advice(study);
  const planned = study.planned.filter((each) => next.every(({ title }) => title !== titleOf(each)));
  const headings = study.columns.map(({ short, heading }) => h("th", { title: heading }, short));
  return h(
    "table",
    { id: "table" },
    h("thead", {}, h("tr", {}, h("th", {}, "Muscle"), headings)),
    study.muscles.filter((each) => each.shown).map((each) => row(study, each)),
    next.map((each, at) => advisedRow(study, each, at ? "Suggested too" : "Suggested next")),
    planned.map((each) => plannedRow(study, each, "In the protocol, and not examined", "planned")),
  );
}

/**
 * @param {Props<"tbody">} props
 * @param {() => unknown} open
 * @param {Child[]} lines
 */
function touchable(props, open, ...lines) {
  /** @param {KeyboardEvent} event */
  const onkeydown = ({ key, target, currentTarget }) => {
    if (key === "Enter" && target === currentTarget) open();
  };
  return h("tbody", { ...props, tabIndex: 0, onclick: open, onkeydown }, ...lines);
}

/** @param {Schemas["PlannedRow"]} muscle */
const nameCell = (muscle) => h("td", {}, titleOf(muscle), h("small", {}, muscle.innervation));

/**
 * @param {Study} study
 * @param {MuscleRow} muscle
 */
function row(study, muscle) {
  const graded = Object.keys(muscle.grades).some((key) => key !== "comment");
  const cells = muscle.graded.map(({ symbol, suggested, abnormal }) =>
    h("td", { className: `${suggested ? "suggested" : ""} ${abnormal ? "outside" : ""}` }, symbol || "–"),
  );
  const openReview = () => {
    show("review");
    read(study.name, muscle.id);
  };
  const below = remarks(study, muscle);
  const buttons = h(
    "td",
    { className: "buttons", rowSpan: 1 + below.length },
    !study.signed && !graded && button("Normal", () => gradeNormal(study, muscle)),
    (muscle.kept || muscle.jitter) && button("Review", openReview),
  );
  const props = { key: muscle.id, className: muscle.tone, ariaCurrent: flag(muscle.id === study.muscle_id) };
  const open = () => openDialog({ name: "grading", study, muscle: muscle.id });
  return touchable(props, open, h("tr", {}, nameCell(muscle), cells, buttons), below);
}

/**
 * Returns the rows of remarks under a muscle's grades.
 * @param {Study} study
 * @param {MuscleRow} muscle
 */
function remarks(study, muscle) {
  /** @param {Child[]} parts */
  const remark = (...parts) => h("tr", {}, h("td", { className: "remark", colSpan: study.columns.length + 1 }, parts));
  /** @param {string} text */
  const warning = (text) => h("span", { className: "missing" }, text);
  const lines = muscle.conflicts.map((text) => remark(warning(text)));
  for (const [site, label] of Object.entries(study.signed ? {} : muscle.missed_sites)) {
    lines.push(remark(button(`Discard ${label}`, () => actAndSay(study, { kind: "discard_site", site }))));
  }
  if (muscle.grades.comment) lines.push(remark(muscle.grades.comment));
  if (muscle.jitter) lines.push(remark(muscle.jitter));
  if (unsavedDrafts().some((each) => isOf(each, formOf("comment", study, { muscle })) && needsAttention(each)))
    lines.push(remark(warning("Its comment is unsaved. Touch the row to see it.")));
  if (muscle.kept) {
    const lacking = muscle.caution || (study.signed ? "" : (muscle.missing[0] ?? ""));
    lines.push(
      remark(
        "Suggested: ",
        h("b", {}, muscle.answer),
        muscle.measured ? `, from ${muscle.measured}. ` : ". ",
        warning(lacking),
      ),
    );
  }
  for (const { date, symbols, words } of muscle.earlier) {
    lines.push(
      h(
        "tr",
        { className: "earlier" },
        [`on ${date}`, ...symbols].map((text) => h("td", {}, text || "–")),
      ),
    );
    if (words) lines.push(remark(`Then: ${words}`));
  }
  return lines;
}

/**
 * Returns the row of a planned or suggested muscle that is not in the study yet. Touching the row adds the muscle.
 * @param {Study} study
 * @param {Schemas["PlannedRow"]} muscle
 * @param {string} why
 * @param {string} className
 */
function plannedRow(study, muscle, why, className) {
  const open = async () => {
    const added = !study.signed && (await addMuscle(study, muscle));
    if (added) openDialog({ name: "grading", ...added });
  };
  const words = h("td", { colSpan: study.columns.length + 1 }, why);
  return touchable({ key: titleOf(muscle), className }, open, h("tr", {}, nameCell(muscle), words));
}

/**
 * @param {Study} study
 * @param {import("./advice.js").Advised} advised
 * @param {string} remark
 */
function advisedRow(study, advised, remark) {
  const { title, reason } = advised;
  if ("muscle" in advised) return plannedRow(study, { ...advised.muscle, innervation: remark }, reason, "advised");
  const cells = [h("td", {}, title, h("small", {}, remark)), h("td", { colSpan: study.columns.length + 1 }, reason)];
  const open = () => openDialog({ name: "nerve", study, nerve: advised.nerve });
  return touchable({ key: title, className: "advised" }, open, h("tr", {}, cells));
}

/** @param {Study} study */
function tools(study) {
  return h(
    "div",
    { id: "tools" },
    !study.signed && button("Add a muscle", () => openDialog({ name: "muscle", study }), { id: "add-muscle" }),
    !study.signed && button("Draft a summary", () => draftSummary(study), { id: "draft" }),
    button("History", () => openDialog({ name: "history", study }), { id: "show-history" }),
    h(
      "label",
      {},
      "Final diagnosis, for training ",
      select(DIAGNOSES, study.details.diagnosis, (value) => act(study, [{ kind: "diagnosis", value }]), {
        id: "diagnosis",
      }),
    ),
  );
}

/**
 * Returns the study's signatures and remarks, and any amendment that is under way.
 * @param {Study} study
 */
function standing(study) {
  const { amendment } = study;
  const cancel = async () => {
    const question = "The study will be as it was last signed. What was changed since then is taken back.";
    if (await confirmed(question, "Cancel the amendment")) actAndSay(study, { kind: "cancel_amendment" });
  };
  return h(
    "div",
    { id: "signatures" },
    study.signatures.map((text) => h("p", {}, text)),
    study.remarks.map((text) => h("p", { className: "missing" }, text)),
    amendment && [
      h("p", {}, `An amendment is under way, and needs signing: ${amendment.reason}`),
      h(
        "ul",
        { className: "quiet" },
        amendment.changes.map((text) => h("li", {}, text)),
      ),
      button("Cancel the amendment", cancel, { id: "cancel-amendment" }),
    ],
  );
}
