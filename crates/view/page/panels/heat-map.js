/** @import { Picture } from "../chart/heat-chart.js" */
/** @import { Run } from "../runs.js" */

import { Loader, urlOf } from "../api.js";
import { colours } from "../chart/colours.js";
import { HeatChart } from "../chart/heat-chart.js";
import { watcher } from "../dom.js";
import { count } from "../format.js";
import { shared, timeAxis, widened } from "../runs.js";
import * as state from "../state.js";
import { blockChoice } from "./controls.js";
import { Panel } from "./panel.js";

/**
 * @typedef {object} Reply
 * @property {number | null} next Where to go on from, unless the picture is complete.
 * @property {number} spectra
 * @property {number} spectraRead
 * @property {Float32Array} columns The positions of the columns in `cells`.
 * @property {Float32Array} cells
 */

/** How long the program may read for the first picture, and for each later step. */
const MILLISECONDS = { first: 25, later: 100 };
/** In a view narrower than this, cells are two pixels tall so that lone ions' traces show. */
const NARROW_TH = 150;
const MAX_CELLS_A_SIDE = 2048;

/** A block's points by m/z and time: a sample at once, then step by step all of them. */
export class HeatMapPanel {
  /** @type {Loader<Reply>} */
  #loader = new Loader(state.redraw);
  /** @type {Picture | null} */
  #picture = null;
  /** @type {Reply | null} The last reply that went into the picture. */
  #merged = null;
  #from = 0;
  #views = 0;
  #hasSignal = false;
  #title = "";
  #timeColumn = "";
  #viewChanged = watcher();
  #lookChanged = watcher();
  #chooseBlock = blockChoice("#map-block", "block", { "map-mz": null });
  #chart;
  /** @type {Panel} */
  #panel = new Panel("map", () => ({
    title: this.#title,
    frame: this.#chart.frame,
    canvas: this.#chart.canvas,
    table: () => this.#table(),
  }));

  /** @param {(time: number) => state.Changes | null} spectrumAt */
  constructor(spectrumAt) {
    const zoomKeys = { x: "rt", y: "map-mz" };
    /** @type {(pixel: {x: number}) => state.Changes | null} */
    const pick = ({ x }) => spectrumAt(this.#chart.frame.x.value(x));
    this.#chart = new HeatChart(this.#panel.plot, { zoomKeys, pick }, state.redraw);
  }

  /** @param {Run | null} run */
  update(run) {
    const [panel, loader, { frame }] = [this.#panel, this.#loader, this.#chart];
    if (!panel.reveal(Boolean(run?.spectra)) || !run) return;
    const [block, axis] = [this.#chooseBlock(run), timeAxis(run)];
    const { label, level, mzRange } = run.blocks[block];
    frame.full = { x: axis.full, y: widened(mzRange ?? [0, 1]) };
    const [time, mz] = [state.span("rt") ?? frame.full.x, state.span("map-mz") ?? frame.full.y];
    const columns = Math.min(frame.area.width, MAX_CELLS_A_SIDE);
    const rowPixels = mz[1] - mz[0] < NARROW_TH ? 2 : 1;
    const rows = Math.min(Math.ceil(frame.area.height / rowPixels), MAX_CELLS_A_SIDE);
    const edges = { start: time[0], end: time[1], low: mz[0], high: mz[1] };
    const query = { file: run.file, block, ...edges, columns, rows };
    if (this.#viewChanged(...Object.values(query))) {
      const mzTitle = level ? "m/z (Th)" : "Wavelength (nm)";
      const blank = Array(columns).fill(null);
      this.#picture = { time, mz, rows, columns: blank, sampled: true, timeAxis: axis, mzTitle };
      [this.#merged, this.#from] = [null, 0];
      [this.#title, this.#timeColumn] = [`${run.name}, ${label}`, axis.column];
      this.#views++;
    }
    const ask = () => {
      const milliseconds = this.#from ? MILLISECONDS.later : MILLISECONDS.first;
      loader.want(
        urlOf("heat-map", { ...query, from: this.#from, milliseconds, view: this.#views }),
      );
    };
    ask();
    if (!loader.busy && loader.reply && loader.reply !== this.#merged) {
      this.#merge(loader.reply);
      ask();
    }
    if (this.#lookChanged(this.#merged, colours(), frame.height) && this.#merged && this.#picture) {
      this.#hasSignal = this.#chart.draw(this.#picture);
    }
    frame.drawCursor(shared.cursor);
    this.#report();
  }

  /** @param {Reply} reply */
  #merge(reply) {
    if (!this.#picture) return;
    const { rows, columns } = this.#picture;
    reply.columns.forEach((column, at) => {
      const cells = reply.cells.subarray(at * rows, (at + 1) * rows);
      const known = columns[column];
      columns[column] = known?.map((value, row) => Math.max(value, cells[row])) ?? cells;
    });
    this.#picture.sampled = reply.next !== null;
    this.#merged = reply;
    this.#from = reply.next ?? this.#from;
  }

  #report() {
    const [panel, { busy, error }, merged] = [this.#panel, this.#loader, this.#merged];
    if (error && !busy) {
      panel.set("error", error);
      panel.note("");
    } else if (!merged) {
      panel.set("loading", "Reading…");
    } else if (merged.next !== null) {
      panel.set("refining");
      panel.note(
        `Sampled: ${count(merged.spectraRead)} of ${count(merged.spectra)} spectra. Refining…`,
      );
    } else {
      panel.set("ready");
      const spectra = `${count(merged.spectra)} ${merged.spectra === 1 ? "spectrum" : "spectra"}`;
      const content = this.#hasSignal
        ? "Each cell shows its most intense point."
        : "No signal here.";
      panel.note(`Full detail: ${spectra}. ${content}`);
    }
  }

  *#table() {
    yield [this.#timeColumn, "mz", "intensity"];
    if (!this.#picture) return;
    const { time, mz, rows, columns } = this.#picture;
    /** @type {(span: state.Span, cell: number, cells: number) => number} */
    const middle = ([low, high], cell, cells) =>
      Number((low + ((cell + 0.5) / cells) * (high - low)).toPrecision(12));
    for (const [column, cells] of columns.entries()) {
      for (const [row, value] of cells?.entries() ?? []) {
        if (value) yield [middle(time, column, columns.length), middle(mz, row, rows), value];
      }
    }
  }
}
