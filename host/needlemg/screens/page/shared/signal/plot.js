// The drawing functions that the views share. Negative is up, as electromyographers draw it.

/** @typedef {{ pen: CanvasRenderingContext2D, width: number, height: number }} Surface */
/** @typedef {(value: number) => number} Scale */

export const SAMPLES_PER_MS = 20;
export const SAMPLES_PER_S = 1000 * SAMPLES_PER_MS;
export const COLOURS = {
  text: "#e8eef4",
  quiet: "#9aa9b9",
  grid: "#1d2835",
  trace: "#cfdce6",
  cursor: "#ffc247",
  mark: "#7ee787",
};
export const UNIT_COLOURS = ["#56b4e9", "#ff9152", "#2fc99a", "#e79ac6", "#f0e442", "#b39dff", "#8fd3d0", "#c9b79c"];

/** @param {{ id: number }} unit */
export const unitColour = (unit) => UNIT_COLOURS[(unit.id - 1) % UNIT_COLOURS.length];
/** @param {number} uv */
export function voltage(uv) {
  if (Math.abs(uv) >= 1e6) return `${uv / 1e6} V`;
  return Math.abs(uv) >= 1000 ? `${uv / 1000} mV` : `${uv} µV`;
}

/**
 * Returns a measured voltage as text with its unit, to four figures at most.
 * @param {number} uv
 */
export function measured(uv) {
  const [size, unit] = Math.abs(uv) >= 1e6 ? [1e6, "V"] : Math.abs(uv) >= 1000 ? [1000, "mV"] : [1, "µV"];
  return `${size === 1 ? uv.toFixed(1) : (uv / size).toPrecision(4)} ${unit}`;
}

/**
 * Returns a canvas's drawing context and its size, in CSS pixels. The canvas is cleared unless `keep` is set.
 * @param {HTMLCanvasElement} canvas
 * @returns {Surface}
 */
export function surface(canvas, { keep = false } = {}) {
  const { clientWidth: width, clientHeight: height } = canvas;
  const pixels = [Math.round(width * devicePixelRatio), Math.round(height * devicePixelRatio)];
  if (canvas.width !== pixels[0] || canvas.height !== pixels[1]) [canvas.width, canvas.height] = pixels;
  const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
  if (!keep) pen.clearRect(0, 0, width, height);
  pen.font = "12px system-ui, sans-serif";
  pen.lineJoin = "bevel";
  return { pen, width, height };
}

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {string} colour
 * @param {number} lineWidth
 * @param {() => void} path
 */
export function stroke(pen, colour, lineWidth, path) {
  pen.beginPath();
  path();
  Object.assign(pen, { strokeStyle: colour, lineWidth });
  pen.stroke();
}

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {number} x1
 * @param {number} y1
 * @param {number} x2
 * @param {number} y2
 */
export function segment(pen, x1, y1, x2, y2) {
  pen.moveTo(x1, y1);
  pen.lineTo(x2, y2);
}

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {string} text
 * @param {number} x
 * @param {number} y
 */
export function label(pen, text, x, y, textAlign = "left", colour = COLOURS.quiet) {
  Object.assign(pen, { fillStyle: colour, textAlign });
  pen.fillText(text, x, y);
}

/**
 * Adds `count` values to the path, spread across `width`. Each pixel column keeps its extremes, so no spike is lost,
 * and NaN leaves a gap. Only what lies between `left` and `right` is sure to be drawn.
 * @param {CanvasRenderingContext2D} pen
 * @param {(index: number) => number} valueAt
 * @param {number} count
 * @param {number} width
 * @param {Scale} y
 */
export function trace(pen, valueAt, count, width, y, left = 0, right = width) {
  const columns = Math.min(count, Math.ceil(width));
  /** @type {Scale} */
  const columnAt = (x) => Math.floor((x * (columns - 1)) / width);
  let drawing = false;
  for (let column = Math.max(0, columnAt(left) - 2); column < Math.min(columns, columnAt(right) + 4); column++) {
    let low = Infinity;
    let high = -Infinity;
    let rising = true;
    for (let at = Math.floor((column * count) / columns); at < Math.floor(((column + 1) * count) / columns); at++) {
      const value = valueAt(at);
      if (value < low) [low, rising] = [value, false];
      if (value > high) [high, rising] = [value, true];
    }
    const x = (column * width) / (columns - 1);
    if (low <= high) {
      pen[drawing ? "lineTo" : "moveTo"](x, y(rising ? low : high));
      if (low < high) pen.lineTo(x, y(rising ? high : low));
    }
    drawing = low <= high;
  }
}

/**
 * @param {Surface} surface
 * @param {number} across
 * @param {number} down
 */
export function grid({ pen, width, height }, across, down) {
  stroke(pen, COLOURS.grid, 1, () => {
    for (let n = 1; n < across; n++) segment(pen, (n * width) / across, 0, (n * width) / across, height);
    for (let n = 1; n < down; n++) segment(pen, 0, (n * height) / down, width, (n * height) / down);
  });
}

/**
 * @param {number} height
 * @param {number} row
 * @param {number} rows
 * @param {number} heightUv
 * @returns {Scale}
 */
export function rowScale(height, row, rows, heightUv) {
  return (uv) => height * ((row + 1.5) / (rows + 2) + uv / heightUv);
}

/**
 * Draws a sweep of `count` samples from each of `starts`, one under another in `rows` rows. The canvas's whole height
 * stands for `heightUv`.
 * @param {Surface} surface
 * @param {(index: number) => number} sampleAt
 * @param {number[]} starts
 * @param {number} rows
 * @param {number} count
 * @param {number} heightUv
 */
export function stacked({ pen, width, height }, sampleAt, starts, rows, count, heightUv, colour = COLOURS.trace) {
  starts.forEach((start, row) => {
    const y = rowScale(height, row, rows, heightUv);
    stroke(pen, colour, 1, () => trace(pen, (at) => sampleAt(start + at), count, width, y));
  });
}

/**
 * Returns a scale that fits the values into `height`, with a margin above and below.
 * @param {number[]} values
 * @param {number} height
 * @param {number} margin
 * @returns {Scale}
 */
export function fitted(values, height, margin) {
  const low = Math.min(...values);
  const span = Math.max(...values) - low || 1;
  return (uv) => margin + ((uv - low) / span) * (height - 2 * margin);
}
