/** @import { Figure } from "../save.js" */

import { messageOf } from "../api.js";
import { find, html } from "../dom.js";
import { chosenRun } from "../runs.js";
import { FORMATS, download } from "../save.js";

/** @typedef {"loading" | "refining" | "ready" | "empty" | "error"} Condition */

/** Most replies come so soon that a word about waiting would only flicker. */
const PATIENCE_MILLISECONDS = 250;

/** A section of the page: a plot, what it has to say, and the buttons that save it. */
export class Panel {
  legend = html("div", { class: "legend" });
  #status = html("p", { class: "status", role: "status" });
  #notes = html("p", { class: "notes" });
  #saves;
  #message = "";
  #timer = 0;
  plot = html("div", { class: "plot" }, this.#status);

  /**
   * @param {string} id
   * @param {() => Figure} figure
   */
  constructor(id, figure) {
    this.root = find(`#${id}`, HTMLElement);
    this.name = find("h2", HTMLElement, this.root).textContent ?? id;
    this.root.ariaLabel = this.name;
    this.#saves = Object.entries(FORMATS).map(([extension, make]) => {
      const format = extension.toUpperCase();
      const title = `Save as ${extension === "tsv" ? "a table" : "an image"} (${format})`;
      const button = html("button", { title, "aria-label": title }, format);
      button.addEventListener("click", async () => {
        if (this.root.dataset.state !== "ready") return;
        const stem = chosenRun()?.name.replace(/\.\w+(\.gz)?$/i, "");
        try {
          download(await make(figure()), `${stem}-${id}.${extension}`);
        } catch (error) {
          this.note(`Could not save: ${messageOf(error)}`, true);
        }
      });
      return button;
    });
    find(".bar", HTMLElement, this.root).append(html("div", { class: "saves" }, ...this.#saves));
    const caption = html("div", { class: "caption" }, this.legend, this.#notes);
    this.root.append(html("div", { class: "figure" }, this.plot, caption));
  }

  /**
   * Shows or hides the panel, and passes the choice on.
   * @param {boolean} visible
   */
  reveal(visible) {
    if (this.root.hidden === visible) this.root.hidden = !visible;
    return visible;
  }

  /**
   * @param {Condition} condition
   * @param {string} [message] What to show in place of the plot.
   */
  set(condition, message = "") {
    if (this.root.dataset.state === condition && this.#message === message) return;
    [this.root.dataset.state, this.#message] = [condition, message];
    clearTimeout(this.#timer);
    const show = () => {
      this.#status.textContent = message;
      for (const button of this.#saves) button.disabled = condition !== "ready";
      const drawing = find("svg", SVGElement, this.plot);
      if (condition === "loading") return;
      drawing.style.visibility = condition === "empty" || condition === "error" ? "hidden" : "";
    };
    if (condition === "loading") this.#timer = setTimeout(show, PATIENCE_MILLISECONDS);
    else show();
  }

  /**
   * Writes beneath the plot.
   * @param {string} text
   * @param {boolean} [isError]
   */
  note(text, isError = false) {
    if (this.#notes.textContent !== text) this.#notes.textContent = text;
    this.#notes.classList.toggle("error", isError);
  }
}
