/** @import { Changes, Span } from "../state.js" */
/** @import { Pixel } from "./gestures.js" */
/** @import { Markers } from "./markers.js" */

import { svg } from "../dom.js";
import { intensity } from "../format.js";
import * as state from "../state.js";
import { colours } from "./colours.js";
import { Frame } from "./frame.js";
import { listen } from "./gestures.js";
import { drawMarkers } from "./markers.js";
import { isSummit, nearest, thinned, within } from "./signal.js";

/**
 * @typedef {{label: string, colour: string, dash: string, markers?: Markers | null}} Style
 * @typedef {import("./signal.js").Points & Style} Line
 *
 * @typedef {object} Drawing
 * @property {Line[]} lines
 * @property {Span} full
 * @property {string} title The x axis's.
 * @property {string} unit
 * @property {number} [per] How many of the values along x make one unit.
 * @property {"trace" | "profile" | "sticks"} style
 * @property {Span | null} [band] A span to shade.
 */

/** How far to either side of the pointer a peak may be. */
const REACH_PIXELS = 14;
/** Past this, a thin line is both clearer and several times quicker to paint. */
const CROWDED_POINTS = 400;
/** The width of a digit in a label. */
const DIGIT_PIXELS = 6.2;
/** Where a label may stand, in half widths from its peak. */
const NUDGES = [0, -0.5, 0.5];

/** Lines or sticks, with the intensity axis fitted to what is in view. */
export class LineChart {
  /** @type {Drawing | null} */
  drawing = null;
  #zoomKey;

  /**
   * @param {HTMLElement} host
   * @param {object} options
   * @param {string} options.name
   * @param {string} options.zoomKey
   * @param {number} [options.right]
   * @param {(line: Line, at: number, adding: boolean) => Changes | null} options.pick
   */
  constructor(host, { name, zoomKey, right = 16, pick }) {
    this.#zoomKey = zoomKey;
    this.frame = new Frame(host, name, right, () => this.drawing && this.draw(this.drawing));
    listen(this.frame, {
      zoomKeys: { x: zoomKey },
      hover: (pixel) => this.#hover(pixel),
      pick: (pixel, adding) => {
        const found = this.#pointAt(pixel);
        return found && pick(found.line, found.at, adding);
      },
    });
  }

