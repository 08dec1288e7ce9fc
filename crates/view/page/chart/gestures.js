// Zooming, panning and picking, by pointer and by key.

/** @import { Frame } from "./frame.js" */

import { svg } from "../dom.js";
import * as state from "../state.js";
import { colours } from "./colours.js";

/** @typedef {{x: number, y: number}} Pixel */
/**
 * @typedef {object} Gestures
 * @property {{x: string, y?: string}} zoomKeys Where the view keeps each axis's zoom.
 * @property {(at: Pixel) => void} hover
 * @property {(at: Pixel, adding: boolean) => state.Changes | null} pick
 */

/** A pointer that moves less than this has clicked. */
const DRAG_PIXELS = 5;
/** An axis is never zoomed further than this. */
const NARROWEST = 1e-5;
/** Turning the wheel this far halves or doubles a span. */
const WHEEL_PIXELS = 300;
const PIXELS_PER_LINE = 33;
/** Turns of the wheel that follow each other so soon are one step of the history. */
const WHEEL_MILLISECONDS = 500;

/**
 * @param {Frame} frame
 * @param {Gestures} gestures
 */
export function listen(frame, { zoomKeys, hover, pick }) {
  const { root } = frame;
  const axes = /** @type {("x" | "y")[]} */ (Object.keys(zoomKeys));
  const keyOf = (/** @type {"x" | "y"} */ axis) => zoomKeys[axis] ?? "";
  const reset = Object.fromEntries(axes.map((axis) => [keyOf(axis), null]));
  /** @type {Pixel | null} */
  let pressed = null;
  let dragged = false;
  let picked = false;

  const pixelOf = (/** @type {MouseEvent} */ event) => {
    const { left, top } = root.getBoundingClientRect();
    return { x: frame.x.clamp(event.clientX - left), y: frame.y.clamp(event.clientY - top) };
  };
  /** The axes along which a drag has gone far enough, so that a flat one zooms only one. */
  const draggedAxes = (/** @type {Pixel} */ from, /** @type {Pixel} */ to) =>
    axes.filter((axis) => Math.abs(to[axis] - from[axis]) >= DRAG_PIXELS);

  root.addEventListener("pointerdown", (event) => {
    [pressed, dragged] = [event.button === 0 ? pixelOf(event) : null, false];
  });

  root.addEventListener("pointermove", (event) => {
    const at = pixelOf(event);
    if (!(event.buttons & 1)) pressed = null;
    if (!pressed) return hover(at);
    const along = draggedAxes(pressed, at);
    frame.clearHover();
    if (!along.length) return;
    dragged = true;
    root.setPointerCapture(event.pointerId);
    const box = frame.area;
    for (const axis of along) {
      box[axis] = Math.min(pressed[axis], at[axis]);
      box[axis === "x" ? "width" : "height"] = Math.abs(pressed[axis] - at[axis]);
    }
    const { muted } = colours();
    frame.passing.append(svg("rect", { ...box, fill: muted, "fill-opacity": 0.15, stroke: muted }));
  });

  root.addEventListener("pointerup", (event) => {
    const [from, to] = [pressed, pixelOf(event)];
    pressed = null;
    if (!from || !dragged) return;
    frame.clearHover();
    /** @type {state.Changes} */
    const changes = {};
    for (const axis of draggedAxes(from, to)) {
      const edges = [from[axis], to[axis]].map((pixel) => frame[axis].value(pixel));
      const [low, high] = edges.sort((a, b) => a - b);
      changes[keyOf(axis)] = [low, Math.max(high, low + NARROWEST)];
    }
    state.go(changes);
  });

  for (const type of ["pointerleave", "pointercancel"]) {
    root.addEventListener(type, () => frame.clearHover());
  }

  // A click acts at once, without waiting for a second one; a double click takes it back.
  root.addEventListener("click", (event) => {
    if (event.detail > 1) return;
    const at = labelled(event) ?? pixelOf(event);
    const changes = dragged ? null : (marked(event) ?? pick(at, event.shiftKey));
    picked = changes !== null;
    if (changes) state.go(changes);
  });
  root.addEventListener("dblclick", () => (picked ? state.amend(reset) : state.go(reset)));

  let lastTurn = -Infinity;
  const zoomAtPointer = (/** @type {WheelEvent} */ event) => {
    // With Shift, browsers report the turn as sideways.
    const turn = (event.deltaY || event.deltaX) * (event.deltaMode ? PIXELS_PER_LINE : 1);
    const zoom = 2 ** Math.max(-1, Math.min(1, turn / WHEEL_PIXELS));
    const along = event.shiftKey ? axes.slice(0, 1) : axes;
    // A plot that cannot zoom out any further lets the page scroll.
    if (zoom >= 1 && along.every((axis) => !state.span(keyOf(axis)))) return;
    event.preventDefault();
    const pointer = pixelOf(event);
    /** @type {state.Changes} */
    const changes = {};
    for (const axis of along) {
      const now = state.span(keyOf(axis)) ?? frame.full[axis];
      const { start, end } = frame[axis];
      const share = (pointer[axis] - start) / (end - start);
      // This shift keeps the value under the pointer where it is.
      const shift = ((share - 0.5) * (1 - zoom)) / zoom;
      changes[keyOf(axis)] = moved(now, frame.full[axis], zoom, shift, null);
    }
    (event.timeStamp - lastTurn < WHEEL_MILLISECONDS ? state.adjust : state.go)(changes);
    lastTurn = event.timeStamp;
  };
  root.addEventListener("wheel", zoomAtPointer, { passive: false });

  root.addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const key = event.key.toLowerCase();
    const peak = key === "enter" || key === " " ? labelled(event) : null;
    const move = MOVES.get(key);
    /** @type {state.Changes | null} */
    let changes = null;
    if (peak) changes = pick(peak, event.shiftKey);
    else if (key === "0" || key === "escape") changes = reset;
    else if (move) {
      const moveAxis = (/** @type {"x" | "y"} */ axis) => {
        const centre = axis === "x" && move.zoom < 1 ? frame.cursor : null;
        const now = state.span(keyOf(axis)) ?? frame.full[axis];
        return [keyOf(axis), moved(now, frame.full[axis], move.zoom, move[axis], centre)];
      };
      changes = Object.fromEntries(axes.map(moveAxis));
    }
    if (!changes) return;
    event.preventDefault();
    // Zooming replaces the labels, and the focus would go with them.
    if (!peak) root.focus();
    (event.repeat ? state.adjust : state.go)(changes);
  });
}

