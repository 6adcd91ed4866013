// Draws the signal in the player, and the overview under it.

import { percent } from "../../shared/core/figures.js";
import { filterText, newFilter } from "../../shared/signal/filters.js";
import {
  COLOURS,
  grid,
  label,
  SAMPLES_PER_MS,
  SAMPLES_PER_S,
  segment,
  stacked,
  stroke,
  surface,
  trace,
} from "../../shared/signal/plot.js";

const ACROSS = 10;
const DOWN = 8;
const ROWS = 10;
const OUTLINE_COLUMNS = 1000;
const LINE_PIXELS = 14;

/** @type {WeakMap<Float32Array, { filters: Filters, samples: Float32Array, outline: Float32Array }>} */
const prepared = new WeakMap();

/**
 * Returns the filtered signal with its outline, which has the lowest and the highest value in each column.
 * @param {Float32Array} raw
 * @param {Filters} filters
 */
export function filtered(raw, filters) {
  const known = prepared.get(raw);
  if (known?.filters === filters) return known;
  const samples = newFilter(filters)(raw);
  const each = Math.ceil(samples.length / OUTLINE_COLUMNS);
  const outline = new Float32Array(2 * Math.ceil(samples.length / each));
  for (let at = 0; at < samples.length; at++) {
    const place = 2 * Math.floor(at / each) + (samples[at] > 0 ? 1 : 0);
    if (Math.abs(samples[at]) > Math.abs(outline[place])) outline[place] = samples[at];
  }
  prepared.set(raw, { filters, samples, outline });
  return { filters, samples, outline };
}

/** @param {Player} shown */
export const sweepSamples = (shown) => ACROSS * shown.sweepMs * SAMPLES_PER_MS;
/**
 * Returns the number of samples that the player shows at once.
 * @param {Player} shown
 */
export const span = (shown) => Math.min(shown.raw.length, sweepSamples(shown) * (shown.mode === "raster" ? ROWS : 1));

/**
 * Returns the index of the first sample that is shown, and one past the index of the last.
 * @param {Player} shown
 */
export function stretch(shown) {
  if (shown.mode === "cascade") {
    const starts = rowStarts(shown);
    return [Math.max(0, starts[0]), starts[starts.length - 1] + sweepSamples(shown)];
  }
  const start = Math.round(Math.max(0, Math.min(shown.raw.length - span(shown), shown.middle - span(shown) / 2)));
  return [start, start + span(shown)];
}

/**
 * @param {Player} shown
 * @returns {number[]}
 */
function rowStarts(shown) {
  if (shown.mode !== "cascade")
    return Array.from({ length: ROWS }, (_, row) => stretch(shown)[0] + row * sweepSamples(shown));
  const firings = (shown.unit?.firings_s ?? []).map((seconds) => Math.round(seconds * SAMPLES_PER_S));
  const nearest = Math.max(
    0,
    firings.findLastIndex((at) => at <= shown.middle),
  );
  const first = Math.max(0, Math.min(firings.length - ROWS, nearest - ROWS / 2));
  return firings.slice(first, first + ROWS).map((at) => at - shown.delayMs * SAMPLES_PER_MS);
}

/**
 * @param {HTMLCanvasElement} canvas
 * @param {Player} shown
 * @param {Filters} filters
 */
export function drawReplay(canvas, shown, filters) {
  const area = surface(canvas);
  const { pen, width, height } = area;
  const { samples } = filtered(shown.raw, filters);
  const [start, end] = stretch(shown);
  /** @param {number} index */
  const at = (index) => samples[index] ?? Number.NaN;
  grid(area, ACROSS, DOWN);
  if (shown.mode === "sweep") {
    const perSample = width / sweepSamples(shown);
    /** @param {number} uv */
    const y = (uv) => height * (0.5 + uv / (DOWN * shown.gainUv));
    stroke(pen, COLOURS.trace, 1, () =>
      trace(pen, (index) => at(start + index), span(shown), perSample * span(shown), y),
    );
    const playedX = ((shown.playingAt ?? Number.NaN) - start) * perSample;
    if (playedX < width) stroke(pen, "#fff", 2, () => segment(pen, playedX, 0, playedX, height));
  } else {
    stacked(area, at, rowStarts(shown), ROWS, sweepSamples(shown), DOWN * shown.gainUv);
  }
  const jiggle = shown.mode === "cascade" && shown.unit && `jiggle ${percent(shown.unit.jiggle)}`;
  const times = `${(start / SAMPLES_PER_S).toFixed(2)} to ${(end / SAMPLES_PER_S).toFixed(2)} s`;
  label(pen, [times, "negative up", filterText(filters), jiggle].filter(Boolean).join(" · "), 8, height - 8);
}

/**
 * @param {HTMLCanvasElement} canvas
 * @param {Player} shown
 * @param {Filters} filters
 */
export function drawOverview(canvas, shown, filters) {
  const { pen, width, height } = surface(canvas);
  const { samples, outline } = filtered(shown.raw, filters);
  const { marks, parts, playingAt } = shown;
  const [start, end] = stretch(shown);
  /** @param {number} index */
  const x = (index) => (index * width) / samples.length;
  const top = parts ? 2 * LINE_PIXELS : 0;
  const largest = outline.reduce((most, uv) => Math.max(most, Math.abs(uv) || 0), 50);
  pen.fillStyle = "#1b7fc466";
  pen.fillRect(x(start), 0, Math.max(2, x(end - start)), height);
  stroke(pen, COLOURS.quiet, 1, () =>
    trace(
      pen,
      (index) => outline[index],
      outline.length,
      width,
      (uv) => top + (height - top) * (0.5 + uv / largest / 2),
    ),
  );
  for (const index of marks) stroke(pen, COLOURS.cursor, 1, () => segment(pen, x(index), height - 6, x(index), height));
  parts?.forEach(({ start: first, muscle, step }, at) => {
    /** @param {{ start: number } | undefined} next */
    const room = (next) => x(next?.start ?? samples.length) - x(first);
    const begins = muscle !== parts[at - 1]?.muscle;
    stroke(pen, COLOURS.cursor, 1, () => segment(pen, x(first), begins ? 0 : LINE_PIXELS, x(first), height));
    const nextMuscle = parts.slice(at).find((each) => each.muscle !== muscle);
    if (begins) label(pen, fitted(pen, muscle, room(nextMuscle)), x(first) + 2, LINE_PIXELS - 3, "left", COLOURS.text);
    label(pen, fitted(pen, step, room(parts[at + 1])), x(first) + 2, top - 3, "left", COLOURS.cursor);
  });
  if (playingAt !== undefined) stroke(pen, "#fff", 2, () => segment(pen, x(playingAt), 0, x(playingAt), height));
}

/**
 * Returns as much of a label as fits in `room` pixels. The player's heading gives the shown part's name in full.
 * @param {CanvasRenderingContext2D} pen
 * @param {string} text
 * @param {number} room
 */
function fitted(pen, text, room) {
  const shorter = [...text].map((_, cut) => `${text.slice(0, -1 - cut).trimEnd()}…`).slice(0, -1);
  return [text, ...shorter, text.slice(0, 1)].find((each) => pen.measureText(each).width <= room - 3) ?? "";
}
