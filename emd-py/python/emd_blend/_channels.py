"""The result of `emd` for several signals."""

from collections.abc import Hashable, Sequence
from functools import cached_property
from itertools import cycle
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np

from . import _frames, _plot
from ._arrays import AnyArray, Array, as_asked, stacked
from ._choice import Chosen, Role, in_band
from ._cycles import ChannelCycles, CycleOptions, cycles
from ._decomposition import Decomposition
from ._denoise import DenoiseOptions, denoised
from ._explore import Page
from ._features import Feature, FeatureOptions, Features, features, groups
from ._holospectrum import ChannelHolospectra, HolospectrumOptions, holospectra
from ._instantaneous import ChannelInstantaneous, Transform, instantaneous
from ._keywords import suggesting
from ._modes import MIXED_RATES, Modes
from ._per_channel import OnGrid
from ._progress import Progress
from ._significance import ChannelSignificance, Null, significance
from ._spectrum import ChannelSpectra, SpectrumOptions, spectra
from ._stats import ChannelStats
from ._text import MOST_ROWS, Table, Tabular, count, share, shortened
from ._time import Per
from ._trend import ChannelTrends, TrendOptions, trends
from ._warnings import warn


@suggesting
class Channels(OnGrid[Decomposition], Tabular):
    """The decompositions of several channels or epochs, from `emd`.

    Index it by position, by a tuple of positions, or by a column's name, to get a `Decomposition`, and by slices
    to get `Channels`. Where names are integers, `loc` looks up by name and `iloc` by position. `rows`, `imfs` and
    `residue` have the input's other axes in front. They share one copy of all channels, padded with zero IMFs to the
    same number. With only one channel, what a `Decomposition` alone has, such as `mode_mixing`, is that channel's.

    Examples
    --------
    >>> result = emd_blend.emd(np.random.default_rng(0).standard_normal((10, 3, 500)), imfs=4)
    >>> result.imfs.shape, result[9, 2].imfs.shape
    ((10, 3, 4, 500), (4, 500))
    """

    def __init__(
        self,
        channels: Sequence[Decomposition],
        shape: tuple[int, ...],
        names: Sequence[Hashable] | None,
        dimensions: _frames.Dimensions | None = None,
    ) -> None:
        if names is not None:
            pairs = zip(channels, cycle(names), strict=False)
            channels = [own if own.name is name else own._named(name) for own, name in pairs]
        super().__init__(channels, shape, names, dimensions)

    def __reduce__(self) -> tuple[Any, ...]:
        # Users store this: a later release must still take these arguments.
        return Channels, (self._channels, self._shape, self._names, self._dimensions)

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any:
            is_of_one = not name.startswith("_") and hasattr(Decomposition, name)
            if is_of_one and len(self) == 1:
                return getattr(self._channels[0], name)
            raise AttributeError(f"Channels has no {name!r}" + f": each channel has, as result[0].{name}" * is_of_one)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> AnyArray:
        return as_asked(self.rows, dtype, copy)

    @cached_property
    def _named_channels(self) -> Sequence[Decomposition]:
        """Channels without names get those that the command gives them: ch1, ch2, or ch1_2 in a grid."""
        if self._names is not None:
            pairs = zip(self, self._labels, strict=True)
            return self._channels if len(self._shape) == 1 else [own._named(label) for own, label in pairs]
        places = [place if isinstance(place, tuple) else (place,) for place in self._labels]
        names = ("ch" + "_".join(str(number + 1) for number in place) for place in places)
        return [own._named(name) for own, name in zip(self, names, strict=True)]

    @property
    def _fullest(self) -> Decomposition:
        return max(self, key=lambda own: len(own.rows))

    @property
    def _modes(self) -> list[Modes]:
        """What an analysis of all channels takes."""
        return [own._modes for own in self._named_channels]

    @cached_property
    def rows(self) -> Array:
        """The IMFs and the residue: shape (..., K + 1, samples)."""
        if len({own.rows.shape[1] for own in self}) > 1:
            warn(MIXED_RATES)
        return stacked([own.rows for own in self], self._shape, residue=True)

    @property
    def imfs(self) -> Array:
        """The IMFs: shape (..., K, samples)."""
        return self.rows[..., :-1, :]

    @property
    def residue(self) -> Array:
        """The residues: shape (..., samples)."""
        return self.rows[..., -1, :]

    @property
    def spread(self) -> Array | None:
        """`Decomposition.spread` for each channel, shaped and padded like `imfs`."""
        if all(own._run.spread is None for own in self):
            return None
        # A channel without samples has none, and its residue is NaN.
        spreads = [own.rows if (spread := own.spread) is None else spread for own in self]
        return stacked(spreads, self._shape, residue=False)

    @property
    def settings(self) -> dict[str, Any]:
        """The settings that the method used, defaults too."""
        return self._channels[0].settings

    @property
    def stats(self) -> ChannelStats:
        """A list with the `stats` of each channel. It has `to_frame()`."""
        return ChannelStats((own.stats for own in self), self._labels, self._grid)

    def sum_of(self, rows: Chosen) -> Array:
        """`Decomposition.sum_of` for each channel: shape (..., samples). `rows` are those of the padded `.rows`."""
        return self._sum(rows, True)

    def sum_without(self, rows: Chosen) -> Array:
        """`Decomposition.sum_without` for each channel: shape (..., samples). See `sum_of`."""
        return self._sum(rows, False)

    def band(self, low: float, high: float, *, per: Per | None = None) -> Array:
        """`Decomposition.band` for each channel: shape (..., samples)."""
        chosen = [(own, in_band(own._modes, low, high, per)) for own in self]
        if bare := sum(not imfs and not own._subject.timing.is_empty for own, imfs in chosen):
            warn(f"in {count(bare, 'channel')} no IMF has its mean frequency from {low} to {high}, so the band is zero")
        return self._stacked([own._sum(imfs, True) for own, imfs in chosen])

    def trend(self, **options: Unpack[TrendOptions]) -> ChannelTrends:
        """`Decomposition.trend` for each channel: indexed like this, and with the arrays stacked."""
        found = trends(self._modes, self._channels[0]._run.settings, options, None)
        return ChannelTrends(found, self._shape, self._names, self._dimensions)

    def _sum(self, rows: Chosen, wanted: bool) -> Array:
        if len(self) == 0:
            raise ValueError("the slice holds no channel, so it has no sum")
        if len(self) == 1:
            # Version 0.1.0 gave the sum of the only channel, which has one axis.
            return self._channels[0]._sum(self._channels[0]._indexes(rows), wanted)
        if len({own.rows.shape[1] for own in self}) > 1:
            warn(MIXED_RATES)
        fullest = self._fullest
        return self._sum_among(rows if isinstance(rows, str) else fullest._indexes(rows), len(fullest.imfs), wanted)

    def _sum_among(self, rows: list[int] | Role, last: int, wanted: bool) -> Array:
        """The sum of `rows`, or without them, where the residue is the row `last`."""
        return self._stacked([own._sum(_own_rows(own, rows, last), wanted) for own in self])

    def instantaneous(
        self, *, transform: Transform = "normalized", per: Per | None = None, threads: int | None = None
    ) -> ChannelInstantaneous:
        """`Decomposition.instantaneous` for each channel: indexed like this, and with the arrays stacked."""
        found = [instantaneous(modes, transform, per, threads) for modes in self._modes]
        return ChannelInstantaneous(found, self._shape, self._names)

    def spectrum(self, **options: Unpack[SpectrumOptions]) -> ChannelSpectra:
        """`Decomposition.spectrum` for each channel, on one grid: indexed like this, and with the arrays stacked."""
        return ChannelSpectra(spectra(self._modes, options), self._shape, self._names)

    def significance(
        self,
        *,
        runs: int | None = None,
        alpha: float | None = None,
        null: Null = "white",
        per: Per | None = None,
        progress: Progress = False,
    ) -> ChannelSignificance:
        """A list with `Decomposition.significance` for each channel."""
        found = significance(
            self._modes, self._fullest._run, {"runs": runs, "alpha": alpha, "null": null}, per, progress
        )
        return ChannelSignificance(found, self._labels)

    def features(self, **options: Unpack[FeatureOptions]) -> Features:
        """`Decomposition.features` of all channels in one table, whose column `channel` has names or positions."""
        return features([own._modes for own in self], self._labels, options, self._grid)

    def group_by(self, feature: Feature, split: float | None = None, *, per: Per | None = None) -> dict[str, Array]:
        """`Decomposition.group_by` for each channel. Each sum has the shape (..., samples)."""
        found = [groups(modes, feature, split, per) for modes in self._modes]
        return {name: self._stacked([own[name] for own in found]) for name in found[0]}

    def denoised(self, **options: Unpack[DenoiseOptions]) -> Array:
        """`Decomposition.denoised` for each channel: shape (..., samples), as `residue` has."""
        return self._stacked(denoised(self._modes, self._channels[0]._run.settings, options))

    def _stacked(self, signals: Sequence[Array]) -> Array:
        return stacked([own[None] for own in signals], self._shape, residue=True)[..., 0, :]

    def cycles(self, imf: int | None = None, **options: Unpack[CycleOptions]) -> ChannelCycles:
        """`Decomposition.cycles` for each channel, indexed like this."""
        return ChannelCycles(cycles(self._modes, imf, **options), self._shape, self._names)

    def holospectrum(self, **options: Unpack[HolospectrumOptions]) -> ChannelHolospectra:
        """`Decomposition.holospectrum` for each channel, on one grid: indexed like this, and with `values` stacked."""
        found = holospectra(self._modes, self._fullest._run, options)
        return ChannelHolospectra(found, self._shape, self._names)

    def to_frame(self) -> Any:
        """A pandas DataFrame on the input's index, with the command's columns: `NAME.imf1`, ... `NAME.residue`."""
        return _frames.beside(own.to_frame() for own in self._named_channels)

    def to_xarray(self) -> Any:
        """A DataArray with the input's coordinates, and the dimension "imf" before that of time."""
        if len({own.rows.shape[1] for own in self}) > 1:
            raise ValueError("the channels differ in rate, so they share no dimension of time: convert each alone")
        return _frames.data_array(self.rows, self._grid.like(self._channels[0]._subject.timing))

    def plot(
        self,
        ax: _plot.Target = None,
        *,
        figure: _plot.Target = None,
        time_range: _plot.Range = None,
        keep: Chosen | None = None,
    ) -> _plot.Figure:
        """Draws up to 8 channels, side by side where there is room. `ax` has one Axes for each channel.

        `keep` chooses the rows to draw, as for `sum_of`.
        """
        _plot.check_count(len(self))
        rows = keep if keep is None or isinstance(keep, str) else self._fullest._indexes(keep)
        last = len(self._fullest.imfs)
        drawn = [own._drawn(None if rows is None else _own_rows(own, rows, last)) for own in self._named_channels]
        return _plot.imfs(drawn, ax, figure, time_range)

    def explore(self, *, title: str | None = None) -> Page:
        """`Decomposition.explore`, with a menu of the channels."""
        places = (", ".join(map(str, place)) for place in np.ndindex(self._shape))
        return Page(self._modes, [f"result.iloc[{place}]" for place in places], self.settings, title)

    def _table(self) -> Table:
        if len(self) == 0:
            return Table("Channels, of which there are none")

        def between(numbers: set[int]) -> str:
            return f"{min(numbers)} to {max(numbers)}" if len(numbers) > 1 else str(min(numbers))

        def strongest(own: Decomposition) -> list[str]:
            best = max(own.stats, key=lambda imf: imf.energy_share, default=None)
            timing = own._modes.subject.timing
            return ["-", "-"] if best is None else [timing.duration(best.mean_period), share(best.energy_share)]

        samples, imfs = between({len(own.residue) for own in self}), between({len(own.imfs) for own in self})
        imfs += " IMF" if imfs == "1" else " IMFs"
        caption = f"Channels of shape {self._shape}, each of {samples} samples with {imfs} and a residue"
        if len(self) == 1:
            return Table.of_channels(caption, self._labels, self._channels)
        pairs = list(zip(self._labels, self, strict=True))
        # The table leaves out its middle, so that is not measured.
        del pairs[MOST_ROWS:-MOST_ROWS]
        rows = [[shortened(label), str(len(own.imfs)), *strongest(own)] for label, own in pairs]
        return Table(caption, ["channel", "IMFs", "period of strongest IMF", "its energy"], rows)


def _own_rows(own: Decomposition, rows: list[int] | Role, last: int) -> list[int]:
    """A channel's own indexes for padded `rows`, whose residue is `last`. One past that stays, to be refused."""
    if isinstance(rows, str):
        return own._indexes(rows)
    return [len(own.imfs) if row == last else row for row in rows if not len(own.imfs) <= row < last]
