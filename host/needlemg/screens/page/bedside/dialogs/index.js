// Chooses the dialog to draw. No dialog is modal in the browser's sense, since the on-screen keyboard must stay usable.

import { editor } from "../../editor/sheet.js";
import { state } from "../../shared/core/store.js";
import { h } from "../../shared/core/view.js";
import { filters } from "../../shared/dialogs/filters.js";
import { button } from "../../shared/views/parts.js";
import { unsavedDialog } from "../views/unsaved.js";
import { clock } from "./clock.js";
import { details, muscleName } from "./details.js";
import { grading } from "./grading.js";
import { history, resuming } from "./history.js";
import { nerveChooser, nerveEntry } from "./nerves.js";
import { player } from "./player.js";
import { protocols } from "./protocols.js";
import { amending, signing } from "./signing.js";

export function dialog() {
  const open = state.dialog;
  switch (open?.name) {
    case "amending":
      return amending(open.study);
    case "clock":
      return clock(open.chosen);
    case "details":
      return details(open.study);
    case "editor":
      return state.editor && editor(state.editor, { closes: true });
    case "filters":
      return filters();
    case "grading":
      return grading(open.study, open.muscle);
    case "history":
      return history(open.study);
    case "muscle":
      return muscleName(open.study, open.renaming);
    case "nerve":
      return nerveEntry(open.study, open.nerve);
    case "nerves":
      return nerveChooser(open.study, open.side);
    case "player":
      return state.player && player(state.player);
    case "protocols":
      return protocols();
    case "resuming":
      return resuming(open.study);
    case "signing":
      return signing(open.study);
    case "unsaved":
      return unsavedDialog();
    default:
      return undefined;
  }
}

/** Returns the open question, if there is one. It is drawn over any dialog. */
export function question() {
  if (!state.question) return undefined;
  const { text, yes, answer } = state.question;
  return h(
    "dialog",
    { id: "question", open: true, role: "alertdialog", ariaLabel: "A question" },
    h("p", {}, text),
    h(
      "div",
      { className: "actions" },
      button("No", () => answer(false), { id: "no", className: "primary" }),
      button(yes, () => answer(true), { id: "yes" }),
    ),
  );
}
