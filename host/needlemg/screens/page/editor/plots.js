// Draws the editor's plots: the signal above its firings, residual and force, and each unit's template and rate.

import {
  COLOURS,
  label,
  SAMPLES_PER_S,
  segment,
  stroke,
  surface,
  trace,
  unitColour,
  voltage,
} from "../shared/signal/plot.js";
import { isRejected } from "./viewport.js";

/** @typedef {import("../shared/signal/plot.js").Surface} Surface */
/** @typedef {import("../shared/signal/plot.js").Scale} Scale */
/** @typedef {{ top: number, height: number }} Lane */

export const ON_FIRING_S = 0.001;
const AXIS_PIXELS = 18;
const DIGIT_PIXELS = 8; // the greatest width of a digit
const MAX_NUMBERED = 90;
const NUMBER_PIXELS = 16;
const MAX_RATE_HZ = 40;
const BARS_A_HALF_LANE = 2.5;
const REJECTED_COLOUR = "#6b7683";
const CONTRACTION_COLOUR = "#3d7fd030";
const RATE_LABEL_PIXELS = 44;

/** @param {EditedUnit} unit */
const colourOf = (unit) => (isRejected(unit) ? REJECTED_COLOUR : unitColour(unit));

/**
 * Returns the top and the height of each horizontal lane of the main plot.
 * @param {number} height
 * @param {EditedSite} site
 * @returns {Record<"signal" | "firings" | "residual" | "force", Lane>}
 */
export function lanes(height, site) {
  const firings = Math.min(11 * site.units.length, 0.22 * height);
  const force = site.force ? 0.15 * height : 0;
  const each = (height - AXIS_PIXELS - firings - force) / 2;
  return {
    signal: { top: 0, height: each },
    firings: { top: each, height: firings },
    residual: { top: each + firings, height: each },
    force: { top: 2 * each + firings, height: force },
  };
}

/**
 * @param {HTMLCanvasElement} canvas
 * @param {Editor} editor
 * @param {EditedSite} site
 * @param {EditorStretch | undefined} stretch
 * @param {EditedUnit | undefined} unit That whose template is drawn at the cursor
 * @param {Contraction[]} contractions
 */
export function drawTraces(canvas, editor, site, stretch, unit, contractions) {
  const area = surface(canvas);
  const { pen, width, height } = area;
  /** @type {Scale} */
  const x = (seconds) => width * (0.5 + (seconds - editor.middleS) / editor.spanS);
  const lane = lanes(height, site);
  const halfUv = largestUv(site, stretch) / editor.gain;
  /** @type {(lane: Lane) => Scale} */
  const inLane = (own) => (uv) => own.top + own.height * (0.5 + uv / (2 * halfUv));
  shade({ pen, width, height: height - AXIS_PIXELS }, contractions, x);
  timeAxis(area, editor, x);
  stroke(pen, COLOURS.cursor, 1, () => segment(pen, x(editor.cursorS), 0, x(editor.cursorS), height - AXIS_PIXELS));
  if (!stretch) return;
  const span = [x(stretch.start_s), x(stretch.end_s)];
  curve(area, lane.signal, stretch.signal_uv, span, inLane(lane.signal), COLOURS.trace);
  curve(area, lane.residual, stretch.residual_uv, span, inLane(lane.residual), COLOURS.trace);
  if (unit) {
    const halfS = (unit.template_uv.length - 1) / 2 / SAMPLES_PER_S;
    const fires = stretch.firings_s[unit.id]?.some((each) => Math.abs(each - editor.cursorS) <= ON_FIRING_S);
    const own = fires || editor.picking ? lane.signal : lane.residual;
    const around = [x(editor.cursorS - halfS), x(editor.cursorS + halfS)];
    if (around[1] - around[0] > 20) curve(area, own, unit.template_uv, around, inLane(own), colourOf(unit));
  }
  firings(area, lane.firings, site, stretch, x);
  if (site.force) {
    const [low, high] = site.force_range;
    /** @type {Scale} */
    const y = (value) => lane.force.top + lane.force.height * (0.95 - (0.9 * (value - low)) / (high - low || 1));
    curve(area, lane.force, stretch.force, span, y, COLOURS.cursor);
    label(pen, `${site.force}, ${low.toPrecision(3)} to ${high.toPrecision(3)}`, 6, lane.force.top + 13);
  }
  const barUv = round(halfUv / BARS_A_HALF_LANE);
  const y = inLane(lane.residual);
  stroke(pen, COLOURS.quiet, 2, () => segment(pen, width - 6, y(-halfUv) + 4, width - 6, y(barUv - halfUv) + 4));
  label(pen, voltage(barUv), width - 12, lane.residual.top + 15, "right");
  label(pen, "Signal, negative up", 6, lane.signal.height - 5);
  label(pen, "Residual", 6, lane.residual.top + 15);
}

