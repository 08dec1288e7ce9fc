/** @import { Run } from "../runs.js" */

import { Loader, urlOf } from "../api.js";
import { colours } from "../chart/colours.js";
import { HeatChart } from "../chart/heat-chart.js";
import { svg, watcher } from "../dom.js";
import { count } from "../format.js";
import { shared } from "../runs.js";
import * as state from "../state.js";
import { Panel } from "./panel.js";

/**
 * @typedef {object} Outline An isolation window, and its first spectrum.
 * @property {state.Span} mz
 * @property {state.Span} mobility
 * @property {number} index
 *
 * @typedef {object} Reply
 * @property {{x: state.Span, y: state.Span}} full
 * @property {state.Span} mz
 * @property {state.Span} mobility
 * @property {string | null} unit
 * @property {number} level
 * @property {number} points
 * @property {Outline[]} windows
 * @property {number} rows
 * @property {Float32Array} cells Column after column, each from low mobility to high.
 */

const ZOOM_KEYS = { x: "frame-mz", y: "mobility" };
const MAX_CELLS_A_SIDE = 2048;
/** A cell of one pixel would hide the lone ions that most of a frame is. */
const CELL_PIXELS = 2;
/** A click this near a window opens it, since those of DDA are thinner than a pointer. */
const REACH_PIXELS = 3;
/** @type {Record<string, string>} */
const TITLES = { "MS:1002814": "1/K₀ (V·s/cm²)", "UO:0000028": "Drift time (ms)" };

/** The frame of the spectrum on show, by m/z and mobility, with its isolation windows. */
export class MobilityMapPanel {
  /** @type {Loader<Reply>} */
  #loader = new Loader(state.redraw);
  #lookChanged = watcher();
  #title = "";
  /** @type {Panel} */
  #panel = new Panel("mobility-map", () => ({
    title: this.#title,
    frame: this.#chart.frame,
    canvas: this.#chart.canvas,
    table: () => this.#table(),
  }));
  /** @type {HeatChart} */
  #chart = new HeatChart(
    this.#panel.plot,
    { zoomKeys: ZOOM_KEYS, pick: (pixel) => this.#pick(pixel) },
    state.redraw,
  );

  constructor() {
    this.#chart.frame.root.ariaLabel = this.#panel.name;
  }

  /** @param {Run | null} run */
  update(run) {
    const panel = this.#panel;
    const loader = this.#loader;
    const index = shared.frameSpectrum;
    if (!panel.reveal(Boolean(run) && index !== null) || !run || index === null) {
      loader.want(null);
      panel.set("empty");
      return;
    }
    loader.want(urlOf("mobility-map", { file: run.file, index, ...this.#view() }));
    this.#title = `${run.name}, the frame of spectrum ${index}`;
    const { reply } = loader;
    if (this.#lookChanged(reply, colours()) && reply) this.#draw(reply);
    if (loader.busy) panel.set("loading", "Reading…");
    else if (loader.error) panel.set("error", loader.error);
    else if (!reply?.points) panel.set("empty", "This frame has no points.");
    else panel.set("ready");
  }

  #view() {
    const { width, height } = this.#chart.frame.area;
    const cells = (/** @type {number} */ pixels) =>
      Math.min(Math.ceil(pixels / CELL_PIXELS), MAX_CELLS_A_SIDE);
    const mz = state.span(ZOOM_KEYS.x);
    const mobility = state.span(ZOOM_KEYS.y);
    return {
      columns: cells(width),
      rows: cells(height),
      ...(mz && { mz_low: mz[0], mz_high: mz[1] }),
      ...(mobility && { mobility_low: mobility[0], mobility_high: mobility[1] }),
    };
  }

  /** @param {Reply} reply */
  #draw(reply) {
    const { frame } = this.#chart;
    const { rows, cells, windows } = reply;
    frame.full = reply.full;
    // The chart's names are those of the map by time: `time` runs across, and `mz` up.
    this.#chart.draw({
      time: reply.mz,
      timeAxis: { title: "m/z (Th)", unit: " Th" },
      mz: reply.mobility,
      mzTitle: TITLES[reply.unit ?? ""] ?? "Ion mobility",
      rows,
      columns: Array.from({ length: cells.length / rows }, (_, column) =>
        cells.subarray(column * rows, (column + 1) * rows),
      ),
      sampled: false,
    });
    const stroke = colours().lines[1];
    const boxes = windows.map((outline) => this.#box(outline));
    frame.data.replaceChildren(...boxes.map((box) => svg("rect", { ...box, stroke })));
    const whose = reply.level === 1 ? "the next cycle's" : "its";
    const outlined = windows.length ? ` Boxes are ${whose} isolation windows.` : "";
    this.#panel.note(`MS${reply.level} frame of ${count(reply.points)} points.${outlined}`);
  }

  /** @param {Outline} outline */
  #box({ mz, mobility }) {
    const { x, y } = this.#chart.frame;
    const left = x.pixel(mz[0]);
    const top = y.pixel(mobility[1]);
    return {
      x: left,
      y: top,
      width: Math.max(1, x.pixel(mz[1]) - left),
      height: Math.max(1, y.pixel(mobility[0]) - top),
    };
  }

  /** @param {{x: number, y: number}} pixel */
  #pick(pixel) {
    const distance = (/** @type {Outline} */ outline) => {
      const { x, y, width, height } = this.#box(outline);
      return Math.max(x - pixel.x, pixel.x - x - width, y - pixel.y, pixel.y - y - height);
    };
    const near = this.#loader.reply?.windows.filter((it) => distance(it) <= REACH_PIXELS) ?? [];
    const [nearest] = near.sort((a, b) => distance(a) - distance(b));
    return nearest ? { spectrum: nearest.index, mark: null } : null;
  }

  *#table() {
    yield ["mz", "mobility", "intensity"];
    const { reply } = this.#loader;
    if (!reply) return;
    const { rows, cells } = reply;
    /** @type {(span: state.Span, fraction: number) => number} */
    const along = ([low, high], fraction) =>
      Number((low + fraction * (high - low)).toPrecision(12));
    for (const [cell, value] of cells.entries()) {
      if (!value) continue;
      const across = (Math.floor(cell / rows) + 0.5) / (cells.length / rows);
      const up = ((cell % rows) + 0.5) / rows;
      yield [along(reply.mz, across), along(reply.mobility, up), value];
    }
  }
}
