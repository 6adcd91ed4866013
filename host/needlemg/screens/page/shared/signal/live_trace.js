// Draws the live trace: a free-running sweep, a raster of sweeps, or the last potentials, overlaid or in a cascade.

import {
  COLOURS,
  grid,
  label,
  measured,
  rowScale,
  SAMPLES_PER_MS,
  SAMPLES_PER_S,
  segment,
  stacked,
  stroke,
  surface,
  trace,
  voltage,
} from "./plot.js";

/** @typedef {import("./plot.js").Scale} Scale */

const RING = 1 << 18; // the samples held: 13 s, for a raster of the slowest sweep
const ACROSS = 10;
const DOWN = 8; // ACROSS and DOWN are the grid's divisions
const OVERLAID = 5;
const ROWS = 10;
const SEARCHED = 1 << 16; // how many samples back to search for crossings of the trigger's level
const HOLD_OFF = 10 * SAMPLES_PER_MS;
const LONGEST = 30 * SAMPLES_PER_MS;
const MARKED = 3 * SAMPLES_PER_MS; // the samples on either side of a firing that are drawn in its unit's colour
const STALE = 2 * SAMPLES_PER_S; // after this many samples with no trigger, the picture says that it is old
const BLANK = 1 / 80; // the gap ahead of the newest sample, as a share of the width
const LINE_PIXELS = 18;
const STRIP_MARGIN = 8; // the pixels repainted beyond a strip, since a line joins each sample to the one before

/**
 * Returns the longest delay that suits a sweep speed.
 * @param {number} msPerDivision After a longer delay, the potential would be off the sweep.
 */
export const longestDelayMs = (msPerDivision) => (ACROSS - 2) * msPerDivision;

export class LiveTrace {
  msPerDivision = 50; // at a faster sweep, a spike is wiped before its unit is known
  uvPerDivision = 100;
  /** @type {TraceView} */
  view = "sweep";
  delayMs = 8; // the time from the start of a triggered sweep to its potential
  /**
   * This is the chosen unit, if there is one.
   * @type {number | undefined} Its firings trigger in place of the level, and in a raster only they are coloured.
   */
  unit;
  /**
   * Holds each unit's colour, by the unit's id.
   * @type {Map<number, string>} Of the units that are firing
   */
  colours = new Map();
  onLevel = () => {};
  held = false; // the picture stands still
  cursorsShown = false; // if set, a drag moves the nearer cursor, and not the trigger's level
  cursors = [0.3, 0.7]; // the cursors' positions, as shares of the width
  note = "";
  /**
   * Lists the marks to draw on the trace.
   * @type {{ sample: number, name: string }[]} The user's own
   */
  marks = [];
  levelUv = -80;
  #ring = new Float32Array(RING).fill(NaN);
  #next = 0;
  #drawnTo = 0;
  #passedOver = false; // whether samples were dropped while the trace was held; they may be of another stream
  /**
   * Holds the recent firings, by sample and unit.
   * @type {Map<string, { sample: number, unit: number }>} Those that the ring still holds
   */
  #firings = new Map();
  #look = ""; // all that the picture depends on, apart from new samples of a free-running sweep

  /** @param {HTMLCanvasElement} canvas */
  constructor(canvas) {
    this.canvas = canvas;
    /** @param {PointerEvent} event */
    const onDrag = (event) => {
      if (event.buttons && this.cursorsShown) this.#moveCursor(event.offsetX / canvas.clientWidth);
      if (!this.triggered || !event.buttons || this.cursorsShown) return;
      this.onLevel();
      this.levelUv = Math.round((event.offsetY / canvas.clientHeight - 0.5) * DOWN * this.uvPerDivision) || -1;
    };
    canvas.onpointerdown = onDrag;
    canvas.onpointermove = onDrag;
  }