/**
 * @param {HTMLCanvasElement} canvas
 * @param {EditedUnit} unit
 */
export function drawTemplate(canvas, unit) {
  const { pen, width, height } = surface(canvas);
  const peakUv = peak(unit.template_uv) || 1;
  /** @type {Scale} */
  const y = (uv) => height * (0.5 + (0.47 * uv) / peakUv);
  stroke(pen, colourOf(unit), 1.25, () => trace(pen, (at) => unit.template_uv[at], unit.template_uv.length, width, y));
}

/**
 * Draws a unit's instantaneous rate through the whole recording. A rate above the scale is drawn at the top.
 * @param {HTMLCanvasElement} canvas
 * @param {EditedUnit | undefined} unit
 * @param {number} seconds
 * @param {Contraction[]} contractions
 */
export function drawRates(canvas, unit, seconds, contractions) {
  const { pen, width, height } = surface(canvas);
  shade({ pen, width, height }, contractions, (timeS) => (width * timeS) / seconds);
  if (!unit) return;
  const topHz = Math.min(10 * Math.ceil((2 * unit.firing_rate_hz) / 10) || 10, MAX_RATE_HZ);
  pen.fillStyle = colourOf(unit);
  for (const [timeS, rateHz] of unit.rates) {
    pen.fillRect((width * timeS) / seconds - 1, (height - 2) * (1 - Math.min(rateHz / topHz, 1)), 2, 2);
  }
  label(pen, `${topHz} Hz`, 2, 11);
}

/**
 * Draws the rates as `drawRates` does, highlights the stretch in sight, and numbers each contraction that has room.
 * @param {HTMLCanvasElement} canvas
 * @param {EditedUnit | undefined} unit
 * @param {number} seconds
 * @param {Contraction[]} contractions
 * @param {Editor} editor
 */
export function drawOverview(canvas, unit, seconds, contractions, { middleS, spanS }) {
  drawRates(canvas, unit, seconds, contractions);
  const { pen, width, height } = surface(canvas, { keep: true });
  contractions.forEach((each, at) => {
    const left = Math.max((width * each.start_s) / seconds, RATE_LABEL_PIXELS) + 2;
    const number = `${at + 1}`;
    if (left + DIGIT_PIXELS * number.length < (width * each.end_s) / seconds) label(pen, number, left, 11);
  });
  pen.fillStyle = "#ffffff30";
  pen.fillRect((width * (middleS - spanS / 2)) / seconds, 0, Math.max((width * spanS) / seconds, 2), height);
}

/**
 * @param {Surface} area
 * @param {Contraction[]} contractions
 * @param {Scale} x
 */
function shade({ pen, width, height }, contractions, x) {
  pen.fillStyle = CONTRACTION_COLOUR;
  for (const each of contractions) {
    const [left, right] = [Math.max(x(each.start_s), 0), Math.min(x(each.end_s), width)];
    if (right > left) pen.fillRect(left, 0, right - left, height);
  }
}

/** @param {(number | null)[]} values */
function peak(values) {
  return values.reduce((/** @type {number} */ most, each) => Math.max(most, Math.abs(each ?? 0)), 0);
}

