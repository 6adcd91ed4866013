// Draws the whole bedside page: its header, the present view, and any dialog, keyboard or message over the view.

import { NOT_RUNNING } from "../../shared/core/server.js";
import { openDialog, state } from "../../shared/core/store.js";
import { h } from "../../shared/core/view.js";
import { keyboard } from "../../shared/views/keyboard.js";
import { button, capitalized, flag, toastBox } from "../../shared/views/parts.js";
import { dateText } from "../core/forms.js";
import { readRecordedStudy, show, VIEWS } from "../core/navigation.js";
import { viewedStudy } from "../core/queries.js";
import { openClock } from "../dialogs/clock.js";
import { dialog, question } from "../dialogs/index.js";
import { examine } from "./examine.js";
import { report } from "./report.js";
import { review } from "./review.js";
import { studies } from "./studies.js";
import { summary } from "./summary.js";
import { unsavedButton } from "./unsaved.js";

const CONTENTS = { examine, review, summary, report, studies };

/** @returns {Child[]} */
export function page() {
  const { view } = state;
  return [
    header(),
    view !== "examine" && readingBar(),
    h("main", { id: view, inert: Boolean(state.dialog || state.question) }, CONTENTS[view]()),
    dialog(),
    question(),
    keyboard(),
    toastBox(),
  ];
}

/** @param {{ subject: string, age: number | null }} about */
const named = ({ subject, age }) => (age === null ? subject : `${subject} · ${age} y`);

function header() {
  const { instrument, view } = state;
  const place = instrument?.study ? instrument.place : undefined;
  const nobody = { connecting: "Connecting…", lost: NOT_RUNNING, open: "No study is being recorded" }[state.connection];
  const tabs = VIEWS.map((each) =>
    button(capitalized(each), () => show(each), { ariaCurrent: flag(each === view), attrs: { "data-view": each } }),
  );
  return h(
    "header",
    {},
    h("nav", {}, tabs),
    unsavedButton(),
    h(
      "div",
      { id: "whose" },
      h("small", { id: "recording" }, place && `● Recording ${place.muscle_title}`),
      h("b", { id: "who" }, place ? named(place) : nobody),
    ),
    instrument?.clock.doubt && button("Set the date", openClock, { id: "doubt" }),
    (place?.simulated || (instrument?.simulated && view === "examine")) && h("span", { id: "simulated" }, "SIMULATED"),
  );
}

/** Returns a bar that names the study that this window reads, if another study or none is being recorded. */
function readingBar() {
  const { value: study } = viewedStudy();
  if (!state.reading || state.reading.name === state.instrument?.study) return undefined;
  const marks = study
    ? [named(study.details), dateText(study.details.created), study.signed && "signed", study.simulated && "SIMULATED"]
    : ["a study"];
  const canResume = study && !study.signed && state.instrument;
  return h(
    "div",
    { id: "reading" },
    h("b", { id: "read" }, `Reading ${marks.filter(Boolean).join(" · ")}`),
    canResume && button("Record into it", () => openDialog({ name: "resuming", study }), { id: "resume" }),
    state.instrument && button("Close", readRecordedStudy, { id: "stop-reading" }),
  );
}
