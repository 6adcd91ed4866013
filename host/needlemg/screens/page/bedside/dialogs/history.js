// Two dialogs: the history of a study, and the question that is asked before recording into a study again.

import { remote } from "../../shared/core/remote.js";
import { get, post, reported } from "../../shared/core/server.js";
import { h } from "../../shared/core/view.js";
import { closeButton, frame } from "../../shared/dialogs/frame.js";
import { button } from "../../shared/views/parts.js";
import { dateText } from "../core/forms.js";
import { show } from "../core/navigation.js";
import { revision } from "../core/queries.js";

/** @param {Study} study */
export function history({ name, details }) {
  const { value = [], error } = remote("history", name, revision(), () => get("/api/studies/{name}/actions", { name }));
  const lines = value
    .toReversed()
    .map((line) =>
      h(
        "li",
        { key: line.revision },
        h("small", {}, dateText(line.time) || "time not kept"),
        h("span", {}, line.words),
      ),
    );
  return frame(
    { id: "actions", ariaLabel: "History", className: "sheet" },
    h(
      "div",
      { className: "actions" },
      h("b", {}, `What was done in the study of ${details.subject}, the latest first`),
      closeButton(),
    ),
    h("ol", {}, lines, error),
  );
}

/** @param {Study} study */
export function resuming({ name, details }) {
  const resume = async () => (await reported(post("/api/studies/{name}/open", { name }))).ok && show("examine");
  const question =
    `From now on, Keep and the foot switch will record into the study of ${details.subject} of ` +
    `${dateText(details.created)}. Is that the subject in front of you?`;
  return frame(
    { id: "resuming", ariaLabel: "Record into this study" },
    h("p", {}, question),
    h(
      "div",
      { className: "actions" },
      closeButton("No"),
      button("Yes, record into it", resume, { id: "resume-yes", className: "primary" }),
    ),
  );
}
