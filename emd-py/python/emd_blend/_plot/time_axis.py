"""The time axis of a plot: dates, units, the part that is shown, and lines that break at gaps."""

from typing import Any

import numpy as np

from .._arrays import AnyArray, Array
from .._dates import durations, since
from .._native import PlotStyle as style
from .._time import Timing, along
from .page import with_unit

Range = tuple[Any, Any] | None

HOUR, DAY = 3600.0, 86400.0
# A longer line keeps the least and the greatest sample of each of a tenth as many stretches.
MOST_POINTS = 40_000


class TimeAxis:
    """Where samples are drawn. Its own numbers, `places`, are seconds from the first sample if it shows dates."""

    def __init__(self, timing: Timing, shown: Range = None) -> None:
        self.timing, stamps = timing, timing.stamps
        self.kind = "f" if stamps is None else stamps.dtype.kind
        self.first: Any = stamps[0] if stamps is not None and self.kind == "M" else None
        self.places = timing.times if stamps is None else since(stamps, self.first)
        self.limits = (float(self.places[0]), float(self.places[-1]))
        if shown is not None:
            if isinstance(shown, str) or len(shown) != 2:
                raise TypeError(f"invalid time_range: {shown!r} is not a pair of times")
            low, high = (
                end if time is None else self._place(time) for time, end in zip(shown, self.limits, strict=True)
            )
            if not (low < high and low <= self.limits[1] and high >= self.limits[0]):
                first, last = (timing.times if stamps is None else stamps)[[0, -1]]
                raise ValueError(f"time_range {shown!r} leaves nothing to show: the record runs from {first} to {last}")
            self.limits = (low, high)

    def _place(self, time: Any) -> float:
        stamp = np.atleast_1d(self.timing.stamp(time))
        if (stamp.dtype.kind == "M") != (self.kind == "M"):
            raise TypeError(f"invalid time_range: {time!r} is not {'a date' if self.kind == 'M' else 'a number'}")
        return float(since(stamp, self.first, "time_range")[0])

    @property
    def _shows_dates(self) -> bool:
        # Matplotlib's dates are floats, which cannot tell microseconds apart.
        return self.kind == "M" and (self.limits[1] - self.limits[0] >= 1 or self.timing.count == 1)

    @property
    def _scale(self) -> tuple[float, str | None]:
        """The size and the symbol of the unit in which numbers are shown."""
        if self.kind == "f":
            counted = self.timing.unit == "samples" and self.timing.stamps is not None
            return 1.0, None if counted else self.timing.unit
        units = [(DAY, "d"), (HOUR, "h"), (60.0, "min")]
        return next((unit for unit in units if self.limits[1] - self.limits[0] >= 5 * unit[0]), (1.0, "s"))

    def of_times(self, times: Array) -> Array:
        """The places of numbers like those of `result.times`."""
        return (
            times if self.timing.stamps is None else along(times - self.timing.origin, self.timing.elapsed, self.places)
        )

    def drawn(self, places: Array) -> AnyArray:
        """Places as matplotlib takes them."""
        if not self._shows_dates:
            return places / self._scale[0]
        dates: AnyArray = self.first.astype("M8[us]") + durations(places).astype("m8[us]")
        return dates

    def line(self, values: Array, limits: tuple[float, float] | None = None) -> tuple[AnyArray, Array]:
        """The points of the samples that are shown and one more on each side, with NaN in each gap."""
        start, stop = np.searchsorted(self.places, limits or self.limits)
        places, values = (own[max(start - 1, 0) : stop + 1] for own in (self.places, values))
        steps = np.diff(places)
        if len(steps) and (self.timing.rate is None or self.timing.stamps is not None):
            gaps = np.flatnonzero(steps > style.steps_in_gap(False) * np.median(steps)) + 1
            places, values = (
                np.insert(places, gaps, places[gaps - 1] + steps[gaps - 1] / 2),
                np.insert(values, gaps, np.nan),
            )
        if len(values) > MOST_POINTS:
            kept = _extremes(values, len(values) * 10 // MOST_POINTS)
            places, values = places[kept], values[kept]
        return self.drawn(places), values

    def plot(self, axes: Any, values: Array, **pen: Any) -> Any:
        """Draws a line, and again for each zoom: what was thinned or cut for one view is false in another.

        A sample with a gap on both sides becomes a dot.
        """
        [line] = axes.plot(*self.line(values), **pen)
        drawn_for = self._view

        def mark_lone_samples() -> None:
            absent = np.pad(np.isnan(line.get_ydata()), 1, constant_values=True)
            lone = np.flatnonzero(absent[:-2] & ~absent[1:-1] & absent[2:])
            if "marker" not in pen:
                line.set(marker="." if len(lone) else "None", markersize=2.5, markevery=lone.tolist() or None)

        def redraw(changed: Any) -> None:
            nonlocal drawn_for
            # Limits that Matplotlib takes from the line itself, or that are set to those it has, change nothing.
            if not changed.get_autoscalex_on() and (view := tuple(changed.get_xlim())) != drawn_for:
                drawn_for = view
                line.set_data(*self.line(values, self._places_of(view)))
                mark_lone_samples()

        mark_lone_samples()
        # Before version 3.8, Matplotlib tells only the Axes that was zoomed.
        for sibling in axes.get_shared_x_axes().get_siblings(axes):
            sibling.callbacks.connect("xlim_changed", redraw)
        return line

    @property
    def _view(self) -> tuple[float, ...]:
        """The limits in Matplotlib's numbers."""
        from matplotlib import dates

        ends = self.drawn(np.array(self.limits))
        return tuple(dates.date2num(ends) if self._shows_dates else ends)  # type: ignore[no-untyped-call]

    def _places_of(self, view: tuple[float, ...]) -> tuple[float, float]:
        size = DAY if self._shows_dates else self._scale[0]
        low, high = sorted(self.limits[0] + (end - self._view[0]) * size for end in view)
        return low, high

    def label(self, axes: Any, titled: bool = True) -> None:
        """Sets the limits, the ticks and the title."""
        from matplotlib import dates, ticker

        low, high = self.limits
        if low < high:
            axes.set_xlim(*self.drawn(np.array([low, high])))
        name, unit = self.timing.name, self._scale[1]
        start = None if self.first is None else np.datetime_as_string(self.first, "auto")
        if self._shows_dates:
            room = axes.get_position().width * axes.figure.bbox.width / axes.figure.dpi
            locator: Any = dates.AutoDateLocator(self.timing.zone, minticks=3, maxticks=int(np.clip(2 * room, 7, 11)))  # type: ignore[no-untyped-call]
            axes.xaxis.set_major_locator(locator)
            axes.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator, self.timing.zone))  # type: ignore[no-untyped-call]
            zone = None if self.timing.zone is None else str(self.timing.zone)
            title = with_unit("Date" if high - low > 2 * DAY else "Time", zone)
        elif unit == "s" and max(abs(low), abs(high)) < (1 if self.kind == "M" else 0.01):
            axes.xaxis.set_major_formatter(ticker.EngFormatter("s"))
            title = "Time" if self.first is None else f"Time from {start}"
        elif self.first is not None:
            title = f"Time from {start} (s)"
        else:
            title = with_unit(*style.time_title((unit, False, None if name is None else str(name))))
        if titled:
            axes.set_xlabel(title)


def _extremes(values: Array, stretch: int) -> AnyArray:
    """Where each stretch has its least and greatest value, so that no spike is lost. One that is all gap stays one."""
    whole = len(values) // stretch * stretch
    blocks, starts = values[:whole].reshape(-1, stretch), np.arange(0, whole, stretch)
    absent = np.isnan(blocks)
    lows, highs = np.where(absent, np.inf, blocks).argmin(axis=1), np.where(absent, -np.inf, blocks).argmax(axis=1)
    # A gap between uneven times is a single NaN.
    breaks = (starts + absent.argmax(axis=1))[absent.any(axis=1)]
    return np.unique(np.concatenate([[0], starts + lows, starts + highs, breaks, np.arange(whole - 1, len(values))]))
