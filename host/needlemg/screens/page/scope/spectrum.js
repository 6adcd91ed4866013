// Draws the spectrum as the amplitude of a sine at each frequency, with both axes logarithmic.

import { COLOURS, label, segment, stroke, surface, voltage } from "../shared/signal/plot.js";

/** @typedef {import("../shared/signal/plot.js").Scale} Scale */

const [LOWEST_HZ, HIGHEST_HZ] = [5, 10_000];
const MARKED_HZ = [10, 50, 100, 500, 1000, 5000];
const DECADES = 5; // how many powers of ten the plot reaches below the board's range
const [LEFT, BOTTOM] = [50, 14];

/**
 * @param {HTMLCanvasElement} canvas
 * @param {string} frequenciesHz These two come as text, so that an unchanged spectrum is not drawn again.
 * @param {string} amplitudesUv
 * @param {number} rangeUv
 */
export function drawSpectrum(canvas, frequenciesHz, amplitudesUv, rangeUv = 2500) {
  const { pen, width, height } = surface(canvas);
  const top = Math.log10(rangeUv);
  /** @type {Scale} */
  const x = (hz) => LEFT + ((width - LEFT) * Math.log(hz / LOWEST_HZ)) / Math.log(HIGHEST_HZ / LOWEST_HZ);
  /** @type {Scale} */
  const y = (uv) => (height - BOTTOM) * Math.min(1, (top - Math.log10(uv)) / DECADES);
  pen.font = "11px system-ui, sans-serif";
  for (const hz of MARKED_HZ) {
    stroke(pen, COLOURS.grid, 1, () => segment(pen, x(hz), 0, x(hz), height - BOTTOM));
    label(pen, hz < 1000 ? `${hz} Hz` : `${hz / 1000} kHz`, x(hz), height - 3, "center");
  }
  for (let power = Math.floor(top - 0.3); power > top - DECADES; power -= 2) {
    stroke(pen, COLOURS.grid, 1, () => segment(pen, LEFT, y(10 ** power), width, y(10 ** power)));
    label(pen, voltage(Number(`1e${power}`)), LEFT - 4, Math.max(10, y(10 ** power) + 4), "right");
  }
  if (!frequenciesHz) return;
  const amplitudes = amplitudesUv.split(",").map(Number);
  stroke(pen, "#56b4e9", 1.25, () => {
    for (const [at, hz] of frequenciesHz.split(",").entries())
      pen.lineTo(x(Math.max(LOWEST_HZ, Number(hz))), y(amplitudes[at]));
  });
}
