// Draws the plots of a finding: the muscle's units against the normal values, and the Kohonen map.

import { COLOURS, label, segment, stroke, surface, voltage } from "../../shared/signal/plot.js";

/** @typedef {import("../../shared/signal/plot.js").Scale} Scale */

/**
 * Draws each unit's amplitude, on a logarithmic scale, against its duration, over boxes that show the normal values.
 * @param {HTMLCanvasElement} canvas
 * @param {Study["unit_plot"]} plot
 */
export function drawUnits(canvas, plot) {
  const { pen, width, height } = surface(canvas);
  if (!plot.mean || !width) return;
  const boxes = [plot.unit_box, plot.mean_box].filter((box) => box !== null);
  const left = 44;
  const bottom = height - 16;
  const [mostMs, mostUv] = [20, 1000].map(
    (least, axis) =>
      [1.08, 1.4][axis] * Math.max(least, ...plot.units.map((each) => each[axis]), ...boxes.map((box) => box[axis][1])),
  );
  /** @type {Scale} */
  const x = (ms) => left + (ms / mostMs) * (width - left);
  /** @type {Scale} */
  const y = (uv) => bottom * (1 - Math.log(Math.max(uv, 40) / 40) / Math.log(mostUv / 40));
  pen.font = "11px system-ui, sans-serif";
  for (const uv of [100, 300, 1000, 3000, 10000].filter((each) => each < mostUv / 1.2))
    label(pen, voltage(uv), left - 3, y(uv) + 4, "right");
  for (let ms = 0; ms < mostMs - 4; ms += mostMs > 30 ? 10 : 5) label(pen, `${ms}`, x(ms), height - 3, "center");
  label(pen, "ms", width, height - 3, "right");
  pen.fillStyle = "#000";
  pen.fillRect(left, 0, width - left, bottom);
  pen.fillStyle = "#2fc99a30";
  pen.setLineDash([3, 3]);
  for (const [[shortest, longest], amplitudes] of boxes) {
    const [low, high] = plot.amplitude_judged ? amplitudes.map(y) : [bottom, 0];
    pen.fillRect(x(shortest), high, x(longest) - x(shortest), low - high);
    if (!plot.amplitude_judged)
      stroke(pen, "#2fc99a", 1, () => {
        for (const uv of amplitudes) segment(pen, x(shortest), y(uv), x(longest), y(uv));
      });
  }
  pen.setLineDash([]);
  pen.fillStyle = COLOURS.text;
  for (const [ms, uv] of plot.units) pen.fillRect(x(ms) - 1.5, y(uv) - 1.5, 3, 3);
  pen.font = "18px system-ui, sans-serif";
  label(pen, "★", x(plot.mean[0]), y(plot.mean[1]) + 6, "center", COLOURS.cursor);
}

/**
 * @param {HTMLCanvasElement} canvas
 * @param {Study["map"]} map
 */
export function drawMap(canvas, map) {
  const { pen, width, height } = surface(canvas);
  if (!width) return;
  /** @param {string} name */
  const tone = (name) => getComputedStyle(canvas).getPropertyValue(`--${name}`).trim();
  const cell = Math.min(width - 76, height) / map.nodes.length;
  /** @type {(row: number, column: number) => [number, number]} */
  const centre = (row, column) => [(column + 0.5) * cell, (row + 0.5) * cell];
  for (const [row, names] of map.nodes.entries()) {
    for (const [column, name] of names.entries()) {
      pen.fillStyle = `${tone(name)}40`;
      pen.fillRect(column * cell, row * cell, cell - 1, cell - 1);
    }
  }
  const crowded = map.known.length > map.nodes.length ** 2;
  map.known.forEach(([name, row, column], at) => {
    const nudge = crowded ? 0.3 * Math.sqrt((0.618 * at) % 1) : 0; // spreads out the muscles that share a node
    pen.beginPath();
    pen.arc(
      ...centre(row + nudge * Math.sin(at), column + nudge * Math.cos(at)),
      cell / (crowded ? 12 : 5),
      0,
      2 * Math.PI,
    );
    pen.fillStyle = tone(name);
    pen.fill();
  });
  pen.font = "11px system-ui, sans-serif";
  const keys = ["normal", "myopathic", "neurogenic"].map((name) => [name, tone(name)]);
  keys.push(["★ this study", "#fff"], ...map.earlier.map(([date]) => [`☆ ${date.slice(2)}`, "#fff"]));
  for (const [at, [text, colour]] of keys.entries())
    label(pen, text, cell * map.nodes.length + 4, 12 + 15 * at, "left", colour);
  pen.font = `${1.2 * cell}px system-ui, sans-serif`;
  pen.textBaseline = "middle";
  for (const [, row, column] of map.earlier) label(pen, "☆", ...centre(row, column), "center", "#fff");
  if (map.subject) label(pen, "★", ...centre(...map.subject), "center", "#fff");
  pen.textBaseline = "alphabetic";
}
