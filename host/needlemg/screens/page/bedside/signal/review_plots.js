// Draws the plots of the Review view: a potential, the cloud of turns, a site's firings and residual, and signal at
// rest.

import { fixed, percent } from "../../shared/core/figures.js";
import {
  COLOURS,
  fitted,
  label,
  SAMPLES_PER_MS,
  segment,
  stroke,
  surface,
  trace,
  unitColour,
  voltage,
} from "../../shared/signal/plot.js";

/** @typedef {import("../../shared/signal/plot.js").Scale} Scale */

/**
 * @param {HTMLCanvasElement} canvas
 * @param {Unit} unit
 * @param {number[][] | undefined} firings
 * @param {number[]} cursors
 */
export function drawPotential(canvas, unit, firings, cursors) {
  const { pen, width, height } = surface(canvas);
  const count = unit.waveform_uv.length;
  const y = fitted(unit.waveform_uv, height, 0.13 * height);
  /** @type {Scale} */
  const x = (at) => (at * width) / (count - 1);
  const stepUv = [10, 20, 50, 100, 200, 500, 1000, 2000].find((uv) => y(uv) - y(0) > height / 9) ?? 5000;
  stroke(pen, COLOURS.grid, 1, () => {
    for (let n = -12; n <= 12; n++) {
      const across = x((count - 1) / 2 + 5 * n * SAMPLES_PER_MS);
      segment(pen, across, 0, across, height);
      segment(pen, 0, y(n * stepUv), width, y(n * stepUv));
    }
  });
  for (const sweep of firings ?? []) stroke(pen, "#9aa9b944", 1, () => trace(pen, (at) => sweep[at], count, width, y));
  stroke(pen, unitColour(unit), 2.5, () => trace(pen, (at) => unit.waveform_uv[at], count, width, y));
  for (const cursor of cursors) {
    stroke(pen, COLOURS.cursor, 1.5, () => segment(pen, x(cursor), 0, x(cursor), height));
    stroke(pen, COLOURS.cursor, 12, () => segment(pen, x(cursor), height - 22, x(cursor), height));
  }
  label(pen, `5 ms, ${voltage(stepUv)}/div`, 8, 16);
  label(pen, `${fixed((cursors[1] - cursors[0]) / SAMPLES_PER_MS, 1)} ms`, width - 8, 16, "right", COLOURS.cursor);
}

/**
 * Draws the amplitude per turn, on a logarithmic scale, against turns per second. Each point is half a second of
 * signal.
 * @param {HTMLCanvasElement} canvas
 * @param {Study} study
 * @param {WorkingSite} site
 */
export function drawCloud(canvas, study, site) {
  const { pen, width, height } = surface(canvas);
  /** @param {WorkingSite} each */
  const points = (each) => each.interference?.cloud ?? [];
  const healthy = study.healthy_cloud;
  const all = [...healthy, ...study.sites.flatMap(points), [500, 1000]];
  const [mostTurns, mostUv] = [0, 1].map((axis) => [1.12, 1.5][axis] * Math.max(...all.map((point) => point[axis])));
  /** @type {(point: number[]) => [number, number]} */
  const place = ([turns, uv]) => [
    52 + (turns / mostTurns) * (width - 60),
    (height - 22) * (1 - Math.log(uv / 95) / Math.log(mostUv / 95)),
  ];
  for (const uv of [100, 200, 500, 1000, 2000, 5000].filter((each) => each < mostUv / 1.1)) {
    const y = place([0, uv])[1];
    stroke(pen, COLOURS.grid, 1, () => segment(pen, 52, y, width, y));
    label(pen, voltage(uv), 48, y + 4, "right");
  }
  for (let turns = 0; turns < 0.8 * mostTurns; turns += mostTurns > 1400 ? 500 : 200)
    label(pen, `${turns}`, place([turns, 100])[0], height - 6, "center");
  label(pen, "turns/s", width - 8, height - 6, "right");
  pen.beginPath();
  for (const corner of healthy) pen.lineTo(...place(corner));
  pen.fillStyle = "#2fc99a33";
  pen.fill();
  for (const each of [...study.sites.filter((other) => other !== site), site]) {
    pen.fillStyle = each === site ? COLOURS.text : "#9aa9b966";
    for (const [x, y] of points(each).map(place)) pen.fillRect(x - 2, y - 2, 4, 4);
  }
  label(pen, `Amplitude per turn${healthy.length ? " · green is the healthy cloud" : ""}`, 56, 16);
}

