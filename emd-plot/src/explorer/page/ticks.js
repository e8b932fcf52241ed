// Round places on an axis, and numbers and times for people to read. Dates are seconds since 1970, shown without a zone.

/**
 * @import { Time } from "./data.js"
 * @typedef {{at: number, label: string}} Tick
 */

const DAY = 86400;
const MONTH = (365.25 * DAY) / 12;
/** The steps that a clock and a calendar divide into, from a second to half a month. */
const CLOCK_STEPS = [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, 21600, 43200];
const CALENDAR_STEPS = [1, 2, 7, 14].map((days) => days * DAY);

/**
 * @param {number} value
 * @param {number} digits
 */
export function rounded(value, digits = 6) {
  if (!Number.isFinite(value)) return "missing";
  const short = Number(value.toPrecision(Math.max(1, Math.min(digits, 17))));
  const isPlain = short === 0 || (Math.abs(short) >= 1e-4 && Math.abs(short) < 1e9);
  return (isPlain ? String(short) : short.toExponential()).replace(/^-/, "−");
}

/**
 * The least of 1, 2 and 5 times a power of ten that is no smaller.
 * @param {number} least
 */
function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * ([1, 2, 5].find((factor) => factor * power >= least) ?? 10);
}

/**
 * @param {number} from
 * @param {number} to
 * @param {number} step
 */
function multiples(from, to, step) {
  const first = Math.ceil(from / step);
  const count = Math.min(Math.floor(to / step) - first + 1, 100);
  return Array.from({ length: count || 0 }, (_, k) => (first + k) * step);
}

/**
 * @param {number} from
 * @param {number} to
 * @param {number} most
 * @returns {Tick[]}
 */
export function numberTicks(from, to, most, leastStep = 0) {
  const step = roundStep(Math.max((to - from) / most, leastStep));
  const digits = Math.ceil(Math.log10(Math.max(Math.abs(from), Math.abs(to)) / step)) + 2;
  return multiples(from, to, step).map((at) => ({ at, label: rounded(at, digits) }));
}

/**
 * @param {number} from
 * @param {number} to
 * @returns {Tick[]}
 */
export function logTicks(from, to) {
  const factors = to / from > 1e3 ? [1] : [1, 2, 5];
  const powers = multiples(Math.log10(from) - 1, Math.log10(to), 1);
  const all = powers.flatMap((power) => factors.map((factor) => factor * 10 ** power));
  return all.filter((at) => at >= from && at <= to).map((at) => ({ at, label: rounded(at, 3) }));
}

/**
 * A date with as much of its clock time as tells apart times that lie a `step` apart.
 * @param {number} time
 * @param {number} step
 * @returns {string}
 */
function dateText(time, step) {
  const date = new Date(Math.round(time * 1000));
  if (Number.isNaN(date.getTime())) return rounded(time);
  const [day, clock] = date.toISOString().split("T");
  if (step >= DAY && time % DAY === 0) return day;
  if (step >= 1e-3) return `${day} ${clock.slice(0, step < 1 ? 12 : step < 60 || time % 60 ? 8 : 5)}`;
  const micros = Math.round((time - Math.floor(time)) * 1e6);
  return `${dateText(Math.floor(time) + Math.floor(micros / 1e6), 1)}.${String(micros % 1e6).padStart(6, "0")}`;
}

/**
 * @param {Time} axis
 * @param {number} time
 */
export function timeText(axis, time) {
  if (axis.isDated) return dateText(time, axis.step);
  const digits = Math.ceil(Math.log10(Math.max(Math.abs(time) / axis.step, 1))) + 3;
  return rounded(time, digits) + (axis.unit ? ` ${axis.unit}` : "");
}

/**
 * @param {Time} axis
 * @param {number} from
 * @param {number} to
 * @param {number} most
 * @returns {Tick[]}
 */
export function timeTicks(axis, from, to, most) {
  if (!axis.isDated) return numberTicks(from, to, most, axis.isCounted ? 1 : 0);
  const least = Math.max((to - from) / most, Math.min(axis.step, DAY));
  const step = least < 1 ? roundStep(least) : [...CLOCK_STEPS, ...CALENDAR_STEPS].find((own) => own >= least);
  if (step) {
    const isDay = (/** @type {number} */ at) => at % DAY === 0;
    const label = (/** @type {number} */ at) => (isDay(at) ? dateText(at, DAY) : dateText(at, step).split(" ")[1]);
    return multiples(from, to, step).map((at) => ({ at, label: label(at) }));
  }
  const months = [1, 2, 3, 6].find((own) => own * MONTH >= least) ?? 12 * Math.max(1, roundStep(least / MONTH / 12));
  const sinceYearZero = (/** @type {number} */ time) => time / MONTH + 1970 * 12;
  const starts = multiples(sinceYearZero(from) - 1, sinceYearZero(to) + 1, months);
  const times = starts.map((month) => new Date(0).setUTCFullYear(0, month, 1) / 1000);
  const label = (/** @type {number} */ at) => dateText(at, DAY).slice(0, months < 12 ? -3 : -6);
  return times.filter((at) => at >= from && at <= to).map((at) => ({ at, label: label(at) }));
}
