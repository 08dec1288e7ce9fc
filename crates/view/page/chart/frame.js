/** @import { Span } from "../state.js" */

import { fill, html, svg } from "../dom.js";
import { powerOfTen } from "../format.js";
import { colours } from "./colours.js";
import { Scale } from "./scale.js";

export const FONT = '"Helvetica Neue", Helvetica, Arial, "Liberation Sans", sans-serif';
const MARGIN = { left: 58, top: 10, bottom: 40 };
let frames = 0;

/** The axes of a plot, with layers for its data, its labels, and what comes and goes. */
export class Frame {
  x = new Scale([0, 1], [0, 1]);
  y = new Scale([0, 1], [1, 0]);
  /** The spans when nothing is zoomed. */
  full = { x: /** @type {Span} */ ([0, 1]), y: /** @type {Span} */ ([0, 1]) };
  /** @type {number | null} */
  cursor = null;
  width = 0;
  height = 0;
  labels = svg("g", { class: "labels", "text-anchor": "middle", "font-size": 11 });
  markers = svg("g", { class: "markers" });
  /** How many of the x axis's values make one of the unit that it is labelled in. */
  xPer = 1;
  // What moves often has layers of its own, so that the data is not painted again.
  passing = svg("svg", { class: "passing", width: "100%", height: "100%" });
  #cursorLine = html("div", { class: "cursor", hidden: "" });
  readout = html("p", { class: "readout" });
  #axes = svg("g", { "aria-hidden": "true" });
  #clip = svg("rect");

  /**
   * @param {HTMLElement} host
   * @param {string} name
   * @param {number} right The margin on that side.
   * @param {() => void} onResize
   */
  constructor(host, name, right, onResize) {
    const clip = `clip-${frames++}`;
    this.host = host;
    this.right = right;
    this.data = svg("g", { class: "data", fill: "none", "clip-path": `url(#${clip})` });
    this.root = svg(
      "svg",
      { tabindex: 0, role: "group", "aria-label": name, "font-family": FONT, "font-size": 12 },
      svg("clipPath", { id: clip }, this.#clip),
      this.#axes,
      this.data,
      this.markers,
      this.labels,
    );
    host.prepend(this.#cursorLine, this.root, this.passing, this.readout);
    new ResizeObserver(() => this.measure() && onResize()).observe(host);
  }

  /** Reads the room on the page, and tells whether it has changed. */
  measure() {
    const { clientWidth, clientHeight } = this.host;
    const changed = clientWidth !== this.width || clientHeight !== this.height;
    [this.width, this.height] = [clientWidth, clientHeight];
    return changed;
  }

  /** The rectangle inside the axes. */
  get area() {
    if (!this.width) this.measure();
    const width = Math.max(1, this.width - MARGIN.left - this.right);
    const height = Math.max(1, this.height - MARGIN.top - MARGIN.bottom);
    return { x: MARGIN.left, y: MARGIN.top, width, height };
  }

  /**
   * @param {Span} xSpan
   * @param {string} xTitle
   * @param {Span} ySpan
   * @param {string} [yTitle] Intensity, with its grid lines, if there is none.
   */
  drawAxes(xSpan, xTitle, ySpan, yTitle) {
    const { area } = this;
    const [left, right, top, bottom] = [area.x, area.x + area.width, area.y, area.y + area.height];
    const { ink, muted, grid } = colours();
    this.x = new Scale(xSpan, [left, right]);
    this.y = new Scale(ySpan, [bottom, top]);
    fill(this.root, { width: this.width, height: this.height, fill: ink });
    fill(this.#clip, area);

    const exponent = yTitle ? 0 : this.y.exponent();
    const factor = exponent ? `×${powerOfTen(exponent)} ` : "";
    const xTicks = this.x.ticks(56, this.xPer);
    const yTicks = this.y.ticks(26, 10 ** exponent);
    const crisp = (/** @type {number} */ pixel) => Math.floor(pixel) + 0.5;
    const lines = [
      `M${left - 0.5} ${top}V${bottom + 0.5}H${right}`,
      ...xTicks.map(({ pixel }) => `M${crisp(pixel)} ${bottom}v5`),
      ...yTicks.map(({ pixel }) => `M${left} ${crisp(pixel)}h-5`),
    ];
    const gridLines = yTitle ? [] : yTicks.map(({ pixel }) => `M${left} ${crisp(pixel)}H${right}`);
    const xLabels = xTicks.map(({ pixel, label }) =>
      svg("text", { x: pixel, y: bottom + 18 }, label),
    );
    const yLabels = yTicks.map(({ pixel, label }) =>
      svg("text", { x: left - 8, y: pixel, dy: 4 }, label),
    );
    const turned = `translate(12 ${(top + bottom) / 2}) rotate(-90)`;
    this.#axes.replaceChildren(
      svg("path", { d: gridLines.join(""), stroke: grid }),
      svg("path", { d: lines.join(""), stroke: muted, fill: "none" }),
      svg("g", { class: "x-ticks", "text-anchor": "middle", "font-size": 11 }, ...xLabels),
      svg("g", { class: "y-ticks", "text-anchor": "end", "font-size": 11 }, ...yLabels),
      title(xTitle, { class: "x-title", x: (left + right) / 2, y: bottom + 35 }),
      title(yTitle ?? `Intensity (${factor}a.u.)`, { class: "y-title", transform: turned }),
    );
    this.clearHover();
    this.drawCursor(this.cursor);
  }

  /** @param {number | null} value */
  drawCursor(value) {
    const { x, y } = this;
    this.cursor = value;
    const inView = value !== null && value >= x.low && value <= x.high;
    const line = this.#cursorLine;
    line.hidden = !inView;
    if (!inView) return;
    line.style.height = `${y.start - y.end}px`;
    line.style.transform = `translate(${Math.floor(x.pixel(value))}px, ${y.end}px)`;
  }

  clearHover() {
    this.passing.replaceChildren();
    this.readout.textContent = "";
  }
}

/**
 * @param {string} text
 * @param {import("../dom.js").Attributes} place
 */
function title(text, place) {
  const italic = (/** @type {string} */ part) =>
    part === "m/z" ? svg("tspan", { "font-style": "italic" }, part) : part;
  return svg("text", { ...place, "text-anchor": "middle" }, ...text.split(/(m\/z)/).map(italic));
}
