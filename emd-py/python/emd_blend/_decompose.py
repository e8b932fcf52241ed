"""`emd`, and the native calls behind it."""

from collections.abc import Hashable, Mapping, Sequence
from functools import lru_cache
from typing import Any, Unpack, cast

import numpy as np

from . import _native
from ._arrays import Array, Sampling, joined
from ._channels import Channels
from ._decomposition import Decomposition, Run
from ._input import MISSING_ADVICE, Missing, Signals, signals_of, without_gaps
from ._modes import Signal, Subject
from ._progress import Progress, reporting
from ._settings import Settings, warn_of_unused
from ._text import count
from ._time import Timing, timing_of
from ._warnings import warn

_FLOAT = np.dtype(np.float64)
# The channels whose warnings are each given.
MOST_TOLD = 3


def emd(
    x: Any,
    *,
    rate: float | None = None,
    times: Any = None,
    axis: Hashable = None,
    channel_axis: Hashable = None,
    missing: Missing | None = None,
    progress: Progress = False,
    **settings: Unpack[Settings],
) -> Decomposition | Any:
    """Splits a signal into intrinsic mode functions (IMFs), fastest first, and a residue.

    Returns a `Decomposition` if `x` has one axis. With more, each signal along `axis` is decomposed,
    in parallel, and the result is `Channels`. `x` is never changed. What is suspect gives an `EmdWarning`.

    Parameters
    ----------
    x : numbers in a list, an array, a `Recording`, or an object of pandas or xarray, whose index and names label
        the result. Complex numbers are decomposed by "memd", as a signal of two channels.
    rate : samples per unit of time, by default 1. It sets the unit of periods and frequencies.
    times : the time of each sample, if they are uneven. Dates, periods and durations count in seconds.
    axis : the axis of time, or a DataArray's name for it: by default the last, but the rows of a DataFrame
    channel_axis : the axis whose signals "memd" takes together. Along the other axes they stay apart.
    missing : what NaN and masked samples do: "refuse" (default), "skip" (default for a `Recording`), which
        leaves NaN in the result, or "interpolate", by straight lines
    progress : show a bar on standard error during long work. A function is called with the share that is done.

    order : 3 to 6, the order of the blending spline; by default 4, which is cubic
    knots : those of the blending spline, "midpoints" (default) or "sites", which needs order 4
    envelope : "blend" (default), "cubic" or "pchip"
    extrema : "parabolic" (default) or "sample"
    ends : "predict" (default), which continues the signal by linear prediction, "extrapolate" or "mirror"
    stop : "fixed:10" (default), "sd:0.2", "s-number:4" or "rilling"
    max_sifts : the cap on the sifts of an IMF, by default 100 or the fixed count
    max_imfs : at most this many IMFs
    imfs : exactly this many IMFs, padded with zeros
    min_amplitude : stop when what oscillates in the residue is below this share of the strongest IMF. The default
        is 0.001 with predicted ends, and otherwise 0, which turns it off.
    causal : make each output sample depend on no later input. It needs `imfs`. See also `walk_forward`.
    max_delay : the most samples that a stream or a causal run waits for an extremum
    threads : by default, all cores. The result does not depend on it.

    method : "emd" (default), "auto", which keeps each oscillation of a noisy signal in one IMF, "eemd",
        "ceemdan", "iceemdan", "mask", "memd" or "vmd", which needs `imfs` and evenly spaced samples
    trials : the size of the ensemble, by default 100
    noise : the deviation of added noise over that of the signal, by default 0.2
    seed : fixes all noise, by default 0
    paired_noise : add noise in opposite pairs, by default True
    spread : keep the deviation of each IMF over the trials, as `result.spread`
    mask_frequencies : those of the first masks. The others are found from the signal.
    mask_amplitude : a mask's amplitude over that of what it masks, by default 1.6
    mask_phases : the phases of each mask, by default 4
    mask_iterations : how often at most the masks are retuned, by default 0
    directions : the projections of "memd", by default 64 or twice the channels
    noise_channels : the channels of noise that "memd" adds, by default 0
    vmd_alpha : how narrow the modes of "vmd" are, as in vmdpy, by default 2000
    vmd_tau : how fast it draws the residue into the modes, from 0 (default) to 4
    vmd_tolerance : it ends when its modes change by less than this share of their energy, by default 1e-9
    vmd_iterations : the cap on its iterations, by default 500

    Raises
    ------
    ValueError : for NaN, infinity, unordered times, or a setting out of range
    TypeError : for input that is not numbers, or an unknown setting
    """
    is_plain = times is None and axis is None and channel_axis is None and missing is None and not progress
    if is_plain and type(x) is np.ndarray and x.ndim == 1 and x.dtype is _FLOAT and x.flags.aligned:
        if rate is None or type(rate) in (int, float):
            return _decompose_array(x, rate, settings)
    signals = signals_of(x, rate=rate, times=times, axis=axis, channel_axis=channel_axis, missing=missing)
    channels = _decompose(signals, settings, progress)
    if signals.shape:
        return Channels(channels, signals.shape, signals.names, signals.dimensions)
    channels[0]._dimensions = signals.dimensions
    return channels[0]


@lru_cache(maxsize=16)
def _plain_subject(samples: int, rate: float | None) -> Subject:
    return Subject(timing_of(samples, rate, None))


