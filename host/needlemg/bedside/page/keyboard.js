// An on-screen keyboard, for a touch screen with no other. It appears when a box is touched, not clicked.

import { byId, element } from "./dom.js";

const KEYS = [..."1234567890⌫QWERTYUIOP-ASDFGHJKL_.ZXCVBNM"];
const keyboard = byId("keyboard");
let box;

function press(key) {
  if (key === "Done") return box.blur();
  const [start, end] = [box.selectionStart, box.selectionEnd];
  if (key === "⌫") box.setRangeText("", start === end ? Math.max(0, start - 1) : start, end, "end");
  else box.setRangeText(key === "Space" ? " " : key, start, end, "end");
}

keyboard.append(
  ...[...KEYS, "Space", "Done"].map((key) => {
    const button = element("button", key, { onclick: () => press(key) });
    button.style.gridColumn = key.length > 1 ? "span 2" : "";
    return button;
  }),
);
keyboard.onpointerdown = keyboard.onmousedown = (event) => event.preventDefault(); // the box keeps the focus

let touched = false;
addEventListener("pointerdown", (event) => (touched = event.pointerType === "touch"), true);
addEventListener("click", ({ target }) => {
  if (!touched || target.type !== "text" || navigator.userAgent.match(/Android|iPhone|iPad|Macintosh/)) return;
  box = target;
  keyboard.hidden = false;
  box.scrollIntoView({ block: "nearest" });
});
addEventListener("focusout", () => setTimeout(() => (keyboard.hidden ||= document.activeElement.type !== "text"), 150));
