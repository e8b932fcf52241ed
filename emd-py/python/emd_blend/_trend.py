"""The trend of a record, with its slope and a confidence band."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any, TypedDict

import numpy as np

from . import _frames, _native, _plot
from ._arrays import Array, stacked
from ._modes import Modes, Subject
from ._per_channel import OnGrid
from ._progress import Progress, reporting
from ._settings import Method
from ._text import Table, Tabular, count, rounded
from ._time import Per

PARTS = ("trend", "low", "high", "slope")


class TrendOptions(TypedDict, total=False):
    slower_than: float | None
    level: float
    runs: int
    method: Method | None
    per: Per | None
    progress: Progress


class TrendRows:
    """The arrays of a trend, with time along the last axis. Missing samples are NaN."""

    # Of the shape (..., parts, samples).
    _rows: Array

    @property
    def _like(self) -> _frames.Dimensions:
        raise NotImplementedError

    @property
    def values(self) -> Array:
        """The residue plus the slow IMFs."""
        return self._rows[..., 0, :]

    @property
    def low(self) -> Array:
        """The lower edge of the band. It holds at each sample on its own, and not for the whole curve at once."""
        return self._rows[..., 1, :]

    @property
    def high(self) -> Array:
        """The upper edge of the band."""
        return self._rows[..., 2, :]

    @property
    def slope(self) -> Array:
        """The change of the trend per unit of time."""
        return self._rows[..., 3, :]

    def to_xarray(self) -> Any:
        """A Dataset with the input's coordinates, and the variables `trend`, `low`, `high` and `slope`."""
        variables = {name: self._rows[..., row, :] for row, name in enumerate(PARTS)}
        return _frames.dataset(variables, self._like, {self._like.time: None})


class Trend(TrendRows, Tabular):
    """The trend of one signal: its IMFs are `slower_than` a period, and its band has a confidence `level`."""

    def __init__(
        self,
        rows: Array,
        signal: Array,
        slower_than: float,
        level: float,
        subject: Subject,
        dimensions: _frames.Dimensions | None,
    ) -> None:
        self._rows, self._signal, self._subject, self._dimensions = rows, signal, subject, dimensions
        self.slower_than, self.level = slower_than, level

    @property
    def _like(self) -> _frames.Dimensions:
        return _frames.Grid((), None, self._dimensions).like(self._subject.timing)

    def to_frame(self) -> Any:
        """A DataFrame on the input's index, with the command's columns: `trend`, `low`, `high` and `slope`."""
        return _frames.frame(self._subject.timing, [self._subject.column(part) for part in PARTS], self._rows)

    def plot(
        self, ax: _plot.Target = None, *, figure: _plot.Target = None, time_range: _plot.Range = None
    ) -> _plot.Figure:
        """Draws the trend and its band over the signal, and its slope beneath unless `ax` is one Axes."""
        return _plot.trends([self._drawn], ax, figure, time_range)

    @property
    def _drawn(self) -> _plot.Banded:
        return _plot.Banded(self._subject, self._signal, self._rows, self.slower_than, self.level)

    def _table(self) -> Table:
        timing = self._subject.timing
        if timing.is_empty:
            return Table(f"No trend{self._subject.of}, as every sample is missing")
        caption, _ = _native.PlotStyle.trend_caption(timing.duration(self.slower_than), self.level)
        ends = zip(("first", "last"), timing.take(self._rows)[:, [0, -1]].T, strict=True)
        rows = [[name, *map(rounded, figures)] for name, figures in ends]
        return Table(f"Trend{self._subject.of}: {caption}", ["sample", *PARTS], rows)


class ChannelTrends(OnGrid[Trend], TrendRows, Tabular):
    """A `Trend` for each channel, indexed like `Channels`, and with the arrays stacked."""

    def __reduce__(self) -> tuple[Any, ...]:
        return ChannelTrends, (self._channels, self._shape, self._names, self._dimensions)

    @cached_property
    def _rows(self) -> Array:  # type: ignore[override]
        return stacked([own._rows for own in self], self._shape, residue=False)

    @property
    def _like(self) -> _frames.Dimensions:
        return self._grid.like(self._channels[0]._subject.timing)

    def to_frame(self) -> Any:
        """A DataFrame on the input's index, with the command's columns: `NAME.trend`, ... `NAME.slope`."""
        return _frames.beside(own.to_frame() for own in self)

    def plot(
        self, ax: _plot.Target = None, *, figure: _plot.Target = None, time_range: _plot.Range = None
    ) -> _plot.Figure:
        """Draws up to 8 channels. `ax` has one Axes for each."""
        return _plot.trends([own._drawn for own in self], ax, figure, time_range)

    def _table(self) -> Table:
        return Table.of_channels(f"Trends of {count(len(self), 'channel')}", self._labels, self._channels)


def trends(
    channels: Sequence[Modes], settings: Mapping[str, Any], options: TrendOptions, dimensions: _frames.Dimensions | None
) -> list[Trend]:
    keywords: dict[str, Any] = {name: value for name, value in options.items() if name not in ("per", "progress")}
    found = []
    with reporting(options.get("progress", False), "surrogates") as report:
        for number, modes in enumerate(channels):
            subject, (rows, sampling) = modes.subject.counted_per(options.get("per")), modes.for_core()
            timing, signal = subject.timing, rows.sum(axis=0)
            period, level, rows = np.nan, np.nan, np.zeros((len(PARTS), len(signal)))
            if not timing.is_empty:
                own = keywords | {"slower_than": (given := keywords.get("slower_than")) and given * timing.per_size}
                rows, period, level = _native.trend(signal, sampling, settings, own, report, (number, len(channels)))
            rows[-1] *= timing.per_size
            period /= timing.per_size
            found.append(Trend(timing.put(rows), timing.put(signal), period, level, subject, dimensions))
    return found
