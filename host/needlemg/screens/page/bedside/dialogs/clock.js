// The dialog that sets the instrument's date and time by touch.

import { post, reported } from "../../shared/core/server.js";
import { openDialog, state } from "../../shared/core/store.js";
import { h } from "../../shared/core/view.js";
import { closeButton, closer, frame } from "../../shared/dialogs/frame.js";
import { button } from "../../shared/views/parts.js";

// The dialog does its arithmetic in UTC, only so that this browser's time zone has no effect.
const PARTS = /** @type {const} */ ([
  ["FullYear", "Year", 0],
  ["Month", "Month", 1],
  ["Date", "Day", 0],
  ["Hours", "Hour", 0],
  ["Minutes", "Minute", 0],
]);
const EARLIEST = Date.parse("2026-12-01T12:00Z");

export function openClock() {
  const shown = Date.parse(`${state.instrument?.clock.now.replace(" ", "T")}Z`);
  openDialog({ name: "clock", chosen: Math.max(EARLIEST, shown || 0) });
}

/** @param {number} chosen */
export function clock(chosen) {
  /**
   * @param {(typeof PARTS)[number][0]} part
   * @param {number} by
   */
  const step = (part, by) => {
    const moment = new Date(chosen);
    const day = moment.getUTCDate();
    moment[`setUTC${part}`](moment[`getUTC${part}`]() + by);
    if (["FullYear", "Month"].includes(part) && moment.getUTCDate() !== day) moment.setUTCDate(0); // the month has no such day
    openDialog({ name: "clock", chosen: moment.getTime() });
  };
  const set = async () => {
    const close = closer();
    if ((await reported(post("/api/clock", {}, { now: new Date(chosen).toISOString().slice(0, 16) }))).ok) close();
  };
  const dials = PARTS.map(([part, name, first]) => [
    h("small", {}, name),
    button("+", () => step(part, 1), { ariaLabel: `${name} up` }),
    h("b", {}, `${new Date(chosen)[`getUTC${part}`]() + first}`.padStart(2, "0")),
    button("−", () => step(part, -1), { ariaLabel: `${name} down` }),
  ]);
  return frame(
    { id: "setting", ariaLabel: "Date and time" },
    h("h2", {}, "Date and time"),
    h("p", { id: "clock-why" }, state.instrument?.clock.doubt),
    h("div", { id: "dials", className: "repeats" }, dials),
    h(
      "div",
      { className: "actions" },
      closeButton("Cancel"),
      button("Set", set, { id: "clock-set", className: "primary" }),
    ),
  );
}
