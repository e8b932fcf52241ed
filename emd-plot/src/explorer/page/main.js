// Builds the page for a channel, and keeps it in step with what its reader does. Names only ever become `textContent`.

import { Series, Track, element, record } from "./data.js";
import { drawColourBar, drawPlot, drawSpectrum, drawTimeAxis } from "./draw.js";
import { followKeys, followPointers } from "./gestures.js";
import { commandOf, save, sumOf } from "./sum.js";
import { rounded, timeText, timeTicks } from "./ticks.js";
import { View } from "./view.js";

/** @import { Channel } from "./data.js" */

const SIGNAL_COLOUR = "#8C8C8C";
const SUM_COLOUR = "#007A5A";
/** The pixels that a label of the time axis needs. */
const TICK_SPACING = 85;
/** Rows out of sight are drawn once the view has rested for so many milliseconds. */
const REST = 150;
const isThinned = record.rowsInPoint > 1;

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {ParentNode} parent
 * @param {Tag} tag
 */
function child(parent, tag) {
  return /** @type {HTMLElementTagNameMap[Tag]} */ (parent.querySelector(tag));
}

const plotOf = (/** @type {string} */ id) =>
  child(/** @type {Element} */ (element(id).querySelector(".plot")), "canvas");
const isChecked = (/** @type {string} */ id) => /** @type {HTMLInputElement} */ (element(id)).checked;

/** @param {Element} part */
function isInSight(part) {
  const { top, bottom } = part.getBoundingClientRect();
  return bottom > 0 && top < innerHeight;
}

/** The channel that is shown, with its arrays and its elements. */
class Shown {
  /** @param {Channel} channel */
  constructor(channel) {
    this.channel = channel;
    this.signal = Series.of(channel.signal);
    /** @type {Series[]} Rows and tracks are decoded when they are first needed. */
    this.rows = [];
    /** @type {Track[]} */
    this.tracks = [];
    /** @type {Map<Element, () => void>} The plots that the last redraw left for later. */
    this.stale = new Map();
    this.sum = this.signal;
    this.view = new View(channel.time, this.signal.mean.length);
    /** @type {?number} */
    this.cursor = null;
    this.sections = channel.rows.map((row) => {
      const section = child(
        document.importNode(/** @type {HTMLTemplateElement} */ (element("row")).content, true),
        "section",
      );
      child(section, "b").textContent = row.name;
      child(section, "i").textContent = row.role;
      child(section, "span").textContent = row.facts.join(", ");
      child(section, "canvas").ariaLabel = row.name;
      child(section, "input").addEventListener("change", () => this.choose((own) => (own === row) !== own.isOn));
      return section;
    });
    element("rows").replaceChildren(...this.sections);
    element("signal-name").textContent = channel.label;
    element("time-name").textContent = channel.time.isDated ? "Date" : channel.time.title;
    element("frequency-name").textContent = channel.frequency.title;
    element("title").textContent = document.title = record.title ?? `IMFs of ${channel.name || "the signal"}`;
    this.choose((row) => row.isOn);
  }

  /** @param {number} index */
  row(index) {
    return (this.rows[index] ??= Series.of(this.channel.rows[index].series));
  }

  /** @param {number} index */
  track(index) {
    const { track } = this.channel.rows[index];
    return track && (this.tracks[index] ??= new Track(track));
  }

  /** @param {(row: Channel["rows"][number]) => boolean} isChosen */
  choose(isChosen) {
    this.channel.rows.forEach((row, index) => {
      child(this.sections[index], "input").checked = row.isOn = isChosen(row);
      this.sections[index].classList.toggle("off", !row.isOn);
    });
    const chosen = this.channel.rows.flatMap((row, index) => (row.isOn ? [index] : []));
    // All rows sum to the signal, as far as a page of seven digits can tell.
    const isSignal = chosen.length === this.channel.rows.length && !record.isExact && !isThinned;
    this.sum = isSignal
      ? this.signal
      : sumOf(
          this.signal,
          chosen.map((index) => this.row(index)),
        );
    element("command").textContent = commandOf(this.channel);
    requestRedraw();
  }

  /** @param {?number} point */
  point(point) {
    this.cursor = point;
    const own = point === null ? NaN : this.view.time(point);
    const time = own >= this.view.from && own <= this.view.to ? own : null;
    const valueText = (/** @type {Series | undefined} */ series) => {
      if (point === null || time === null || !series) return "";
      const { low, high, mean } = series;
      return low === mean || isNaN(mean[point])
        ? rounded(mean[point])
        : `${rounded(low[point], 3)} to ${rounded(high[point], 3)}`;
    };
    element("plots").style.setProperty("--cursor", time === null ? null : `${this.view.x(time)}px`);
    element("time-value").textContent =
      time === null ? "" : (isThinned ? "around " : "") + timeText(this.channel.time, time);
    element("signal-value").textContent = valueText(this.signal);
    element("sum-value").textContent = valueText(this.sum);
    this.sections.forEach((section, index) => (child(section, "output").textContent = valueText(this.rows[index])));
  }

