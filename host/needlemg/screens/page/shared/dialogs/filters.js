// The dialog that sets the filters for the trace and the sound, and checks the leads.

import { post, reported } from "../core/server.js";
import { once, remember, state, toast } from "../core/store.js";
import { h } from "../core/view.js";
import { beep, liveSetup } from "../signal/live.js";
import { button, form, select } from "../views/parts.js";
import { closeButton, closer, frame } from "./frame.js";

/** @type {[keyof Filters, string, number[]][]} */
const FILTERS = [
  ["high", "High-pass", [0, 10, 20, 100, 500]],
  ["low", "Low-pass", [0, 5000, 3000, 1000]],
  ["notch", "Notch", [0, 50, 60]],
];

/** @param {number} hz */
function frequency(hz) {
  if (!hz) return "off";
  return hz < 1000 ? `${hz} Hz` : `${hz / 1000} kHz`;
}

export function filters() {
  const chosen = state.settings.filters;
  const { filters: inUse, highPassFixedFor } = liveSetup();
  const boxes = FILTERS.map(([name, label, steps]) => {
    if (name === "high" && highPassFixedFor) {
      const fixed = h("select", { name, disabled: true }, h("option", {}, frequency(inUse.high)));
      return h("label", { key: "fixed" }, `${label}, fixed for ${highPassFixedFor}`, fixed);
    }
    /** @type {[string, string][]} */
    const choices = steps.map((hz) => [`${hz}`, frequency(hz)]);
    return h(
      "label",
      {},
      label,
      select(choices, `${chosen[name]}`, (hz) => remember({ filters: { ...chosen, [name]: Number(hz) } }), { name }),
    );
  });
  return frame(
    { id: "setting-up", ariaLabel: "Filters and leads" },
    form(
      { id: "filters" },
      () => {},
      h("h2", {}, "Filters"),
      boxes,
      h("p", { className: "quiet whole" }, "They act on the picture and the sound, and never on what is kept."),
    ),
    h(
      "div",
      { className: "actions" },
      state.instrument?.own_front_end !== false &&
        button("Check the leads", () => once("leads", checkLeads), {
          id: "leads",
          disabled: state.busy.includes("leads"),
        }),
      closeButton("Done", { className: "primary" }),
    ),
  );
}

async function checkLeads() {
  const close = closer();
  const reply = await reported(post("/api/electrodes", {}));
  close();
  if (!reply.ok) return;
  const good = !reply.value.problem;
  toast(reply.value.text, { good });
  beep({ good });
}
