// Sets up the part of the store that only the bedside screen has.

import { recalled, state, update } from "../../shared/core/store.js";

export function startState() {
  const { examiner = localStorage.examiner ?? "", protocol = "" } = state.settings;
  update({
    view: "examine",
    reading: recalled(sessionStorage, "reads"),
    drafts: [],
    settings: { ...state.settings, examiner, protocol },
    pattern: "myopathic",
    muscleSearch: "",
    review: {},
    report: {},
    list: { words: "", binned: false, moved: [] },
  });
}