  /** @param {Drawing} drawing */
  draw(drawing) {
    const { frame } = this;
    const { lines, style, band } = drawing;
    const view = state.span(this.#zoomKey) ?? drawing.full;
    this.drawing = drawing;
    frame.full.x = drawing.full;
    frame.xPer = drawing.per ?? 1;
    frame.drawAxes(view, drawing.title, heightOf(lines, view, style !== "sticks"));

    const { x, y } = frame;
    const baseline = y.pixel(0).toFixed(2);
    /** @type {(Pixel & {value: number, isPeak: boolean})[]} */
    const drawn = [];
    const paths = lines.map((line) => {
      // A line through one point would be invisible.
      const sticks = style === "sticks" || line.x.length === 1;
      const steps = thinned(line, x, sticks).map((at, order) => {
        const point = { x: x.pixel(line.x[at]), y: y.pixel(line.y[at]), value: line.x[at] };
        drawn.push({ ...point, isPeak: sticks || isSummit(line, at) });
        const place = `${point.x.toFixed(2)} ${point.y.toFixed(2)}`;
        return sticks ? `M${place}V${baseline}` : `${order ? "L" : "M"}${place}`;
      });
      const width = steps.length > CROWDED_POINTS ? 1 : 1.4;
      const pen = { stroke: line.colour, "stroke-dasharray": line.dash, "stroke-width": width };
      const name = { "data-label": line.label, "stroke-linejoin": "bevel" };
      return svg("path", { ...name, ...pen, d: steps.join("") });
    });
    frame.data.replaceChildren(...(band ? [this.#shade(band)] : []), ...paths.reverse());
    if (style === "trace") this.#label(drawn, frame.xPer > 1 ? 2 : 1, 5);
    else this.#label(drawn, 4, 12);
    this.#mark(lines.filter((line) => line.markers));
  }

  /**
   * Puts each line's MS2 scans on it, at the point nearest in time.
   * @param {Line[]} lines
   */
  #mark(lines) {
    const sets = lines.flatMap((line) => line.markers ?? []);
    drawMarkers(this.frame, sets, (set, at) => lines[set].y[nearest(lines[set], sets[set].x[at])]);
  }

  /** @param {Span} band */
  #shade(band) {
    const [left, right] = band.map((edge) => this.frame.x.pixel(edge));
    const box = { ...this.frame.area, x: left, width: Math.max(right - left, 2) };
    return svg("rect", { ...box, class: "band", fill: colours().lines[1], "fill-opacity": 0.22 });
  }

  /**
   * Labels the tallest peaks that have room above them.
   * @param {(Pixel & {value: number, isPeak: boolean})[]} drawn
   * @param {number} decimals
   * @param {number} most
   */
  #label(drawn, decimals, most) {
    const { x, y, labels, width, root } = this.frame;
    const halo = { stroke: colours().paper, "stroke-width": 3, "paint-order": "stroke" };
    const floor = y.pixel(0.05 * y.high);
    const peaks = drawn.filter((p) => p.isPeak && p.y < floor && p.x === x.clamp(p.x));
    /** @type {(Pixel & {half: number, element: SVGElement})[]} */
    const placed = [];
    for (const peak of peaks.sort((a, b) => a.y - b.y).slice(0, 60)) {
      const text = (peak.value / this.frame.xPer).toFixed(decimals);
      const half = (text.length * DIGIT_PIXELS) / 2 + 1;
      const isClear = (/** @type {number} */ at) =>
        placed.every(
          (p) => Math.abs(p.x - at) > half + p.half + 4 || Math.abs(p.y - peak.y) > 13,
        ) && drawn.every((p) => p.y >= peak.y - 2 || Math.abs(p.x - at) > half);
      const centre = NUDGES.map((nudge) => peak.x + nudge * half)
        .map((at) => Math.max(x.start + half, Math.min(width - half, at)))
        .find(isClear);
      if (centre === undefined) continue;
      const target = { class: "peak", role: "button", tabindex: 0 };
      const place = { x: centre, y: peak.y - 5, "data-x": peak.x, "data-y": peak.y };
      const element = svg("text", { ...target, ...place, ...halo }, text);
      if (placed.push({ x: centre, y: peak.y, half, element }) === most) break;
    }
    if (labels.contains(document.activeElement)) root.focus();
    labels.replaceChildren(...placed.map((label) => label.element));
  }

  /**
   * In a trace, the point at the pointer's time; in a spectrum, the peak nearest the pointer.
   * @param {Pixel} pixel
   */
  #pointAt(pixel) {
    const { x, y } = this.frame;
    const { lines = [], style } = this.drawing ?? {};
    let [found, least] = [/** @type {{line: Line, at: number} | null} */ (null), Infinity];
    for (const line of lines) {
      const closest = nearest(line, x.value(pixel.x));
      const [from, to] =
        style === "trace"
          ? [Math.max(closest, 0), closest + 1]
          : within(line, x.value(pixel.x - REACH_PIXELS), x.value(pixel.x + REACH_PIXELS));
      for (let at = from; at < to; at++) {
        if (style === "profile" && !isSummit(line, at)) continue;
        const above = y.pixel(line.y[at]) - pixel.y;
        const rise = style === "trace" ? above : Math.max(above, 0) / 4;
        const distance = Math.hypot(x.pixel(line.x[at]) - pixel.x, rise);
        if (distance < least) [found, least] = [{ line, at }, distance];
      }
    }
    return found;
  }

  /** @param {Pixel} pixel */
  #hover(pixel) {
    const { frame, drawing } = this;
    const found = this.#pointAt(pixel);
    frame.clearHover();
    if (!found || !drawing) return;
    const { line, at } = found;
    const centre = { cx: frame.x.pixel(line.x[at]), cy: frame.y.pixel(line.y[at]) };
    frame.passing.append(svg("circle", { ...centre, r: 3.5, fill: line.colour }));
    const decimals = drawing.style === "trace" ? 2 : 4;
    const place = (line.x[at] / frame.xPer).toFixed(decimals) + drawing.unit;
    const parts = [line.label, place, intensity(line.y[at])];
    frame.readout.textContent = parts.filter(Boolean).join(" · ");
  }
}

/**
 * The intensities that the lines reach in view, with room for labels.
 * @param {Line[]} lines
 * @param {Span} view
 * @param {boolean} joined Whether lines cross the edges on their way to the next point.
 * @returns {Span}
 */
function heightOf(lines, view, joined) {
  let [low, high] = [0, 0];
  const reach = (/** @type {number} */ value) => {
    if (value < low) low = value;
    if (value > high) high = value;
  };
  for (const line of lines) {
    const { x, y } = line;
    const [from, to] = within(line, ...view);
    for (let at = from; at < to; at++) reach(y[at]);
    if (!joined) continue;
    [from, to].forEach((at, side) => {
      reach(y[at - 1] + ((y[at] - y[at - 1]) * (view[side] - x[at - 1])) / (x[at] - x[at - 1]));
    });
  }
  return [low, high + ((high - low) * 0.1 || 1)];
}