/**
 * @param {EditedSite} site
 * @param {EditorStretch | undefined} stretch
 */
function largestUv({ units }, stretch) {
  const peaks = units.length ? units.map((each) => peak(each.template_uv)) : [peak(stretch?.signal_uv ?? [])];
  return 1.25 * Math.max(...peaks, 1);
}

/**
 * Rounds a value up to 1, 2 or 5 times a power of ten.
 * @param {number} value
 */
function round(value) {
  const power = 10 ** Math.floor(Math.log10(value));
  return Number((power * ([1, 2, 5].find((each) => each * power >= value) ?? 10)).toPrecision(1));
}

/**
 * @param {Surface} area
 * @param {Lane} lane
 * @param {(number | null)[]} values
 * @param {number[]} span Where the first and the last are drawn
 * @param {Scale} y
 * @param {string} colour
 */
function curve({ pen, width }, lane, values, [left, right], y, colour) {
  /** @type {Scale} */
  const within = (value) => Math.min(Math.max(y(value), lane.top), lane.top + lane.height);
  pen.translate(left, 0);
  stroke(pen, colour, 1, () =>
    trace(pen, (at) => values[at] ?? Number.NaN, values.length, right - left, within, -left, width - left),
  );
  pen.translate(-left, 0);
}

/**
 * Draws a row of ticks for each unit's firings. When there are few, each also has its unit's number above the signal.
 * @param {Surface} area
 * @param {Lane} lane
 * @param {EditedSite} site
 * @param {EditorStretch} stretch
 * @param {Scale} x
 */
function firings({ pen, width }, lane, { units }, stretch, x) {
  /** @param {number[]} timesS */
  const inSight = (timesS = []) => timesS.map(x).filter((each) => each >= 0 && each <= width);
  const rowHeight = lane.height / units.length;
  const rows = units.map((unit) => ({ unit, places: inSight(stretch.firings_s[unit.id]) }));
  rows.forEach(({ unit, places }, row) => {
    const top = lane.top + row * rowHeight;
    pen.fillStyle = colourOf(unit);
    for (const place of places) pen.fillRect(place - 0.75, top, 1.5, rowHeight - 1);
    for (const place of inSight(stretch.own_s[unit.id])) {
      stroke(pen, COLOURS.text, 1, () => pen.rect(place - 4, top - 0.5, 8, rowHeight));
    }
  });
  const marks = rows.flatMap(({ unit, places }) => places.map((place) => ({ unit, place })));
  if (marks.length > MAX_NUMBERED) return;
  const lastPlaces = [-Infinity, -Infinity, -Infinity];
  for (const { unit, place } of marks.toSorted((one, other) => one.place - other.place)) {
    const within = Math.min(Math.max(place, NUMBER_PIXELS / 2), width - NUMBER_PIXELS / 2);
    const line = lastPlaces.findIndex((each) => within - each >= NUMBER_PIXELS);
    if (line < 0) continue; // the firing still has its tick, and zooming in makes room for its number
    lastPlaces[line] = within;
    label(pen, `${unit.id}`, within, 12 * (line + 1), "center", colourOf(unit));
  }
}

/**
 * @param {Surface} area
 * @param {Editor} editor
 * @param {Scale} x
 */
function timeAxis({ pen, width, height }, { middleS, spanS }, x) {
  const stepS = round((spanS * 80) / width);
  const decimals = Math.max(0, -Math.floor(Math.log10(stepS)));
  for (let step = Math.ceil((middleS - spanS / 2) / stepS); step * stepS <= middleS + spanS / 2; step++) {
    const place = x(step * stepS);
    stroke(pen, COLOURS.grid, 1, () => segment(pen, place, 0, place, height - AXIS_PIXELS));
    const time = `${(step * stepS).toFixed(decimals)} s`;
    if (place + 2 + DIGIT_PIXELS * time.length <= width) label(pen, time, place + 2, height - 5);
  }
}
