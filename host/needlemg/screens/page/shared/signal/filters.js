// Filters the signal for the trace and the sound. The stored signal never passes through these filters.

import { SAMPLES_PER_S } from "./plot.js";

const NOTCH_Q = 12;
const NOTCHED_HARMONICS = [1, 2, 3];

/** @param {Filters} filters */
export function filterText({ high, low, notch }) {
  return [high && `above ${high} Hz`, low && `below ${low / 1000} kHz`, notch && `${notch} Hz notch`]
    .filter(Boolean)
    .join(", ");
}

/**
 * Returns a second-order filter section, made by the bilinear transform, which filters samples in place. `zeros` gives
 * the numerator from the cosine of the section's frequency.
 * @param {number} hz
 * @param {number} q
 * @param {(cosine: number) => number[]} zeros
 * @returns {(samples: Float32Array) => void}
 */
function section(hz, q, zeros) {
  const angle = (2 * Math.PI * hz) / SAMPLES_PER_S;
  const cosine = Math.cos(angle);
  const damping = Math.sin(angle) / (2 * q);
  const [b0, b1, b2, a1, a2] = [...zeros(cosine), -2 * cosine, 1 - damping].map((each) => each / (1 + damping));
  let z1 = 0;
  let z2 = 0;
  return (samples) => {
    for (let at = 0; at < samples.length; at++) {
      const x = samples[at];
      if (Number.isNaN(x)) continue; // a gap stays a gap
      const y = b0 * x + z1;
      z1 = b1 * x - a1 * y + z2;
      z2 = b2 * x - a2 * y;
      samples[at] = y;
    }
  };
}

/**
 * Returns a function that filters each successive block of a stream, and leaves its input unchanged.
 * @param {Filters} filters
 * @returns {(samplesUv: Float32Array) => Float32Array}
 */
export function newFilter({ high, low, notch }) {
  /** @type {((samples: Float32Array) => void)[]} */
  const sections = [];
  if (high) sections.push(section(high, Math.SQRT1_2, (c) => [(1 + c) / 2, -1 - c, (1 + c) / 2]));
  if (low) sections.push(section(low, Math.SQRT1_2, (c) => [(1 - c) / 2, 1 - c, (1 - c) / 2]));
  for (const harmonic of notch ? NOTCHED_HARMONICS : [])
    sections.push(section(harmonic * notch, harmonic * NOTCH_Q, (c) => [1, -2 * c, 1]));
  return (samplesUv) => {
    const copy = sections.length ? samplesUv.slice() : samplesUv;
    for (const each of sections) each(copy);
    return copy;
  };
}
