// Zooming, moving and pointing, by mouse, touch and keyboard.

/**
 * @import { View } from "./view.js"
 * @typedef {{view: () => View, redraw: () => void, cursor: () => ?number, point: (point: ?number) => void}} Controls
 */

/** A shorter drag is a click. */
const LEAST_DRAG = 5;
/** The pixels of scrolling that halve the span, and those that a wheel's line counts for. */
const WHEEL_PER_HALVING = 200;
const WHEEL_LINE = 33;

/**
 * @param {HTMLElement} plots
 * @param {Controls} controls
 */
export function followPointers(plots, { view, redraw, point }) {
  /** @type {Map<number, number>} The place of each pointer that is down. */
  const down = new Map();
  /** @type {?number} Where the choice of a range started. */
  let anchor = null;
  const isOnPlot = (/** @type {Event} */ event) => event.target instanceof HTMLCanvasElement && !event.target.id;
  const placeOf = (/** @type {MouseEvent} */ event) =>
    event.clientX - (plots.querySelector(".plot")?.getBoundingClientRect().left ?? 0);
  const mark = (/** @type {number} */ from, /** @type {number} */ to) => {
    plots.style.setProperty("--from", `${Math.min(from, to)}px`);
    plots.style.setProperty("--width", `${Math.abs(to - from)}px`);
  };

  plots.addEventListener("pointerdown", (event) => {
    if (!isOnPlot(event) || event.button !== 0) return;
    const x = placeOf(event);
    /** @type {Element} */ (event.target).setPointerCapture(event.pointerId);
    down.set(event.pointerId, x);
    anchor = event.pointerType === "touch" || event.shiftKey ? null : x;
    point(view().nearest(view().timeAt(x)));
  });
  plots.addEventListener("pointermove", (event) => {
    const [x, before] = [placeOf(event), down.get(event.pointerId)];
    if (before === undefined) return point(isOnPlot(event) ? view().nearest(view().timeAt(x)) : null);
    down.set(event.pointerId, x);
    if (anchor !== null) return mark(anchor, x);
    const other = [...down].find(([id]) => id !== event.pointerId)?.[1];
    const apart = (/** @type {number} */ own) => Math.max(Math.abs(own - (other ?? 0)), 4 * LEAST_DRAG);
    if (other === undefined) view().pan(before - x);
    else view().zoom(apart(before) / apart(x), view().timeAt(other));
    redraw();
  });
  for (const type of /** @type {const} */ (["pointerup", "pointercancel"])) {
    plots.addEventListener(type, (event) => {
      const x = placeOf(event);
      if (type === "pointerup" && anchor !== null && Math.abs(x - anchor) >= LEAST_DRAG) {
        view().show(view().timeAt(Math.min(anchor, x)), view().timeAt(Math.max(anchor, x)));
        redraw();
      }
      down.delete(event.pointerId);
      anchor = null;
      mark(0, 0);
    });
  }
  plots.addEventListener("pointerleave", (event) => event.pointerType === "touch" || point(null));
  plots.addEventListener("dblclick", (event) => {
    if (!isOnPlot(event)) return;
    view().showAll();
    redraw();
  });
  const scroll = (/** @type {WheelEvent} */ event) => {
    if (!isOnPlot(event)) return;
    event.preventDefault();
    const unit = event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : WHEEL_LINE;
    if (Math.abs(event.deltaX) > Math.abs(event.deltaY)) view().pan(unit * event.deltaX);
    else view().zoom(2 ** ((unit * event.deltaY) / WHEEL_PER_HALVING), view().timeAt(placeOf(event)));
    redraw();
  };
  plots.addEventListener("wheel", scroll, { passive: false });
}

/** @param {Controls} controls */
export function followKeys({ view, redraw, cursor, point }) {
  document.addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey || event.target instanceof HTMLSelectElement) return;
    const [own, chosen] = [view(), cursor()];
    const direction = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    const fixed = chosen === null ? undefined : Math.max(own.from, Math.min(own.time(chosen), own.to));
    if (direction && event.shiftKey) {
      const next =
        chosen === null
          ? own.nearest((own.from + own.to) / 2)
          : Math.max(0, Math.min(chosen + direction, own.count - 1));
      const [time, half] = [own.time(next), (own.to - own.from) / 2];
      if (time < own.from || time > own.to) own.show(time - half, time + half);
      point(next);
    } else if (direction) own.pan((direction * own.width) / 5);
    else if (event.key === "+" || event.key === "=") own.zoom(0.5, fixed);
    else if (event.key === "-") own.zoom(2, fixed);
    else if (event.key === "Home" || event.key === "0") own.showAll();
    else return;
    event.preventDefault();
    redraw();
  });
}
