// The two plots of what is chosen in the Review view, and the handlers that drag a unit's cursors.

import { act } from "../../shared/core/actions.js";
import { remote } from "../../shared/core/remote.js";
import { get } from "../../shared/core/server.js";
import { canvas } from "../../shared/core/view.js";
import { SAMPLES_PER_MS, surface } from "../../shared/signal/plot.js";
import { drawCloud, drawPotential, drawRaster, drawStretch } from "../signal/review_plots.js";
import { changeReview, reviewState } from "./review_selection.js";

const GRAB_PIXELS = 30;
const MIN_DURATION_SAMPLES = SAMPLES_PER_MS / 2;
const UPPER = { id: "potential", ariaLabel: "The chosen potential; drag a unit's cursors" };
const LOWER = { id: "raster", ariaLabel: "Firings, signal and residual" };

/**
 * @param {Study} study
 * @param {import("./review_selection.js").Selected} selected
 */
export function pictures(study, { site, unit, rest, discharge }) {
  if (rest) return atRest(study, rest, discharge);
  if (!site) return [canvas(UPPER, (element) => surface(element)), canvas(LOWER, (element) => surface(element))];
  const address = { name: study.name, epoch: site.name };
  const units = site.units.map(({ id, firings_s }) => `${id} ${firings_s}`).join();
  const { value: signal } = remote("signal", `${study.name} ${site.name}`, units, () =>
    get("/api/studies/{name}/sites/{epoch}", address),
  );
  const lower = canvas(LOWER, drawRaster, site, unit, signal);
  if (!unit) return [canvas(UPPER, drawCloud, study, site), lower];
  const cursors = reviewState(study).cursors ?? unit.cursors;
  const upper = canvas(
    { ...UPPER, ...dragging(study, site, unit) },
    drawPotential,
    unit,
    signal?.firings[unit.id],
    cursors,
  );
  return [upper, lower];
}

/**
 * @param {Study} study
 * @param {RestingSite} site
 * @param {Discharge | undefined} discharge
 */
function atRest(study, site, discharge) {
  const address = { name: study.name, epoch: site.name, discharge: discharge && site.discharges.indexOf(discharge) };
  const identity = `${study.name} ${site.name} at rest ${discharge?.id} ${address.discharge}`;
  const { value: signal } = remote("signal", identity, "", () => get("/api/studies/{name}/rests/{epoch}", address));
  return [
    canvas(UPPER, drawStretch, discharge ? signal?.close_uv : signal?.samples_uv, undefined),
    canvas(LOWER, drawStretch, discharge && signal?.samples_uv, signal?.times_s),
  ];
}

/**
 * @param {Study} study
 * @param {WorkingSite} site
 * @param {Unit} unit
 * @returns {Props<"canvas">}
 */
function dragging(study, site, unit) {
  const last = unit.waveform_uv.length - 1;
  /** @param {PointerEvent} event */
  const samplesPerPixel = (event) => last / /** @type {Element} */ (event.target).clientWidth;
  const release = () => changeReview(study, { cursors: undefined, dragged: undefined });
  return {
    onpointerdown(event) {
      const [first, second] = unit.cursors.map((cursor) => Math.abs(cursor / samplesPerPixel(event) - event.offsetX));
      if (study.signed || Math.min(first, second) > GRAB_PIXELS) return;
      /** @type {Element} */ (event.target).setPointerCapture(event.pointerId);
      const selected = { site: site.name, unit: unit.id };
      changeReview(study, { selected, cursors: unit.cursors, dragged: second < first ? 1 : 0 });
    },
    onpointermove(event) {
      const { cursors, dragged } = reviewState(study);
      if (!cursors || dragged === undefined) return;
      const [onset, end] = cursors;
      const at = Math.round(event.offsetX * samplesPerPixel(event));
      const newOnset = Math.max(0, Math.min(end - MIN_DURATION_SAMPLES, at));
      const newEnd = Math.min(last, Math.max(onset + MIN_DURATION_SAMPLES, at));
      changeReview(study, { cursors: dragged ? [onset, newEnd] : [newOnset, end] });
    },
    async onpointerup() {
      const { cursors } = reviewState(study);
      changeReview(study, { dragged: undefined });
      if (cursors && `${cursors}` !== `${unit.cursors}`) {
        await act(study, [{ kind: "move_cursors", site: site.name, unit: unit.id, cursors }]);
      }
      if (reviewState(study).cursors === cursors) release();
    },
    onpointercancel: release,
  };
}