def _decompose_array(x: Array, rate: float | None, settings: Mapping[str, Any]) -> Decomposition:
    """What `_decompose` does for one bare signal. For a short one, its bookkeeping would outlast the sifting."""
    subject = _plain_subject(len(x), rate)
    try:
        (rows, run), has_unused = _native.decompose_one(x, cast(float, subject.timing.sampling), settings)
    except ValueError:
        _refuse_bad_samples(Signals([Signal(x, subject)], ()))
        raise
    result = Decomposition._of(rows, subject, Run(**run, settings=settings))
    if has_unused:
        warn_of_unused(settings)
    if "warnings" in run:
        _warn_of_results([result], ())
    return result


def _warn_of_results(channels: Sequence[Decomposition], shape: tuple[int, ...]) -> None:
    doubted = [(place, own) for place, own in zip(np.ndindex(shape), channels, strict=True) if own._run.warnings]
    for place, own in doubted[:MOST_TOLD]:
        name = f"channel at index {', '.join(map(str, place))}" if own.name is None else repr(own.name)
        for warning in own.warnings:
            warn(f"{name}: {warning}" if shape or own.name is not None else warning)
    if len(doubted) > MOST_TOLD:
        warn(f"there are warnings for {count(len(doubted) - MOST_TOLD, 'more channel')}: see result[index].warnings")


def _sets(signals: Signals, method: str, is_complex: bool) -> list[list[int]]:
    """The channels of each run of the core."""
    joint = method == "memd"
    if is_complex and not joint:
        if method:
            raise ValueError(f'complex x is decomposed by method="memd", not {method!r}: pass x.real and x.imag')
        return [[place] for place in range(len(signals.channels))]
    if joint and len({len(own.values) for own in signals.channels}) > 1:
        raise ValueError('method="memd" needs channels of one rate: choose some with read(column=)')
    if joint and signals.channel_axis is None and sum(length > 1 for length in signals.shape) > 1:
        warn(
            f'method="memd" takes all {len(signals.channels)} signals of x as one set, so epochs or windows leak into '
            "each other: pass channel_axis to name the axis whose signals belong together"
        )
    return signals.sets(joint)


def sifting_times(timing: Timing, settings: Mapping[str, Any]) -> Sampling:
    """Even samples with gaps are sifted at their numbers, which are exact, unless masks need the unit of time."""
    if timing.places is not None and settings.get("causal"):
        return timing.take(timing.places)
    sampling = timing.for_core
    if timing.present is None or timing.rate is None or settings.get("method") == "mask":
        return sampling
    return timing.present.astype(float) if isinstance(sampling, np.ndarray) else sampling


def _decompose(signals: Signals, given: Mapping[str, Any], progress: Progress) -> list[Decomposition]:
    is_complex = signals.channels[0].values.dtype.kind == "c"
    method = str(given.get("method") or "").lower()
    if given.get("causal"):
        signals.check_causal()
    sets = _sets(signals, method, is_complex)
    settings = {**given, "method": "memd"} if is_complex else given
    channels = [[signals.channels[place] for place in own] for own in sets]
    if signals.skips:
        channels = [without_gaps(own, method == "memd") for own in channels]
    if method == "vmd":
        _refuse_gaps(channels, 'missing="interpolate" fills them')

    def parts(channel: Signal) -> list[tuple[Array, Sampling]]:
        values, sampling = channel.subject.timing.take(channel.values), sifting_times(channel.subject.timing, settings)
        return [(part, sampling) for part in ((values.real, values.imag) if is_complex else (values,))]

    work = [[part for channel in own for part in parts(channel)] for own in channels]
    try:
        with reporting(progress, "sifting") as report:
            found = iter(_native.decompose(work, settings, report))
    except ValueError:
        _refuse_bad_samples(signals)
        raise
    results = {}
    for places, own in zip(sets, channels, strict=True):
        for place, (_, subject) in zip(places, own, strict=True):
            rows, run = next(found)
            if is_complex:
                rows = joined(rows, next(found)[0])
            results[place] = Decomposition._of(subject.timing.put(rows), subject, Run(**run, settings=settings))
    ordered = [results[place] for place in range(len(results))]
    warn_of_unused(settings)
    _warn_of_results(ordered, signals.shape)
    return ordered


def _refuse_gaps(sets: Sequence[Sequence[Signal]], way_out: str) -> None:
    """VMD cannot skip a sample between two others."""
    for _, subject in (channel for own in sets for channel in own):
        present = subject.timing.present
        if present is not None and len(gaps := np.flatnonzero(np.diff(present) > 1)):
            place = f"the sample at index {present[gaps[0]] + 1}{subject.of}"
            raise ValueError(f'{place} is missing, and method="vmd" takes no gaps: {way_out}')


def _refuse_bad_samples(signals: Signals) -> None:
    """Names a sample that is not finite by its place in the caller's input, which the core does not know."""
    for place, (values, subject) in zip(np.ndindex(signals.shape), signals.channels, strict=True):
        bad = np.flatnonzero(np.isinf(values) if signals.skips else ~np.isfinite(values))
        if len(bad) == 0:
            continue
        index, is_nan = subject.timing.index, np.isnan(values[bad[0]])
        name = "" if subject.name is None else f" ({subject.name!r})"
        channel = f"channel at index {', '.join(map(str, place))}{name}: " if len(signals.channels) > 1 else ""
        label = f", at {index[bad[0]]}" if index is not None and subject.timing.stamps is not None else ""
        value = "NaN" if is_nan else values[bad[0]]
        raise ValueError(
            f"{channel}the sample at index {bad[0]} is {value}{label}{MISSING_ADVICE * bool(is_nan)}"
        ) from None
