// The scans as a table, a page at a time. A click on a row opens its spectrum.

/** @import { Run } from "../runs.js" */
/** @import { Meta } from "./metadata.js" */

import { Loader, urlOf } from "../api.js";
import { find, html, setValue, watcher } from "../dom.js";
import { count, intensity, rounded } from "../format.js";
import { shared, timeUnit } from "../runs.js";
import * as state from "../state.js";

/** @typedef {{scan: number | null, points: number, meta: Meta}} Row */
/** @typedef {{total: number, page: number, pages: number, rows: Row[], note: string | null}} Reply */

/** The request's settings. Each has a field, and a key in the view. */
const FILTERS = ["ms_level", "rt", "precursor", "polarity"];

/** @returns {[string, (row: Row) => string | number | null | undefined][]} */
function columns() {
  const { symbol, seconds } = timeUnit();
  return [
    ["Index", ({ meta }) => meta.index],
    ["Scan", ({ scan }) => scan],
    [`Time (${symbol})`, ({ meta }) => meta.rt && (meta.rt / seconds).toFixed(seconds > 1 ? 3 : 2)],
    ["Level", ({ meta }) => meta.ms_level],
    ["Polarity", ({ meta }) => meta.polarity],
    [
      "Precursor",
      ({
        meta: {
          precursors: [p],
        },
      }) => (p?.selected_mz ?? p?.target_mz)?.toFixed(4),
    ],
    ["Charge", ({ meta }) => meta.precursors[0]?.charge],
    [
      "Energy",
      ({
        meta: {
          precursors: [p],
        },
      }) => p?.energy && rounded(p.energy, 1),
    ],
    ["Points", ({ points }) => count(points)],
    ["TIC", ({ meta }) => meta.tic && intensity(meta.tic)],
    ["Base peak", ({ meta }) => meta.base_peak_mz?.toFixed(4)],
    ["Filter or id", ({ meta }) => meta.filter_string ?? meta.id],
  ];
}

/** @param {Row[]} rows */
function tableOf(rows) {
  const shown = columns();
  const heads = shown.map(([name]) => html("th", { scope: "col" }, name));
  const lines = rows.map((row) => {
    const cells = shown.map(([, cell]) => html("td", {}, `${cell(row) ?? ""}`));
    return html("tr", { tabindex: 0, "data-spectrum": row.meta.index }, ...cells);
  });
  return [html("thead", {}, html("tr", {}, ...heads)), html("tbody", {}, ...lines)];
}

/** @param {Event} event */
function openRow({ target }) {
  const spectrum = target instanceof Element ? target.closest("tr")?.dataset.spectrum : undefined;
  if (spectrum === undefined) return;
  state.go({ spectrum, mark: null });
  find("#spectrum", HTMLElement).scrollIntoView({ block: "nearest" });
}

/** @param {string} name */
function filterField(name) {
  const field = /** @type {HTMLInputElement} */ (find(`#scans [name=${name}]`, HTMLElement));
  const key = `scans-${name}`;
  field.addEventListener("input", () => {
    state.adjust({ [key]: field.value || null, "scans-page": null });
  });
  return () => {
    setValue(field, state.text(key) ?? "");
    return [name, field.value];
  };
}

export function scanTable() {
  const section = find("#scans", HTMLElement);
  const table = find("table", HTMLTableElement, section);
  const status = find("[role=status]", HTMLElement, section);
  const previous = find("#scans-previous", HTMLButtonElement);
  const next = find("#scans-next", HTMLButtonElement);
  const fields = FILTERS.map(filterField);
  /** @type {Loader<Reply>} */
  const loader = new Loader(state.redraw);
  const changed = watcher();

  const turn = (/** @type {number} */ by) => {
    state.go({ "scans-page": (loader.reply?.page ?? 0) + by });
  };
  previous.addEventListener("click", () => turn(-1));
  next.addEventListener("click", () => turn(1));
  table.addEventListener("click", openRow);
  table.addEventListener("keydown", (event) => event.key === "Enter" && openRow(event));

  return (/** @type {Run | null} */ run) => {
    section.hidden = !run?.spectra;
    if (!run?.spectra) return;
    const filters = Object.fromEntries(fields.map((read) => read()));
    // A bare number is in the unit on show, as in "Go to".
    filters.rt = filters.rt.replace(/[\d.](?=\s*(:|$))/g, `$&${timeUnit().symbol}`);
    loader.want(
      urlOf("scans", { file: run.file, page: state.integer("scans-page") ?? 0, ...filters }),
    );
    table.ariaBusy = `${loader.busy}`;
    if (changed(loader.reply, loader.error, timeUnit())) {
      const { total = 0, page = 0, pages = 1, rows = [], note } = loader.reply ?? {};
      table.replaceChildren(...tableOf(rows));
      const found = `${count(total)} scan${total === 1 ? "" : "s"}, page ${page + 1} of ${count(pages)}`;
      status.textContent = loader.error ?? note ?? found;
      status.classList.toggle("error", loader.error !== null);
      previous.disabled = page === 0;
      next.disabled = page + 1 >= pages;
    }
    const onShow = `${state.integer("spectrum") ?? shared.apex}`;
    for (const row of table.rows) row.classList.toggle("on-show", row.dataset.spectrum === onShow);
  };
}
