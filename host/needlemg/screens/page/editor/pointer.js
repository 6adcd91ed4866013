// Handles the mouse and touch on the editor's plots.

import { inTurn } from "./commands.js";
import { lanes } from "./plots.js";
import { change, editing, look, site, stretch, zoom } from "./viewport.js";

const GRAB_PIXELS = 7;
const DRAG_PIXELS = 4;
const WHEEL_PIXELS_TO_DOUBLE = 300;

/** @type {{ x: number, middleS: number, dragged: boolean } | undefined} */
let pressed;

/** @param {MouseEvent} event */
const box = (event) => /** @type {Element} */ (event.currentTarget).getBoundingClientRect();
/** @param {MouseEvent} event */
const across = (event) => (event.clientX - box(event).left) / box(event).width;

/**
 * These handlers make a drag scroll, the wheel zoom, and a touch put the cursor there or on a nearby firing.
 * @type {Props<"canvas">}
 */
export const ON_TRACES = {
  onwheel(event) {
    const editor = editing();
    if (!editor) return;
    event.preventDefault();
    const sideways = event.shiftKey ? event.deltaY || event.deltaX : event.deltaX;
    if (event.shiftKey || Math.abs(sideways) > Math.abs(event.deltaY)) {
      look(editor, editor.middleS + (sideways / box(event).width) * editor.spanS);
    } else {
      zoom(editor, 2 ** (event.deltaY / WHEEL_PIXELS_TO_DOUBLE), editor.middleS + (across(event) - 0.5) * editor.spanS);
    }
  },
  onpointerdown(event) {
    /** @type {Element} */ (event.currentTarget).setPointerCapture(event.pointerId);
    pressed = { x: event.clientX, middleS: editing()?.middleS ?? 0, dragged: false };
  },
  onpointermove(event) {
    const editor = editing();
    if (!editor || !pressed || !event.buttons) return;
    pressed.dragged ||= Math.abs(event.clientX - pressed.x) > DRAG_PIXELS;
    if (pressed.dragged)
      look(editor, pressed.middleS + ((pressed.x - event.clientX) / box(event).width) * editor.spanS);
  },
  onpointerup(event) {
    const editor = editing();
    if (editor && pressed && !pressed.dragged) {
      const touched = under(editor, event);
      inTurn(() => change({ ...touched, doubtS: undefined, picking: undefined, typed: "", words: "" }));
    }
    pressed = undefined;
  },
};

/**
 * Goes to the time that was touched or dragged to, on a plot of the whole recording.
 * @param {PointerEvent} event
 */
export function goThere(event) {
  const editor = editing();
  const seconds = editor && site(editor).value?.seconds;
  if (!editor || !seconds || !event.buttons) return;
  const cursorS = Math.min(Math.max(across(event), 0), 1) * seconds;
  change({ cursorS, doubtS: undefined });
  look(editor, cursorS);
}

/**
 * Returns the cursor's time and the unit for a touch, which snaps to a nearby firing. On the residual it does not snap,
 * so that a missed spike beside a firing can be reached.
 * @param {Editor} editor
 * @param {PointerEvent} event
 * @returns {Partial<Editor>}
 */
function under(editor, event) {
  const { top, width, height } = box(event);
  const cursorS = editor.middleS + (across(event) - 0.5) * editor.spanS;
  const shown = site(editor).value;
  if (!shown) return {};
  const lane = lanes(height, shown).firings;
  const row = Math.floor((shown.units.length * (event.clientY - top - lane.top)) / lane.height);
  const near = (row < 0 ? shown.units : shown.units.slice(row, row + 1))
    .flatMap(({ id }) => (stretch(editor).value?.firings_s[id] ?? []).map((each) => ({ unit: id, cursorS: each })))
    .filter((each) => Math.abs(each.cursorS - cursorS) < (GRAB_PIXELS * editor.spanS) / width)
    .toSorted((one, other) => Math.abs(one.cursorS - cursorS) - Math.abs(other.cursorS - cursorS));
  return near[0] ?? { cursorS };
}
