// The boxes of a form, whose text is a draft until it is saved.

import { confirmed } from "../../shared/core/store.js";
import { h } from "../../shared/core/view.js";
import { button, options } from "../../shared/views/parts.js";
import { bound, discard, draftOf, insist } from "../core/drafts.js";

export const MAX_NAME = 64;
export const MAX_TEXT = 2000;
/** @type {Side[]} */
export const SIDES = ["right", "left"];

/**
 * @param {string} label
 * @param {Field} field
 * @param {Props<"input">} props
 */
export const textBox = (label, field, props, className = "") =>
  h("label", { className }, label, h("input", { ...props, ...bound(field) }));

/**
 * @param {string} label
 * @param {Field} field
 * @param {Parameters<typeof options>[0]} choices
 * @param {Props<"select">} props
 */
export const choiceBox = (label, field, choices, props) =>
  h("label", {}, label, h("select", { ...bound(field), ...props }, options(choices)));

/**
 * A box that saves itself. A signed study shows what was signed, whatever is unsaved.
 * @param {Field} field
 * @param {Props<"textarea">} props
 */
export function selfSavingBox(field, props) {
  const readOnly = Boolean(field.study?.signed);
  const own = bound(field);
  const value = readOnly ? field.saved : own.value;
  return h("textarea", { key: field.key, maxLength: MAX_TEXT, dir: "auto", ...props, ...own, value, readOnly });
}

/**
 * Why a box's text is not saved, and what can be done about it.
 * @param {Field} field
 * @param {string} id
 */
export function draftStatus(field, id) {
  const draft = draftOf(field);
  const { study, saved } = field;
  if (!draft?.problem || !study) return undefined;
  /** @param {Child[]} parts */
  const status = (...parts) => h("div", { id, className: "status", role: "status" }, parts);
  if (draft.stale && !study.signed) {
    return status(
      h("span", {}, `Meanwhile the study has changed, and it says: “${saved}”`),
      button("Keep both", () => insist(draft, study.revision, `${saved}\n${draft.text}`.trim())),
      button("Mine", () => insist(draft, study.revision)),
      button("Theirs", () => discard(draft)),
    );
  }
  const text = study.signed ? `: “${draft.text}”` : ".";
  return status(
    h("span", {}, `Unsaved, and kept in this browser${text} ${draft.problem}`),
    button("Discard", () => discardIfSure(draft)),
  );
}

/** @param {Draft} draft */
export async function discardIfSure(draft) {
  if (await confirmed(`This text is saved nowhere else: “${draft.text}”`, "Discard it")) discard(draft);
}
