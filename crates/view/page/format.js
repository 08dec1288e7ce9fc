// Numbers for people to read.

/** @param {number} value */
export const count = (value) => value.toLocaleString("en");

/**
 * Rounds, and drops trailing zeros.
 * @param {number} value
 * @param {number} decimals
 */
export const rounded = (value, decimals) => `${Number(value.toFixed(decimals))}`;

/** @param {number} exponent */
export function powerOfTen(exponent) {
  return `10${`${exponent}`.replace(/./g, (digit) => "⁰¹²³⁴⁵⁶⁷⁸⁹"[Number(digit)] ?? "⁻")}`;
}

/** @param {number} value */
export function intensity(value) {
  if (!(Math.abs(value) >= 1e5 && Number.isFinite(value))) return `${Number(value.toPrecision(5))}`;
  const [mantissa, exponent] = value.toExponential(3).split("e");
  return `${mantissa}×${powerOfTen(Number(exponent))}`;
}

/** @param {number} size */
export function bytes(size) {
  const step = Math.min(4, Math.floor(Math.log10(Math.max(size, 1)) / 3));
  return `${Number((size / 1000 ** step).toPrecision(3))} ${["B", "kB", "MB", "GB", "TB"][step]}`;
}
