// The view is the part of the address after "#". Panels change it, and draw only from it.

/** @typedef {[number, number]} Span */
/** @typedef {Record<string, string | number | Span | null>} Changes */

let view = new URLSearchParams(location.hash.slice(1));
let beforeLastStep = view;
let retry = 0;
let draw = () => {};

/** @param {() => void} listener Called whenever there may be something new to draw. */
export function onChange(listener) {
  draw = listener;
}

export const redraw = () => draw();

addEventListener("popstate", () => {
  clearTimeout(retry);
  view = new URLSearchParams(location.hash.slice(1));
  draw();
});

/** @param {string} key */
export const text = (key) => view.get(key);

/** @param {string} key */
export function integer(key) {
  const value = view.get(key) ?? "";
  return /^\d{1,15}$/.test(value) ? Number(value) : null;
}

/**
 * @param {string} key
 * @returns {Span | null}
 */
export function span(key) {
  const [low, high] = (view.get(key) ?? "").split(":").map(Number);
  return high - low > 1e-9 && Math.max(-low, high) < 1e15 ? [low, high] : null;
}

/**
 * The address of the view with these changes; null removes a key.
 * @param {Changes} changes
 */
export function address(changes) {
  const next = new URLSearchParams(view);
  for (const [key, value] of Object.entries(changes)) {
    if (value === null) next.delete(key);
    else next.set(key, Array.isArray(value) ? spanText(value) : `${value}`);
  }
  return `#${next}`.replaceAll("%3A", ":").replaceAll("%2C", ",");
}

/** @param {Span} span */
function spanText([low, high]) {
  const decimals = Math.max(0, Math.min(12, 4 - Math.floor(Math.log10(high - low))));
  return [low, high].map((edge) => Number(edge.toFixed(decimals))).join(":");
}

/**
 * Changes the view as a step that the Back button undoes.
 * @param {Changes} changes
 */
export function go(changes) {
  beforeLastStep = view;
  apply(changes, "pushState");
}

/**
 * Changes the view without a step in the history, as typing and held keys should.
 * @param {Changes} changes
 */
export function adjust(changes) {
  apply(changes, "replaceState");
}

/**
 * Takes back the last step and makes these changes in its place.
 * @param {Changes} changes
 */
export function amend(changes) {
  view = beforeLastStep;
  adjust(changes);
}

/**
 * @param {Changes} changes
 * @param {"pushState" | "replaceState"} method
 */
function apply(changes, method) {
  const hash = address(changes);
  const unchanged = hash === address({});
  view = new URLSearchParams(hash.slice(1));
  // Drawing sends the requests, which should not queue behind the browser's own bookkeeping.
  draw();
  record(hash, unchanged ? "replaceState" : method);
}

/**
 * @param {string} hash
 * @param {"pushState" | "replaceState"} method
 */
function record(hash, method) {
  clearTimeout(retry);
  try {
    history[method](null, "", hash);
  } catch {
    // Browsers refuse or ignore a flood of changes; the last one is tried again below.
  }
  if ((location.hash || "#") !== hash) retry = setTimeout(record, 1000, hash, "replaceState");
}
