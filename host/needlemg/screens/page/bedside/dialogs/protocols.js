// The dialog that saves and removes the examiner's protocols, which are lists of muscles and conduction studies.

import { post, reported } from "../../shared/core/server.js";
import { confirmed, once, toast } from "../../shared/core/store.js";
import { h } from "../../shared/core/view.js";
import { closeButton, closer, frame } from "../../shared/dialogs/frame.js";
import { button, form } from "../../shared/views/parts.js";
import { submit, textsOf } from "../core/drafts.js";
import { tabledNerves } from "../core/nerves.js";
import { offeredProtocols, savedProtocols, viewedStudy } from "../core/queries.js";
import { linesBox, MAX_NAME, textBox } from "../views/fields.js";
import { formStatus } from "../views/unsaved.js";

/** @param {Schemas["NerveView"]} study */
const studyName = ({ nerve, kind }) => `${nerve} ${kind}`;

/** @param {string} text */
const linesOf = (text) =>
  text
    .split("\n")
    .map((each) => each.trim())
    .filter(Boolean);

/** @param {string} line A nerve, and then its kind, which the server supplies for a nerve that has only one study */
function studyFrom(line) {
  const words = line.toLowerCase().split(/\s+/);
  const kind = /** @type {const} */ (["sensory", "motor"]).find((each) => words.length > 1 && each === words.at(-1));
  return { nerve: (kind ? words.slice(0, -1) : words).join(" "), kind };
}

export function protocols() {
  const { value: study } = viewedStudy();
  const inStudy = study?.muscles.filter((each) => each.shown) ?? [];
  /** @type {Form} */
  const typed = {
    kind: "protocol",
    saved: {
      title: "",
      muscles: [...new Set(inStudy.map(({ name }) => name))].join("\n"),
      studies: (study ? tabledNerves(study) : []).map(studyName).join("\n"),
    },
  };
  const save = async () => {
    const close = closer();
    const texts = textsOf(typed);
    const [name, muscles] = [texts.title, linesOf(texts.muscles)];
    if (!muscles.length) return toast("A protocol needs at least one muscle.");
    const studies = linesOf(texts.studies).map(studyFrom);
    /** @param {{ name: string }} each */
    const named = (each) => each.name === name.trim();
    const hidesShipped = offeredProtocols().some(named) && !savedProtocols().some(named);
    const question = `Your protocol would take the place of the built-in ${name}, until you remove it.`;
    if (hidesShipped && !(await confirmed(question, "Save it"))) return undefined;
    if (!(await submit(typed, () => post("/api/protocols", {}, { name, muscles, studies }))).ok) return undefined;
    toast(`The protocol ${name} is saved.`, { good: true });
    return close();
  };
  const saved = savedProtocols().map((each) => [
    h(
      "span",
      { key: each.name },
      `${each.name}: ${[...each.muscles, ...(each.studies ?? []).map(studyName)].join("; ")}`,
    ),
    button("Remove", () => remove(each.name), { key: each.name }),
  ]);
  return frame(
    { id: "protocol", ariaLabel: "Protocols" },
    form(
      { id: "protocol-form" },
      () => once("protocol", save),
      h("div", { id: "saved-protocols", className: "whole" }, saved),
      textBox(typed, "title", { required: true, maxLength: MAX_NAME }, "whole"),
      linesBox(typed, "muscles", { required: true, rows: 4 }),
      linesBox(typed, "studies", { rows: 4, placeholder: "median sensory" }),
      formStatus(typed),
      h("div", { className: "actions whole" }, closeButton(), h("button", { className: "primary" }, "Save")),
    ),
  );
}

/** @param {string} name */
async function remove(name) {
  if (await confirmed(`The protocol ${name} cannot be brought back.`, "Remove it"))
    reported(post("/api/protocols", {}, { name, muscles: [] }));
}
