// The list of studies, with its search, the bin and the export.

import { remote } from "../../shared/core/remote.js";
import { get, NOT_RUNNING, post, reported } from "../../shared/core/server.js";
import { once, state, update } from "../../shared/core/store.js";
import { h } from "../../shared/core/view.js";
import { button, flag, plural } from "../../shared/views/parts.js";
import { dateText } from "../core/forms.js";
import { read, readRecordedStudy, show } from "../core/navigation.js";
import { revision } from "../core/queries.js";

/** @typedef {Schemas["ListedStudy"] | Schemas["DamagedStudy"]} Listed */

/** @param {Partial<State["list"]>} changes */
const changeList = (changes) => update({ list: { ...state.list, ...changes } });

export function studyList() {
  const { words, binned, moved, exported } = state.list;
  const { value, error } = remote("list", `${binned}`, `${revision()} ${words}`, () =>
    get("/api/search", { words, binned }),
  );
  const rows = (value?.studies ?? [])
    .filter((each) => !moved.some(({ name }) => name === each.name))
    .map((each) => ({ each }));
  /** @type {({ each: Listed } | State["list"]["moved"][number])[]} */
  const lines = [...rows];
  // A study that was just binned or restored leaves a note in its place, so that the next row does not slide under the
  // finger.
  for (const note of [...moved].sort((a, b) => a.at - b.at)) lines.splice(note.at, 0, note);
  return h(
    "div",
    { id: "found" },
    h(
      "div",
      { className: "actions" },
      h("input", {
        id: "search",
        placeholder: "Search",
        ariaLabel: "Search the studies",
        maxLength: 200,
        value: words,
        oninput: (event) => changeList({ words: /** @type {HTMLInputElement} */ (event.target).value, moved: [] }),
      }),
      button("Export", () => once("export", exportAll), {
        id: "export",
        disabled: Boolean(state.instrument?.exporting),
      }),
      button("Bin", () => changeList({ binned: !binned, moved: [] }), { id: "bin", ariaPressed: `${binned}` }),
    ),
    h(
      "div",
      { id: "history" },
      exporting(),
      exported &&
        h(
          "div",
          { id: "exported", role: "status" },
          exported.map((text) => h("p", {}, text)),
          button("Close", () => changeList({ exported: undefined })),
        ),
      lines.map((line, at) =>
        "each" in line ? row(line.each, at) : h("p", { key: line.name, className: "moved" }, line.text),
      ),
      h("p", { key: "note", className: "quiet" }, state.connection === "lost" ? NOT_RUNNING : (error ?? note(value))),
    ),
  );
}

/** @param {Schemas["FoundStudies"] | undefined} found */
function note(found) {
  if (!found) return "Reading the studies…";
  if (found.more) return `Search to find the other ${found.more}.`;
  if (found.studies.length) return "";
  if (state.list.words.trim()) return "No study matches.";
  return state.list.binned ? "The bin is empty." : "No studies yet.";
}

function exporting() {
  const progress = state.instrument?.exporting;
  if (!progress) return undefined;
  const { done, total } = progress;
  return h(
    "div",
    { id: "exporting", role: "status" },
    total ? `Exporting: ${done} of ${total} studies` : "Exporting…",
    h("progress", { max: total || 1, value: done }),
  );
}

async function exportAll() {
  changeList({ exported: undefined });
  const reply = await reported(post("/api/export", {}, {}));
  if (reply.ok) changeList({ exported: [reply.value.words, ...reply.value.warnings] });
}

/**
 * @param {Listed} study
 * @param {number} at
 */
function row(study, at) {
  const { binned } = state.list;
  const { name } = study;
  const move = async () => {
    const path = binned ? "/api/studies/{name}/restore" : "/api/studies/{name}/bin";
    if (!(await reported(post(path, { name }))).ok) return;
    const text = `${"subject" in study ? study.subject : name} is ${binned ? "restored" : "in the bin, and can be restored"}.`;
    changeList({ moved: [...state.list.moved, { name, at, text }] });
    if (state.reading?.name === name) update({ reading: undefined });
  };
  const open = () => {
    show("summary");
    if (name === state.instrument?.study) readRecordedStudy();
    else read(name);
  };
  const about =
    "error" in study
      ? h("p", { className: "study" }, study.error)
      : button(described(study), open, {
          className: `study ${(study.muscles.length === 1 && study.tone) || "inconclusive"}`,
          disabled: binned,
          ariaCurrent: flag(name === state.reading?.name),
        });
  return h(
    "div",
    { key: name, className: "listed" },
    about,
    button(binned ? "Restore" : "To bin", () => once(`move ${name}`, move)),
  );
}

/** @param {Schemas["ListedStudy"]} study */
function described(study) {
  const date = dateText(study.created) + (study.date_doubted ? " (in doubt)" : "");
  const marks = [
    study.name === state.instrument?.study && "recording",
    study.signed && "signed",
    study.simulated && "simulated",
  ];
  const abnormal = study.nerves.filter((each) => each !== "normal").length;
  const answers = study.muscles.flatMap(({ answer }) => answer ?? []);
  /** @param {string} answer Each once, with the number of muscles that have it */
  const counted = (answer) =>
    answers.length > 1 ? `${answers.filter((each) => each === answer).length} ${answer}` : answer;
  return [
    h("b", {}, study.subject),
    h("small", {}, [date, ...marks].filter(Boolean).join(" · ")),
    h("small", {}, study.muscles.map(({ side, muscle }) => `${side} ${muscle}`).join(", ")),
    h("span", {}, [...new Set(answers)].map(counted).join("; ")),
    study.nerves.length > 0 && h("span", {}, `Conduction: ${abnormal} of ${study.nerves.length} abnormal`),
    study.lost_sites > 0 && h("small", { className: "missing" }, `${plural(study.lost_sites, "site")} cannot be read`),
  ];
}
