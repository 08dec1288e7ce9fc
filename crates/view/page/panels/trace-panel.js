/** @import { Line } from "../chart/line-chart.js" */
/** @import { Markers } from "../chart/markers.js" */
/** @import { Points } from "../chart/signal.js" */

import { Loader } from "../api.js";
import { DASHES, colours } from "../chart/colours.js";
import { LineChart } from "../chart/line-chart.js";
import { nearest, ordered, within } from "../chart/signal.js";
import { fill, html, svg, watcher } from "../dom.js";
import { chosenRun, inputs, shared, widened } from "../runs.js";
import * as state from "../state.js";
import { Panel } from "./panel.js";

/** @typedef {Points & {name: string, file: number, markers?: Markers | null}} Trace */
/** @typedef {{full?: state.Span, title: string, column: string, unit: string, per?: number}} Axis */

/** Intensity against time, from every file, with a legend that hides and shows each trace. */
export class TracePanel {
  /** @type {Loader<{traces: Trace[], notes: string[]}>} */
  loader = new Loader(state.redraw);
  /** @type {(Trace & Line)[]} */
  #lines = [];
  #title = "";
  #column = "";
  #linesChanged = watcher();
  #viewChanged = watcher();
  #zoomKey;
  #hideKey;

  /**
   * @param {string} id
   * @param {string} zoomKey
   * @param {number} [right]
   */
  constructor(id, zoomKey, right) {
    this.#zoomKey = zoomKey;
    this.#hideKey = `${id}-hidden`;
    this.panel = new Panel(id, () => ({
      title: this.#title,
      frame: this.chart.frame,
      legend: this.#visible(),
      table: () => this.#table(),
    }));
    /** @type {LineChart} */
    this.chart = new LineChart(this.panel.plot, {
      name: this.panel.name,
      zoomKey,
      right,
      pick: (line, at) => this.spectrumAt(line.x[at]),
    });
  }

  /**
   * @param {string | null} url
   * @param {object} about
   * @param {Axis} about.axis
   * @param {string} about.title For a saved image.
   * @param {string} [about.prompt] What to say while there is nothing to fetch.
   */
  show(url, { axis, title, prompt }) {
    const { loader, panel, chart } = this;
    loader.want(url);
    const { traces = [], notes = [] } = loader.reply ?? {};
    const hasPoints = traces.some((trace) => trace.x.some(Number.isFinite));
    this.#title = [title, ...notes].join(". ");
    this.#column = axis.column;
    if (this.#linesChanged(loader.reply, colours())) {
      // A marker opens a spectrum of the chosen run, so the others have none.
      const withOwnMarkers = (/** @type {Trace} */ trace) =>
        trace.file === chosenRun()?.file ? trace : { ...trace, markers: null };
      this.#lines = styled(traces.map(withOwnMarkers).map(ordered));
      panel.legend.replaceChildren(...this.#lines.map((line) => this.#legendEntry(line)));
    }
    const hidden = state.text(this.#hideKey);
    const zoom = state.text(this.#zoomKey);
    if (this.#viewChanged(this.#lines, zoom, hidden, `${axis.full}`, axis.unit)) {
      const lines = this.#visible();
      this.#lines.forEach((line, at) => {
        fill(panel.legend.children[at], { "aria-pressed": `${lines.includes(line)}` });
      });
      const ends = this.#lines.flatMap(({ x }) => (x.length ? [x[0], x[x.length - 1]] : []));
      const full = axis.full ?? widened([Math.min(...ends), Math.max(...ends)]);
      if (hasPoints) chart.draw({ ...axis, lines, full, style: "trace" });
    }
    chart.frame.drawCursor(traces[0]?.spectra ? shared.cursor : null);

    const silent = hasPoints && traces.every((trace) => !trace.y.some(Boolean));
    panel.note(hasPoints ? [...notes, ...(silent ? ["No signal"] : [])].join(". ") : "");
    if (url === null) panel.set("empty", prompt);
    else if (loader.busy) panel.set("loading", "Reading…");
    else if (loader.error) panel.set("error", loader.error);
    else if (!hasPoints) panel.set("empty", notes.join(". ") || "There are no points to draw.");
    else panel.set("ready");
  }

  #hidden() {
    return (state.text(this.#hideKey) ?? "").split("\n").filter(Boolean);
  }

  #visible() {
    const hidden = this.#hidden();
    return this.#lines.filter((line) => !hidden.includes(line.label));
  }

  /** @param {Line} line */
  #legendEntry({ label, colour, dash }) {
    const pen = { stroke: colour, "stroke-dasharray": dash, "stroke-width": 2.5 };
    const sample = svg("svg", { width: 20, height: 4 }, svg("path", { ...pen, d: "M0 2h20" }));
    const button = html("button", { title: "Hide or show" }, sample, label);
    button.addEventListener("click", () => {
      const hidden = new Set(this.#hidden());
      if (!hidden.delete(label)) hidden.add(label);
      state.go({ [this.#hideKey]: [...hidden].join("\n") || null });
    });
    return button;
  }

  /**
   * The change that shows the chosen run's spectrum nearest a time.
   * @param {number} time
   */
  spectrumAt(time) {
    const line = this.#lines.find(({ file }) => file === chosenRun()?.file);
    const spectrum = line?.spectra?.[nearest(line, time)];
    return spectrum === undefined ? null : { spectrum, mark: null };
  }

  *#table() {
    const { x, xPer } = this.chart.frame;
    yield ["file", "trace", this.#column, "intensity"];
    for (const line of this.#visible()) {
      const [from, to] = within(line, x.low, x.high);
      for (let at = from; at < to; at++) {
        yield [inputs.files[line.file].name, line.name, line.x[at] / xPer, line.y[at]];
      }
    }
  }
}

/**
 * Colours tell apart whichever there are more of, files or names, and dashes the other.
 * @param {Trace[]} traces
 */
function styled(traces) {
  const palette = colours().lines;
  const names = [...new Set(traces.map((trace) => trace.name))];
  const files = inputs.files.length;
  return traces.map((trace) => {
    const name = names.indexOf(trace.name);
    const [hue, pattern] = files >= names.length ? [trace.file, name] : [name, trace.file];
    const dash = pattern + Math.floor(hue / palette.length) * Math.min(files, names.length);
    return {
      ...trace,
      label: files > 1 ? `${trace.name} · ${inputs.files[trace.file].name}` : trace.name,
      colour: palette[hue % palette.length],
      dash: DASHES[dash % DASHES.length],
    };
  });
}
