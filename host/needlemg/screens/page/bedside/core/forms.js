// Defines each kind of form that takes typed text: its fields, their saved values, and the actions that save them.

import { enteredIn, resultsFrom } from "./nerves.js";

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
    saved: (_, { muscle }) => ({ text: muscle?.grades.comment ?? "" }),
    actions: ({ text }, { muscle = "" }) => [{ kind: "comment", muscle, value: text }],
  },
  details: {
    title: "Details",
    labels: {
      subject: "Subject code",
      age: "Age",
      notes: "Notes",
      created: "Date and time",
      referral: "Referral's question",
      weeks: "Weeks since the symptoms began",
      conduction: "Notes on nerve conduction, which are only printed",
    },
    shownIn: "details",
    sendsOnlyChanges: true,
    saved: ({ details: { subject, age, notes, created, referral, weeks, conduction } }) => ({
      subject,
      age: `${age ?? ""}`,
      notes,
      created: dateText(created),
      referral,
      weeks: `${weeks ?? ""}`,
      conduction,
    }),
    actions: (texts) => Object.entries(texts).map(([name, text]) => detailAction(name, text)),
  },
  muscle: {
    title: "A muscle's name",
    labels: { muscle: "Muscle", side: "Side" },
    shownIn: "muscle",
    saved: ({ details }, { muscle }) => ({ muscle: muscle?.name ?? "", side: muscle?.side ?? details.side }),
    actions: (texts, { muscle }) => {
      const about = { name: texts.muscle, side: /** @type {Side} */ (texts.side) };
      return [muscle ? { kind: "rename_muscle", muscle, ...about } : { kind: "add_muscle", ...about }];
    },
  },
  nerve: {
    title: "Nerve conduction",
    labels: {
      results: "Result",
      latency_ms: "Latency, ms",
      sensory_amplitude: "Amplitude, µV",
      motor_amplitude: "Amplitude, mV",
      velocity_m_s: "Velocity, m/s",
    },
    shownIn: "nerve",
    saved: (study, { nerve }) => {
      const entered = enteredIn(study, nerve);
      return {
        results: entered?.words ?? "",
        latency_ms: `${entered?.latency_ms ?? ""}`,
        [`${nerve?.kind}_amplitude`]: `${entered?.amplitude ?? ""}`,
        velocity_m_s: `${entered?.velocity_m_s ?? ""}`,
      };
    },
    actions: (texts, { nerve }) => (nerve ? [conductionAction(nerve, texts)] : []),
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
    labels: {
      title: "A new protocol's name",
      muscles: "Its muscles, in order, one on each line",
      studies: "Its conduction studies, if any, one on each line",
    },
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
 * Returns one of a study's forms, with the study's saved values for its fields.
 * @param {FormKind} kind
 * @param {Study} study
 * @param {FormTarget} [of]
 * @returns {Form}
 */
export const formOf = (kind, study, of = {}) => ({ kind, study, ...of, saved: FORMS[kind].saved?.(study, of) ?? {} });

/**
 * Returns a typed number for an action, or null for an empty box. The number is sent as text, so that the server can
 * refuse one that is malformed and say why. A comma is a decimal mark, except where it could mark thousands.
 */
export function numberFrom(text = "") {
  const typed = text.trim().replace(/^(\d*),(\d\d?)$/, "$1.$2");
  return typed ? /** @type {number} */ (/** @type {unknown} */ (typed)) : null;
}

/**
 * Returns the action that sets all the results and numbers of one conduction study.
 * @param {Nerve} nerve
 * @param {Texts} texts
 * @returns {Action}
 */
export const conductionAction = ({ nerve, side, kind }, texts) => ({
  kind: "conduction_results",
  nerve,
  side,
  fibres: kind,
  results: resultsFrom(texts.results),
  latency_ms: numberFrom(texts.latency_ms),
  amplitude: numberFrom(texts[`${kind}_amplitude`]),
  velocity_m_s: numberFrom(texts.velocity_m_s),
});

/**
 * @param {string} name
 * @param {string} text
 * @returns {Action}
 */
function detailAction(name, text) {
  if (name === "age" || name === "weeks") return { kind: name, value: numberFrom(text) };
  if (name === "created") return { kind: "created", value: text.replace(" ", "T") };
  return { kind: /** @type {"subject" | "notes" | "referral" | "conduction"} */ (name), value: text };
}
