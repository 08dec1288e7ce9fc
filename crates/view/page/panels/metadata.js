// A spectrum's metadata, in words.

/** @import { Span } from "../state.js" */

import { count, intensity, rounded } from "../format.js";

/**
 * @typedef {object} Precursor
 * @property {number | null} target_mz
 * @property {number | null} selected_mz
 * @property {number | null} charge
 * @property {number | null} energy
 * @property {string | null} activation
 *
 * @typedef {object} Meta
 * @property {number} index
 * @property {string} id
 * @property {number} ms_level
 * @property {number | null} rt
 * @property {string | null} polarity
 * @property {string | null} representation
 * @property {Precursor[]} precursors
 * @property {number | null} tic
 * @property {number | null} base_peak_mz
 * @property {number | null} faims_voltage
 * @property {number | null} mobility
 * @property {Span | null} mobility_range
 * @property {string | null} filter_string
 * @property {number | null} injection_time
 *
 * @typedef {object} Reply
 * @property {Meta} meta
 * @property {{target: number, bounds: Span | null} | null} window
 * @property {boolean} hasMobility
 * @property {boolean} profile
 * @property {number | null} block
 * @property {number | null} before The previous spectrum of the block.
 * @property {number | null} after
 * @property {number | null} survey The MS1 spectrum that led to this one.
 * @property {Float64Array} mz
 * @property {Float64Array} intensity
 */

/** @param {Span | null | undefined} span */
const range = (span) => span?.map((edge) => rounded(edge, 3)).join("–");

/** @param {unknown[]} parts */
const phrase = (...parts) => parts.filter(Boolean).join(" ");

/** @param {Precursor} precursor */
function ion({ selected_mz, target_mz, charge }) {
  const mz = selected_mz || target_mz;
  return phrase(mz?.toFixed(4), charge && `(z = ${charge})`);
}

/**
 * @param {Reply} reply
 * @returns {[string, string | null | undefined | false][]}
 */
export function factsOf({ meta, window, mz }) {
  const { rt, precursors } = meta;
  const level = meta.ms_level ? `MS${meta.ms_level}` : "optical";
  const methods = precursors.map((p) =>
    phrase(p.activation, p.energy && `${rounded(p.energy, 2)} eV`),
  );
  return [
    ["Index", `${meta.index}`],
    ["Time", rt !== null && `${rt.toFixed(2)} s (${(rt / 60).toFixed(2)} min)`],
    ["Type", phrase(level, meta.polarity, meta.representation)],
    ["Precursor", precursors.map(ion).filter(Boolean).join(", ")],
    ["Isolation", range(window?.bounds)],
    ["Activation", methods.filter(Boolean).join(", ")],
    ["FAIMS", meta.faims_voltage !== null && `${rounded(meta.faims_voltage, 2)} V`],
    [
      "Mobility",
      range(meta.mobility_range) ?? (meta.mobility !== null && rounded(meta.mobility, 4)),
    ],
    ["Points", count(mz.length)],
    ["TIC", meta.tic !== null && intensity(meta.tic)],
    ["Base peak", meta.base_peak_mz?.toFixed(4)],
    ["Injection", meta.injection_time !== null && `${rounded(meta.injection_time, 1)} ms`],
    ["Id", meta.id],
  ];
}
