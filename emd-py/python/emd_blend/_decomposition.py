"""The result of `emd` for one signal. Each analysis is a module of its own, which takes `Modes`."""

import re
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any, Literal, Self, Unpack

import numpy as np
from numpy.typing import ArrayLike

from . import _frames, _native, _plot
from ._arrays import AnyArray, Array, Sampling, as_asked, joined, number_array
from ._choice import Chosen, in_band, with_role
from ._cycles import CycleOptions, Cycles, cycles
from ._denoise import DenoiseOptions, denoised
from ._explore import Page
from ._features import Feature, FeatureOptions, Features, features, groups
from ._holospectrum import Holospectrum, HolospectrumOptions, holospectra
from ._input import without_gaps
from ._instantaneous import Instantaneous, Transform, instantaneous
from ._keywords import suggesting
from ._modes import Modes, Signal, Subject, row_names
from ._progress import Progress
from ._run import Run as Run  # Pickles of version 0.1.0 look for it here.
from ._run import records_of
from ._settings import with_defaults
from ._significance import Null, Significance, significance
from ._spectrum import Spectrum, SpectrumOptions, spectra
from ._stats import ImfStats, Stats, Summary, summary
from ._text import Table, Tabular, count, listed, share
from ._time import Per, Timing, timing_of
from ._trend import Trend, TrendOptions, trends
from ._warnings import warn


