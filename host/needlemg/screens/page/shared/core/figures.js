// Formats measured values as text, rounded as the terminal and the report round them.

/**
 * Returns a value as text with so many decimals. A value exactly half way goes to the even digit, as in Python, whereas
 * `toFixed` would round it up.
 * @param {number} value
 */
export function fixed(value, decimals = 0) {
  const halfWay = Math.abs(value * 2 ** (decimals + 1)) % 2 === 1;
  const scale = 10 ** decimals;
  return (halfWay ? (2 * Math.round((value * scale) / 2)) / scale : value).toFixed(decimals);
}

/** @param {number} share */
export const percent = (share) => `${fixed(100 * share)}%`;
