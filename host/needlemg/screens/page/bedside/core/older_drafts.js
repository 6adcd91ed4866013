// Converts unsaved text that an earlier version of needlemg left in this browser, where each field was stored apart.

import { recalled } from "../../shared/core/store.js";

/**
 * Each entry has the pattern of a stored key, without its study, and the form that the field belongs to.
 * @type {[RegExp, FormKind][]} A field's key, less its study, and the form that it is in
 */
const FIELDS = [
  [/^conclusion$/, "conclusion"],
  [/^comment (?<muscle>m\d+)$/, "comment"],
  [/^(?<field>subject|age|notes|created|referral|conduction)$/, "details"],
  [/^muscle (new|(?<muscle>m\d+)) (?<field>name|side)$/, "muscle"],
  [/^(?<field>reason)$/, "amendment"],
  [/^new study (?<field>\w+)$/, "study"],
  [/^protocol (?<field>\w+)$/, "protocol"],
];

/**
 * Gathers the separately stored fields into drafts that belong to no tab, and passes each draft to `keep`.
 * @param {(draft: Draft) => void} keep
 */
export function takeOlderDrafts(keep) {
  const names = Object.keys(localStorage).filter((name) => /^(unsaved|draft) /.test(name));
  /** @type {Map<string, Draft>} */
  const forms = new Map();
  for (const name of names) {
    const stored = recalled(localStorage, name) ?? {};
    const { study, subject, text, window, seen = 0 } = stored;
    // The earliest format had only a conclusion, or a comment with its muscle's position.
    const earliest = stored.muscle === undefined ? "conclusion" : `comment m${stored.muscle + 1}`;
    const key = stored.key?.replace(`${study} `, "") ?? earliest;
    const [pattern, kind] = FIELDS.find(([each]) => each.test(key)) ?? [];
    if (!pattern || !kind || typeof text !== "string") continue;
    const { field = "text", muscle } = pattern.exec(key)?.groups ?? {};
    const id = `${window} ${study} ${kind} ${muscle}`;
    const before = forms.get(id);
    const texts = { ...before?.texts, [field === "name" ? "muscle" : field]: text };
    const earliestSeen = Math.min(seen, before?.seen ?? seen);
    forms.set(id, { id, tab: "", kind, study, subject, muscle, seen: earliestSeen, texts, typedAt: 0 });
  }
  for (const draft of forms.values()) keep(draft);
  for (const name of names) localStorage.removeItem(name);
}
