"""The Hilbert spectrum."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, TypedDict, cast

import numpy as np

from . import _frames, _native, _plot
from ._arrays import Array
from ._instantaneous import Transform
from ._modes import Labelled, Modes, Subject
from ._per_channel import PerChannel
from ._text import Table, Tabular, count, rounded
from ._time import Per, Timing


class SpectrumOptions(TypedDict, total=False):
    transform: Transform
    per: Per | None
    bins: Literal["log", "linear"]
    weight: Literal["amplitude", "energy"]
    smoothing: float
    frequency_bins: int
    time_bins: int | None
    min_frequency: float | None
    max_frequency: float | None
    time_range: tuple[Any, Any] | None
    threads: int | None


@dataclass(frozen=True, eq=False, repr=False)
class Spectrum(Labelled, Tabular):
    """A Hilbert spectrum.

    `values` has a row for each frequency bin and a column for each time bin, and holds the mean over the
    `counts` samples of that time bin. `marginal` is the same mean over all samples. `frequencies` and
    `times` are the centres of the bins. Frequency was averaged over `smoothing` cycles.
    """

    values: Array
    marginal: Array
    frequencies: Array
    frequency_edges: Array
    times: Array
    time_edges: Array
    counts: list[int]
    bins: str
    weight: str
    # This is no field, so that `astuple` keeps its length. Version 0.1.0 did not store it.
    smoothing = cast(float | None, None)
    # Whether a plot may crop the lowest and the highest frequencies, since no limit was given.
    _open_ends = (True, True)

    @property
    def _known(self) -> Subject:
        return self._subject or Subject(Timing(self.times, len(self.times)))

    def to_frame(self) -> Any:
        """The marginal spectrum as a DataFrame with a row for each frequency."""
        pandas, name = _frames.need("pandas", "to_frame"), self._known.name
        index = pandas.Index(self.frequencies, name="frequency")
        return pandas.Series(self.marginal, index, copy=True).to_frame(self.weight if name is None else name)

    def plot(self, ax: _plot.Target = None, *, figure: _plot.Target = None) -> _plot.Figure:
        """Draws the spectrum, with the marginal spectrum beside it unless `ax` is one Axes. It needs matplotlib."""
        return _plot.spectra([(self._known, self)], ax, figure)

    def _table(self) -> Table:
        subject, marginal = self._known, self.marginal
        unit, edges = subject.timing.frequency_unit, self.frequency_edges
        caption = (
            f"Spectrum{subject.of}: {self.weight} in {len(self.frequencies)} {self.bins} bins from "
            f"{rounded(edges[0] * unit.size)} to {rounded(edges[-1] * unit.size)} {unit.frequency}, "
            f"by {count(len(self.times), 'time bin')}"
        ) + (f", smoothed over {rounded(self.smoothing)} cycles" if self.smoothing else "")
        beside = np.pad(marginal, 1)
        peaks = np.flatnonzero((marginal > beside[:-2]) & (marginal >= beside[2:]))
        highest = [(self.frequencies[at], marginal[at]) for at in peaks[np.argsort(-marginal[peaks])[:3]]]
        rows = [[rounded(f * unit.size), subject.timing.duration(1 / f), rounded(mean)] for f, mean in highest]
        return Table(caption, ["highest peaks", "period", f"mean {self.weight}"], rows)


class ChannelSpectra(PerChannel[Spectrum], Tabular):
    """A `Spectrum` for each channel, indexed like `Channels`. All have the same bins."""

    @cached_property
    def values(self) -> Array:
        """Shape (..., frequency bins, time bins)."""
        return np.reshape([own.values for own in self], (*self._shape, *self._channels[0].values.shape))

    @cached_property
    def marginal(self) -> Array:
        """Shape (..., frequency bins)."""
        return np.reshape([own.marginal for own in self], (*self._shape, -1))

    @property
    def frequencies(self) -> Array:
        """The centres of the frequency bins."""
        return self._channels[0].frequencies

    @property
    def times(self) -> Array:
        """The centres of the time bins."""
        return self._channels[0].times

    def to_frame(self) -> Any:
        """The marginal spectra as a DataFrame with a row for each frequency."""
        return _frames.beside(own.to_frame() for own in self)

    def plot(self, ax: _plot.Target = None, *, figure: _plot.Target = None) -> _plot.Figure:
        """Draws up to 8 channels, one beneath the other. `ax` has one Axes for each."""
        return _plot.spectra([(own._known, own) for own in self], ax, figure)

    def _table(self) -> Table:
        return Table.of_channels(f"Spectra of {count(len(self), 'channel')}", self._labels, self._channels)


def spectra(channels: Sequence[Modes], options: SpectrumOptions) -> list[Spectrum]:
    """The spectrum of each channel, on the grid of the one with the most samples."""
    timings = [modes.subject.timing for modes in channels]
    sizes = [timing.count if timing.present is None else len(timing.present) for timing in timings]
    order = sorted(range(len(channels)), key=lambda place: -sizes[place])
    grid: dict[str, Any] = dict(options)
    per = grid.pop("per", None)
    subjects = [modes.subject.counted_per(per) for modes in channels]
    size = subjects[order[0]].timing.per_size
    ends = ("min_frequency", "max_frequency")
    grid |= {name: grid[name] / size for name in ends if per and grid.get(name) is not None}
    # The edges of time are kept from this origin, since dates as floats would lose digits.
    widest, span = timings[order[0]], grid.pop("time_range", None)
    if span is not None:
        if isinstance(span, str) or not hasattr(span, "__len__") or len(span) != 2:
            raise TypeError(f"invalid time_range: {span!r} is not a pair of times")
        span = [widest.locate(time) for time in span]
    elif any(timing is not widest for timing in timings) or widest.present is not None:
        span = widest.elapsed[[0, -1]] + np.array([-0.5, 0.5]) * widest.step
    found = {}
    for place in order:
        timing = timings[place]
        if span is not None:
            grid["time_range"] = [time + (widest.origin - timing.origin) - timing.lead for time in span]
        values, (marginal, frequencies, edges, *times), counts, smoothing = _native.spectrum(
            *channels[place].for_core(), grid
        )
        centres, time_edges = (own + (timing.origin + timing.lead) for own in times)
        bins, weight = (grid.get("bins") or "log").lower(), (grid.get("weight") or "amplitude").lower()
        spectrum = Spectrum(
            values, marginal, frequencies * size, edges * size, centres, time_edges, counts, bins, weight
        )
        object.__setattr__(spectrum, "smoothing", smoothing)
        object.__setattr__(spectrum, "_open_ends", tuple(options.get(end) is None for end in ends))
        found[place] = spectrum._about(subjects[place])
        if timing is not timings[order[-1]]:
            grid |= {"min_frequency": edges[0], "max_frequency": edges[-1], "time_bins": len(counts)}
    return [found[place] for place in range(len(channels))]
