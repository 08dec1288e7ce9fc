// What the viewer was started with, and what the panels know in common.

import * as state from "./state.js";

/**
 * @typedef {object} Block
 * @property {string} label
 * @property {number} level
 * @property {boolean} mixed Whether its spectra have different precursors.
 * @property {number | null} window The middle of the isolation window.
 * @property {number} spectra
 * @property {state.Span | null} mzRange
 *
 * @typedef {object} Facts
 * @property {Record<string, string | undefined>} description
 * @property {string} precision
 * @property {number} bytes
 * @property {number} spectra
 * @property {number} points
 * @property {number} chromatograms
 * @property {state.Span | null} rtRange
 * @property {Block[]} blocks
 */

/**
 * An input with neither facts nor an error is still loading.
 * @template T
 * @typedef {{name: string, facts?: T, error?: string, progress?: number | null}} Input
 */

export const inputs = {
  /** @type {Input<Facts>[]} */
  files: [],
  /** @type {Input<{assays: number}> | null} */
  library: null,
};

export const shared = {
  /** @type {number | null} The spectrum at the top of the TIC, shown until another is chosen. */
  apex: null,
  /** @type {number | null} Where the spectrum on show lies on the time axis. */
  cursor: null,
  /** @type {number | null} The spectrum on show, if its points have a mobility. */
  frameSpectrum: null,
};

/** @param {Input<unknown>} input */
export const isLoading = (input) => !input.facts && !input.error;

/** Part of a request for overlays, so that they are fetched again as more files are ready. */
export const readyFiles = () => inputs.files.filter((file) => file.facts).length;

/** @typedef {NonNullable<ReturnType<typeof chosenRun>>} Run */

/** The run whose spectra and map are on show, once it is ready. */
export function chosenRun() {
  const asked = state.integer("file") ?? -1;
  const file = inputs.files[asked] ? asked : inputs.files.findIndex((input) => input.facts);
  const { name, facts } = inputs.files[file] ?? {};
  return facts ? { file, name, ...facts } : null;
}

/**
 * The block under a key of the view; otherwise the fullest of the lowest MS level.
 * @param {Run} run
 * @param {string} key
 */
export function chosenBlock({ blocks }, key) {
  const asked = state.integer(key);
  if (asked !== null && asked < blocks.length) return asked;
  const rank = (/** @type {Block} */ block) => block.level || 256;
  const [best] = [...blocks].sort((a, b) => rank(a) - rank(b) || b.spectra - a.spectra);
  return Math.max(0, blocks.indexOf(best));
}

/**
 * The axis that the TIC, the map and the XICs share.
 * @param {Run} run
 * @returns {{full: state.Span, title: string, column: string, unit: string, per?: number}}
 */
export function timeAxis(run) {
  if (!run.rtRange) {
    return { full: [-0.5, run.spectra - 0.5], title: "Spectrum index", column: "index", unit: "" };
  }
  const edges = inputs.files.flatMap((file) => file.facts?.rtRange ?? []);
  const [first, last] = widened([Math.min(...edges), Math.max(...edges)]);
  // A run that starts a moment after 0 should still have that tick.
  return { ...timeTitles(), full: [first > 0 && first < last / 100 ? 0 : first, last] };
}

const SECONDS = { symbol: "s", seconds: 1, column: "rt" };
const MINUTES = { symbol: "min", seconds: 60, column: "rt (min)" };

/** The unit that times are shown in. The view and the requests are always in seconds. */
export const timeUnit = () => (state.text("unit") === "min" ? MINUTES : SECONDS);

/** How a time axis is labelled, and `per` how many seconds. */
export function timeTitles() {
  const { symbol, seconds, column } = timeUnit();
  return { title: `Retention time (${symbol})`, column, unit: ` ${symbol}`, per: seconds };
}

/**
 * Gives a single value some room.
 * @param {state.Span} span
 * @returns {state.Span}
 */
export function widened([low, high]) {
  if (!(low <= high)) return [0, 1];
  return high - low > 1e-6 ? [low, high] : [low - 1, high + 1];
}
