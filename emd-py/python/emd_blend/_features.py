"""Features of IMFs, and groups of IMFs by a feature."""

from collections.abc import Hashable, Iterable, Sequence
from typing import Any, Literal, NamedTuple, TypedDict

import numpy as np

from . import _frames, _native, _plot
from ._arrays import AnyArray, Array
from ._columns import Columns, as_dates
from ._modes import Modes, row_names
from ._progress import Progress, reporting
from ._text import count
from ._time import Per, Timing
from ._warnings import warn

Feature = Literal[
    "energy_share",
    "rms",
    "mean_period",
    "mean_frequency",
    "frequency_spread",
    "kurtosis",
    "correlation",
    "sample_entropy",
    "permutation_entropy",
]
ROLE = "role"


class FeatureOptions(TypedDict, total=False):
    window: int | None
    hop: int | None
    only: Iterable[Feature | Literal["role"]] | Feature | Literal["role"] | None
    signal: bool
    per: Per | None
    threads: int | None
    progress: Progress


def names_of(only: Iterable[str] | str | None) -> list[str]:
    """The chosen features, each once. `role` is no number, and is among them only by name."""
    if only is None:
        return _native.feature_names(None)
    chosen = [only] if isinstance(only, str) else list(only)
    return list(
        dict.fromkeys(ROLE if str(name).lower() == ROLE else _native.feature_names([name])[0] for name in chosen)
    )


class Layout(NamedTuple):
    """What the axes of an array of features mean. Its shape is (..., features, windows, IMFs)."""

    names: list[str]
    # The time of each window's first and last sample, if there are windows.
    spans: tuple[AnyArray, AnyArray] | None
    # Whether the signal itself comes before the IMFs.
    has_signal: bool

    def rows(self, count: int) -> list[str]:
        return ["signal"] * self.has_signal + row_names(count - self.has_signal + 1)[:-1]

    def dataset(self, values: Any, like: _frames.Dimensions) -> Any:
        windows = 0 if self.spans is None else slice(None)
        names = ["is_ridge" if name == ROLE else name for name in self.names]
        variables = {name: values[..., row, windows, :] for row, name in enumerate(names)}
        inner: dict[Hashable, Any] = {} if self.spans is None else {"window": np.arange(values.shape[-2])}
        found = _frames.dataset(variables, like, inner | {"imf": self.rows(values.shape[-1])})
        if self.spans is None:
            return found
        return found.assign_coords(start=("window", self.spans[0]), end=("window", self.spans[1]))


class Features(Columns):
    """The table of features, with a row for each channel, window and IMF."""

    def __init__(
        self,
        caption: str,
        columns: dict[str, AnyArray],
        channels: list[AnyArray],
        layout: Layout,
        grid: _frames.Grid,
        timing: Timing,
    ) -> None:
        super().__init__(caption, columns)
        self._channels, self._layout, self._grid, self._timing = channels, layout, grid, timing

    def _array(self, rows: int | None = None) -> AnyArray:
        if len({own.shape[1] for own in self._channels}) > 1:
            raise ValueError("the channels differ in length, so they share no windows: take each alone")
        return _frames.padded(self._channels, self._grid.shape, rows)

    def to_xarray(self) -> Any:
        """A Dataset with the input's coordinates, and the dimensions "window" and "imf". The role is `is_ridge`."""
        return self._layout.dataset(self._array(), self._grid.like(self._timing))

    def plot(self, ax: _plot.Target = None, *, figure: _plot.Target = None) -> _plot.Figure:
        """Draws each feature of each IMF over the windows of one channel, or else over the channels or epochs.

        `ax` has one Axes for each feature.
        """
        values, spans = self._array(), self._layout.spans
        values = values.reshape(-1, *values.shape[-3:])
        if (len(values) > 1) == (spans is not None):
            raise ValueError("features are drawn over the windows of one channel, or over channels without windows")
        courses = values[0] if spans is not None else values[:, :, 0].swapaxes(0, 1)
        named = {name: own for name, own in zip(self._layout.names, courses, strict=True) if name != ROLE}
        unit = self._timing.frequency_unit
        return _plot.features(named, self._layout.has_signal, spans is not None, unit, ax, figure)


