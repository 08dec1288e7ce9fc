/** @import { Span } from "../state.js" */

/** Maps a span of values to a span of pixels. */
export class Scale {
  /**
   * @param {Span} values
   * @param {Span} pixels
   */
  constructor([low, high], [start, end]) {
    this.low = low;
    this.high = high;
    this.start = start;
    this.end = end;
  }

  /** @param {number} value */
  pixel(value) {
    return this.start + ((value - this.low) / (this.high - this.low)) * (this.end - this.start);
  }

  /** @param {number} pixel */
  value(pixel) {
    return this.low + ((pixel - this.start) / (this.end - this.start)) * (this.high - this.low);
  }

  /** @param {number} pixel */
  clamp(pixel) {
    const { start, end } = this;
    return Math.max(Math.min(start, end), Math.min(Math.max(start, end), pixel));
  }

  /**
   * Round values at least `spacing` pixels apart, labelled in multiples of `unit`.
   * @param {number} spacing
   * @param {number} [unit]
   */
  ticks(spacing, unit = 1) {
    const most = Math.max(2, Math.floor(Math.abs(this.end - this.start) / spacing));
    const rough = (this.high - this.low) / unit / most;
    const decade = 10 ** Math.floor(Math.log10(rough));
    const step = decade * ([1, 2, 5].find((factor) => factor * decade >= rough) ?? 10);
    const decimals = Math.max(0, Math.min(12, Math.ceil(-Math.log10(step) - 1e-9)));
    const first = Math.ceil(this.low / unit / step);
    return Array.from({ length: most + 1 }, (_, count) => (first + count) * step)
      .filter((value) => value * unit <= this.high)
      .map((value) => ({ pixel: this.pixel(value * unit), label: value.toFixed(decimals) }));
  }

  /** The power of ten that keeps the labels short, or 0 where they already are. */
  exponent() {
    const exponent = Math.floor(Math.log10(Math.max(-this.low, this.high)));
    return exponent >= -2 && exponent < 4 ? 0 : exponent;
  }
}
