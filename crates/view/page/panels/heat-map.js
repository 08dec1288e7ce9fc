/** @import { Picture } from "../chart/heat-chart.js" */
/** @import { Markers } from "../chart/markers.js" */
/** @import { Run } from "../runs.js" */

import { Loader, urlOf } from "../api.js";
import { colours } from "../chart/colours.js";
import { HeatChart } from "../chart/heat-chart.js";
import { MOST_MARKERS, drawMarkers } from "../chart/markers.js";
import { find, watcher } from "../dom.js";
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
  /** @type {Loader<Markers | null>} */
  #markers = new Loader(state.redraw);
  #markersChanged = watcher();
  #markersInView = 0;
  #markerBox = find("#markers", HTMLInputElement);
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
    this.#markerBox.addEventListener("change", () => {
      state.go({ "no-markers": this.#markerBox.checked ? null : 1 });
    });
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
    if (this.#viewChanged(...Object.values(query), axis.unit)) {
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
    this.#mark(run, level);
    this.#report();
  }

  /**
   * Shows on a map of MS1 where the MS2 scans were taken.
   * @param {Run} run
   * @param {number} level
   */
  #mark(run, level) {
    this.#markers.want(level === 1 ? urlOf("markers", { file: run.file }) : null);
    const markers = this.#markers.busy ? null : this.#markers.reply;
    const { frame } = this.#chart;
    const wanted = (this.#markerBox.checked = state.text("no-markers") === null);
    find("#marker-choice", HTMLElement).hidden = !markers;
    if (!this.#markersChanged(markers, wanted, frame.x, colours())) return;
    const sets = markers && wanted ? [markers] : [];
    this.#markersInView = drawMarkers(frame, sets, (set, at) => sets[set].mz[at]);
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
      const hidden = this.#markersInView > MOST_MARKERS ? " Zoom in to see the MS2 scans." : "";
      panel.note(`Full detail: ${spectra}. ${content}${hidden}`);
    }
  }

  *#table() {
    yield [this.#timeColumn, "mz", "intensity"];
    if (!this.#picture) return;
    const { mz, rows, columns } = this.#picture;
    const { xPer } = this.#chart.frame;
    /** @type {state.Span} */
    const time = [this.#picture.time[0] / xPer, this.#picture.time[1] / xPer];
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