def features(
    channels: Sequence[Modes], labels: Sequence[Hashable] | None, options: FeatureOptions, grid: _frames.Grid
) -> Features:
    """A row for each channel, window and IMF. Windows count missing samples too, so that channels line up."""
    keywords = {name: value for name, value in options.items() if name not in ("only", "signal", "per", "progress")}
    chosen, timings = names_of(options.get("only")), [modes.subject.timing for modes in channels]
    if options.get("only") is None and any(modes.subject.roles for modes in channels):
        chosen.append(ROLE)
    names, has_signal = [name for name in chosen if name != ROLE], bool(options.get("signal"))
    spans = {length: np.array(_native.windows(length, keywords)) for length in {own.count for own in timings}}
    windows = [
        spans[own.count] if own.present is None else own.present.searchsorted(spans[own.count]) for own in timings
    ]
    with reporting(options.get("progress", False), "features") as report:
        tasks = [(modes.for_core(), own.tolist()) for modes, own in zip(channels, windows, strict=True)]
        found = _native.features(tasks, names, has_signal, keywords, report)
    if bare := sum(len(own) == 0 and not timing.is_empty for own, timing in zip(found, timings, strict=True)):
        warn(f"{count(bare, 'signal')} without IMFs got no rows: imfs=K gives each signal K")

    def edges(timing: Timing) -> tuple[AnyArray, AnyArray]:
        start, end = (as_dates(timing.times[spans[timing.count][:, edge] - edge], timing) for edge in (0, 1))
        return start, end

    tables, arrays, has_windows = [], [], options.get("window") is not None
    for modes, measured, own in zip(channels, found, windows, strict=True):
        timing, imfs = modes.subject.timing, range(len(modes.rows) - 1)
        rows = np.array(["signal", *imfs], object) if has_signal else np.arange(len(imfs))
        table = {"imf": np.tile(rows, len(own))}
        if has_windows:
            places = zip(("window", "start", "end"), (np.arange(len(own)), *edges(timing)), strict=True)
            table = {name: column.repeat(len(rows)) for name, column in places} | table
        measured = measured * _native.feature_factors(names, timing.counted_per(options.get("per")).per_size)
        values: dict[str, AnyArray] = dict(zip(names, measured.T, strict=True))
        roles = [*[None] * has_signal, *map(modes.subject.role, imfs)] * len(own)
        numbers = values | {ROLE: np.array([role and role == "ridge" for role in roles], float)}
        values[ROLE] = np.array(roles, object)
        tables.append(table | {name: values[name] for name in chosen})
        arrays.append(np.array([numbers[name] for name in chosen]).reshape(len(chosen), len(own), len(rows)))
    columns = {name: np.concatenate([table[name] for table in tables]) for name in tables[0]}
    if labels is not None:
        columns = {"channel": np.fromiter(labels, object).repeat([len(own) for own in found])} | columns
    of = channels[0].subject.of if labels is None else f" of {count(len(channels), 'channel')}"
    layout = Layout(chosen, edges(timings[0]) if has_windows else None, has_signal)
    caption = f"Features{of}: {count(len(columns['imf']), 'row')}"
    return Features(caption, columns, arrays, layout, grid, timings[0].counted_per(options.get("per")))


def groups(modes: Modes, feature: Feature, split: float | None, per: Per | None) -> dict[str, Array]:
    [factor] = _native.feature_factors([feature], modes.subject.timing.counted_per(per).per_size)
    split = None if split is None else split / factor
    names, sums = _native.group_by(modes.for_core(), feature, split)
    return dict(zip(names, modes.subject.timing.put(sums), strict=True))
