// Small parts that views and dialogs share.

import { bound, discard, draftOf, insist } from "../../bedside/core/drafts.js";
import { actAndSay } from "../core/actions.js";
import { viewedStudy } from "../core/remote.js";
import { NOT_RUNNING } from "../core/server.js";
import { confirmed, state } from "../core/store.js";
import { h } from "../core/view.js";

export const MAX_NAME = 64;
export const MAX_TEXT = 2000;
/** @type {Side[]} */
export const SIDES = ["right", "left"];

/**
 * @param {number} count
 * @param {string} noun
 */
export const plural = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;
/** @param {string} iso */
export const dateText = (iso) => iso.slice(0, 16).replace("T", " ");
/** @param {string} text */
export const capitalized = (text) => text.slice(0, 1).toUpperCase() + text.slice(1);
/** @param {{ side: string, name: string }} muscle */
export const titleOf = ({ side, name }) => `${side} ${name}`;
/** @param {unknown} on For an ARIA state, which is absent when it is off */
export const flag = (on) => (on ? "true" : null);

/**
 * @param {Child} content
 * @param {() => unknown} action
 * @param {Props<"button">} props
 */
export function button(content, action, props = {}) {
  /** @param {Event} event */
  const onclick = (event) => {
    event.stopPropagation();
    action();
  };
  return h("button", { type: "button", ...props, onclick }, content);
}

/** @param {readonly (string | [value: string, text: string])[]} choices */
export const options = (choices) =>
  choices.map((each) => {
    const [value, text] = typeof each === "string" ? [each, each] : each;
    return h("option", { key: value, value }, text);
  });

/**
 * @template {string} Value
 * @param {readonly (Value | [value: Value, text: string])[]} choices
 * @param {Value} value
 * @param {(value: Value) => unknown} choose
 * @param {Props<"select">} props
 */
export function select(choices, value, choose, props) {
  /** @param {Event} event */
  const oninput = (event) => choose(/** @type {Value} */ (/** @type {HTMLSelectElement} */ (event.target).value));
  return h("select", { ...props, value, oninput }, options(choices));
}

/**
 * − and + buttons around a value.
 * @param {{ id: string, steps: number[], less: string, more: string, words(value: number): string }} kind
 * @param {number} value
 * @param {(value: number) => void} set
 */
export function stepper({ id, steps, less, more, words }, value, set) {
  return h(
    "div",
    { key: id, className: "stepper repeats" },
    button("−", () => set(steps.findLast((step) => step < value) ?? value), { id: `${id}-down`, ariaLabel: less }),
    h("output", { id }, words(value)),
    button("+", () => set(steps.find((step) => step > value) ?? value), { id: `${id}-up`, ariaLabel: more }),
  );
}

/**
 * @param {Props<"form">} props
 * @param {() => unknown} submit
 * @param {Child[]} children
 */
export function form(props, submit, ...children) {
  /** @param {Event} event */
  const onsubmit = (event) => {
    event.preventDefault();
    submit();
  };
  return h("form", { autocomplete: "off", ...props, onsubmit }, ...children);
}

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

export function toastBox() {
  const { toast } = state;
  return toast && h("div", { id: "toast", role: "status", className: toast.good ? "good" : "" }, toast.text);
}

/** @param {Draft} draft */
async function discardIfSure(draft) {
  if (await confirmed(`This text is saved nowhere else: “${draft.text}”`, "Discard it")) discard(draft);
}

/**
 * Undo and Redo. Each names the action that it shows, and says what it did.
 * @param {Study} study
 * @param {Schemas["Reversals"]} offered
 */
export function reversals(study, offered) {
  return /** @type {const} */ (["undo", "redo"]).map((kind) => {
    const action = offered[kind];
    const props = { id: kind, disabled: !action, title: action ? `${capitalized(kind)}: ${action.words}` : "" };
    return button(capitalized(kind), () => action && actAndSay(study, { kind, of: action.revision }), props);
  });
}

/**
 * The view of the study that this window reads, or why there is none.
 * @param {(study: Study) => Child} view
 */
export function withViewedStudy(view) {
  const { value, error } = viewedStudy();
  if (value) return view(value);
  const reason = state.connection === "lost" ? NOT_RUNNING : error;
  const waiting = state.reading || state.connection === "connecting";
  const unreachable = state.drafts.filter((each) => each.problem && each.study === state.reading?.name);
  return h(
    "div",
    { className: "absent" },
    h("p", {}, reason ?? (waiting ? "Reading the study…" : "No study is open. Start one, or find one, under Studies.")),
    unreachable.map((draft) =>
      h(
        "div",
        { key: draft.id, className: "status" },
        h("span", {}, `Unsaved, and kept in this browser: “${draft.text}”`),
        button("Discard", () => discardIfSure(draft)),
      ),
    ),
  );
}
