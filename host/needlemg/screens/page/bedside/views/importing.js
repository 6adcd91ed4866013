// The form that imports recordings into a muscle of a study.

import { newId, post } from "../../shared/core/server.js";
import { confirmed, once, state, toast } from "../../shared/core/store.js";
import { h } from "../../shared/core/view.js";
import { form } from "../../shared/views/parts.js";
import { discard, draftOf, textsOf } from "../core/drafts.js";
import { read } from "../core/navigation.js";
import { choiceBox, textBox } from "./fields.js";
import { addMuscle, titleOf, wrappingSelect } from "./study_parts.js";

const MAX_IMPORT_MIB = 45; // the server's limit of 64 MiB, less what Base64 adds

/** @param {Study} study */
export function importing(study) {
  /** @type {Form} */
  const typed = { kind: "import", study, saved: { at_rest: "", rate_hz: "", unit: "", channel: "" } };
  const busy = state.busy.includes("import");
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
    muscleChoice(study),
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
 * Returns a list of the study's muscles, and then the protocol's other muscles. Choosing one of the protocol's adds it
 * to the study.
 * @param {Study} study
 */
function muscleChoice(study) {
  /** @type {[string, string][]} */
  const choices = study.muscles.filter((each) => each.shown).map((each) => [each.id, titleOf(each)]);
  for (const each of study.planned) choices.push([titleOf(each), titleOf(each)]);
  /** @param {string} value */
  const choose = async (value) => {
    const planned = study.planned.find((each) => titleOf(each) === value);
    const id = planned ? (await addMuscle(study, planned))?.muscle : value;
    read(study.name, id ?? study.muscle_id);
  };
  return wrappingSelect(choices, study.muscle_id, choose, { id: "imported-into", ariaLabel: "The muscle" });
}

/**
 * Uploads the files, and says whether they were imported. It asks first if a file names another side or muscle. It
 * reports the result in a message, and does not change the view.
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
  let reply = await post("/api/studies/{name}/import", { name }, { ...body, confirmed: false });
  if (!reply.ok && reply.question) {
    if (!(await confirmed(reply.error, "Import"))) return false;
    reply = await post("/api/studies/{name}/import", { name }, { ...body, confirmed: true });
  }
  toast(reply.ok ? reply.value.words.join(" ") : reply.error, { good: reply.ok });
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
