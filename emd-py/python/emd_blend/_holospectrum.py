"""The holospectrum."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, TypedDict

import numpy as np

from . import _frames, _native, _plot
from ._arrays import Array
from ._instantaneous import Transform
from ._modes import Labelled, Modes, Subject
from ._per_channel import PerChannel
from ._progress import Progress, reporting
from ._run import Run
from ._text import Table, Tabular, count, rounded
from ._time import Per, Timing
from ._warnings import warn


class HolospectrumOptions(TypedDict, total=False):
    transform: Transform
    per: Per | None
    bins: Literal["log", "linear"]
    smoothing: float
    carrier_bins: int
    min_carrier: float | None
    max_carrier: float | None
    modulation_bins: int
    min_modulation: float | None
    max_modulation: float | None
    progress: Progress


@dataclass(frozen=True, eq=False, repr=False)
class Holospectrum(Labelled, Tabular):
    """Energy by the frequency of a carrier and that of its modulation.

    `values` has a row for each carrier bin and a column for each modulation bin. A carrier whose amplitude
    swings steadily by ±D gives D². `carriers` and `modulations` are the centres of the bins.
    """

    values: Array
    carriers: Array
    carrier_edges: Array
    modulations: Array
    modulation_edges: Array
    bins: str

    @property
    def _known(self) -> Subject:
        return self._subject or Subject(Timing(1.0, 0))

    @property
    def peak(self) -> tuple[float, float] | None:
        """The carrier and the frequency of the deepest modulation, unless none stands out from those around it.

        It is read from the spectrum of each IMF's amplitude, and does not depend on the bins.
        """
        if "_peak" in vars(self):
            peak: tuple[float, float] | None = vars(self)["_peak"]
            return peak
        # One that was built from cells, or pickled by version 0.1.0, has only those.
        row, column = np.unravel_index(self.values.argmax(), self.values.shape)
        return (float(self.carriers[row]), float(self.modulations[column])) if self.values.any() else None

    def to_frame(self) -> Any:
        """A DataFrame with a row for each cell, indexed by carrier and modulation."""
        pandas = _frames.need("pandas", "to_frame")
        index = pandas.MultiIndex.from_product([self.carriers, self.modulations], names=["carrier", "modulation"])
        return pandas.Series(self.values.ravel(), index, copy=True).to_frame(self._known.column("energy"))

    def plot(self, ax: _plot.Target = None, *, figure: _plot.Target = None) -> _plot.Figure:
        """Draws the cells, with their sum over carriers beside them unless `ax` is one Axes. It needs matplotlib."""
        return _plot.holospectra([(self._known, self)], ax, figure)

    def _table(self) -> Table:
        unit, (carriers, modulations) = self._known.timing.frequency_unit, self.values.shape
        caption = f"Holospectrum{self._known.of}: {carriers} carriers by {modulations} modulations, in {self.bins} bins"
        header = [f"carrier ({unit.frequency})", f"modulation ({unit.frequency})", "highest energies"]
        cells = zip(*np.unravel_index(np.argsort(-self.values, axis=None)[:3], self.values.shape), strict=True)
        figures = [(self.carriers[i] * unit.size, self.modulations[j] * unit.size, self.values[i, j]) for i, j in cells]
        rows = [[rounded(figure) for figure in row] for row in figures if row[2] > 0]
        return Table(caption, header, rows, [" ".join(_plot.peak_lines(self.peak, unit))])


class ChannelHolospectra(PerChannel[Holospectrum], Tabular):
    """A `Holospectrum` for each channel, indexed like `Channels`. All have the same bins."""

    @cached_property
    def values(self) -> Array:
        """Shape (..., carrier bins, modulation bins)."""
        return np.reshape([own.values for own in self], (*self._shape, *self._channels[0].values.shape))

    @property
    def carriers(self) -> Array:
        """The centres of the carrier bins."""
        return self._channels[0].carriers

    @property
    def modulations(self) -> Array:
        """The centres of the modulation bins."""
        return self._channels[0].modulations

    def to_frame(self) -> Any:
        """A DataFrame with a row for each cell and a column for each channel."""
        return _frames.beside(own.to_frame() for own in self)

    def plot(self, ax: _plot.Target = None, *, figure: _plot.Target = None) -> _plot.Figure:
        """Draws up to 8 channels, one beneath the other. `ax` has one Axes for each."""
        return _plot.holospectra([(own._known, own) for own in self], ax, figure)

    def _table(self) -> Table:
        return Table.of_channels(f"Holospectra of {count(len(self), 'channel')}", self._labels, self._channels)


def holospectra(channels: Sequence[Modes], run: Run, options: HolospectrumOptions) -> list[Holospectrum]:
    keywords: dict[str, Any] = {name: value for name, value in options.items() if name not in ("per", "progress")}
    subjects = [modes.subject.counted_per(options.get("per")) for modes in channels]
    size = subjects[0].timing.per_size
    if options.get("per"):
        limits = ("min_carrier", "max_carrier", "min_modulation", "max_modulation")
        keywords |= {name: keywords[name] / size for name in limits if keywords.get(name) is not None}
    with reporting(options.get("progress", False), "holospectrum") as report:
        found = _native.holospectra([modes.for_core() for modes in channels], run.settings, keywords, report)
    if not run.has_lines and any(mixed for *_, mixed in found):
        warn(f"two IMFs share an oscillation, which shows as slow modulation{run.parting_advice}")
    bins, spectra = (options.get("bins") or "log").lower(), []
    for subject, (values, axes, peak, _) in zip(subjects, found, strict=True):
        carriers, carrier_edges, modulations, modulation_edges = (axis * size for axis in axes)
        spectra.append(
            Holospectrum(values, carriers, carrier_edges, modulations, modulation_edges, bins)._about(subject)
        )
        vars(spectra[-1])["_peak"] = peak and (peak[0] * size, peak[1] * size)
    return spectra
