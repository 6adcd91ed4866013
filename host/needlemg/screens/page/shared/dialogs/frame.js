// The parts that every dialog is made of: its frame and its buttons.

import { closeDialog, state } from "../core/store.js";
import { h } from "../core/view.js";
import { button } from "../views/parts.js";

/**
 * @param {{ id: string, ariaLabel: string, className?: string }} props
 * @param {Child[]} children
 */
export const frame = (props, ...children) =>
  h("dialog", { ...props, open: true, inert: Boolean(state.question) }, ...children);

/** @param {Props<"button">} props */
export const closeButton = (text = "Close", props = {}, close = closeDialog) =>
  button(text, close, { ...props, attrs: { "data-close": "" } });

/**
 * Returns a form's Cancel button and its submit button.
 * @param {string} text
 * @param {() => void} cancel
 */
export function formButtons(text, cancel, { disabled = false, cancelText = "Cancel" } = {}) {
  return h(
    "div",
    { className: "actions whole" },
    closeButton(cancelText, {}, cancel),
    h("button", { className: "primary", disabled }, text),
  );
}

/**
 * Returns a function that closes the present dialog only if it is still open. By the time an answer comes, the examiner
 * may have opened another dialog, which must stay.
 * @returns {() => void}
 */
export function closer() {
  const own = state.dialog;
  return () => state.dialog === own && closeDialog();
}