const MOVES = new Map([
  ["+", { zoom: 0.5, x: 0, y: 0 }],
  ["=", { zoom: 0.5, x: 0, y: 0 }],
  ["-", { zoom: 2, x: 0, y: 0 }],
  ["a", { zoom: 1, x: -0.25, y: 0 }],
  ["d", { zoom: 1, x: 0.25, y: 0 }],
  ["s", { zoom: 1, x: 0, y: -0.25 }],
  ["w", { zoom: 1, x: 0, y: 0.25 }],
]);

/**
 * A span zoomed and shifted but kept within the full one; null once it is the full one.
 * @param {state.Span} span
 * @param {state.Span} full
 * @param {number} zoom
 * @param {number} shift
 * @param {number | null} centre
 * @returns {state.Span | null}
 */
function moved([low, high], full, zoom, shift, centre) {
  const width = Math.max((high - low) * zoom, NARROWEST);
  if (width >= (full[1] - full[0]) * 0.999) return null;
  const middle = centre !== null && centre >= low && centre <= high ? centre : (low + high) / 2;
  const start = Math.max(full[0], Math.min(full[1] - width, middle + (shift - 0.5) * width));
  return [start, start + width];
}

/**
 * The change that opens the spectrum whose marker an event came from.
 * @param {Event} event
 */
function marked({ target }) {
  const spectrum = target instanceof SVGElement ? target.dataset.spectrum : undefined;
  return spectrum === undefined ? null : { spectrum, mark: null };
}

/**
 * The top of the peak whose label an event came from.
 * @param {Event} event
 * @returns {Pixel | null}
 */
function labelled({ target }) {
  if (!(target instanceof SVGElement) || !target.dataset.x) return null;
  return { x: Number(target.dataset.x), y: Number(target.dataset.y) };
}
