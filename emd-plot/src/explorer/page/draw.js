// Drawing on the canvases: series, envelopes, axes and the Hilbert spectrum.

import { bytesOf, record } from "./data.js";
import { logTicks, numberTicks } from "./ticks.js";
import { GUTTER } from "./view.js";

/**
 * @import { Channel, Series, Track } from "./data.js"
 * @import { Tick } from "./ticks.js"
 * @import { View } from "./view.js"
 * @typedef {{view: View, columns: Int32Array, ticks: Tick[]}} Frame What all plots of one redraw share.
 * @typedef {{series: Series, colour: string, width: number}} Trace
 * @typedef {(value: number) => number} Scale
 */

const GREY = "#555555";
const GRID = "#E2E2E2";
const ENVELOPE = "#D55E00";
/** Samples get a dot each once they lie so many pixels apart. */
const DOT_SPACING = 7;
/** The colours of the spectrum span this ratio of amplitudes, as those of the figures do. */
const DYNAMIC_RANGE = 100;
/** The most points of an IMF that a column of the spectrum is made from. */
const POINTS_IN_COLUMN = 16;
const BINS = 255;
const LABEL_HEIGHT = 13;
const COLOURS = bytesOf(record.colours);

/**
 * Clears a canvas, and gives it one pixel for each of the screen's.
 * @param {HTMLCanvasElement} canvas
 */
function cleared(canvas) {
  const { clientWidth: width, clientHeight: height } = canvas;
  const [across, down] = [width, height].map((side) => Math.round(side * devicePixelRatio));
  if (canvas.width !== across || canvas.height !== down) Object.assign(canvas, { width: across, height: down });
  const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
  pen.clearRect(0, 0, width, height);
  Object.assign(pen, { font: "11px system-ui, sans-serif", textBaseline: "middle", lineJoin: "round" });
  return { pen, width, height };
}

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {Tick[]} ticks
 * @param {Scale} y
 */
function drawValueAxis(pen, ticks, y) {
  Object.assign(pen, { fillStyle: GREY, textAlign: "right" });
  for (const { at, label } of ticks) {
    pen.fillText(label, GUTTER - 6, y(at), GUTTER - 8);
    pen.fillRect(GUTTER - 4, Math.round(y(at)), 4, 1);
  }
}

/**
 * Joins points by straight lines, which break at missing samples and at gaps in time.
 * @param {CanvasRenderingContext2D} pen
 * @param {Frame} frame
 * @param {(point: number) => number} y
 */
function drawLine(pen, { view, columns }, y, hasDots = false) {
  const end = Math.min(columns[columns.length - 1] + 1, view.count);
  const isJoined = (/** @type {number} */ point) => view.isJoined(point) && !isNaN(y(point) + y(point - 1));
  const dots = new Path2D();
  pen.beginPath();
  for (let point = Math.max(columns[0] - 1, 0); point < end; point++) {
    const [x, height, joins] = [view.x(view.time(point)), y(point), isJoined(point)];
    if (isNaN(height)) continue;
    if (joins) pen.lineTo(x, height);
    else pen.moveTo(x, height);
    if (hasDots || !(joins || isJoined(point + 1))) {
      dots.moveTo(x, height);
      dots.arc(x, height, 2, 0, 2 * Math.PI);
    }
  }
  pen.stroke();
  pen.fill(dots);
}

/**
 * A bar in each column of pixels, from the least value to the greatest, so that no spike is lost.
 * @param {CanvasRenderingContext2D} pen
 * @param {Frame} frame
 * @param {(column: number) => [number, number]} range
 * @param {Scale} y
 * @param {number} thickness
 */
function drawColumns(pen, { columns }, range, y, thickness) {
  // Neighbouring bars that cover the same pixels are drawn as one, which saves most of the time of a slow row.
  const ratio = devicePixelRatio;
  const snapped = (/** @type {number} */ height) => Math.round(height * ratio) / ratio;
  let start = 0;
  let top = NaN;
  let bottom = NaN;
  for (let x = 0; x < columns.length; x++) {
    const ends = range(x);
    const above = ends[0] <= ends[1] ? snapped(y(ends[1])) : NaN;
    const below = snapped(y(ends[0]));
    if (above === top && below === bottom) continue;
    if (top <= bottom) pen.fillRect(GUTTER + start, top, x - start, bottom - top + thickness);
    start = x;
    top = above;
    bottom = below;
  }
}

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {Frame} frame
 * @param {Trace} trace
 * @param {Scale} y
 */
