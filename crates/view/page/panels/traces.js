// The four panels that draw intensity against time.

/** @import { Run } from "../runs.js" */

import { urlOf } from "../api.js";
import { BAR_MARGIN } from "../chart/heat-chart.js";
import { find } from "../dom.js";
import { chosenBlock, inputs, readyFiles, shared, timeAxis, timeTitles } from "../runs.js";
import * as state from "../state.js";
import { blockChoice, picker, textField, toleranceField } from "./controls.js";
import { TracePanel } from "./trace-panel.js";

/** With several files, the legend names them. */
const subject = (/** @type {Run} */ run) => (readyFiles() > 1 ? `${readyFiles()} runs` : run.name);

export function overviewPanel() {
  // The same margin keeps its times above the map's.
  const traces = new TracePanel("overview", "rt", BAR_MARGIN);
  const chooseBlock = blockChoice("#overview-block", "block", { "map-mz": null });
  const update = (/** @type {Run | null} */ run) => {
    if (!traces.panel.reveal(Boolean(run?.spectra)) || !run) return;
    const [file, block] = [run.file, chooseBlock(run)];
    const title = `${subject(run)}, ${run.blocks[block].label}`;
    const url = urlOf("overview", { file, block, ready: readyFiles() });
    traces.show(url, { axis: timeAxis(run), title });
    if (traces.loader.busy) return;
    const tic = traces.loader.reply?.traces.find((trace) => trace.file === file);
    const top = tic?.y.reduce((top, value, at, all) => (value > all[top] ? at : top), 0);
    shared.apex = tic?.spectra?.[top ?? 0] ?? 0;
  };
  return { traces, update };
}

export function xicPanel() {
  const traces = new TracePanel("xic", "rt");
  const chooseBlock = blockChoice("#xic-block", "window", { precursor: null });
  const mzField = textField("#xic-mz", "xic");
  const precursorField = textField("#xic-precursor", "precursor");
  const precursorChoice = find("#precursor-choice", HTMLElement);
  const tolerances = toleranceField("xic", "tolerance", "10ppm");
  return (/** @type {Run | null} */ run) => {
    if (!traces.panel.reveal(Boolean(run?.spectra)) || !run) return;
    const [block, mz, tolerance] = [chooseBlock(run), mzField(), tolerances()];
    const { label, level, mixed } = run.blocks[block];
    precursorChoice.hidden = level < 2 || !mixed;
    const precursor = precursorChoice.hidden ? "" : precursorField();
    const query = { file: run.file, block, mz, tolerance, precursor, ready: readyFiles() };
    traces.show(mz ? urlOf("xics", query) : null, {
      axis: timeAxis(run),
      title: `${subject(run)}, ${precursor ? `precursor ${precursor}` : label}, ± ${tolerance}`,
      prompt: "Type one m/z or several, or click a peak in the spectrum.",
    });
  };
}

export function libraryPanel() {
  const traces = new TracePanel("library", "library-rt");
  const list = picker("library", "assay", "precursor", { "library-rt": null });
  const tolerances = toleranceField("library", "library-tolerance", "25ppm");
  return (/** @type {Run | null} */ run) => {
    if (!traces.panel.reveal(Boolean(run?.spectra && inputs.library?.facts)) || !run) return;
    const [assay, tolerance] = [state.integer("assay"), tolerances()];
    list((text) => urlOf("assays", { text }), `${assay}`);
    const query = { file: run.file, block: chosenBlock(run, "block"), ready: readyFiles() };
    traces.show(assay === null ? null : urlOf("fragments", { ...query, assay, tolerance }), {
      axis: timeAxis(run),
      title: `${subject(run)}, ± ${tolerance}`,
      prompt: "Choose a peptide to see its fragments.",
    });
  };
}

export function chromatogramPanel() {
  const traces = new TracePanel("chromatograms", "chromatogram-rt");
  const list = picker("chromatograms", "chromatograms", "chromatogram", {
    "chromatogram-rt": null,
  });
  const checkbox = find("#siblings", HTMLInputElement);
  checkbox.addEventListener("change", () => state.go({ siblings: checkbox.checked ? 1 : null }));
  return (/** @type {Run | null} */ run) => {
    if (!traces.panel.reveal(Boolean(run?.chromatograms)) || !run) return;
    const { file } = run;
    const indices = state.text("chromatograms") ?? "0";
    const siblings = (checkbox.checked = state.text("siblings") !== null);
    list((text) => urlOf("chromatogram-list", { file, text }), indices);
    const url = urlOf("chromatograms", { file, indices, siblings, ready: readyFiles() });
    traces.show(indices ? url : null, {
      axis: timeTitles(),
      title: subject(run),
      prompt: "Choose a chromatogram; with Ctrl or Shift, several.",
    });
  };
}
