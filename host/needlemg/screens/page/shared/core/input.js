// Applies the rules for every touch and key, whichever view is shown.

import { closeDialog, state, toast } from "./store.js";

const DOUBLE_TAP_MS = 400;
const DOUBLE_TAP_PIXELS = 24;

/** @param {EventTarget | null} node */
export const isTextBox = (node) =>
  node instanceof HTMLTextAreaElement || (node instanceof HTMLInputElement && node.type === "text");

/**
 * Ignores the second tap of a double tap, since something else may have moved under the finger. To let a button be
 * tapped repeatedly, put it within an element of the class `repeats`.
 */
export function ignoreDoubleTaps() {
  let last = {
    timeStamp: Number.NEGATIVE_INFINITY,
    clientX: 0,
    clientY: 0,
    repeats: /** @type {Element | null} */ (null),
  };
  /** @param {MouseEvent} event */
  const onClick = (event) => {
    // The click did not come from a finger or a mouse.
    if (!event.detail || !event.isTrusted || !(event.target instanceof Element)) return;
    const { timeStamp, clientX, clientY, target } = event;
    const repeats = isTextBox(target) ? target : target.closest(".repeats");
    const near = Math.hypot(clientX - last.clientX, clientY - last.clientY) < DOUBLE_TAP_PIXELS;
    if (near && timeStamp - last.timeStamp < DOUBLE_TAP_MS && !(repeats && repeats === last.repeats)) {
      event.preventDefault();
      event.stopPropagation();
    } else {
      last = { timeStamp, clientX, clientY, repeats };
    }
  };
  addEventListener("click", onClick, true);
}

/**
 * Runs `commands` when their keys are pressed, unless a dialog is open. Space and Enter press a button only if it was
 * reached with Tab, and never the button that was last touched.
 * @param {Record<string, () => unknown>} commands By `KeyboardEvent.key`
 * @param {() => boolean} apply Whether the view that is shown takes them
 */
export function listenToKeys(commands, apply = () => true) {
  let tabbed = false;
  addEventListener("pointerdown", () => (tabbed = false), true);
  /** @param {KeyboardEvent} event */
  const onKey = (event) => {
    const pressed = event.type === "keydown" && !event.repeat;
    if (event.key === "Tab") tabbed = true;
    if (event.key === "Escape" && pressed) (state.question ? () => state.question?.answer(false) : closeDialog)();
    if (!(event.key in commands) || isTextBox(event.target) || (tabbed && event.target !== document.body)) return;
    event.preventDefault();
    if (pressed && apply() && !state.dialog && !state.question) commands[event.key]();
  };
  addEventListener("keydown", onKey);
  addEventListener("keyup", onKey);
}

/** Warns when a box is too full for what is typed or pasted, since the browser cuts the text silently. */
export function warnOfCutText() {
  addEventListener("beforeinput", ({ target, data }) => {
    if (!isTextBox(target) || !data) return;
    const { value, maxLength, selectionStart, selectionEnd } = /** @type {HTMLInputElement} */ (target);
    const excess = value.length - ((selectionEnd ?? 0) - (selectionStart ?? 0)) + data.length - maxLength;
    if (maxLength > 0 && excess > 0) toast(`This box holds ${maxLength} characters. The last ${excess} were left out.`);
  });
}
