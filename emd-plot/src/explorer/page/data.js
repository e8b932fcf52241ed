// The record that the page holds, and its arrays. `explorer/mod.rs` writes them.

/**
 * @typedef {{count: number, offset: number, unit: number}} Packing
 * @typedef {{id: number, packed?: Packing}} Stored
 * @typedef {{mean: Stored, low?: Stored, high?: Stored}} StoredSeries
 * @typedef {{stride: number, peak: number, amplitude: number, bin: number}} StoredTrack
 * @typedef {{name: string, role: ?string, facts: string[], colour: string, isOn: boolean, series: StoredSeries,
 *   track: ?StoredTrack}} Row
 * @typedef {{isDated: boolean, isCounted: boolean, title: string, unit: ?string, start: number, step: number,
 *   gap: number, times: ?Stored}} Time
 * @typedef {{name: string, label: string, amplitude: string, time: Time, signal: StoredSeries, rows: Row[],
 *   frequency: {title: string, low: number, high: number}, csv: ?number, command: string, result: ?string}} Channel
 * @typedef {{title: ?string, isExact: boolean, rowsInPoint: number, window: ?[number, number], colours: number,
 *   channels: Channel[]}} Recording
 */

/** The points that one entry of a series' summary covers. */
export const BLOCK = 32;
/** The code of a missing amplitude, and so one more than that of the greatest. */
const MISSING = 65535;

/** @param {string} id */
export function element(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/** @type {Recording} */
export const record = JSON.parse(element("record").textContent);

/**
 * @param {number} id
 * @returns {Uint8Array<ArrayBuffer>}
 */
export function bytesOf(id) {
  const text = element(`array${id}`).textContent;
  if (typeof Uint8Array.fromBase64 === "function") return Uint8Array.fromBase64(text);
  const binary = atob(text);
  const bytes = new Uint8Array(binary.length);
  for (let i = 0; i < binary.length; i++) bytes[i] = binary.charCodeAt(i);
  return bytes;
}

/**
 * The values that `packing.rs` has packed.
 * @param {Uint8Array} bytes
 * @param {Packing} packing
 */
function unpacked(bytes, { count, offset, unit }) {
  const values = new Float64Array(count);
  let [at, before, units] = [0, 0, 0];
  for (let i = 0; i < count; i++) {
    let byte = bytes[at++];
    const isNegative = byte % 2 === 0;
    let code = byte & 127;
    for (let weight = 128; byte > 127; weight *= 128) code += weight * ((byte = bytes[at++]) & 127);
    if (code === 0) {
      values[i] = NaN;
      continue;
    }
    const next = 2 * units - before + (isNegative ? -code / 2 : (code - 1) / 2);
    before = units;
    units = next;
    values[i] = offset + unit * units;
  }
  return values;
}

/** @param {Stored} stored */
export function numbersOf({ id, packed }) {
  return packed ? unpacked(bytesOf(id), packed) : new Float64Array(bytesOf(id).buffer);
}

/**
 * Widens a range to hold the values from one index up to another.
 * @param {[number, number]} ends
 * @param {Float64Array} low
 * @param {Float64Array} high
 * @param {number} from
 * @param {number} to
 */
function widened(ends, low, high, from, to) {
  let least = ends[0];
  let most = ends[1];
  for (let i = from | 0, end = Math.min(to, low.length) | 0; i < end; i++) {
    if (low[i] < least) least = low[i];
    if (high[i] > most) most = high[i];
  }
  ends[0] = least;
  ends[1] = most;
  return ends;
}

/** A value for each point, or for a thinned record the range of its samples. NaN is missing. */
export class Series {
  /** @param {Float64Array} mean */
  constructor(mean, low = mean, high = mean) {
    this.mean = mean;
    this.low = low;
    this.high = high;
    this.blockLow = new Float64Array(Math.ceil(mean.length / BLOCK));
    this.blockHigh = new Float64Array(this.blockLow.length);
    for (let block = 0; block < this.blockLow.length; block++) {
      const ends = widened([Infinity, -Infinity], low, high, block * BLOCK, (block + 1) * BLOCK);
      this.blockLow[block] = ends[0];
      this.blockHigh[block] = ends[1];
    }
  }

  /** @param {StoredSeries} stored */
  static of({ mean, low, high }) {
    return new Series(numbersOf(mean), low && numbersOf(low), high && numbersOf(high));
  }

  /**
   * The least and the greatest value of the points from one up to another. Without any, the least is the greater.
   * @param {number} from
   * @param {number} to
   * @returns {[number, number]}
   */
  range(from, to) {
    const first = Math.ceil(from / BLOCK);
    const end = Math.floor(to / BLOCK);
    const ends = /** @type {[number, number]} */ ([Infinity, -Infinity]);
    if (first >= end) return widened(ends, this.low, this.high, from, to);
    widened(ends, this.low, this.high, from, first * BLOCK);
    widened(ends, this.blockLow, this.blockHigh, first, end);
    return widened(ends, this.low, this.high, end * BLOCK, to);
  }
}

/** The amplitude and the bin of frequency of an IMF, at every `stride`th point. */
export class Track {
  /** @param {StoredTrack} stored */
  constructor({ stride, peak, amplitude, bin }) {
    const codes = new Uint16Array(bytesOf(amplitude).buffer);
    const values = new Float64Array(codes.length);
    for (let i = 0; i < codes.length; i++)
      values[i] = codes[i] === MISSING ? NaN : peak * (codes[i] / (MISSING - 1)) ** 2;
    this.stride = stride;
    this.amplitude = new Series(values);
    this.bins = bytesOf(bin);
  }

  /**
   * The amplitude at a point, on a straight line between those that are stored.
   * @param {number} point
   */
  at(point) {
    const { mean } = this.amplitude;
    const before = Math.floor(point / this.stride);
    const after = mean[before + 1];
    return mean[before] + (Number.isFinite(after) ? (after - mean[before]) * (point / this.stride - before) : 0);
  }
}