/**
 * @param {HTMLCanvasElement} canvas
 * @param {WorkingSite} site
 * @param {Unit | undefined} unit
 * @param {Schemas["WorkingSignal"] | undefined} detail
 */
export function drawRaster(canvas, site, unit, detail) {
  const { pen, width, height } = surface(canvas);
  const row = Math.min(14, (0.45 * height) / (site.units.length || 1));
  const top = row * site.units.length + 6;
  site.units.forEach((each, at) => {
    stroke(pen, unitColour(each) + (each === unit ? "" : "66"), each === unit ? 2 : 1, () => {
      for (const seconds of each.firings_s) {
        const x = (seconds * width) / site.seconds;
        segment(pen, x, 4 + at * row, x, 3 + (at + 1) * row);
      }
    });
  });
  if (!detail) return;
  const y = fitted([...detail.signal.flat(), ...detail.residual.flat()], height - top - 16, 2);
  for (const [name, colour, x] of /** @type {const} */ ([
    ["signal", "#5b6b7d", 8],
    ["residual", COLOURS.text, 52],
  ])) {
    const values = detail[name].flat();
    stroke(pen, colour, 1, () =>
      trace(
        pen,
        (at) => values[at],
        values.length,
        width,
        (uv) => top + y(uv),
      ),
    );
    label(pen, name, x, height - 5, "left", name === "signal" ? COLOURS.quiet : colour);
  }
  label(pen, `${fixed(site.seconds, 1)} s · ${percent(site.explained)} explained`, width - 8, height - 5, "right");
}

/**
 * @param {HTMLCanvasElement} canvas
 * @param {(number | null)[] | undefined} samples
 * @param {number[]} marks In seconds
 */
export function drawStretch(canvas, samples, marks = []) {
  const { pen, width, height } = surface(canvas);
  if (!samples) return;
  const largest = samples.reduce((/** @type {number} */ most, uv) => Math.max(most, Math.abs(uv ?? 0)), 0);
  const ms = samples.length / SAMPLES_PER_MS;
  const stepUv = [20, 50, 100, 200, 500, 1000, 2000].find((uv) => 2.7 * uv > largest) ?? 5000;
  /** @type {Scale} */
  const y = (uv) => height * (0.5 + uv / stepUv / 6);
  stroke(pen, COLOURS.grid, 1, () => {
    for (let n = 1; n < 10; n++) segment(pen, (n * width) / 10, 0, (n * width) / 10, height);
    for (let n = -2; n <= 2; n++) segment(pen, 0, y(n * stepUv), width, y(n * stepUv));
  });
  stroke(pen, COLOURS.trace, 1.25, () => trace(pen, (at) => samples[at] ?? Number.NaN, samples.length, width, y));
  stroke(pen, COLOURS.cursor, 1.5, () => {
    for (const x of marks.map((seconds) => (1000 * seconds * width) / ms)) segment(pen, x, height - 6, x, height);
  });
  label(pen, `${Math.round(ms / 10)} ms, ${voltage(stepUv)}/div`, 8, 14);
}

/**
 * @param {HTMLCanvasElement} canvas
 * @param {Unit} unit
 */
export function thumbnail(canvas, unit) {
  const { pen, width, height } = surface(canvas);
  const quarter = unit.waveform_uv.length >> 2;
  const shown = unit.waveform_uv.slice(quarter, -quarter);
  stroke(pen, unitColour(unit), 1.25, () =>
    trace(pen, (at) => shown[at], shown.length, width, fitted(shown, height, 6)),
  );
}
