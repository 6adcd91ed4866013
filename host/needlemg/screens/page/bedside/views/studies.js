// Starting a study, and importing into one. Beside them is the list of studies.

import { get, newId, post, reported } from "../../shared/core/server.js";
import { once, openDialog, remember, state, toast } from "../../shared/core/store.js";
import { h } from "../../shared/core/view.js";
import { button, form, select } from "../../shared/views/parts.js";
import { discard, draftOf, submit, textsOf, write } from "../core/drafts.js";
import { ageFrom } from "../core/forms.js";
import { read, show } from "../core/navigation.js";
import { knownMuscles, offeredProtocols, viewedStudy } from "../core/queries.js";
import { openClock } from "../dialogs/clock.js";
import { AGE_BOX, choiceBox, MAX_NAME, MAX_TEXT, SIDES, textBox } from "./fields.js";
import { studyList } from "./study_list.js";
import { titleOf } from "./study_parts.js";
import { formStatus } from "./unsaved.js";

const MAX_IMPORT_MIB = 45; // the server's 64, less what base64 adds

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
    write(typed, { protocol: value, muscle: firstMuscle(value) ?? textsOf(typed).muscle });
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

/** @param {Form} typed */
async function start(typed) {
  const { subject, age, notes, referral, muscle, side, protocol } = textsOf(typed);
  const about = { subject, age: ageFrom(age), notes, referral, muscle, side: /** @type {Side} */ (side), protocol };
  const reply = await submit(typed, async (id) => {
    const answer = await post("/api/studies", {}, { id, ...about, step: "rest" });
    if (answer.ok || answer.answered) return answer;
    const place = state.instrument?.place;
    if (place?.study && place.started_by === id) return { ok: true, value: { name: place.study } };
    return { ...answer, error: `${answer.error} The study of ${subject} may have been started: look in the list.` };
  });
  if (!reply.ok) return;
  remember({ protocol });
  // A request that is sent again only names the study that it once started, and another may have been started since.
  const now = await get("/api/state", {});
  if (!now.ok || now.value.study === reply.value.name) return show("examine");
  show("summary");
  read(reply.value.name);
  toast(`The study of ${subject} was started, but it is no longer the one that is being recorded.`);
}

/** @param {Study} study */
function importing(study) {
  /** @type {Form} */
  const typed = { kind: "import", study, saved: { at_rest: "", rate_hz: "", unit: "", channel: "" } };
  const busy = state.busy.includes("import");
  /** @type {[string, string][]} */
  const muscles = study.muscles.filter((each) => each.shown).map((each) => [each.id, titleOf(each)]);
  /** @param {Event} event */
  const onchange = (event) => {
    const input = /** @type {HTMLInputElement} */ (event.target);
    const chosen = [...(input.files ?? [])];
    input.value = "";
    const { rate_hz, unit, channel, at_rest } = textsOf(typed);
    const about = {
      rate_hz: Number(rate_hz) || null,
      unit: unit.trim() || null,
      channel: channel.trim() || null,
      at_rest: Boolean(at_rest),
    };
    const used = draftOf(typed);
    once("import", async () => (await upload(study, chosen, about)) && discard(used));
  };
  return form(
    { id: "import" },
    () => document.getElementById("files")?.click(),
    h("h2", {}, `Import into ${study.details.subject}`),
    select(muscles, study.muscle_id, (id) => read(study.name, id), { id: "imported-into", ariaLabel: "The muscle" }),
    choiceBox(
      typed,
      "at_rest",
      [
        ["", "working"],
        ["yes", "at rest"],
      ],
      { ariaLabel: "The muscle was" },
    ),
    textBox(typed, "rate_hz", {
      inputMode: "decimal",
      pattern: "[0-9]+([.][0-9]+)?",
      placeholder: "as in file",
    }),
    textBox(typed, "unit", { placeholder: "as in file" }),
    textBox(typed, "channel", { placeholder: "only one" }),
    h("input", { id: "files", type: "file", multiple: true, hidden: true, onchange }),
    h("button", { className: "whole", disabled: busy }, busy ? "Analysing…" : "Choose recordings…"),
  );
}

/**
 * It says when it has ended, and leaves the examiner where they are.
 * @param {Study} study
 * @param {File[]} chosen
 * @param {Omit<Schemas["Upload"], "files">} about
 */
async function upload({ name, muscle_id }, chosen, about) {
  if (chosen.reduce((bytes, file) => bytes + file.size, 0) > MAX_IMPORT_MIB << 20) {
    toast(`Import at most ${MAX_IMPORT_MIB} MiB at a time.`);
    return false;
  }
  const contents = await Promise.all(chosen.map(async (file) => [file.name, await base64(file)])).catch(
    () => undefined,
  );
  if (!contents) {
    toast("Those files could not be read.");
    return false;
  }
  const body = { id: newId(), muscle_id, files: Object.fromEntries(contents), ...about };
  const reply = await reported(post("/api/studies/{name}/import", { name }, body));
  if (reply.ok) toast(reply.value.words.join(" "), { good: true });
  return reply.ok;
}

/**
 * @param {File} file
 * @returns {Promise<string>}
 */
function base64(file) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(`${reader.result}`.split(",")[1] ?? "");
    reader.onerror = reject;
    reader.readAsDataURL(file);
  });
}
