/** @import { Span } from "../state.js" */
/** @import { Gestures, Pixel } from "./gestures.js" */

import { fill, html, svg } from "../dom.js";
import { intensity, powerOfTen } from "../format.js";
import { colours, rampPixels } from "./colours.js";
import { Frame } from "./frame.js";
import { listen } from "./gestures.js";

/**
 * @typedef {object} Picture
 * @property {Span} time
 * @property {Span} mz
 * @property {number} rows
 * @property {(Float32Array | null)[]} columns From low m/z to high; null where no spectrum is read.
 * @property {boolean} sampled Whether unread columns should borrow from their neighbours.
 * @property {{title: string, unit: string, per?: number}} timeAxis
 * @property {string} mzTitle
 */

/** The room that the colour bar takes. */
export const BAR_MARGIN = 66;
/** The colours span at most this many powers of ten. */
const DECADES = 4;
/** The weakest signal starts this far up the ramp, so that it differs from none. */
const FAINTEST = 24;

/** Intensity as colour, on a logarithmic scale fitted to what is in view. */
export class HeatChart {
  /** @type {Picture | null} */
  picture = null;
  canvas = html("canvas");

  /**
   * @param {HTMLElement} host
   * @param {Omit<Gestures, "hover">} gestures
   * @param {() => void} onResize
   */
  constructor(host, gestures, onResize) {
    this.frame = new Frame(host, "Heat map", BAR_MARGIN, onResize);
    host.prepend(this.canvas);
    listen(this.frame, { ...gestures, hover: (pixel) => this.#hover(pixel) });
  }

  /**
   * Draws the picture, and tells whether it holds any signal.
   * @param {Picture} picture
   */
  draw(picture) {
    const { frame, canvas } = this;
    const { rows } = picture;
    this.picture = picture;
    frame.xPer = picture.timeAxis.per ?? 1;
    frame.drawAxes(picture.time, picture.timeAxis.title, picture.mz, picture.mzTitle);
    const { x, y, width, height } = frame.area;
    const box = { left: `${x}px`, top: `${y}px`, width: `${width}px`, height: `${height}px` };
    Object.assign(canvas.style, box);

    const columns = picture.sampled ? withGapsFilled(picture.columns) : picture.columns;
    const [low, high] = logRange(picture.columns);
    const stepsPerDecade = (255 - FAINTEST) / (high - low);
    const ramp = rampPixels();
    const image = new ImageData(columns.length, rows);
    const pixels = new Uint32Array(image.data.buffer).fill(ramp[0]);
    columns.forEach((cells, column) => {
      for (let row = 0; cells && row < rows; row++) {
        if (!(cells[row] > 0)) continue;
        const step = FAINTEST + Math.max(0, Math.log10(cells[row]) - low) * stepsPerDecade;
        pixels[(rows - 1 - row) * columns.length + column] = ramp[Math.min(255, Math.round(step))];
      }
    });
    fill(canvas, { width: columns.length, height: rows });
    canvas.getContext("2d")?.putImageData(image, 0, 0);
    const hasSignal = Number.isFinite(high);
    frame.labels.replaceChildren(...(hasSignal ? this.#colourBar(low, high) : []));
    return hasSignal;
  }

  /**
   * @param {number} low
   * @param {number} high
   */
  #colourBar(low, high) {
    const { x, y, width, height } = this.frame.area;
    const { ramp, muted } = colours();
    const left = x + width + 10;
    const stops = ramp.map((colour, at) =>
      svg("stop", { offset: at / (ramp.length - 1), "stop-color": colour }),
    );
    const start = 1 + FAINTEST / (255 - FAINTEST);
    const turned = `translate(${left + 52} ${y + height / 2}) rotate(-90)`;
    /** @type {SVGElement[]} */
    const parts = [
      svg("linearGradient", { id: "ramp", x1: 0, x2: 0, y1: start, y2: 0 }, ...stops),
      svg("rect", { x: left, y, width: 9, height, fill: "url(#ramp)" }),
      svg("text", { transform: turned, "font-size": 12 }, "Intensity (a.u.)"),
    ];
    for (let decade = Math.ceil(low); decade <= high; decade++) {
      const at = y + (height * (high - decade)) / (high - low);
      parts.push(
        svg("path", { d: `M${left + 9} ${at}h3`, stroke: muted }),
        svg("text", { x: left + 14, y: at + 4, "text-anchor": "start" }, powerOfTen(decade)),
      );
    }
    return parts;
  }

  /** @param {Pixel} pixel */
  #hover(pixel) {
    const { frame, picture } = this;
    if (!picture) return;
    const [time, mz] = [frame.x.value(pixel.x), frame.y.value(pixel.y)];
    /** @type {(value: number, span: Span, cells: number) => number} */
    const cellOf = (value, [low, high], cells) =>
      Math.min(cells - 1, Math.floor(((value - low) / (high - low)) * cells));
    const column = picture.columns[cellOf(time, picture.time, picture.columns.length)];
    const value = column?.[cellOf(mz, picture.mz, picture.rows)];
    const parts = [
      (time / frame.xPer).toFixed(2) + picture.timeAxis.unit,
      mz.toFixed(4),
      value && intensity(value),
    ];
    frame.readout.textContent = parts.filter(Boolean).join(" · ");
  }
}

/**
 * The logarithms of the intensities at the ends of the ramp.
 * @param {Picture["columns"]} columns
 */
function logRange(columns) {
  let [least, most] = [Infinity, 0];
  for (const cells of columns) {
    for (let row = 0; cells && row < cells.length; row++) {
      const value = cells[row];
      if (value > most && value < Infinity) most = value;
      if (value > 0 && value < least) least = value;
    }
  }
  const high = Math.log10(most);
  return [Math.min(Math.max(Math.log10(least), high - DECADES), high - 1), high];
}

/**
 * Gives each unread column the cells of the nearest one that is read.
 * @param {Picture["columns"]} columns
 */
function withGapsFilled(columns) {
  const read = [...columns.keys()].filter((at) => columns[at]);
  let near = 0;
  return columns.map((_, at) => {
    while (read[near + 1] - at < at - read[near]) near++;
    return columns[read[near]] ?? null;
  });
}
