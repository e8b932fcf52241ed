"""`walk_forward`: features for a forecast, which have not seen the future."""

from collections.abc import Hashable, Iterable
from dataclasses import replace
from typing import Any, Unpack

import numpy as np

from . import _frames, _native
from ._arrays import AnyArray, Array, joined
from ._input import Missing, Signals, signals_of
from ._keywords import suggesting
from ._progress import Progress, reporting
from ._settings import Method, Tuning
from ._text import count
from ._warnings import warn
from ._work import naming_bad_samples, warn_of_times, work_of


@suggesting
def walk_forward(
    x: Any,
    window: int,
    imfs: int | None = None,
    lags: int = 1,
    *,
    method: Method | None = None,
    hop: int = 1,
    again: Iterable[int] | int | None = None,
    again_method: Method | None = None,
    again_imfs: int | None = None,
    as_frame: bool = False,
    rate: float | None = None,
    times: Any = None,
    even: bool = False,
    uneven: bool = False,
    axis: Hashable = None,
    channel_axis: Hashable = None,
    missing: Missing | None = None,
    progress: Progress = False,
    **settings: Unpack[Tuning],
) -> Array | Any:
    """Decomposes the last `window` samples afresh at every step, by any method, and keeps the end of each row.

    Returns an array of the shape (windows, imfs + 1, lags), after any axes of channels. Window `i` ends at the
    sample `window - 1 + i * hop`, and depends on no later one. The residue is the last row, and the newest
    sample the last lag. So step `i` has the bits of `emd(x[i * hop :][:window], ...).rows[:, -lags:]`.

    >>> x = np.sin(np.arange(300)) + np.sin(0.1 * np.arange(300))
    >>> walk_forward(x, 100, imfs=2, lags=3, method="vmd").shape
    (201, 3, 3)

    Parameters
    ----------
    x, method, rate, times, even, uneven, axis, channel_axis, progress : as for `emd`
    window : the samples of each decomposition
    imfs : the number of IMFs, which must be given
    lags : how many of the newest samples of each row are kept
    hop : the samples from the end of one window to the end of the next
    again : the rows of each window to decompose again, counted from 0; the residue is -1. Their IMFs and
        residue take their place.
    again_method, again_imfs : those of that second decomposition, by default "vmd" and 3
    as_frame : return a pandas DataFrame with the command's columns, such as `NAME.imf1` and `NAME.imf1.lag1`.
        Each row is a window, and has the date or label of its newest sample.
    missing : "refuse" (default) or "skip" (default for a `Recording`). A window then holds the last samples
        that are present. It is NaN if its newest sample is missing, or if there are too few.
    settings : those of `emd`
    """
    given = {**settings, "method": method, "imfs": imfs, "causal": None}
    signals = signals_of(
        x,
        rate=rate,
        times=times,
        axis=axis,
        channel_axis=channel_axis,
        missing=missing,
        even=even,
        uneven=uneven,
        settings=given,
    )
    signals.check_causal()
    if len({len(own.values) for own in signals.channels}) > 1:
        raise ValueError("the channels differ in rate, so their windows make no array: choose some with read(column=)")
    work = work_of(signals, given)
    dates = signals.channels[0].subject.timing.is_calendar
    if again is None and (again_method, again_imfs) != (None, None):
        raise ValueError("again_method and again_imfs need again, which chooses the rows to decompose again")
    chosen = again if isinstance(again, Iterable) else [] if again is None else [again]
    rows = [row + (imfs or 0) + 1 if row < 0 else row for row in chosen]
    options = dict(window=window, lags=lags, hop=hop, again=rows, again_method=again_method, again_imfs=again_imfs)
    with naming_bad_samples(work), reporting(progress, "walking forward") as report:
        found = iter(_native.walk_forward(work.inputs(True), signals.skips, dates, options, work.settings, report))
    names, unused = _native.walk_rows(options, work.settings)
    for name, reason in unused:
        if name != "max_delay":
            warn(reason)
    if settings.get("max_delay") is not None:
        warn("max_delay has no effect on walk_forward")
    if times is not None and not uneven:
        warn_of_times(work, causal=False)

    samples, results, kept = len(signals.channels[0].values), {}, []
    for place in work.order:
        (values, ends, warnings, present), subject = next(found), signals.channels[place].subject
        if (taken := samples if present is None else len(present)) < window:
            raise ValueError(f"too few samples{subject.of} for one window: got {taken}, but need {window}")
        if work.is_complex:
            values = joined(values, next(found)[0])
        results[place] = _spread_out(values, (ends - (window - 1)) // hop, (samples - window) // hop + 1)
        kept.append(present)
        for text, number in warnings:
            warn(f"in {number} of {count(len(ends), 'window')}{subject.of}, {text}")
    work.warn_of_lost_samples(kept)
    if as_frame:
        return _frame([results[place] for place in range(len(results))], signals, names, slice(window - 1, None, hop))
    if len(results) == 1:
        return results[0].reshape(signals.shape + results[0].shape)
    return np.stack([results[place] for place in range(len(results))]).reshape(signals.shape + results[0].shape)


def _frame(channels: list[Array], signals: Signals, names: list[str], ends: slice) -> Any:
    pandas, columns = _frames.need("pandas", "as_frame"), []
    for number, (_, subject) in enumerate(signals.channels):
        if signals.shape and (signals.names is None or len(signals.shape) > 1):
            place = "_".join(str(own + 1) for own in signals.position(number))
            subject = replace(subject, name=f"ch{place}")
        lags = ["", *(f".lag{lag}" for lag in range(1, channels[0].shape[-1]))]
        columns += [subject.column(name + lag) for name in names for lag in lags]
    values = np.hstack([own[..., ::-1].reshape(len(own), -1) for own in channels])
    return pandas.DataFrame(values, _frames.index_of(signals.channels[0].subject.timing)[ends], columns)


def _spread_out(values: Array, places: AnyArray, windows: int) -> Array:
    """Puts NaN in the place of each window that a missing sample has cost."""
    if len(values) == windows:
        return values
    whole = np.full((windows, *values.shape[1:]), np.nan, values.dtype)
    whole[places] = values
    return whole
