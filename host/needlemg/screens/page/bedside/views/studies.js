// The Studies view: the form that starts a study, the form that imports into one, and the list of studies.

import { get, post } from "../../shared/core/server.js";
import { confirmed, once, openDialog, remember, state, toast } from "../../shared/core/store.js";
import { h } from "../../shared/core/view.js";
import { button, form } from "../../shared/views/parts.js";
import { draftOf, submit, textsOf, write } from "../core/drafts.js";
import { FORMS, numberFrom } from "../core/forms.js";
import { read, show } from "../core/navigation.js";
import { knownMuscles, offeredProtocols, viewedStudy } from "../core/queries.js";
import { openClock } from "../dialogs/clock.js";
import { AGE_BOX, choiceBox, MAX_NAME, MAX_TEXT, SIDES, textBox } from "./fields.js";
import { importing } from "./importing.js";
import { studyList } from "./study_list.js";
import { formStatus } from "./unsaved.js";

export const muscleNames = () =>
  h(
    "datalist",
    { id: "muscles" },
    knownMuscles().map(({ name }) => h("option", {}, name)),
  );

export function studies() {
  const { value: study } = viewedStudy();
  const now = state.instrument?.clock.now;
  return [
    h(
      "div",
      { id: "forms" },
      newStudy(),
      study && !study.signed && importing(study),
      button("Protocols", () => openDialog({ name: "protocols" }), { id: "protocols" }),
      button(`Date and time: ${now ?? "unknown"}`, openClock, { id: "clock", disabled: !now }),
      h("p", { className: "quiet" }, "For research and teaching. Not a certified medical device."),
    ),
    studyList(),
  ];
}

function newStudy() {
  const protocols = offeredProtocols();
  /** @param {string} name */
  const firstMuscle = (name) => protocols.find((each) => each.name === name)?.muscles[0];
  const protocol = firstMuscle(state.settings.protocol) ? state.settings.protocol : "";
  const muscle = firstMuscle(protocol) ?? "biceps brachii";
  /** @type {Form} */
  const typed = {
    kind: "study",
    saved: { subject: "", age: "", muscle, side: "right", referral: "", protocol, notes: "" },
  };
  /** @param {Event} event */
  const chooseProtocol = (event) => {
    const { value } = /** @type {HTMLSelectElement} */ (event.target);
    const before = textsOf(typed);
    // A muscle that the examiner typed is not replaced.
    const offered = before.muscle === (firstMuscle(before.protocol) ?? muscle);
    write(typed, { protocol: value, muscle: (offered && firstMuscle(value)) || before.muscle });
  };
  return form(
    { id: "new-study" },
    () => once("start", () => start(typed)),
    h("h2", {}, "New study"),
    formStatus(typed),
    textBox(typed, "subject", { required: true, maxLength: MAX_NAME }),
    textBox(typed, "age", AGE_BOX),
    textBox(typed, "muscle", { required: true, maxLength: MAX_NAME, attrs: { list: "muscles" } }),
    choiceBox(typed, "side", SIDES),
    textBox(typed, "referral", { maxLength: MAX_TEXT }),
    choiceBox(typed, "protocol", [["", "none"], ...protocols.map(({ name }) => name)], { oninput: chooseProtocol }),
    textBox(typed, "notes", { maxLength: MAX_TEXT }),
    h("button", { className: "primary", disabled: state.busy.includes("start") }, "Start study"),
    muscleNames(),
  );
}

/**
 * Says whether to go on with starting a study. If an earlier Start for another subject had no answer, it first asks
 * about any text that is left in the form from that subject.
 * @param {Form} typed
 */
function leftoversAreMeant(typed) {
  const [now, sent] = [textsOf(typed), draftOf(typed)?.unanswered?.texts];
  if (!sent || sent.subject === now.subject) return true;
  const left = ["age", "referral", "notes"].filter((name) => now[name] && now[name] === sent[name]);
  const words = left.map((name) => `${FORMS.study.labels[name]} “${now[name]}”`).join("; ");
  return !left.length || confirmed(`This was typed for ${sent.subject}: ${words}`, `Use it for ${now.subject} too`);
}

/** @param {Form} typed */
async function start(typed) {
  if (!(await leftoversAreMeant(typed))) return;
  const { subject, age, notes, referral, muscle, side, protocol } = textsOf(typed);
  const about = { subject, age: numberFrom(age), notes, referral, muscle, side: /** @type {Side} */ (side), protocol };
  const reply = await submit(typed, async (id) => {
    const answer = await post("/api/studies", {}, { id, ...about, step: "rest" });
    if (answer.ok || answer.answered) return answer;
    return { ...answer, error: `${answer.error} The study of ${subject} may have been started: look in the list.` };
  });
  if (!reply.ok) return;
  remember({ protocol });
  // A repeated request only returns the name of the study that it first started. Another study may have been started
  // since.
  const now = await get("/api/state", {});
  if (!now.ok || now.value.study === reply.value.name) return show("examine");
  show("summary");
  read(reply.value.name);
  toast(`The study of ${subject} was started, but it is no longer the one that is being recorded.`);
}