  /**
   * @param {number} firstIndex
   * @param {Float32Array} samplesUv
   */
  push(firstIndex, samplesUv) {
    if (this.held) {
      this.#passedOver = true;
      return;
    }
    if (this.#passedOver || firstIndex < this.#next || firstIndex - this.#next > RING) {
      this.#ring.fill(NaN);
      this.forgetUnits();
      this.#passedOver = false;
    } else {
      for (let at = this.#next; at < firstIndex; at++) this.#ring[at % RING] = NaN;
    }
    for (let offset = 0; offset < samplesUv.length; offset++)
      this.#ring[(firstIndex + offset) % RING] = samplesUv[offset];
    this.#next = firstIndex + samplesUv.length;
  }

  /**
   * Adds firings to colour. A firing is known a little after it was drawn, so the sweep is painted again from there.
   * @param {[sample: number, unit: number][]} firings
   */
  mark(firings) {
    for (const [sample, unit] of firings) {
      if (this.#firings.has(`${sample} ${unit}`)) continue;
      this.#firings.set(`${sample} ${unit}`, { sample, unit });
      this.#drawnTo = Math.max(0, Math.min(this.#drawnTo, sample - MARKED));
      if (this.view !== "sweep") this.#look = "";
    }
    for (const [key, { sample }] of this.#firings) {
      if (sample < this.#next - RING) this.#firings.delete(key);
    }
  }

  forgetUnits() {
    this.#firings.clear();
    this.#look = "";
  }

  /** Returns one more than the index of the newest sample in the trace. */
  get endIndex() {
    return this.#next;
  }

  /**
   * Returns the position in a free-running sweep at which the newest sample ends. Time jumps at that position, so a
   * sweep that is held or has cursors ends at the right edge instead.
   * @param {number} count
   */
  #head(count) {
    return this.held || this.cursorsShown ? count : this.#next % count;
  }

  get triggered() {
    return this.view === "trigger" || this.view === "cascade";
  }

  // Only what has changed is painted, since painting it all in every frame would take most of a small computer's core.
  draw() {
    const { clientWidth, clientHeight } = this.canvas;
    const count = ACROSS * this.msPerDivision * SAMPLES_PER_MS;
    const starts = this.#starts(count);
    const look = JSON.stringify([
      clientWidth,
      clientHeight,
      devicePixelRatio,
      count,
      this.uvPerDivision,
      this.levelUv,
      this.view,
      this.note,
      this.unit,
      this.held,
      this.marks,
      this.cursorsShown && [this.cursors, this.#next], // their readings change with each sample
      starts,
      this.#silence(starts, count),
    ]);
    const fresh = this.#next - this.#drawnTo;
    const from = this.#drawnTo % count;
    const to = from + fresh + BLANK * count;
    // A mark's name extends beyond the repainted strip, so a trace with a mark is painted whole.
    const marked = fresh > 0 && this.marks.some(({ sample }) => sample >= this.#drawnTo - count);
    if (look !== this.#look || (!starts && (fresh >= count || marked))) {
      this.#paint(count, starts, 0, count);
    } else if (!starts && fresh) {
      this.#paint(count, starts, from, Math.min(to, count));
      if (to > count) this.#paint(count, starts, 0, to - count);
    }
    [this.#look, this.#drawnTo] = [look, this.#next];
  }

  /**
   * Returns the first sample of each whole sweep that is shown, oldest first, or null for a free-running sweep.
   * @param {number} count
   */
  #starts(count) {
    const rows = this.view === "trigger" ? OVERLAID : ROWS;
    const before = Math.min(this.delayMs, longestDelayMs(this.msPerDivision)) * SAMPLES_PER_MS;
    if (this.view === "sweep") return null;
    if (this.view === "raster") {
      const page = count * Math.ceil((100 * SAMPLES_PER_MS) / count); // the raster advances at most ten times a second
      const end = this.held ? this.#next : this.#next - (this.#next % page);
      return Array.from({ length: ROWS }, (_, row) => end + (row - ROWS) * count);
    }
    if (this.unit === undefined) return this.#crossings(count, before, rows).reverse();
    const own = [...this.#firings.values()]
      .filter(({ unit }) => unit === this.unit)
      .map(({ sample }) => sample - before);
    return own
      .filter((start) => start + count <= this.#next)
      .sort((a, b) => a - b)
      .slice(-rows);
  }

  /**
   * Returns why a triggered picture is empty or old, or an empty string if it is neither.
   * @param {number[] | null} starts
   * @param {number} count
   */
  #silence(starts, count) {
    if (!this.triggered || this.#next - count - (starts?.at(-1) ?? Number.NEGATIVE_INFINITY) < STALE) return "";
    const shown = starts?.length ? "These sweeps are old. " : "";
    return (
      shown +
      (this.unit === undefined
        ? "Nothing crosses the trigger's level."
        : "The chosen unit is not firing. Touch another card.")
    );
  }

  /** @param {number} index */
  #sample(index) {
    return index >= Math.max(0, this.#next - RING) ? this.#ring[index % RING] : NaN;
  }

  /**
   * Paints the strip that shows the sweep's samples `from` to `to`. `starts` is the result of `#starts`.
   * @param {number} count
   * @param {number[] | null} starts
   * @param {number} from
   * @param {number} to
   */
  #paint(count, starts, from, to) {
    const area = surface(this.canvas, { keep: true });
    const { pen, width, height } = area;
    /** @type {Scale} */
    const y = (uv) => height * (0.5 + uv / (DOWN * this.uvPerDivision));
    /** @type {(at: number, margin: number) => number} */
    const edge = (at, margin) => Math.round(((at * width) / count + margin) * devicePixelRatio) / devicePixelRatio;
    const left = edge(from, -STRIP_MARGIN);
    const right = edge(to, STRIP_MARGIN);
    pen.save();
    pen.beginPath();
    pen.rect(left, 0, right - left, height);
    pen.clip();
    pen.clearRect(left, 0, right - left, height);
    grid(area, ACROSS, DOWN);
    if (starts && this.view !== "trigger") {
      const colour = this.view === "cascade" ? this.colours.get(this.unit ?? 0) : undefined;
      const heightUv = DOWN * this.uvPerDivision;
      stacked(area, (at) => this.#sample(at), starts, ROWS, count, heightUv, colour);
      for (const [row, start] of this.view === "raster" ? starts.entries() : []) {
        this.#colour(
          pen,
          start,
          start + count,
          (at) => ((at - start) * width) / count,
          rowScale(height, row, ROWS, heightUv),
        );
      }
    } else if (starts) {
      starts.forEach((start, age) => {
        const colour = age === starts.length - 1 ? COLOURS.trace : `${COLOURS.trace}55`;
        stroke(pen, colour, 1, () => trace(pen, (at) => this.#sample(start + at), count, width, y));
      });
      for (const newest of starts.slice(-1))
        this.#colour(pen, newest, newest + count, (at) => ((at - newest) * width) / count, y);
    } else {
      // The sweep wipes from left to right, with a short blank ahead of the newest sample.
      const head = this.#head(count);
      const start = this.#next - head;
      /** @param {number} at */
      const valueAt = (at) => {
        if (at < head) return this.#sample(start + at);
        return at < head + BLANK * count ? NaN : this.#sample(start + at - count);
      };
      stroke(pen, COLOURS.trace, 1, () => trace(pen, valueAt, count, width, y, left, right));
      this.#colour(pen, start, this.#next, (at) => ((at - start) * width) / count, y);
      this.#colour(pen, this.#next - count + BLANK * count, start, (at) => ((at - start + count) * width) / count, y);
    }
    if (this.triggered && this.unit === undefined && !this.cursorsShown) {
      stroke(pen, COLOURS.cursor, 1, () =>
        segment(pen, this.view === "trigger" ? 0 : width - 40, y(this.levelUv), width, y(this.levelUv)),
      );
      label(
        pen,
        `${voltage(this.levelUv)} · drag to set, or touch a unit's card`,
        width - 8,
        y(this.levelUv) - 5,
        "right",
        COLOURS.cursor,
      );
    }
    this.#drawMarks(area, count, starts);
    if (this.cursorsShown) this.#drawCursors(area, count, starts);
    label(pen, this.#silence(starts, count), 8, this.#lineAbove(height, 1), "left", COLOURS.cursor);
    label(pen, [this.held && "HELD", "negative up", this.note].filter(Boolean).join(" · "), 8, height - 8);
    pen.restore();
  }

  /**
   * Draws a line and a name for each mark, in whichever sweep has the mark's sample.
   * @param {import("./plot.js").Surface} area
   * @param {number} count
   * @param {number[] | null} starts
   */
  #drawMarks({ pen, width, height }, count, starts) {
    const stackedRows = starts && this.view !== "trigger";
    const head = this.#head(count);
    // A free-running sweep shows the end of the sweep before it, beyond its blank.
    const sweeps = starts ?? [this.#next - head - count, this.#next - head];
    const oldest = starts ? 0 : this.#next - count + (head < count ? BLANK * count : 0);
    /**
     * Tracks where text has been written, so that names do not overlap.
     * @type {[number, number, number][]} The left, the right and the baseline of the notes, and of each name so far
     */
    const written = [[0, width, this.#lineAbove(height, 0)]];
    for (const { sample, name } of this.marks) {
      const row = sweeps.findLastIndex((start) => start <= sample && sample < start + count);
      if (row < 0 || sample < oldest || sample >= this.#next) continue;
      const x = Math.min(width - 1, ((sample - sweeps[row]) * width) / count);
      const [top, bottom] = stackedRows ? [row + 1, row + 2].map((at) => (at * height) / (ROWS + 2)) : [0, height];
      stroke(pen, COLOURS.mark, 2, () => segment(pen, x, top, x, bottom));
      const length = pen.measureText(name).width;
      const left = Math.max(0, x + 4 + length < width ? x + 4 : x - 4 - length);
      let y = stackedRows ? top + 10 : this.#lineAbove(height, this.triggered ? 2 : 1);
      while (written.some(([from, to, at]) => Math.abs(at - y) < LINE_PIXELS && from < left + length && left < to))
        y -= LINE_PIXELS;
      written.push([left, left + length, y]);
      label(pen, name, left, y, "left", COLOURS.mark);
    }
  }

  /**
   * Returns the baseline that is `lines` lines above the notes at the foot of the trace. The cursors' reading counts as
   * one of those notes.
   * @param {number} height
   * @param {number} lines
   */
  #lineAbove(height, lines) {
    return height - 8 - LINE_PIXELS * (this.cursorsShown ? lines + 1 : lines);
  }

  /** @param {number} share */
  #moveCursor(share) {
    const [first, second] = this.cursors.map((each) => Math.abs(each - share));
    this.cursors = this.cursors.with(second < first ? 1 : 0, Math.max(0, Math.min(1, share)));
  }

  /**
   * Draws the two cursors, and the time and the voltage between them in the newest sweep.
   * @param {import("./plot.js").Surface} area
   * @param {number} count
   * @param {number[] | null} starts
   */
  #drawCursors({ pen, width, height }, count, starts) {
    const places = this.cursors.map((share) => Math.round(share * (count - 1))).sort((a, b) => a - b);
    const start = starts ? (starts.at(-1) ?? Number.NaN) : this.#next - count;
    for (const x of places.map((at) => (at * width) / (count - 1)))
      stroke(pen, COLOURS.cursor, 1, () => segment(pen, x, 0, x, height));
    const ms = (places[1] - places[0]) / SAMPLES_PER_MS;
    const differenceUv = this.#sample(start + places[1]) - this.#sample(start + places[0]);
    const parts = [
      `${ms.toFixed(2)} ms`,
      ms && `${(1000 / ms).toFixed(1)} Hz`,
      !Number.isNaN(differenceUv) && measured(differenceUv),
    ];
    label(
      pen,
      `Between the cursors: ${parts.filter(Boolean).join(" · ")}`,
      8,
      this.#lineAbove(height, 0),
      "left",
      COLOURS.cursor,
    );
  }

  /**
   * Draws the firings between two samples over the trace, each in its unit's colour.
   * @param {CanvasRenderingContext2D} pen
   * @param {number} from
   * @param {number} to
   * @param {Scale} x
   * @param {Scale} y
   */
  #colour(pen, from, to, x, y) {
    for (const { sample, unit } of this.#firings.values()) {
      const colour = this.colours.get(unit);
      const first = Math.ceil(Math.max(from, sample - MARKED));
      const last = Math.min(to, sample + MARKED);
      if (first >= last || !colour || unit !== (this.unit ?? unit)) continue;
      stroke(pen, colour, 2, () => {
        for (let at = first; at < last; at++) pen.lineTo(x(at), y(this.#sample(at)));
      });
    }
  }

  /**
   * Returns the first sample of each of the newest whole sweeps that the trigger's level starts, newest first.
   * @param {number} count
   * @param {number} before
   * @param {number} rows
   */
  #crossings(count, before, rows) {
    const sign = Math.sign(this.levelUv);
    const level = Math.abs(this.levelUv);
    /** @type {number[]} */
    const starts = [];
    let lastCrossing = 0; // the latest crossing of the potential that is being followed back
    for (let at = this.#next - count + before; at > this.#next - SEARCHED && starts.length < rows; at--) {
      if (sign * this.#sample(at) >= level && sign * this.#sample(at - 1) < level) {
        // A polyphasic potential crosses several times; its first crossing is the one that counts.
        // A sine never stops crossing, so no potential is taken to last longer than LONGEST.
        if (starts.length && starts[starts.length - 1] + before - at < HOLD_OFF && lastCrossing - at < LONGEST)
          starts.pop();
        else lastCrossing = at;
        starts.push(at - before);
      }
    }
    return starts;
  }
}
