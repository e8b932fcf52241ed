// The part of a channel's time that is shown, and where that puts its points.

import { BLOCK, numbersOf } from "./data.js";

/** @import { Time } from "./data.js" */

/** The room at the left of each plot for the numbers of its axis, and that at its right, in CSS pixels. */
export const GUTTER = 58;
const OVERHANG = 8;
/** The closest zoom shows so many steps. */
const FEWEST_STEPS = 4;

export class View {
  /**
   * @param {Time} axis
   * @param {number} count The number of points.
   */
  constructor(axis, count) {
    this.axis = axis;
    this.count = count;
    this.times = axis.times && numbersOf(axis.times);
    this.first = this.time(0) - axis.step / 2;
    this.last = this.time(count - 1) + axis.step / 2;
    this.from = this.first;
    this.to = this.last;
    /** The pixels that the shown times take. */
    this.width = 1;
  }

  /** @param {number} pixels The width of a plot. */
  resize(pixels) {
    this.width = Math.max(1, pixels - GUTTER - OVERHANG);
  }

  /** @param {number} point */
  time(point) {
    return this.times ? this.times[point] : this.axis.start + point * this.axis.step;
  }

  /**
   * The number of points before a time.
   * @param {number} time
   */
  before(time) {
    let [low, high] = [0, this.count];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.time(middle) < time) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  /** @param {number} time */
  nearest(time) {
    const after = Math.min(this.before(time), this.count - 1);
    return after > 0 && time - this.time(after - 1) < this.time(after) - time ? after - 1 : after;
  }

  /** @param {number} time */
  x(time) {
    return GUTTER + ((time - this.from) / (this.to - this.from)) * this.width;
  }

  /** @param {number} x */
  timeAt(x) {
    return this.from + ((x - GUTTER) / this.width) * (this.to - this.from);
  }

  /**
   * Shows these times, as far as they lie in the record.
   * @param {number} from
   * @param {number} to
   */
  show(from, to) {
    const span = Math.min(Math.max(to - from, FEWEST_STEPS * this.axis.step), this.last - this.first);
    this.from = Math.max(this.first, Math.min((from + to - span) / 2, this.last - span));
    this.to = this.from + span;
  }

  showAll() {
    this.show(this.first, this.last);
  }

  /** @param {number} factor What the span is multiplied by. */
  zoom(factor, fixed = (this.from + this.to) / 2) {
    const own = Math.max(factor, (FEWEST_STEPS * this.axis.step) / (this.to - this.from));
    this.show(fixed + own * (this.from - fixed), fixed + own * (this.to - fixed));
  }

  /** @param {number} pixels */
  pan(pixels) {
    const shift = (pixels / this.width) * (this.to - this.from);
    this.show(this.from + shift, this.to + shift);
  }

  /** The first point of each column of pixels, and of what follows the last. */
  columns() {
    const firsts = Int32Array.from({ length: Math.ceil(this.width) + 1 }, (_, x) =>
      this.before(this.timeAt(GUTTER + x)),
    );
    // Where columns hold many blocks, whole ones are quicker to sum up, and no eye can tell.
    const isDense = (/** @type {number} */ x) =>
      Math.min(firsts[x] - firsts[x - 1], firsts[x + 1] - firsts[x]) >= 2 * BLOCK;
    return firsts.map((first, x) => (isDense(x) ? first - (first % BLOCK) : first));
  }

  /**
   * Whether a line runs from the point before this one to it.
   * @param {number} point
   */
  isJoined(point) {
    return point > 0 && point < this.count && this.time(point) - this.time(point - 1) <= this.axis.gap;
  }
}
