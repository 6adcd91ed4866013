// Each kind of form that takes typed text: its fields, what the study has in them, and the actions that save them.

/** @param {string} iso */
export const dateText = (iso) => iso.slice(0, 16).replace("T", " ");

/** @type {Record<FormKind, FormRules>} */
export const FORMS = {
  conclusion: {
    title: "Conclusion",
    labels: { text: "" },
    savesItself: true,
    saved: ({ details }) => ({ text: details.conclusion }),
    actions: ({ text }) => [{ kind: "conclusion", value: text }],
  },
  comment: {
    title: "Comment",
    labels: { text: "" },
    savesItself: true,
    saved: (_, muscle) => ({ text: muscle?.grades.comment ?? "" }),
    actions: ({ text }, muscle = "") => [{ kind: "comment", muscle, value: text }],
  },
  details: {
    title: "Details",
    labels: {
      subject: "Subject code",
      age: "Age",
      notes: "Notes",
      created: "Date and time",
      referral: "Referral's question",
      conduction: "Nerve conduction, from another machine",
    },
    shownIn: "details",
    sendsOnlyChanges: true,
    saved: ({ details: { subject, age, notes, created, referral, conduction } }) => ({
      subject,
      age: `${age ?? ""}`,
      notes,
      created: dateText(created),
      referral,
      conduction,
    }),
    actions: (texts) => Object.entries(texts).map(([name, text]) => detailAction(name, text)),
  },
  muscle: {
    title: "A muscle's name",
    labels: { muscle: "Muscle", side: "Side" },
    shownIn: "muscle",
    saved: ({ details }, muscle) => ({ muscle: muscle?.name ?? "", side: muscle?.side ?? details.side }),
    actions: (texts, muscle) => {
      const about = { name: texts.muscle, side: /** @type {Side} */ (texts.side) };
      return [muscle ? { kind: "rename_muscle", muscle, ...about } : { kind: "add_muscle", ...about }];
    },
  },
  amendment: {
    title: "An amendment's reason",
    labels: { reason: "The reason" },
    shownIn: "amending",
    saved: () => ({ reason: "" }),
    actions: ({ reason }) => [{ kind: "amend", reason }],
  },
  study: {
    title: "A new study",
    labels: {
      subject: "Subject code",
      age: "Age",
      muscle: "First muscle",
      side: "Side",
      referral: "Referral's question",
      protocol: "Protocol",
      notes: "Notes",
    },
    shownIn: "studies",
  },
  protocol: {
    title: "A new protocol",
    labels: { title: "A new protocol's name", muscles: "Its muscles, in order, one on each line" },
    shownIn: "protocols",
  },
  signature: { title: "Sign", labels: { examiner: "The examiner's name" }, onlyOptions: true },
  import: {
    title: "Import",
    labels: { at_rest: "", rate_hz: "Rate, Hz", unit: "Unit", channel: "Channel" },
    onlyOptions: true,
  },
};

/**
 * Returns one of a study's forms, with what the study has in its fields.
 * @param {FormKind} kind
 * @param {Study} study
 * @param {MuscleRow} [muscle]
 * @returns {Form}
 */
export const formOf = (kind, study, muscle) => ({
  kind,
  study,
  muscle,
  saved: FORMS[kind].saved?.(study, muscle) ?? {},
});

/**
 * An age that is no number is sent as it was typed, so that the instrument refuses it and says why.
 * @param {string} text
 */
export const ageFrom = (text) => (text.trim() ? /** @type {number} */ (/** @type {unknown} */ (text.trim())) : null);

/**
 * @param {string} name
 * @param {string} text
 * @returns {Action}
 */
function detailAction(name, text) {
  if (name === "age") return { kind: "age", value: ageFrom(text) };
  if (name === "created") return { kind: "created", value: text.replace(" ", "T") };
  return { kind: /** @type {"subject" | "notes" | "referral" | "conduction"} */ (name), value: text };
}
