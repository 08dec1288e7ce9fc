// Plots as files: SVG, PNG and tab-separated tables.

/** @import { Frame } from "./chart/frame.js" */

import { colours } from "./chart/colours.js";
import { FONT } from "./chart/frame.js";
import { fill, html, svg } from "./dom.js";

/**
 * @typedef {object} Figure
 * @property {string} title
 * @property {Frame} frame
 * @property {{label: string, colour: string, dash: string}[]} [legend]
 * @property {HTMLCanvasElement} [canvas] What lies beneath the frame.
 * @property {() => Iterable<(string | number)[]>} table The header, then the rows.
 */

/** A saved PNG has this many pixels to one of the page's. */
const PRINT_SCALE = 3;
const LINE_HEIGHT = 18;

/** @type {Record<string, (figure: Figure) => Blob | Promise<Blob>>} */
export const FORMATS = { png: asPng, svg: asSvg, tsv: asTable };

/**
 * @param {Blob} blob
 * @param {string} name
 */
export function download(blob, name) {
  const href = URL.createObjectURL(blob);
  html("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** @param {Figure} figure */
function asTable({ table }) {
  const lines = Array.from(table(), (row) => `${row.map(cell).join("\t")}\n`);
  return new Blob([lines.join("")], { type: "text/tab-separated-values" });
}

/**
 * Text stays in its cell, and a spreadsheet does not take it for a formula.
 * @param {string | number} value
 */
function cell(value) {
  if (typeof value === "number") return value;
  return printable(value).replace(/^(?=\s*[=+\-@"])/, "'");
}

/** @param {string} text */
const printable = (text) => text.replace(/[\p{Cc}\ufffe\uffff]/gu, " ");

/** @param {Figure} figure */
function asSvg({ title, frame, legend = [], canvas }) {
  const { paper, ink } = colours();
  const { area } = frame;
  const width = frame.width + 16;
  const ruler = html("canvas").getContext("2d");
  if (ruler) ruler.font = `12px ${FONT}`;
  const widthOf = (/** @type {string} */ text) => ruler?.measureText(text).width ?? 0;

  // The title's words, then the legend's entries, flow in lines above the plot.
  let [x, y] = [area.x, 20];
  const place = (/** @type {number} */ room) => {
    if (x > area.x && x + room > width) [x, y] = [area.x, y + LINE_HEIGHT];
    x += room;
    return x - room;
  };
  /** @type {Map<number, string>} */
  const titleLines = new Map();
  for (const word of title.split(/(?<= )/)) {
    place(widthOf(word) * 1.1);
    titleLines.set(y, (titleLines.get(y) ?? "") + word);
  }
  const heading = [...titleLines].map(([y, text]) =>
    svg("text", { x: area.x, y, "font-weight": "bold" }, text),
  );
  x = width;
  const keys = legend.flatMap(({ label, colour, dash }) => {
    const left = place(widthOf(label) + 38);
    const pen = { stroke: colour, "stroke-dasharray": dash, "stroke-width": 2 };
    const sample = svg("path", { ...pen, d: `M${left} ${y - 4}h20` });
    return [sample, svg("text", { x: left + 25, y }, label)];
  });

  const plot = svg("g", { transform: `translate(6 ${y + 6})` });
  if (canvas) {
    const fit = { preserveAspectRatio: "none", "image-rendering": "pixelated" };
    plot.append(svg("image", { ...area, ...fit, href: canvas.toDataURL() }));
  }
  plot.append(...[...frame.root.children].map((layer) => layer.cloneNode(true)));
  const size = { width, height: frame.height + y + 12 };
  const root = svg("svg", { ...size, viewBox: `0 0 ${size.width} ${size.height}` });
  const background = svg("rect", { ...size, fill: paper });
  fill(root, { "font-family": FONT, "font-size": 12, fill: ink }, [
    background,
    ...heading,
    ...keys,
    plot,
  ]);
  const markup = printable(new XMLSerializer().serializeToString(root));
  return new Blob([markup], { type: "image/svg+xml" });
}

/**
 * @param {Figure} figure
 * @returns {Promise<Blob>}
 */
async function asPng(figure) {
  const image = new Image();
  image.src = URL.createObjectURL(asSvg(figure));
  await image.decode();
  const size = { width: image.width * PRINT_SCALE, height: image.height * PRINT_SCALE };
  const canvas = html("canvas", size);
  canvas.getContext("2d")?.drawImage(image, 0, 0, size.width, size.height);
  URL.revokeObjectURL(image.src);
  return new Promise((resolve, reject) => {
    canvas.toBlob((blob) => (blob ? resolve(blob) : reject(new Error("the image is too large"))));
  });
}
