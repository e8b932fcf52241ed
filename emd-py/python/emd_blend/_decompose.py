"""`emd`."""

from collections.abc import Hashable, Iterator
from typing import TYPE_CHECKING, Any, Unpack, cast

import numpy as np

from ._channels import Channels
from ._decomposition import Decomposition
from ._input import Missing, signals_of
from ._keywords import suggest
from ._lazy import is_lazy, lazy_channels
from ._progress import Progress
from ._settings import Method, Tuning, warn_of_unused
from ._sifting import decompose, decompose_array
from ._work import needs_plan, plan_of, warn_of_times, work_of

_FLOAT = np.dtype(np.float64)

if TYPE_CHECKING:

    class _Result(Decomposition):
        """A `Decomposition` or `Channels`. A type checker cannot tell which, as it does not count the axes of `x`."""

        shape: tuple[int, ...]
        names: list[Hashable] | None
        loc: Any
        iloc: Any

        def __getitem__(self, key: Any) -> "_Result | Any": ...
        def __iter__(self) -> Iterator[Decomposition]: ...
        def __len__(self) -> int: ...

else:
    _Result = Decomposition


def emd(
    x: Any,
    *,
    method: Method | None = None,
    imfs: int | None = None,
    max_imfs: int | None = None,
    rate: float | None = None,
    times: Any = None,
    even: bool = False,
    uneven: bool = False,
    axis: Hashable = None,
    channel_axis: Hashable = None,
    missing: Missing | None = None,
    progress: Progress = False,
    **tuning: Unpack[Tuning],
) -> _Result | Any:
    """Splits a signal into intrinsic mode functions (IMFs), fastest first, and a residue.

    Returns a `Decomposition` if `x` has one axis. With more, each signal along `axis` is decomposed,
    in parallel, and the result is `Channels`. `x` is never changed. What is suspect gives an `EmdWarning`.

    Parameters
    ----------
    x : numbers in a list, an array, a `Recording`, or an object of pandas, polars, xarray or MNE, whose dates and
        names label the result.
        An array of Dask stays lazy, and is decomposed chunk by chunk.
        Complex numbers are decomposed by "memd", as a signal of two channels.
    rate : samples per unit of time, by default 1. It sets the unit of periods and frequencies.
    times : the time of each sample, if they are uneven. Dates, periods and durations count in seconds.
    even : take the `times` as evenly spaced, at their mean step
    uneven : use them exactly, and without a warning, even where the command would take them as even
    axis : the axis of time, or a DataArray's name for it: by default the last, but the rows of a DataFrame
    channel_axis : the axis whose signals "memd" takes together. Along the other axes they stay apart.
    missing : what NaN and masked samples do: "refuse" (default), "skip" (default for a `Recording`), which
        leaves NaN in the result, or "interpolate", by straight lines. A cell of a DataArray that has no
        sample at all gives NaN, unless "refuse" is asked for.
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

    method : "emd" (default), "auto", which keeps each oscillation of a noisy signal in one IMF, "fine", which
        parts close and crossing ones, "eemd", "ceemdan", "iceemdan", "mask", "memd" or "vmd". That needs evenly
        spaced samples, and without `imfs` it chooses its modes from the signal.
    joint : give all channels one plan, so that IMF k means the same in each. It needs "auto", "fine" or "vmd".
        With two or more axes beside that of time, as for epochs and grids, the plan has steady frequencies.
    trials : the size of the ensemble, by default 100
    noise : the deviation of added noise over that of the signal, by default 0.2
    seed : fixes all noise, by default 0
    paired_noise : add noise in opposite pairs, by default True
    spread : keep the deviation of each IMF over the trials, as `result.spread`
    mask_frequencies : those of the first masks. The others are found from the signal.
    mask_amplitude : a mask's amplitude over that of what it masks, by default 1.6
    mask_phases : the phases of each mask, by default 4
    mask_iterations : how often at most the masks are retuned, by default 0
    auto_masks : the masks that "auto" is to use, fastest first, in place of those it finds
    auto_ridges : the frequencies of the ridges between those masks
    directions : the projections of "memd", by default 64 or twice the channels
    noise_channels : the channels of noise that "memd" adds, by default 0
    vmd_alpha : how narrow the modes of "vmd" are, as in vmdpy: by default 2000, or chosen with the modes
    vmd_starts : the frequencies at which its modes start, one for each
    vmd_centres : the same, but the modes stay there
    vmd_tau : how fast it draws the residue into the modes, from 0 (default) to 4
    vmd_tolerance : it ends when its modes change by less than this share of their energy, by default 1e-9
    vmd_iterations : the cap on its iterations, by default 500

    Raises
    ------
    ValueError : for NaN, infinity, unordered times, or a setting out of range
    TypeError : for input that is not numbers, or an unknown setting

    Examples
    --------
    >>> t = np.arange(2000) / 100
    >>> x = np.sin(2 * np.pi * 8 * t) + 2 * np.sin(2 * np.pi * t)
    >>> result = emd_blend.emd(x, rate=100, max_imfs=2)
    >>> [round(imf.mean_period, 3) for imf in result.stats]
    [0.125, 1.0]
    """
    settings = cast(dict[str, Any], tuning)
    if method is not None:
        settings["method"] = method
    if imfs is not None:
        settings["imfs"] = imfs
    if max_imfs is not None:
        settings["max_imfs"] = max_imfs
    # The decorator `suggesting` would add to the time of a short signal.
    try:
        is_plain = times is None and axis is None and channel_axis is None and missing is None and not progress
        if is_plain and type(x) is np.ndarray and x.ndim == 1 and x.dtype is _FLOAT and x.flags.aligned:
            if rate is None or type(rate) in (int, float):
                return decompose_array(x, rate, settings)
        reading: dict[str, Any] = {"rate": rate, "times": times, "missing": missing, "even": even, "uneven": uneven}
        if is_lazy(x):
            return lazy_channels(x, axis, channel_axis, reading, settings)
        signals = signals_of(x, axis=axis, channel_axis=channel_axis, settings=settings, **reading)
        if needs_plan(settings, signals.has_epochs):
            warn_of_unused(settings)
            settings = plan_of([signals], settings)
        work = work_of(signals, settings)
        channels = decompose(work, progress)
    except TypeError as error:
        suggest(error, emd)
        raise
    if times is not None and not uneven:
        warn_of_times(work, bool(settings.get("causal")))
    if signals.shape:
        return Channels(channels, signals.shape, signals.names, signals.dimensions)
    channels[0]._dimensions = signals.dimensions
    return channels[0]
