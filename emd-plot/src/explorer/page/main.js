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

/** The channel that is shown, with its arrays and its elements. */
class Shown {
  /** @param {Channel} channel */
  constructor(channel) {
    this.channel = channel;
    this.signal = Series.of(channel.signal);
    this.rows = channel.rows.map((row) => Series.of(row.series));
    this.sum = this.signal;
    this.view = new View(channel.time, this.signal.mean.length);
    /** @type {Track[]} They are decoded when they are first shown. */
    this.tracks = [];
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

  /** @param {(row: Channel["rows"][number]) => boolean} isChosen */
  choose(isChosen) {
    this.channel.rows.forEach((row, index) => {
      child(this.sections[index], "input").checked = row.isOn = isChosen(row);
      this.sections[index].classList.toggle("off", !row.isOn);
    });
    this.sum = sumOf(this.channel, this.rows);
    element("command").textContent = commandOf(this.channel);
    requestRedraw();
  }

  /** @param {?number} point */
  point(point) {
    this.cursor = point;
    const valueText = (/** @type {Series} */ { low, high, mean }) => {
      if (point === null) return "";
      return low === mean || isNaN(mean[point])
        ? rounded(mean[point])
        : `${rounded(low[point], 3)} to ${rounded(high[point], 3)}`;
    };
    const time = point === null ? null : this.view.time(point);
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
    if ((hasEnvelopes || hasSpectrum) && this.tracks.length === 0) {
      this.tracks = channel.rows.flatMap(({ track }) => (track ? [new Track(track)] : []));
    }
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
      const track = hasEnvelopes ? this.tracks[index] : null;
      drawPlot(child(this.sections[index], "canvas"), frame, [{ series: this.rows[index], colour, width: 1 }], track);
    });
    if (hasSpectrum) {
      const chosen = this.tracks.filter((_, index) => channel.rows[index].isOn);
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
}

let isRedrawDue = false;

function requestRedraw() {
  if (isRedrawDue) return;
  isRedrawDue = true;
  requestAnimationFrame(() => {
    const start = performance.now();
    isRedrawDue = false;
    shown.draw();
    performance.clearMeasures("redraw");
    performance.measure("redraw", { start });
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
