// Fields that stand for a key of the view. Each returns a function that brings it up to date.

/** @import { Run } from "../runs.js" */

import { Loader } from "../api.js";
import { find, html, setValue, watcher } from "../dom.js";
import { count } from "../format.js";
import { chosenBlock } from "../runs.js";
import * as state from "../state.js";

/**
 * @param {string} selector
 * @param {string} key
 * @param {state.Changes} [resets] What no longer applies in another block.
 */
export function blockChoice(selector, key, resets = {}) {
  const select = find(selector, HTMLSelectElement);
  const changed = watcher();
  select.addEventListener("change", () => state.go({ ...resets, [key]: select.value }));
  return (/** @type {Run} */ run) => {
    if (changed(run.file)) {
      const blocks = [...run.blocks.entries()];
      blocks.sort(([, a], [, b]) => a.level - b.level || (a.window ?? 0) - (b.window ?? 0));
      select.replaceChildren(
        ...blocks.map(([value, { label }]) => html("option", { value }, label)),
      );
    }
    const block = chosenBlock(run, key);
    setValue(select, `${block}`);
    return block;
  };
}

/**
 * @param {string} selector
 * @param {string} key
 */
export function textField(selector, key) {
  const input = find(selector, HTMLInputElement);
  input.addEventListener("input", () => state.adjust({ [key]: input.value || null }));
  return () => {
    setValue(input, state.text(key) ?? "");
    return input.value.trim();
  };
}

/**
 * A number and its unit.
 * @param {string} panel
 * @param {string} key
 * @param {string} usual
 */
export function toleranceField(panel, key, usual) {
  const amount = find(`#${panel}-tolerance`, HTMLInputElement);
  const unit = find(`#${panel}-unit`, HTMLSelectElement);
  const changed = () => state.adjust({ [key]: amount.value + unit.value });
  amount.addEventListener("input", changed);
  unit.addEventListener("change", changed);
  return () => {
    const [, number, suffix] = /^(.*?)(ppm|th|da)?$/is.exec(state.text(key) ?? usual) ?? [];
    setValue(amount, number);
    setValue(unit, /th|da/i.test(suffix) ? "Th" : "ppm");
    return `${number.trim()} ${unit.value}`;
  };
}

/**
 * A searchable list. Enter in the search field takes the first match.
 * @param {string} panel
 * @param {string} key
 * @param {string} noun
 * @param {state.Changes} resets What no longer applies to another choice.
 */
export function picker(panel, key, noun, resets) {
  const search = find(`#${panel} .picker input`, HTMLInputElement);
  const select = find(`#${panel} .picker select`, HTMLSelectElement);
  const status = find(`#${panel} .picker p`, HTMLElement);
  const text = textField(`#${panel} .picker input`, `${key}-search`);
  /** @type {Loader<{total: number, rows: {value: number, label: string, detail: string}[]}>} */
  const loader = new Loader(state.redraw);
  const listChanged = watcher();
  const choiceChanged = watcher();
  let takeFirst = false;

  select.addEventListener("change", () => {
    const values = [...select.selectedOptions].map((option) => option.value);
    state.go({ ...resets, [key]: values.join(",") });
  });
  search.addEventListener("keydown", (event) => {
    takeFirst = event.key === "Enter";
    if (takeFirst) state.redraw();
  });

  /**
   * @param {(text: string) => string} urlFor
   * @param {string} chosen
   */
  return (urlFor, chosen) => {
    loader.want(urlFor(text()));
    const { total = 0, rows = [] } = loader.reply ?? {};
    select.ariaBusy = `${loader.busy}`;
    if (listChanged(loader.reply, loader.error)) {
      const options = rows.map(({ value, label, detail }) => {
        const title = detail ? `${label} · ${detail}` : label;
        return html("option", { value, title }, title);
      });
      select.replaceChildren(...options);
      const part = total > rows.length ? `The first ${rows.length} of ` : "";
      const found = `${part}${count(total)} ${noun}${total === 1 ? "" : "s"}`;
      status.textContent = loader.error ?? (loader.reply ? found : "Reading…");
      status.classList.toggle("error", loader.error !== null);
    }
    if (choiceChanged(loader.reply, chosen)) {
      const values = chosen.split(",");
      for (const option of select.options) option.selected = values.includes(option.value);
    }
    if (takeFirst && !loader.busy) {
      takeFirst = false;
      if (rows.length) queueMicrotask(() => state.go({ ...resets, [key]: rows[0].value }));
    }
  };
}
