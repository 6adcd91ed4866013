// Small parts that views and dialogs share.

import { state } from "../core/store.js";
import { h } from "../core/view.js";

/**
 * @param {number} count
 * @param {string} noun
 */
export const plural = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;
/** @param {string} text */
export const capitalized = (text) => text.slice(0, 1).toUpperCase() + text.slice(1);
/**
 * Returns "true" or null, as the value of an ARIA state.
 * @param {unknown} on For an ARIA state, which is absent when it is off
 */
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
 * Returns a value between − and + buttons, which move it through a list of steps.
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

export function toastBox() {
  const { toast } = state;
  return toast && h("div", { id: "toast", role: "status", className: toast.good ? "good" : "" }, toast.text);
}
