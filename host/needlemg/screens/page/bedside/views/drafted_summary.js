// Puts the software's draft of a summary into the conclusion, in place of any earlier draft.

import { confirmed, toast } from "../../shared/core/store.js";
import { h } from "../../shared/core/view.js";
import { button } from "../../shared/views/parts.js";
import { textsOf, write } from "../core/drafts.js";
import { formOf } from "../core/forms.js";
import { MAX_TEXT } from "./fields.js";

/** Matches one sentence. A full stop within a word or a number does not end a sentence. */
const SENTENCE = /\S(?:[^.?!\n]|[.?!](?=\S))*[.?!]?[ \t]*/g;

/**
 * Adds the draft after whatever the examiner has written, and removes any earlier draft. The examiner may have reworded
 * a drafted sentence, or written a similar one, so they are first shown the sentences that would be lost.
 * @param {Study} study
 */
export async function draftSummary(study) {
  const conclusion = formOf("conclusion", study);
  const written = textsOf(conclusion).text;
  const { draft } = study.lesion;
  if (!draft) return toast("Grade a muscle or enter a nerve first. A summary is drafted from your own results.");
  const earlier = draftedIn(study, written);
  if (earlier.join(" ") === draft) return toast("The conclusion already has this draft.", { good: true });
  const own = written.replace(SENTENCE, (sentence) => (isDrafted(study, sentence) ? "" : sentence)).trim();
  const text = `${own}\n${draft}`.trim();
  if (text.length > MAX_TEXT) return toast("The conclusion has no room for the draft.");
  const outdated = earlier.filter((each) => !draft.includes(each));
  const question = `The new draft takes the place of these sentences: “${outdated.join(" ")}”`;
  if (outdated.length && !(await confirmed(question, "Replace them"))) return undefined;
  return write(conclusion, { text });
}

/**
 * Returns a warning if the conclusion has sentences that look drafted, and that the present grades would not give.
 * @param {Study} study
 */
export function outdatedDraft(study) {
  const outdated = draftedIn(study, study.details.conclusion).filter((each) => !study.lesion.draft.includes(each));
  if (study.signed || !outdated.length) return undefined;
  return h(
    "div",
    { className: "status whole outdated" },
    h("span", {}, `Check the conclusion against the table. A new draft would not say: “${outdated.join(" ")}”`),
    button("Draft again", () => draftSummary(study)),
  );
}

/**
 * @param {Study} study
 * @param {string} text
 */
const draftedIn = (study, text) =>
  (text.match(SENTENCE) ?? []).filter((each) => isDrafted(study, each)).map((each) => each.trim());

/**
 * @param {Study} study
 * @param {string} sentence
 */
const isDrafted = (study, sentence) => study.lesion.draft_openings.some((each) => sentence.startsWith(each));
