// Starting a study, and importing into one. Beside them is the list of studies.

import { newId, post, reported } from "../../shared/core/server.js";
import { once, openDialog, remember, state, toast } from "../../shared/core/store.js";
import { h } from "../../shared/core/view.js";
import { button, form, select } from "../../shared/views/parts.js";
import { discard, draftOf, textOf } from "../core/drafts.js";
import { read, show } from "../core/navigation.js";
import { knownMuscles, offeredProtocols, viewedStudy } from "../core/queries.js";
import { openClock } from "../dialogs/clock.js";
import { choiceBox, MAX_NAME, MAX_TEXT, SIDES, textBox } from "./fields.js";
import { studyList } from "./study_list.js";
import { titleOf } from "./study_parts.js";

const MAX_IMPORT_MIB = 45; // the server's 64, less what base64 adds
export const AGE_BOX = { name: "age", inputMode: "numeric", pattern: "[0-9]{1,3}", maxLength: 3 };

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
  const protocol = protocols.find(({ name }) => name === state.settings.protocol);
  /** @param {string} name */
  const field = (name, saved = "") => ({ key: `new study ${name}`, saved });
  const [subject, age, notes, referral] = [field("subject"), field("age"), field("notes"), field("referral")];
  const [muscle, side] = [field("muscle", protocol?.muscles[0] ?? "biceps brachii"), field("side", "right")];
  const start = async () => {
    const typed = [subject, age, notes, referral, muscle, side].map(draftOf);
    const reply = await reported(
      post(
        "/api/studies",
        {},
        {
          id: draftOf(subject)?.id, // the same until the study is made, so that asking again makes no second
          subject: textOf(subject),
          age: textOf(age) ? Number(textOf(age)) : null,
          notes: textOf(notes),
          referral: textOf(referral),
          muscle: textOf(muscle),
          side: /** @type {Side} */ (textOf(side)),
          protocol: protocol?.name,
          step: "rest",
        },
      ),
    );
    if (!reply.ok) return;
    discard(...typed);
    show("examine");
  };
  /** @param {string} name */
  const chooseProtocol = (name) => {
    remember({ protocol: name });
    if (name) discard(draftOf(muscle));
  };
  return form(
    { id: "new-study" },
    () => once("start", start),
    h("h2", {}, "New study"),
    textBox("Subject code", subject, { name: "subject", required: true, maxLength: MAX_NAME }),
    textBox("Age", age, AGE_BOX),
    textBox("First muscle", muscle, {
      name: "muscle",
      required: true,
      maxLength: MAX_NAME,
      attrs: { list: "muscles" },
    }),
    choiceBox("Side", side, SIDES, { name: "side" }),
    textBox("Referral's question", referral, { name: "referral", maxLength: MAX_TEXT }),
    h(
      "label",
      {},
      "Protocol",
      select([["", "none"], ...protocols.map(({ name }) => name)], protocol?.name ?? "", chooseProtocol, {
        name: "protocol",
      }),
    ),
    textBox("Notes", notes, { name: "notes", maxLength: MAX_TEXT }),
    h("button", { className: "primary", disabled: state.busy.includes("start") }, "Start study"),
    muscleNames(),
  );
}

/** @param {Study} study */
function importing(study) {
  /** @param {string} name */
  const field = (name) => ({ key: `${study.name} import ${name}`, saved: "" });
  const [rate, unit, channel, atRest] = ["rate", "unit", "channel", "at rest"].map(field);
  const busy = state.busy.includes("import");
  /** @type {[string, string][]} */
  const muscles = study.muscles.filter((each) => each.shown).map((each) => [each.id, titleOf(each)]);
  /** @param {Event} event */
  const onchange = (event) => {
    const input = /** @type {HTMLInputElement} */ (event.target);
    const chosen = [...(input.files ?? [])];
    input.value = "";
    const about = {
      rate_hz: Number(textOf(rate)) || null,
      unit: textOf(unit).trim() || null,
      channel: textOf(channel).trim() || null,
      at_rest: Boolean(textOf(atRest)),
    };
    const typed = [rate, unit, channel, atRest].map(draftOf);
    once("import", async () => (await upload(study, chosen, about)) && discard(...typed));
  };
  return form(
    { id: "import" },
    () => document.getElementById("files")?.click(),
    h("h2", {}, `Import into ${study.details.subject}`),
    select(muscles, study.muscle_id, (id) => read(study.name, id), { id: "imported-into", ariaLabel: "The muscle" }),
    choiceBox(
      "",
      atRest,
      [
        ["", "working"],
        ["yes", "at rest"],
      ],
      { name: "at_rest", ariaLabel: "The muscle was" },
    ),
    textBox("Rate, Hz", rate, {
      name: "rate_hz",
      inputMode: "decimal",
      pattern: "[0-9]+([.][0-9]+)?",
      placeholder: "as in file",
    }),
    textBox("Unit", unit, { name: "unit", placeholder: "as in file" }),
    textBox("Channel", channel, { name: "channel", placeholder: "only one" }),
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
