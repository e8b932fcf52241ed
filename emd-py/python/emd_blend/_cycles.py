"""The single cycles of an IMF, and their mean shape."""

import operator
from typing import Any, TypedDict

import numpy as np

from . import _frames, _native, _plot
from ._arrays import AnyArray, Array
from ._choice import in_band
from ._columns import Columns, as_dates
from ._instantaneous import Transform
from ._modes import Modes, Subject
from ._per_channel import PerChannel
from ._stats import summary
from ._text import Table, Tabular, count, shortened
from ._time import Per
from ._warnings import warn

_FIGURES = ("start", "duration", "amplitude", "rise_share", "crest_share")
_WAVEFORM = ("phase", "position", "value", "frequency", "frequency_spread")


class CycleOptions(TypedDict, total=False):
    band: tuple[float, float] | None
    harmonics: bool
    transform: Transform
    per: Per | None


class Cycles(Columns):
    """A row for each whole cycle of IMF number `imf`, from one rising zero crossing to the next.

    The columns are `start` (a number like those of `times`, and a date in `to_frame()` if there are dates),
    `duration`, `amplitude`, `rise_share`, `crest_share` and `well_formed`. `waveform` is the mean of the
    well-formed cycles, or None: for each `phase`, its `position` in the cycle, the `value`, the `frequency`
    and the `frequency_spread`. `harmonic_share` is the amplitude of the IMF's harmonics in faster IMFs, over its own.
    """

    harmonic_share, _has_harmonics = 0.0, False

    def __init__(self, subject: Subject, imf: int, values: Array, figures: Array, waveform: Array | None) -> None:
        columns: dict[str, AnyArray] = dict(zip(_FIGURES, figures, strict=False))
        columns["start"] = figures[0] + (subject.timing.origin + subject.timing.lead)
        columns["duration"] = figures[1] / subject.timing.per_size
        columns["well_formed"] = figures[-1] > 0
        total, good = count(figures.shape[1], "cycle"), np.count_nonzero(figures[-1])
        super().__init__(f"{total} in the IMF at index {imf}{subject.of}, {good} well formed", columns)
        self.imf, self._subject, self._values = imf, subject, values
        caption = f"The mean of {count(int(good), 'cycle')}{subject.of} by phase"
        if waveform is not None:
            waveform[-2:] *= subject.timing.per_size
        self.waveform = None if waveform is None else Columns(caption, dict(zip(_WAVEFORM, waveform, strict=True)))

    def to_frame(self) -> Any:
        """A pandas DataFrame with a row for each cycle."""
        return super().to_frame().assign(start=as_dates(self["start"], self._subject.timing)).rename_axis("cycle")

    def plot(
        self, ax: _plot.Target = None, *, figure: _plot.Target = None, time_range: _plot.Range = None
    ) -> _plot.Figure:
        """Draws the IMF, the mean shape and frequency, and each cycle's size. `ax` has four Axes."""
        return _plot.cycles([self._drawn], ax, figure, time_range)

    @property
    def _drawn(self) -> _plot.Rhythm:
        waveform = None if self.waveform is None else self.waveform._columns
        return _plot.Rhythm(self._subject, self.imf, self._values, self._columns, waveform, self._has_harmonics)


class ChannelCycles(PerChannel[Cycles], Tabular):
    """`Cycles` for each channel, indexed like `Channels`."""

    def to_frame(self) -> Any:
        """A DataFrame with a row for each channel and cycle."""
        return _frames.beneath((own.to_frame() for own in self), self._labels)

    def plot(
        self, ax: _plot.Target = None, *, figure: _plot.Target = None, time_range: _plot.Range = None
    ) -> _plot.Figure:
        """Draws up to 8 channels, one beneath the other. `ax` has four Axes for each."""
        return _plot.cycles([own._drawn for own in self], ax, figure, time_range)

    def _table(self) -> Table:
        pairs = zip(self._labels, self, strict=True)
        rows = [[shortened(label), str(own.imf), str(len(own)), str(own["well_formed"].sum())] for label, own in pairs]
        return Table(f"Cycles of {count(len(self), 'channel')}", ["channel", "index", "cycles", "well formed"], rows)


def cycles(
    channels: list[Modes],
    imf: int | None,
    *,
    band: tuple[float, float] | None = None,
    harmonics: bool = False,
    transform: Transform = "normalized",
    per: Per | None = None,
) -> list[Cycles]:
    """The cycles of each channel. One that lacks the IMF has none, unless all lack it."""
    if imf is not None and band is not None:
        raise ValueError("give imf or band, not both")
    most = max(len(modes.rows) - 1 for modes in channels)
    if imf is not None and not 0 <= operator.index(imf) < most:
        raise ValueError(f"invalid imf: there is none at index {imf}, as there are {most}")
    found = []
    for modes in channels:
        subject = modes.subject.counted_per(per)
        core, imfs = modes.for_core(), len(modes.rows) - 1
        among = [imf] if imf is not None else range(imfs) if band is None else in_band(modes, *band, per)
        shares = [own[3] for own in summary(modes).imfs] if len(among) > 1 else []
        index = max(among, key=shares.__getitem__) if shares else among[0] if among else imfs
        if index < imfs:
            figures, shape, share, doubt = _native.cycles(core, index, harmonics, {"transform": transform})
            found.append(Cycles(subject, index, modes.rows[index], figures, shape))
            found[-1].harmonic_share, found[-1]._has_harmonics = share, harmonics
            if doubt:
                warn(f"for the IMF at index {index}{subject.of}, {doubt}")
        else:
            lack = count(imfs, "IMF") if band is None else "no IMF in the band"
            if not subject.timing.is_empty:
                warn(f"the decomposition{modes.subject.of} has {lack}, and gets no cycles")
            found.append(Cycles(subject, index, 0 * modes.rows[-1], np.empty((6, 0)), None))
    return found
