// The run's summary, the choice of file and theme, and news of inputs that are not ready.

/** @import { Input, Run } from "../runs.js" */

import { find, html, setValue, showFacts, watcher } from "../dom.js";
import { bytes, count, rounded } from "../format.js";
import { chosenBlock, chosenRun, inputs, isLoading, timeUnit } from "../runs.js";
import * as state from "../state.js";

const prefersDark = matchMedia("(prefers-color-scheme: dark)");

export function header() {
  const files = find("#file", HTMLSelectElement);
  const theme = find("#theme", HTMLSelectElement);
  const unit = find("#time-unit", HTMLSelectElement);
  const changed = watcher();
  prefersDark.addEventListener("change", state.redraw);
  theme.addEventListener("change", () => state.adjust({ theme: theme.value || null }));
  unit.addEventListener("change", () => state.go({ unit: unit.value || null }));
  files.addEventListener("change", () => state.go(switchTo(Number(files.value))));

  return (/** @type {Run | null} */ run, /** @type {string | null} */ failure) => {
    setValue(theme, /^(light|dark)$/.exec(state.text("theme") ?? "")?.[0] ?? "");
    const look = theme.value || (prefersDark.matches ? "dark" : "light");
    const { dataset } = document.documentElement;
    if (dataset.theme !== look) dataset.theme = look;
    setValue(unit, timeUnit().seconds > 1 ? "min" : "");
    if (!changed(inputs.files, state.text("file"), failure, timeUnit())) return;
    if (!inputs.files.length && !failure) return;

    const name = run?.name ?? inputs.files[0]?.name ?? "Aird";
    document.title = `${name} – Aird`;
    find("#run-name", HTMLElement).textContent = name;
    find("#file-choice", HTMLElement).hidden = inputs.files.length < 2;
    if (!files.length) {
      files.append(...inputs.files.map(({ name }, value) => html("option", { value }, name)));
    }
    setValue(files, `${run?.file ?? state.integer("file") ?? 0}`);
    showFacts(find("#summary", HTMLElement), run ? factsOf(run) : []);
    const notices = [
      ...inputs.files.map((file) => notice(file, "Converting", failure)),
      inputs.library && notice(inputs.library, "Reading", failure),
      failure && html("p", { class: "error" }, failure),
      run && !run.spectra && html("p", {}, withoutSpectra(run)),
    ];
    find("#notices", HTMLElement).replaceChildren(...notices.flatMap((item) => item || []));
  };
}

/** @param {Run} run */
function withoutSpectra(run) {
  return `This run has no spectra${run.chromatograms ? ", only stored" : " and no"} chromatograms.`;
}

/**
 * Keeps the same windows on show in another file.
 * @param {number} file
 */
function switchTo(file) {
  const run = chosenRun();
  const counterpart = (/** @type {string} */ key) => {
    const label = run?.blocks[chosenBlock(run, key)]?.label;
    const found =
      inputs.files[file].facts?.blocks.findIndex((block) => block.label === label) ?? -1;
    return found < 0 ? null : found;
  };
  const blocks = { block: counterpart("block"), window: counterpart("window") };
  return { file, ...blocks, spectrum: null, mark: null, chromatograms: null };
}

/**
 * @param {Input<unknown>} input
 * @param {string} verb
 * @param {string | null} failure
 */
function notice(input, verb, failure) {
  if (input.error) return html("p", { class: "error" }, input.error);
  if (!isLoading(input) || failure) return null;
  const value = input.progress ?? null;
  const bar = html("progress", { "aria-label": input.name, ...(value === null ? {} : { value }) });
  const done = value === null ? "" : `${Math.floor(value * 100)}%`;
  return html("p", {}, `${value === null ? "Opening" : verb} ${input.name}…`, bar, done);
}

/**
 * @param {Run} run
 * @returns {[string, string | null | undefined | false][]}
 */
function factsOf(run) {
  const { description } = run;
  const { symbol, seconds } = timeUnit();
  const times = run.rtRange?.map((edge) => rounded(edge / seconds, seconds > 1 ? 2 : 1));
  /** @type {number[]} */
  const levels = [];
  for (const { level, spectra } of run.blocks) levels[level] = (levels[level] ?? 0) + spectra;
  const byLevel = levels.flatMap(
    (spectra, level) => `${count(spectra)} ${level ? `MS${level}` : "optical"}`,
  );
  const windows = run.blocks.filter((block) => block.window !== null).length;
  return [
    ["Spectra", count(run.spectra) + (byLevel.length ? ` (${byLevel.join(", ")})` : "")],
    ["Windows", windows > 0 && count(windows)],
    ["Points", run.spectra > 0 && count(run.points)],
    ["Chromatograms", run.chromatograms > 0 && count(run.chromatograms)],
    ["Time", times && `${times.join("–")} ${symbol}`],
    ["Instrument", description.instrument],
    ["Sample", description.sample],
    ["Started", description.started],
    ["Size", bytes(run.bytes)],
    ["Precision", run.spectra > 0 && run.precision],
  ];
}
