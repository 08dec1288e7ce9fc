/** @import { Run } from "../runs.js" */
/** @import { Reply } from "./metadata.js" */

import { Loader, messageOf, request, urlOf } from "../api.js";
import { colours } from "../chart/colours.js";
import { LineChart } from "../chart/line-chart.js";
import { ordered, within } from "../chart/signal.js";
import { find, showFacts, watcher } from "../dom.js";
import { rounded } from "../format.js";
import { chosenBlock, chosenRun, shared, timeUnit, widened } from "../runs.js";
import * as state from "../state.js";
import { factsOf } from "./metadata.js";
import { Panel } from "./panel.js";

const chosenIndex = () => state.integer("spectrum") ?? shared.apex;

/** One spectrum, its metadata, and the ways to reach another. */
export class SpectrumPanel {
  /** @type {Loader<Reply>} */
  #loader = new Loader(state.redraw);
  #replyChanged = watcher();
  #viewChanged = watcher();
  #survey = find("#survey", HTMLAnchorElement);
  #previous = find("#previous", HTMLButtonElement);
  #next = find("#next", HTMLButtonElement);
  #metadata = find("#metadata", HTMLElement);
  /** @type {Panel} */
  #panel = new Panel("spectrum", () => ({
    title: this.#title(),
    frame: this.#chart.frame,
    table: () => this.#table(),
  }));
  /** @type {LineChart} */
  #chart = new LineChart(this.#panel.plot, {
    name: "Spectrum",
    zoomKey: "mz",
    pick: (line, at, adding) => this.#xicOf(line.x[at], adding),
  });

  constructor() {
    this.#previous.addEventListener("click", (event) => this.#step(-1, event.shiftKey));
    this.#next.addEventListener("click", (event) => this.#step(1, event.shiftKey));
    addEventListener("keydown", (event) => {
      const direction = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
      const inField = event.target instanceof Element && event.target.matches("input, select");
      if (!direction || inField || event.altKey || event.ctrlKey || event.metaKey) return;
      event.preventDefault();
      this.#step(direction, event.shiftKey);
    });
    const goTo = find("#go-to", HTMLInputElement);
    goTo.addEventListener("keydown", ({ key }) => {
      if (key === "Enter") void this.#locate(find("#go-by", HTMLSelectElement).value, goTo.value);
    });
  }

  /**
   * Goes to a spectrum that only the file can find.
   * @param {string} by
   * @param {string | number} value
   */
  async #locate(by, value) {
    const run = chosenRun();
    if (!run) return;
    // A bare time is in the unit on show.
    const isBareTime = by === "time" && run.rtRange && Number.isFinite(Number(value));
    if (isBareTime) value = `${value}${timeUnit().symbol}`;
    const query = { file: run.file, block: chosenBlock(run, "block"), by, value };
    try {
      const { index } = await request(urlOf("locate", query));
      this.#panel.note("");
      state.go({ spectrum: index, mark: null });
    } catch (error) {
      this.#panel.note(messageOf(error), true);
    }
  }

  /** @param {Run | null} run */
  update(run) {
    const [panel, loader] = [this.#panel, this.#loader];
    if (!panel.reveal(Boolean(run?.spectra)) || !run) return;
    const index = chosenIndex();
    loader.want(index === null ? null : urlOf("spectrum", { file: run.file, index }));
    const { reply } = loader;
    this.#previous.disabled = !index;
    this.#next.disabled = index === null || index + 1 >= run.spectra;
    shared.cursor = (run.rtRange ? reply?.meta.rt : reply?.meta.index) ?? null;
    shared.frameSpectrum = reply?.hasMobility ? reply.meta.index : null;
    if (this.#replyChanged(reply)) {
      showFacts(this.#metadata, reply ? factsOf(reply) : []);
      panel.note("");
    }
    this.#linkToSurvey(reply);
    if (this.#viewChanged(reply, state.text("mz"), state.text("mark"), colours()) && reply) {
      this.#draw(reply);
    }
    if (loader.busy || index === null) panel.set("loading", "Reading…");
    else if (loader.error) panel.set("error", loader.error);
    else if (!reply?.mz.length) panel.set("empty", "This spectrum has no points.");
    else panel.set("ready");
  }

  /** @param {Reply} reply */
  #draw({ mz, intensity, profile, meta }) {
    const points = ordered({ x: mz, y: intensity });
    const [low, high] = widened([points.x[0], points.x[points.x.length - 1]]);
    const margin = (high - low) * 0.03;
    this.#chart.draw({
      lines: [{ ...points, label: "", colour: colours().lines[0], dash: "none" }],
      full: [low - margin, high + margin],
      title: meta.ms_level ? "m/z (Th)" : "Wavelength (nm)",
      unit: meta.ms_level ? " Th" : " nm",
      style: profile ? "profile" : "sticks",
      band: state.span("mark"),
    });
  }

  /** @param {Reply | null} reply */
  #linkToSurvey(reply) {
    const { survey = null, window = null } = reply ?? {};
    this.#survey.hidden = survey === null;
    /** @type {state.Span | null} */
    const mark = window && (window.bounds ?? [window.target - 0.05, window.target + 0.05]);
    this.#survey.href = state.address({ spectrum: survey, mark, mz: null });
  }

  /**
   * @param {number} direction
   * @param {boolean} withinBlock
   */
  #step(direction, withinBlock) {
    const [index, run, { reply }] = [chosenIndex(), chosenRun(), this.#loader];
    if (index === null || !run) return;
    const neighbour = direction < 0 ? reply?.before : reply?.after;
    const spectrum = withinBlock ? (neighbour ?? -1) : index + direction;
    if (spectrum >= 0 && spectrum < run.spectra) state.adjust({ spectrum, mark: null });
  }

  /**
   * @param {number} mz
   * @param {boolean} adding
   */
  #xicOf(mz, adding) {
    const [window, run] = [this.#loader.reply?.block ?? null, chosenRun()];
    if (window === null || !run) return null;
    const others = adding && window === chosenBlock(run, "window") ? state.text("xic") : null;
    return { xic: (others ? `${others}, ` : "") + rounded(mz, 4), window, precursor: null };
  }

  #title() {
    const { id, ms_level: level, rt } = this.#loader.reply?.meta ?? {};
    const parts = [chosenRun()?.name, id, level && `MS${level}`, rt && `${rt.toFixed(2)} s`];
    return parts.filter(Boolean).join(", ");
  }

  *#table() {
    const { drawing, frame } = this.#chart;
    yield [this.#loader.reply?.meta.ms_level ? "mz" : "wavelength", "intensity"];
    for (const line of drawing?.lines ?? []) {
      const [from, to] = within(line, frame.x.low, frame.x.high);
      for (let at = from; at < to; at++) yield [line.x[at], line.y[at]];
    }
  }
}
