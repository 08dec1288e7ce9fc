// Marks on a plot for the MS2 scans. A click on one opens its spectrum.

/** @import { Frame } from "./frame.js" */

import { svg } from "../dom.js";
import { colours } from "./colours.js";

/**
 * The MS2 scans: each one's time, precursor m/z and index.
 * @typedef {{x: Float64Array, mz: Float64Array, spectra: Float64Array}} Markers
 */

/** More than this would hide the plot. */
export const MOST_MARKERS = 1500;

/**
 * Draws the markers that lie in view unless they are too many, and tells how many do.
 * @param {Frame} frame
 * @param {Markers[]} sets
 * @param {(set: number, at: number) => number} heightOf The value on the y axis.
 */
export function drawMarkers(frame, sets, heightOf) {
  const { x, y } = frame;
  const inView = [];
  for (const [set, markers] of sets.entries()) {
    for (const [at, time] of markers.x.entries()) {
      if (!(time >= x.low && time <= x.high)) continue;
      const height = heightOf(set, at);
      if (height >= y.low && height <= y.high) inView.push({ markers, at, time, height });
    }
  }
  const { paper, lines } = colours();
  const pen = { r: inView.length > 200 ? 2.5 : 4, fill: lines[1], stroke: paper };
  const drawn = inView.length > MOST_MARKERS ? [] : inView;
  frame.markers.replaceChildren(
    ...drawn.map(({ markers, at, time, height }) => {
      const place = { cx: x.pixel(time).toFixed(1), cy: y.pixel(height).toFixed(1) };
      const tip = svg("title", {}, `MS2 of m/z ${markers.mz[at].toFixed(4)}`);
      return svg("circle", { ...pen, ...place, "data-spectrum": markers.spectra[at] }, tip);
    }),
  );
  return inView.length;
}