function drawTrace(pen, frame, { series, colour, width }, y) {
  const { view, columns } = frame;
  const [from, to] = [columns[0], columns[columns.length - 1]];
  Object.assign(pen, { fillStyle: colour, strokeStyle: colour, lineWidth: width });
  if (to - from > view.width) {
    const range = (/** @type {number} */ x) =>
      series.range(columns[x] - Number(view.isJoined(columns[x])), columns[x + 1] ?? 0);
    drawColumns(pen, frame, range, y, width);
  } else if (record.rowsInPoint > 1) {
    // A thinned point is a box over all the samples that it stands for, and never a dot on a line.
    const across = view.x(view.from + view.axis.step) - GUTTER;
    pen.globalAlpha = 0.55;
    for (let point = Math.max(from - 1, 0); point < Math.min(to + 1, view.count); point++) {
      const top = y(series.high[point]);
      pen.fillRect(view.x(view.time(point)) - across / 2, top - width, across, y(series.low[point]) - top + 2 * width);
    }
    pen.globalAlpha = 1;
  } else {
    drawLine(pen, frame, (point) => y(series.mean[point]), (to - from) * DOT_SPACING < view.width);
  }
}

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {Frame} frame
 * @param {Series} imf
 * @param {Track} track
 * @param {Scale} y
 */
function drawEnvelopes(pen, frame, imf, track, y) {
  const { view, columns } = frame;
  Object.assign(pen, { fillStyle: ENVELOPE, strokeStyle: ENVELOPE, lineWidth: 1 });
  const at = (/** @type {number} */ point) => (isNaN(imf.mean[point]) ? NaN : track.at(point));
  if (columns[columns.length - 1] - columns[0] <= view.width) {
    for (const sign of [1, -1]) drawLine(pen, frame, (point) => y(sign * at(point)));
    return;
  }
  // Where many cycles share a column, the envelope is drawn at its highest, so that it leaves the IMF in sight.
  const highest = new Float64Array(columns.length).fill(NaN);
  for (let x = 0; x + 1 < columns.length; x++) {
    const [from, to] = [Math.ceil(columns[x] / track.stride), Math.ceil(columns[x + 1] / track.stride)];
    if (columns[x] < columns[x + 1]) highest[x] = Math.max(track.amplitude.range(from, to)[1], at(columns[x]));
  }
  for (const sign of [1, -1]) {
    /** @type {(x: number) => [number, number]} */
    const range = (x) => {
      const own = sign * highest[x];
      const before = isNaN(highest[x - 1]) ? own : sign * highest[x - 1];
      return [Math.min(before, own), Math.max(before, own)];
    };
    drawColumns(pen, frame, range, y, 1);
  }
}

/**
 * Draws some series on a scale that fits what is shown of them, and any envelopes of the first.
 * @param {HTMLCanvasElement} canvas
 * @param {Frame} frame
 * @param {Trace[]} traces
 * @param {?Track} track
 */
export function drawPlot(canvas, frame, traces, track) {
  const { pen, height } = cleared(canvas);
  const { view, columns, ticks } = frame;
  const [from, to] = [Math.max(columns[0] - 1, 0), Math.min(columns[columns.length - 1] + 1, view.count)];
  const ranges = traces.map(({ series }) => series.range(from, to));
  if (track) {
    const [, peak] = track.amplitude.range(Math.floor(from / track.stride), Math.ceil(to / track.stride) + 1);
    ranges.push([-peak, peak]);
  }
  let [low, high] = [Math.min(...ranges.map((own) => own[0])), Math.max(...ranges.map((own) => own[1]))];
  pen.fillStyle = GRID;
  for (const { at } of ticks) pen.fillRect(Math.round(view.x(at)), 0, 1, height);
  if (!(low <= high)) return;
  if (high - low <= 1e-12 * Math.abs(high))
    [low, high] = [low - (Math.abs(low) || 1) / 2, high + (Math.abs(high) || 1) / 2];
  const y = (/** @type {number} */ value) => height - 7 - ((value - low) / (high - low)) * (height - 14);
  const few = numberTicks(low, high, height / 20);
  const ticksOfValue = few.length > 1 ? few : numberTicks(low, high, height / 10);
  const isCrowded = ticksOfValue.length > 2 && y(ticksOfValue[0].at) - y(ticksOfValue[1].at) < LABEL_HEIGHT;
  drawValueAxis(
    pen,
    ticksOfValue.filter((_, index) => !isCrowded || index % 2 === 0),
    y,
  );
  pen.save();
  pen.beginPath();
  pen.rect(GUTTER, 0, view.width, height);
  pen.clip();
  for (const trace of traces) drawTrace(pen, frame, trace, y);
  if (track) drawEnvelopes(pen, frame, traces[0].series, track, y);
  pen.restore();
}

