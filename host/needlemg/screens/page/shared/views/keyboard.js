// An on-screen keyboard, for a touch screen that has no other. It appears when a box is touched, but not on a mouse
// click.

import { isTextBox } from "../core/input.js";
import { state, subscribe, update } from "../core/store.js";
import { h } from "../core/view.js";
import { button } from "./parts.js";

const HAS_ITS_OWN = /Android|iPhone|iPad|Macintosh/;
const FOCUS_MOVES_MS = 150;
const DIGITS = [..."1234567890-", "⌫"];
const LAYERS = {
  letters: [...DIGITS, ..."qwertyuiop()", ..."asdfghjkl+/", "↵", "⇧", ..."zxcvbnm,."],
  symbols: [...DIGITS, ..."!?%&*=<>[]()", ..."_:;'\"@#µ±+/", "↵", "⇧", ..."äöüéèñç,."],
};

/** @returns {HTMLInputElement | HTMLTextAreaElement | undefined} */
function focused() {
  const node = document.activeElement;
  return isTextBox(node) ? /** @type {HTMLInputElement} */ (node) : undefined;
}

export function startKeyboard() {
  let touched = false;
  addEventListener("pointerdown", (event) => (touched = event.pointerType === "touch"), true);
  addEventListener("click", ({ target }) => {
    const box = focused();
    if (!touched || !box || box !== target || box.readOnly || HAS_ITS_OWN.test(navigator.userAgent)) return;
    update({ keyboard: { layer: "letters" } });
    requestAnimationFrame(() => box.scrollIntoView({ block: "nearest" }));
  });
  // A box that is removed from the page fires no event when it loses the focus, so check after every change too.
  const hideSoon = () => {
    if (state.keyboard)
      setTimeout(() => state.keyboard && !focused() && update({ keyboard: undefined }), FOCUS_MOVES_MS);
  };
  addEventListener("focusout", hideSoon);
  subscribe(hideSoon);
}

export function keyboard() {
  if (!state.keyboard) return undefined;
  const { layer } = state.keyboard;
  const capitals = state.keyboard.shift ?? capitalIsUsual();
  /** @param {Event} event */
  const keepFocus = (event) => event.preventDefault();
  /** @param {string} key */
  const keyButton = (key) => {
    if (key === "⇧")
      return button(key, () => update({ keyboard: { layer, shift: !capitals } }), { ariaPressed: `${capitals}` });
    const shown = capitals && key !== "µ" ? key.toUpperCase() : key;
    return button(shown, () => press(shown));
  };
  const otherLayer = () => update({ keyboard: { layer: layer === "letters" ? "symbols" : "letters" } });
  return h(
    "div",
    { id: "keyboard", className: "repeats", onpointerdown: keepFocus, onmousedown: keepFocus },
    LAYERS[layer].map(keyButton),
    button("Space", () => press(" "), { className: "space" }),
    button(layer === "letters" ? "?%:" : "abc", otherLayer, { className: "layer" }),
    button("Done", () => focused()?.blur(), { className: "done" }),
  );
}

/**
 * Says whether the next letter is usually a capital: throughout a subject's code, and at the start of a sentence or of
 * a word in a name. Shift overrides this.
 */
function capitalIsUsual() {
  const box = focused();
  const before = box?.value.slice(0, box.selectionStart ?? 0) ?? "";
  if (box?.name === "examiner") return /(^|[ .-])$/.test(before);
  return box?.name === "subject" || (box instanceof HTMLTextAreaElement && /(^|\n|[.] +)$/.test(before));
}

/** @param {string} key */
function press(key) {
  const box = focused();
  if (!box || !state.keyboard) return;
  const [start, end] = [box.selectionStart ?? 0, box.selectionEnd ?? 0];
  const full = box.maxLength > 0 && box.value.length - (end - start) >= box.maxLength;
  if (key === "↵" && box instanceof HTMLInputElement) box.form?.requestSubmit();
  else if (key === "⌫") box.setRangeText("", start === end ? Math.max(0, start - 1) : start, end, "end");
  else if (!full) box.setRangeText(key === "↵" ? "\n" : key, start, end, "end");
  if (key !== "↵" || box instanceof HTMLTextAreaElement) box.dispatchEvent(new Event("input", { bubbles: true }));
  update({ keyboard: { layer: state.keyboard.layer } });
}