@suggesting
class Decomposition(Tabular):
    """The IMFs of one signal, fastest first, and its residue. Together they sum to the signal.

    `emd` makes one. `Decomposition(rows)` takes up saved `rows`, with a `rate` or `times` as in `emd`. With
    `missing="skip"` they may have gaps of NaN. `np.asarray(result)` gives the rows.

    Examples
    --------
    >>> result = emd_blend.emd(np.sin(np.arange(2000) / 2) + np.sin(np.arange(2000) / 20), max_imfs=2)
    >>> result.imfs.shape, result.residue.shape
    ((2, 2000), (2000,))
    """

    def __init__(
        self,
        rows: ArrayLike,
        *,
        rate: float | None = None,
        times: Any = None,
        missing: Literal["refuse", "skip"] = "refuse",
    ) -> None:
        if missing not in ("refuse", "skip"):
            raise ValueError(f"invalid missing: {missing!r} is not one of refuse, skip")
        _refuse_several_channels(rows)
        array = number_array(rows, "rows", gaps=missing == "skip")
        if array.ndim != 2:
            raise ValueError(f"rows must have two axes, but has the shape {array.shape}")
        subject = Subject(timing_of(array.shape[1], rate, times))
        if missing == "skip" and len(array):
            subject = without_gaps(Signal(array[-1], subject)).subject
        self._rows, self._subject, self._dimensions = array, subject, None
        self._summary = summary(Modes(array, subject))
        self._run = Run([(0, "unknown")] * len(self._summary.imfs))

    _dimensions: _frames.Dimensions | None

    @classmethod
    def _of(cls, rows: AnyArray, subject: Subject, run: Run, dimensions: _frames.Dimensions | None = None) -> Self:
        made = cls.__new__(cls)
        made._rows, made._subject, made._run, made._dimensions = rows, subject, run, dimensions
        return made

    @classmethod
    def _made(
        cls,
        rows: Array,
        sampling: Sampling,
        stops: list[tuple[int, str]],
        masks: list[float],
        settings: Mapping[str, Any],
    ) -> Self:
        """Opens a pickle of version 0.1.0, which has only the settings that were given."""
        settings = {**settings, "ends": settings.get("ends") or "extrapolate"}
        unit = "samples" if not isinstance(sampling, np.ndarray) and sampling == 1 else None
        return cls._of(
            rows, Subject(Timing(sampling, rows.shape[1], unit=unit)), Run(records_of(stops, (), masks), settings)
        )

    def __reduce__(self) -> tuple[Any, ...]:
        # Users store this: a later release must still take these arguments.
        run = replace(self._run, settings=with_defaults(self._run.settings))
        return self._of, (self._rows, self._subject, run, self._dimensions)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> AnyArray:
        return as_asked(self.rows, dtype, copy)

    @cached_property
    def _modes(self) -> Modes:
        """What an analysis takes."""
        roles = tuple(imf.role for imf in self._run.imfs)
        return Modes(self._rows, replace(self._subject, roles=roles) if any(roles) else self._subject)

    @property
    def rows(self) -> Array:
        """The IMFs, and the residue as the last row: shape (K + 1, samples). Missing samples are NaN."""
        return self._rows

    @property
    def imfs(self) -> Array:
        """One IMF a row: shape (K, samples). A constant or monotone signal has none."""
        return self.rows[:-1]

    @property
    def residue(self) -> Array:
        """What is left after the last IMF."""
        return self.rows[-1, :]

    @property
    def real(self) -> Self:
        """The decomposition of the real part of a complex signal."""
        return self._of(self.rows.real, self._subject, self._run, self._dimensions)

    @property
    def imag(self) -> Self:
        """The decomposition of the imaginary part of a complex signal."""
        return self._of(self.rows.imag, self._subject, self._run, self._dimensions)

    @property
    def name(self) -> Any:
        """The name of the Series, column or channel, or None."""
        return self._subject.name

    @property
    def unit(self) -> str | None:
        """The unit of the values, if a file or a DataArray states one."""
        return self._subject.unit

    @property
    def rate(self) -> float | None:
        """The samples per unit of time, or None if each has its own time."""
        return self._subject.timing.rate

    @property
    def times(self) -> Array:
        """The time of each sample. With a `rate` they start at 0, and dates are seconds since 1970."""
        return self._subject.timing.times

    @property
    def settings(self) -> dict[str, Any]:
        """The settings that the method used, defaults too."""
        return _native.settings(self._run.settings)

    @property
    def mask_frequencies(self) -> list[float]:
        """The frequency of each IMF's mask. It is empty for other methods."""
        return [imf.mask_frequency for imf in self._run.imfs if imf.mask_frequency is not None]

    @property
    def centre_frequencies(self) -> list[float]:
        """The frequency about which "vmd" gathered each IMF. It is empty for other methods."""
        return [imf.centre_frequency for imf in self._run.imfs if imf.centre_frequency is not None]

    @property
    def spread(self) -> Array | None:
        """The standard deviation of each IMF over an ensemble's trials, shaped like `imfs`. It needs `spread=True`."""
        return None if self._run.spread is None else self._subject.timing.put(self._run.spread)

    @property
    def warnings(self) -> list[str]:
        """The reasons to doubt this result, of which `emd` warned."""
        return list(self._run.warnings)

    @cached_property
    def mode_mixing(self) -> tuple[int, int] | None:
        """Two IMFs between which an oscillation is split, or None. The method "auto" is the cure."""
        return None if self._run.has_lines else _native.mode_mixing(*self._modes.for_core())

    @cached_property
    def largest_correlation(self) -> tuple[int, int, float] | None:
        """The two IMFs that are most alike and the magnitude of their correlation, or None without two that vary."""
        return _native.largest_correlation(*self._modes.for_core())

    @property
    def _grid(self) -> _frames.Grid:
        return _frames.Grid((), None, self._dimensions)

    @cached_property
    def _summary(self) -> Summary:
        return summary(self._modes)

    @property
    def stats(self) -> Stats:
        """A list with the figures of each IMF, which are computed on first use. It has `to_frame()`."""
        pairs = zip(self._run.imfs, self._summary.imfs, strict=True)
        imfs = (
            ImfStats(imf.sifts, imf.stop_reason, *figures, imf.role, imf.centre_frequency) for imf, figures in pairs
        )
        return Stats(imfs, self._subject, self._grid)

    @property
    def residue_energy_share(self) -> float:
        """The share of energy that the IMFs leave to the residue."""
        return self._summary.residue_energy_share

    @property
    def orthogonality_index(self) -> float:
        """The cross products between rows over the signal's energy: near 0 unless modes cancel or repeat."""
        return self._summary.orthogonality_index

    def sum_of(self, rows: Chosen) -> Array:
        """The sum of some `rows`, counted from 0. The residue is the last, or -1.

        Booleans are a mask, with one for each row or one for each IMF. "ridge" and "background" choose by role.

        Examples
        --------
        >>> result = emd_blend.emd(np.sin(np.arange(2000) / 2) + np.sin(np.arange(2000) / 20), max_imfs=2)
        >>> np.array_equal(result.sum_of([1]), result.imfs[1])
        True
        """
        return self._sum(self._indexes(rows), True)

    def sum_without(self, rows: Chosen) -> Array:
        """The signal without some `rows`: `[0]` drops the fastest IMF, and `[-1]` the trend. See `sum_of`.

        Examples
        --------
        >>> result = emd_blend.emd(np.sin(np.arange(2000) / 2) + np.sin(np.arange(2000) / 20), max_imfs=2)
        >>> np.allclose(result.sum_without([0]), result.imfs[1] + result.residue)
        True
        """
        return self._sum(self._indexes(rows), False)

    def band(self, low: float, high: float, *, per: Per | None = None) -> Array:
        """The sum of the IMFs whose mean frequency is from `low` to `high`. `per` is as for `instantaneous`.

        Without such an IMF it is zero, with a warning.

        Examples
        --------
        >>> result = emd_blend.emd(np.sin(np.arange(2000) / 2) + np.sin(np.arange(2000) / 20), max_imfs=2)
        >>> np.array_equal(result.band(0.05, 0.1), result.imfs[0])
        True
        """
        chosen = in_band(self._modes, low, high, per)
        if not chosen:
            warn(f"no IMF{self._subject.of} has its mean frequency from {low} to {high}, so the band is zero")
        return self._sum(chosen, True)

    def trend(self, **options: Unpack[TrendOptions]) -> Trend:
        """The residue plus the slow IMFs, with its slope and a confidence band from surrogates.

        Parameters
        ----------
        slower_than : the period that the trend's IMFs exceed, by default half the record
        level : the chance that the band covers the true trend at a sample, by default 0.95
        runs : the number of surrogates, by default 200
        method : by default that of this result, but "auto" stands in for "emd", "memd" and "vmd"
        per : the unit of time in the period and the slope, as for `instantaneous`
        progress : as in `emd`

        Examples
        --------
        >>> tone = np.sin(np.arange(1000) / 10)
        >>> x = tone + 0.3 * np.random.default_rng(0).standard_normal(1000)
        >>> trend = emd_blend.emd(x + np.arange(1000) / 100).trend(runs=40)
        >>> round(float(np.median(trend.slope)), 2)
        0.01
        """
        return trends([self._modes], self._run.settings, options, self._dimensions)[0]

    def _indexes(self, rows: Chosen) -> list[int]:
        if isinstance(rows, str):
            return with_role(self._modes, rows)
        rows, known = list(rows), len(self.rows)
        if not rows or not all(np.asarray(row).dtype == bool for row in rows):
            return [row + known if -known <= row < 0 else row for row in rows]
        if len(rows) not in (known - 1, known):
            raise ValueError(f"a mask needs {known - 1} booleans for the IMFs or {known} for all rows, not {len(rows)}")
        return [row for row, wanted in enumerate(rows) if wanted]

    def _sum(self, chosen: list[int], wanted: bool) -> Array:
        if self.rows.dtype.kind == "c":
            return joined(self.real._sum(chosen, wanted), self.imag._sum(chosen, wanted))
        return self._subject.timing.put(_native.sum_rows(self._modes.for_core()[0], chosen, wanted))

    def instantaneous(
        self, *, transform: Transform = "normalized", per: Per | None = None, threads: int | None = None
    ) -> Instantaneous:
        """The instantaneous amplitude, frequency and phase of each IMF.

        The "normalized" Hilbert transform gives no negative frequencies and calm ends. "analytic" is
        the FFT's analytic signal, as `scipy.signal.hilbert` gives it.

        `per` is the unit of time in frequencies and periods, here and in the other analyses: "second", "minute",
        "hour", "day" or "year". A `rate` without dates is then taken to be in hertz.

        Examples
        --------
        >>> result = emd_blend.emd(np.sin(np.arange(2000) / 2) + np.sin(np.arange(2000) / 20), max_imfs=2)
        >>> np.median(result.instantaneous().frequency, axis=1).round(3)
        array([0.08 , 0.008])
        """
        return instantaneous(self._modes, transform, per, threads)

    def spectrum(self, **options: Unpack[SpectrumOptions]) -> Spectrum:
        """The Hilbert spectrum and the marginal spectrum.

        Parameters
        ----------
        transform, per, threads : as for `instantaneous`
        bins : "log" (default) or "linear"
        weight : "amplitude" (default) or "energy"
        smoothing : the cycles over which frequency is averaged, by default 2; 0 gives the classic spectrum
        frequency_bins, time_bins : the size of the grid, by default 256 by at most 512
        min_frequency, max_frequency : its edges, by default those of the record
        time_range : its other edges, as two dates or two numbers like those of `times`

        Examples
        --------
        >>> result = emd_blend.emd(np.sin(np.arange(2000) / 2) + np.sin(np.arange(2000) / 20), max_imfs=2)
        >>> result.spectrum(frequency_bins=64).marginal.shape
        (64,)
        """
        return spectra([self._modes], options)[0]

    def significance(
        self,
        *,
        runs: int | None = None,
        alpha: float | None = None,
        null: Null = "white",
        per: Per | None = None,
        progress: Progress = False,
    ) -> Significance:
        """Tests each IMF against `runs` records of noise (by default 199), sifted with the same settings.

        `null` is "white", or "red" for an AR(1) process that is fitted to the signal.
        `alpha` is the false alarm rate for each IMF, by default 0.05. The list has `plot()` and `to_frame()`.

        Examples
        --------
        >>> tone = np.sin(np.arange(1000) / 10)
        >>> x = tone + 0.3 * np.random.default_rng(0).standard_normal(1000)
        >>> any(imf.is_significant for imf in emd_blend.emd(x).significance())
        True
        """
        options = {"runs": runs, "alpha": alpha, "null": null}
        return significance([self._modes], self._run, options, per, progress)[0]

    def features(self, **options: Unpack[FeatureOptions]) -> Features:
        """A table with a row for each IMF, or for each window and IMF. What is not defined is NaN.

        The features are energy_share, rms, mean_period, mean_frequency, frequency_spread, kurtosis (3 for
        Gaussian noise), correlation (with the signal), sample_entropy and permutation_entropy. If the method
        tells ridges from background, the last column is `role`.

        Parameters
        ----------
        window, hop : in samples. Windows are cut from the IMFs of the whole record, by default side by side.
        only : the features to measure, by default all. Sample entropy takes most of the time of a long record.
        signal : also measure the signal itself, in a row whose `imf` is "signal"
        per : as for `instantaneous`
        threads, progress : as in `emd`

        Examples
        --------
        >>> result = emd_blend.emd(np.sin(np.arange(2000) / 2) + np.sin(np.arange(2000) / 20), max_imfs=2)
        >>> result.features().to_frame()["rms"].round(1).tolist()
        [0.7, 0.7]
        """
        return features([self._modes], None, options, self._grid)

    def group_by(self, feature: Feature, split: float | None = None, *, per: Per | None = None) -> dict[str, Array]:
        """The sums of the IMFs on either side of a value of a feature, and the residue.

        They are "fast", "slow" and "trend" for the period, the mean frequency and the entropies, and otherwise
        "high", "low" and "trend". The default `split` is the one that parts the IMFs best.
        """
        return groups(self._modes, feature, split, per)

    def denoised(self, **options: Unpack[DenoiseOptions]) -> Array:
        """The signal without its white noise, by interval thresholding. It needs no parameter.

        Parameters
        ----------
        sigma : the standard deviation of the noise, by default estimated
        strength : a factor on every threshold, by default 1; more is smoother
        rounds : the number of decompositions that are averaged, by default 16
        progress : as in `emd`

        Examples
        --------
        >>> tone = np.sin(np.arange(1000) / 10)
        >>> x = tone + 0.3 * np.random.default_rng(0).standard_normal(1000)
        >>> bool(np.std(emd_blend.emd(x).denoised() - tone) < 0.15)
        True
        """
        return denoised([self._modes], self._run.settings, options)[0]

    def cycles(self, imf: int | None = None, **options: Unpack[CycleOptions]) -> Cycles:
        """A table of the single cycles of an IMF, counted from 0, and their mean shape. The default IMF has the
        most energy.

        Parameters
        ----------
        band : two frequencies. The IMF is then the strongest of those whose mean frequency is between them.
        harmonics : give the shape of the IMF with the parts of faster IMFs that keep step with it
        transform, per : as for `instantaneous`

        Examples
        --------
        >>> result = emd_blend.emd(np.sin(np.arange(2000) / 2) + np.sin(np.arange(2000) / 20), max_imfs=2)
        >>> round(float(result.cycles(1).to_frame()["duration"].median()))
        126
        """
        return cycles([self._modes], imf, **options)[0]

    def holospectrum(self, **options: Unpack[HolospectrumOptions]) -> Holospectrum:
        """Sifts the amplitude of each IMF again, and gives energy by carrier and modulation frequency.

        Parameters
        ----------
        transform, per, bins, smoothing : as for `spectrum`
        carrier_bins, modulation_bins : the size of the grid, by default 100 by 100
        min_carrier, max_carrier, min_modulation, max_modulation : its edges, by default those of the record
        progress : as in `emd`
        """
        return holospectra([self._modes], self._run, options)[0]

    def to_frame(self) -> Any:
        """A pandas DataFrame on the input's index, with the columns `imf1`, `imf2`, ... and `residue`.

        The columns of a named signal start with its name, as the command's do: `NAME.imf1`.

        Examples
        --------
        >>> result = emd_blend.emd(np.sin(np.arange(2000) / 2) + np.sin(np.arange(2000) / 20), max_imfs=2)
        >>> list(result.to_frame())
        ['imf1', 'imf2', 'residue']
        """
        subject = self._subject
        return _frames.frame(subject.timing, [subject.column(row) for row in row_names(len(self.rows))], self.rows)

    def to_xarray(self) -> Any:
        """A DataArray with the input's coordinates, and the dimension "imf" before that of time."""
        subject = self._subject
        plain = {"name": subject.name, "attrs": {"units": subject.unit} if subject.unit else {}}
        like = self._dimensions or _frames.dimensions(subject.timing, (), None)._replace(**plain)  # type: ignore[arg-type]
        return _frames.data_array(self.rows, like)

    def plot(
        self,
        ax: _plot.Target = None,
        *,
        figure: _plot.Target = None,
        time_range: _plot.Range = None,
        keep: Chosen | None = None,
    ) -> _plot.Figure:
        """Draws the signal, the IMFs and the residue on one time axis. It needs matplotlib.

        Parameters
        ----------
        ax : one Axes for all rows, or an Axes for each
        figure : a Figure or SubFigure to fill; by default a new one
        time_range : the first and last date or number to show; None leaves an end as it is
        keep : the rows to draw beneath the signal, chosen as for `sum_of`; by default all

        Examples
        --------
        >>> result = emd_blend.emd(np.sin(np.arange(2000) / 2) + np.sin(np.arange(2000) / 20), max_imfs=2)
        >>> result.plot(keep=[1]).savefig("slow.png")
        """
        return _plot.imfs([self._drawn(None if keep is None else self._indexes(keep))], ax, figure, time_range)

    def explore(self, *, title: str | None = None) -> Page:
        """An interactive page of the signal and its IMFs, which shows in a notebook and has `save(path)`.

        Examples
        --------
        >>> result = emd_blend.emd(np.sin(np.arange(2000) / 2) + np.sin(np.arange(2000) / 20), max_imfs=2)
        >>> result.explore().save("imfs.html")
        """
        return Page([self._modes], ["result"], self.settings, title)

    def _drawn(self, kept: list[int] | None) -> _plot.Decomposed:
        rows = range(len(self.rows))
        if lacking := [row for row in kept or () if row not in rows]:
            raise ValueError(f"invalid keep: there is no row {lacking[0]}, as the residue is row {rows[-1]}")
        figures, shown = [imf[2:] for imf in self._summary.imfs], [row for row in rows if kept is None or row in kept]
        return _plot.Decomposed(self._modes, figures, self.residue_energy_share, shown)

    def _named(self, name: Any) -> Self:
        """The same under another name."""
        return self._of(self.rows, replace(self._subject, name=name), self._run, self._dimensions)

    def _table(self) -> Table:
        subject, (_, header, rows, _) = self._subject, self.stats._table()
        present = subject.timing.present
        gaps = "" if present is None else f" ({subject.timing.count - len(present)} missing)"
        samples, imfs = count(self.rows.shape[1], "sample"), count(len(self.imfs), "IMF")
        residue = ["residue", "", share(self.residue_energy_share), *[""] * (len(header) - 3)]
        caption = f"Decomposition of {samples}{gaps}{subject.of} into {imfs} and a residue"
        return Table(caption, header, [*rows, residue], self._doubts)

    @property
    def _doubts(self) -> list[str]:
        doubts = [f"warning: {warning}" for warning in self._run.warnings]
        if self.rows.dtype.kind != "c" and self.mode_mixing is not None:
            cure = f"; {self._run.mixing_cure} keeps it in one" if self._run.mixing_cure else ""
            doubts.append(
                "note: an oscillation is split between the IMFs at index {} and {}".format(*self.mode_mixing) + cure
            )
        if self._run.imfs and self._run.imfs[0].role and self.settings["method"] == "auto":
            beating = _native.beating(*self.real._modes.for_core(), with_role(self._modes, "ridge"))
            if beating is not None:
                doubts.append(f'note: the IMF at index {beating} beats between two lines; method="fine" parts them')
        return doubts


def _refuse_several_channels(rows: Any) -> None:
    """Rows of a recording or a frame show by their names if they are the saved IMFs of more than one channel."""
    labels = getattr(rows, "index" if hasattr(rows, "iloc") else "names", None)
    found = (
        re.fullmatch(r"(.*)\.(imf\d+|residue)", str(label), re.DOTALL) for label in ([] if labels is None else labels)
    )
    channels = dict.fromkeys(repr(own[1]) for own in found if own)
    if len(channels) > 1:
        raise ValueError(
            f"the rows are those of {len(channels)} channels, {listed(channels)}, but a Decomposition is of one: "
            "read_saved(path) gives each its own"
        )