/**
 * @param {HTMLCanvasElement} canvas
 * @param {Frame} frame
 */
export function drawTimeAxis(canvas, { view, ticks }) {
  const { pen, width } = cleared(canvas);
  Object.assign(pen, { fillStyle: GREY, textAlign: "center" });
  pen.fillRect(GUTTER, 0, view.width, 1);
  for (const { at, label } of ticks) {
    pen.fillRect(Math.round(view.x(at)), 0, 1, 5);
    pen.fillText(label, Math.min(view.x(at), width - pen.measureText(label).width / 2), 14);
  }
}

/**
 * A canvas with a pixel for each level, which is an index of the colours or NaN for white.
 * @param {HTMLCanvasElement} canvas
 * @param {number} width
 * @param {Float64Array} levels
 */
function painted(canvas, width, levels) {
  const image = new ImageData(width, levels.length / width);
  const bytes = image.data.fill(255);
  for (let i = 0; i < levels.length; i++) {
    const colour = 3 * Math.round(levels[i]);
    if (isNaN(colour)) continue;
    for (let part = 0; part < 3; part++) bytes[4 * i + part] = COLOURS[colour + part];
  }
  Object.assign(canvas, { width, height: image.height }).getContext("2d")?.putImageData(image, 0, 0);
  return canvas;
}

/** @param {HTMLCanvasElement} canvas */
export function drawColourBar(canvas) {
  painted(
    canvas,
    256,
    Float64Array.from({ length: 256 }, (_, level) => level),
  );
}

/**
 * Draws the mean amplitude in each column and bin of frequency, and gives the amplitudes at both ends of the colours.
 * @param {HTMLCanvasElement} canvas
 * @param {Frame} frame
 * @param {Channel["frequency"]} frequency
 * @param {Series} signal
 * @param {Track[]} tracks
 */
export function drawSpectrum(canvas, { view, columns }, { low, high }, signal, tracks) {
  const { pen, height } = cleared(canvas);
  // Two bins make a row and two pixels a column, which keeps a redraw quick.
  const [across, down] = [Math.floor((columns.length - 1) / 2) || 1, Math.ceil(BINS / 2)];
  const cells = new Float64Array(across * down);
  let top = 0;
  for (let x = 0; x < across; x++) {
    const middle = view.timeAt(GUTTER + 2 * x + 1);
    const isBetween = columns[2 * x] === columns[2 * x + 2];
    const from = isBetween ? view.nearest(middle) : columns[2 * x];
    const to = isBetween ? from + 1 : columns[2 * x + 2];
    if (
      signal.range(from, to)[0] === Infinity ||
      (isBetween && Math.abs(view.time(from) - middle) > view.axis.gap / 2)
    ) {
      for (let row = 0; row < down; row++) cells[row * across + x] = NaN;
      continue;
    }
    for (const { stride, amplitude, bins } of tracks) {
      const first = Math.floor(from / stride);
      const end = Math.ceil(to / stride);
      const hop = Math.ceil((end - first) / POINTS_IN_COLUMN);
      const share = 1 / Math.ceil((end - first) / hop);
      for (let i = first; i < end; i += hop) {
        if (!bins[i] || isNaN(amplitude.mean[i])) continue;
        top = Math.max(top, (cells[(down - 1 - ((bins[i] - 1) >> 1)) * across + x] += share * amplitude.mean[i]));
      }
    }
  }
  const level = (/** @type {number} */ cell) =>
    cell === 0 ? 0 : 255 * Math.max(0, 1 + Math.log(cell / top) / Math.log(DYNAMIC_RANGE));
  pen.imageSmoothingEnabled = false;
  pen.drawImage(
    painted(document.createElement("canvas"), across, cells.map(level)),
    GUTTER,
    6,
    view.width,
    height - 12,
  );
  drawValueAxis(
    pen,
    logTicks(low, high),
    (value) => height - 6 - (Math.log(value / low) / Math.log(high / low)) * (height - 12),
  );
  return [top / DYNAMIC_RANGE, top];
}
