// Searching and thinning a line's points, which ascend in x.

/** @import { Scale } from "./scale.js" */

/**
 * @typedef {object} Points
 * @property {Float64Array} x
 * @property {Float64Array} y
 * @property {Float64Array | null} [spectra] The spectrum behind each point.
 */

/** Columns per pixel: fine enough for a dense screen and for a saved image. */
const COLUMNS = 2;

/**
 * The same points in ascending x, less those that have no place on an axis.
 * @template {Points} T
 * @param {T} points
 * @returns {T}
 */
export function ordered(points) {
  const { x, y, spectra } = points;
  const usable = (/** @type {number} */ at) => Number.isFinite(x[at] + y[at]);
  let at = 0;
  while (at < x.length && usable(at) && !(x[at] < x[at - 1])) at++;
  if (at === x.length) return points;
  const order = [...x.keys()].filter(usable).sort((a, b) => x[a] - x[b]);
  const gather = (/** @type {Float64Array} */ from) => Float64Array.from(order, (at) => from[at]);
  return { ...points, x: gather(x), y: gather(y), spectra: spectra && gather(spectra) };
}

/**
 * The positions of the first point from `low`, and of the one after the last up to `high`.
 * @param {Points} points
 * @param {number} low
 * @param {number} high
 */
export function within({ x }, low, high) {
  const count = (/** @type {(value: number) => boolean} */ isBefore) => {
    let [from, to] = [0, x.length];
    while (from < to) {
      const middle = (from + to) >>> 1;
      if (isBefore(x[middle])) from = middle + 1;
      else to = middle;
    }
    return from;
  };
  return [count((value) => value < low), count((value) => value <= high)];
}

/**
 * The position of the point nearest in x, or -1 if there are none.
 * @param {Points} points
 * @param {number} value
 */
export function nearest(points, value) {
  const [after] = within(points, value, value);
  return points.x[after] - value < (value - points.x[after - 1] || Infinity) ? after : after - 1;
}

/**
 * Whether a point is the top of a peak in a line.
 * @param {Points} points
 * @param {number} at
 */
export const isSummit = ({ y }, at) => y[at] > 0 && !(y[at - 1] >= y[at]) && !(y[at + 1] > y[at]);

/**
 * The positions to draw: for each column its first, lowest, highest and last points, or just the
 * extremes for sticks. A line also gets the point beyond each edge of the view.
 * @param {Points} points
 * @param {Scale} scale
 * @param {boolean} sticks
 */
export function thinned(points, scale, sticks) {
  const { x, y } = points;
  const [from, to] = within(points, scale.low, scale.high);
  const step = (scale.high - scale.low) / (scale.end - scale.start) / COLUMNS;
  const kept = sticks || from === 0 ? [] : [from - 1];
  const keep = (/** @type {number} */ at) => at !== kept[kept.length - 1] && kept.push(at);
  for (let first = from, end = from; first < to; first = end) {
    let [lowest, highest] = [first, first];
    for (end = first + 1; end < to && x[end] < x[first] + step; end++) {
      if (y[end] < y[lowest]) lowest = end;
      if (y[end] > y[highest]) highest = end;
    }
    if (sticks) {
      if (y[lowest] < 0) keep(lowest);
      if (y[highest] > 0) keep(highest);
    } else {
      [first, Math.min(lowest, highest), Math.max(lowest, highest), end - 1].forEach(keep);
    }
  }
  if (!sticks && to < x.length) keep(to);
  return kept;
}
