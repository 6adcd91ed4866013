// Putting the software's draft of a summary into the conclusion, in place of any earlier draft.

import { confirmed, toast } from "../../shared/core/store.js";
import { textsOf, write } from "../core/drafts.js";
import { formOf } from "../core/forms.js";
import { MAX_TEXT } from "./fields.js";

/** A full stop within a word or a number ends no sentence. */
const SENTENCE = /\S(?:[^.?!\n]|[.?!](?=\S))*[.?!]?[ \t]*/g;

/**
 * The draft goes after whatever the examiner has written. They may have reworded an earlier draft's sentences, or
 * written the like themselves, so they are shown those that would go.
 * @param {Study} study
 */
export async function draftSummary(study) {
  const conclusion = formOf("conclusion", study);
  const written = textsOf(conclusion).text;
  const { draft, draft_openings: openings } = study.lesion;
  if (!draft) return toast("Grade a muscle first. A summary is drafted from your own grades.");
  /** @param {string} sentence */
  const drafted = (sentence) => openings.some((each) => sentence.startsWith(each));
  const earlier = (written.match(SENTENCE) ?? []).filter(drafted).map((each) => each.trim());
  if (earlier.join(" ") === draft) return toast("The conclusion already has this draft.", { good: true });
  const own = written.replace(SENTENCE, (sentence) => (drafted(sentence) ? "" : sentence)).trim();
  const text = `${own}\n${draft}`.trim();
  if (text.length > MAX_TEXT) return toast("The conclusion has no room for the draft.");
  const outdated = earlier.filter((each) => !draft.includes(each));
  const question = `The new draft takes the place of these sentences: “${outdated.join(" ")}”`;
  if (outdated.length && !(await confirmed(question, "Replace them"))) return undefined;
  return write(conclusion, { text });
}
