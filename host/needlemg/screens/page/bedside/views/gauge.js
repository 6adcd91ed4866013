// The gauge of effort, beside the live trace.

import { state } from "../../shared/core/store.js";
import { h } from "../../shared/core/view.js";
import { atRest } from "../signal/steps.js";

// At the Strong step the effort is assumed to be full, so the gauge describes the amount of activity instead.
const ACTIVITY = { rest: "none", slight: "sparse", moderate: "moderate", strong: "dense", unknown: "unknown" };

export function gauge() {
  if (atRest() || !state.instrument?.connected) return undefined; // activity at rest is not effort
  const { effort, gauge: share } = state.instrument.heard;
  const strong = state.instrument.place.step === "strong";
  return h(
    "div",
    { id: "gauge" },
    h("small", {}, strong ? "Activity " : "Effort "),
    h("b", { id: "effort" }, strong ? ACTIVITY[effort] : effort),
    h("div", {}, h("i", { id: "needle", attrs: { style: `width: ${100 * share}%` } })),
  );
}
