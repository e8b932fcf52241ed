"""Instantaneous amplitude, frequency and phase."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import numpy as np

from . import _frames, _native, _plot
from ._arrays import Array, stacked
from ._modes import Labelled, Modes, Subject
from ._per_channel import PerChannel
from ._text import Table, Tabular, count, rounded
from ._time import Per, timing_of
from ._warnings import warn

Transform = Literal["normalized", "analytic"]
_QUANTITIES = ("amplitude", "frequency", "phase")


@dataclass(frozen=True, eq=False, repr=False)
class Instantaneous(Labelled, Tabular):
    """Arrays of shape (K, samples). `frequency` is in cycles per unit of time, and `phase` in unwrapped radians."""

    amplitude: Array
    frequency: Array
    phase: Array

    @property
    def _known(self) -> Subject:
        return self._subject or Subject(timing_of(self.amplitude.shape[-1], 1, None))

    def to_frame(self) -> Any:
        """A DataFrame with the columns `imf1.amplitude`, `imf1.frequency`, `imf1.phase` and so on."""
        subject, (imfs, samples) = self._known, self.amplitude.shape
        names = [subject.column(f"imf{k + 1}.{quantity}") for k in range(imfs) for quantity in _QUANTITIES]
        rows = np.stack([self.amplitude, self.frequency, self.phase], axis=1).reshape(3 * imfs, samples)
        return _frames.frame(subject.timing, names, rows)

    def plot(
        self, ax: _plot.Target = None, *, figure: _plot.Target = None, time_range: _plot.Range = None
    ) -> _plot.Figure:
        """Draws the frequency of each IMF, faint where its amplitude is low. See `Decomposition.plot`."""
        return _plot.frequencies([(self._known, self.amplitude, self.frequency)], ax, figure, time_range)

    def _table(self) -> Table:
        subject, (imfs, samples) = self._known, self.amplitude.shape
        unit = subject.timing.frequency_unit
        medians = ((np.nanmedian(a), np.nanmedian(f)) for a, f in zip(self.amplitude, self.frequency, strict=True))
        rows = [[str(k), rounded(a), rounded(f * unit.size)] for k, (a, f) in enumerate(medians)]
        caption = f"Instantaneous amplitude, frequency and phase{subject.of}: {count(imfs, 'IMF')} of {samples} samples"
        return Table(caption, ["index", "median amplitude", f"median frequency ({unit.frequency})"], rows)


class ChannelInstantaneous(PerChannel[Instantaneous], Tabular):
    """An `Instantaneous` for each channel, indexed like `Channels`. The arrays are padded like its `imfs`."""

    def _stacked(self, quantity: str) -> Array:
        whole = stacked([getattr(own, quantity) for own in self], self._shape, residue=False)
        whole[np.reshape([own._subject is not None and own._subject.timing.is_empty for own in self], self._shape)] = (
            np.nan
        )
        return whole

    @cached_property
    def amplitude(self) -> Array:
        """Shape (..., K, samples)."""
        return self._stacked("amplitude")

    @cached_property
    def frequency(self) -> Array:
        """Shape (..., K, samples), in cycles per unit of time."""
        return self._stacked("frequency")

    @cached_property
    def phase(self) -> Array:
        """Shape (..., K, samples), in unwrapped radians."""
        return self._stacked("phase")

    def to_frame(self) -> Any:
        """The frames of all channels side by side."""
        return _frames.beside(own.to_frame() for own in self)

    def plot(
        self, ax: _plot.Target = None, *, figure: _plot.Target = None, time_range: _plot.Range = None
    ) -> _plot.Figure:
        """Draws up to 8 channels. See `Decomposition.plot`."""
        return _plot.frequencies([(own._known, own.amplitude, own.frequency) for own in self], ax, figure, time_range)

    def _table(self) -> Table:
        caption = f"Instantaneous amplitude, frequency and phase of {count(len(self), 'channel')}"
        return Table.of_channels(caption, self._labels, self._channels)


def instantaneous(modes: Modes, transform: Transform, per: Per | None, threads: int | None) -> Instantaneous:
    subject = modes.subject.counted_per(per)
    size = subject.timing.per_size
    found = _native.instantaneous(*modes.for_core(), {"transform": transform, "threads": threads})
    if len(modes.rows) == 1 and not modes.subject.timing.is_empty:
        warn(f"the decomposition{modes.subject.of} has no IMFs")
    found[1] *= size
    return Instantaneous(*map(subject.timing.put, found))._about(subject)