  draw() {
    const { channel, view } = this;
    const [hasEnvelopes, hasSpectrum] = [isChecked("envelopes"), isChecked("spectrum")];
    element("map").hidden = !hasSpectrum;
    view.resize(plotOf("signal").clientWidth);
    const ticks = timeTicks(channel.time, view.from, view.to, Math.max(view.width / TICK_SPACING, 2));
    const frame = { view, columns: view.columns(), ticks };
    const traces = [
      { series: this.signal, colour: SIGNAL_COLOUR, width: 1 },
      { series: this.sum, colour: SUM_COLOUR, width: 1.4 },
    ];
    drawPlot(plotOf("signal"), frame, traces, null);
    drawTimeAxis(plotOf("axis"), frame);
    channel.rows.forEach(({ colour }, index) => {
      const canvas = child(this.sections[index], "canvas");
      this.stale.set(canvas, () => {
        const trace = { series: this.row(index), colour, width: 1 };
        drawPlot(canvas, frame, [trace], hasEnvelopes ? this.track(index) : null);
      });
    });
    this.catchUp(isInSight);
    if (hasSpectrum) {
      const chosen = channel.rows.flatMap((row, index) => (row.isOn && this.track(index)) || []);
      const ends = drawSpectrum(plotOf("map"), frame, channel.frequency, this.signal, chosen).map((end) =>
        rounded(end, 2),
      );
      element("colour-name").textContent = `${channel.amplitude}: ${ends.join(" to ")}, logarithmic`;
    }
    const [from, to] = [frame.columns[0], view.before(view.to)];
    const span = [from, Math.max(to - 1, 0)].map((point) =>
      timeText(channel.time, view.time(Math.min(point, view.count - 1))),
    );
    element("range").textContent =
      from < to ? `${span.join(" to ")}, ${to - from} ${isThinned ? "thinned points" : "samples"}` : "a gap";
    this.point(this.cursor);
  }

  /** @param {(plot: Element, place: number) => boolean} isDue Chooses the stale plots to draw now. */
  catchUp(isDue) {
    for (const plot of [...this.stale.keys()].filter(isDue)) {
      this.stale.get(plot)?.();
      this.stale.delete(plot);
    }
  }
}

let isRedrawDue = false;
let restTimer = 0;

/** Draws the stale plots one at a time, so that the page stays responsive. */
function drawTheRest(delay = 0) {
  clearTimeout(restTimer);
  restTimer = setTimeout(() => {
    if (isRedrawDue || shown.stale.size === 0) return;
    shown.catchUp((_, place) => place === 0);
    shown.point(shown.cursor);
    drawTheRest();
  }, delay);
}

function requestRedraw() {
  if (isRedrawDue) return;
  isRedrawDue = true;
  requestAnimationFrame(() => {
    const start = performance.now();
    isRedrawDue = false;
    shown.draw();
    performance.clearMeasures("redraw");
    performance.measure("redraw", { start });
    drawTheRest(REST);
  });
}

let shown = new Shown(record.channels[0]);
if (record.window) shown.view.show(...record.window);

const menu = /** @type {HTMLSelectElement} */ (element("channel"));
menu.append(...record.channels.map(({ name }) => new Option(name)));
element("channel-menu").hidden = record.channels.length < 2;
menu.addEventListener("change", () => {
  const { from, to } = shown.view;
  shown = new Shown(record.channels[menu.selectedIndex]);
  shown.view.show(from, to);
});

/** @type {Record<string, () => void>} */
const actions = {
  "zoom-in": () => shown.view.zoom(0.5),
  "zoom-out": () => shown.view.zoom(2),
  whole: () => shown.view.showAll(),
  all: () => shown.choose(() => true),
  none: () => shown.choose(() => false),
  save: () => shown.channel.csv !== null && save(shown.channel.csv, shown.sum),
};
for (const [id, action] of Object.entries(actions)) element(id).addEventListener("click", action);
for (const id of [...Object.keys(actions), "envelopes", "spectrum"])
  element(id).addEventListener("click", requestRedraw);
addEventListener("resize", requestRedraw);
addEventListener("scroll", () => shown.catchUp(isInSight));

element("sum-name").textContent = isThinned ? "Mean of the sum" : "Sum of the chosen";
element("thinned").hidden = !isThinned;
element("thinned").textContent =
  `This record is too long for one page, so it is thinned. Each box spans the least and the greatest of ` +
  `${record.rowsInPoint} samples, and single samples cannot be shown. For those, make a page of fewer channels, IMFs or rows.`;
/** @type {HTMLButtonElement} */ (element("save")).disabled = isThinned;
element("precision").textContent = isThinned
  ? "A thinned page cannot save the sum. This command gives it:"
  : `${record.isExact ? "" : "This page holds each row to seven digits. "}This command gives the sum${record.isExact ? " too" : " exactly"}:`;
drawColourBar(/** @type {HTMLCanvasElement} */ (element("colour-bar")));

const controls = {
  view: () => shown.view,
  redraw: requestRedraw,
  cursor: () => shown.cursor,
  point: (/** @type {?number} */ point) => shown.point(point),
};
followPointers(element("plots"), controls);
followKeys(controls);
