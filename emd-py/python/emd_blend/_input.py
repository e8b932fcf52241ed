"""From whatever a caller passes as `x` to signals with their times and labels."""

import math
import operator
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import cycle
from typing import Any, Literal, get_args

import numpy as np

from . import _native
from ._arrays import Array, joined, number_array
from ._frames import Dimensions
from ._modes import Signal, Subject
from ._recording import Recording
from ._sources import Source, dimensions_of, source_of
from ._text import count
from ._time import Timing, spaced, timing_of
from ._warnings import warn

Missing = Literal["refuse", "skip", "interpolate"]
MISSING_ADVICE = '; missing="skip" leaves such samples out, and missing="interpolate" fills them'


@dataclass(frozen=True, eq=False)
class Signals:
    """The channels of an input, in the order of `np.ndindex(shape)`."""

    channels: list[Signal]
    # The input's shape without the axis of time, and the axis of that which was given as `channel_axis`.
    shape: tuple[int, ...]
    channel_axis: int | None = None
    names: list[Hashable] | None = None
    dimensions: Dimensions | None = None
    # Whether missing samples are left out rather than refused, and whether any were interpolated.
    skips: bool = False
    is_filled: bool = False
    # Whether the signals are epochs, which share no time axis.
    has_epochs: bool = False
    # Whether one without any sample gives NaN.
    may_be_empty: bool = False
    # If they are a block of a larger input: the position of their first in it, and its shape.
    corner: tuple[int, ...] = ()
    whole: tuple[int, ...] = ()
    # The values of all channels as the rows of one array, if they are so in the input and share their times.
    block: Array | None = None

    def position(self, channel: int) -> tuple[int, ...]:
        """The place of a channel in the whole input."""
        own = np.unravel_index(channel, self.shape)
        return tuple(int(place) for place in np.add(own, self.corner or 0))

    def numbers(self) -> list[int]:
        """Those of the channels, as they are counted through the whole input."""
        if not self.whole:
            return list(range(len(self.channels)))
        places = tuple(axis.ravel() + start for axis, start in zip(np.indices(self.shape), self.corner, strict=True))
        return list(map(int, np.ravel_multi_index(places, self.whole)))

    def is_empty(self, channel: int) -> bool:
        values = self.channels[channel].values
        return self.may_be_empty and len(values) > 0 and bool(np.isnan(values[0]) and np.isnan(values).all())

    def check_causal(self) -> None:
        """For a run in which no output may depend on a later sample."""
        if self.is_filled:
            raise ValueError('missing="interpolate" takes values from later samples, which a causal run forbids')

    def sets(self, joint: bool) -> list[list[int]]:
        """The channels that are decomposed together."""
        if not joint or self.channel_axis is None:
            return [list(range(len(self.channels)))]
        places = np.moveaxis(np.arange(len(self.channels)).reshape(self.shape), self.channel_axis, -1)
        return [own.tolist() for own in places.reshape(-1, self.shape[self.channel_axis])]


def _axis_number(axis: Any, keyword: str, dims: Sequence[Hashable], ndim: int) -> int:
    if hasattr(axis, "__index__"):
        if not -ndim <= operator.index(axis) < ndim:
            # NumPy's error is both a ValueError and an IndexError. Version 1.25 moved it.
            raise getattr(np, "exceptions", np).AxisError(axis, ndim, keyword)
        return operator.index(axis) % ndim
    if not dims:
        raise TypeError(f"invalid {keyword}: {axis!r} is no integer, and x has no named dimensions")
    if axis not in dims:
        raise ValueError(f"invalid {keyword}: x has no dimension {axis!r}, but {', '.join(map(repr, dims))}")
    return dims.index(axis)


def _usual_axis(shape: tuple[int, ...], dims: Sequence[Hashable], across: int | None) -> int:
    """The last axis that is free for time, with a warning if another looks more like it."""
    free = [axis for axis in range(len(shape)) if axis != across]
    last, longest = free[-1], max(free, key=shape.__getitem__)
    samples = shape[last]
    if "time" in dims and dims[last] != "time":
        warn(
            f'time is taken to run along the last dimension, {dims[last]!r}: pass axis="time", or axis=-1 to mean this'
        )
    elif "time" not in dims and (samples < min(16, shape[longest]) or samples <= min(64, shape[longest] / 10)):
        signals = count(int(np.prod(shape)) // max(samples, 1), "signal")
        warn(
            f"x has the shape {shape} and time runs along its last axis, so it holds {signals} of "
            f"{count(samples, 'sample')}: pass axis={longest} if time runs along that axis, or axis=-1 to mean this"
        )
    return last


def axes_of(source: Source, shape: tuple[int, ...], axis: Hashable, channel_axis: Hashable) -> tuple[int, int | None]:
    """The number of the axis of time, and that of the `channel_axis`."""
    dims, ndim = source.dims, len(shape)
    across = None if channel_axis is None else _axis_number(channel_axis, "channel_axis", dims, ndim)
    if axis is not None:
        along = _axis_number(axis, "axis", dims, ndim)
    elif source.time_axis is not None:
        # The rows of a frame can be its channels.
        along = 1 if across == source.time_axis == 0 else source.time_axis
    else:
        along = _usual_axis(shape, dims, across) if ndim > 1 and 0 not in shape else ndim - 1
    if across == along:
        raise ValueError(f"invalid channel_axis: axis {along} is that of time")
    return along, across


def has_epochs(dims: Sequence[Hashable], shape: tuple[int, ...]) -> bool:
    """Whether signals of this `shape` may not share the course of their rhythms, as the channels of one record do."""
    return sum(length > 1 for length in shape) > 1 or any(dim in ("epoch", "trial") for dim in dims)


def signals_of(
    x: Any,
    *,
    rate: float | None = None,
    times: Any = None,
    axis: Hashable = None,
    channel_axis: Hashable = None,
    missing: Missing | None = None,
    even: bool = False,
    uneven: bool = False,
    settings: Mapping[str, Any] | None = None,
) -> Signals:
    """The channels of a list, an array, a recording, or an object of another package. Float64 is not copied."""
    if missing is not None and missing not in get_args(Missing):
        raise ValueError(f"invalid missing: {missing!r} is not one of {', '.join(get_args(Missing))}")
    if even and uneven:
        raise ValueError("give even or uneven, not both")
    needs_even = times is not None and not uneven and _native.method_needs(settings or {})[1]
    if isinstance(x, Recording):
        return treated(_spaced(_recorded(x, rate, times, axis, channel_axis), even, needs_even), missing or "skip")
    source = source_of(x)
    values = number_array(source.values, "x", gaps=missing in ("skip", "interpolate"), advice=MISSING_ADVICE)
    if values.ndim == 0:
        raise TypeError(f"x must be a sequence of samples, not {x!r}")
    along, across = axes_of(source, values.shape, axis, channel_axis)
    if along < values.ndim - 1:
        values = np.moveaxis(values, along, -1)
    shape = values.shape[:-1]
    if 0 in shape:
        raise ValueError(f"x holds no signal, as its shape is {np.shape(source.values)}")

    dimensions, (names, units) = dimensions_of(x, along), names_along(source, along)
    name = None if shape else source.name
    whole = Subject(_timing(source, along, values.shape[-1], rate, times), name, source.unit)
    subjects = [whole]
    if names is not None:
        subjects = [replace(whole, name=name, unit=unit) for name, unit in zip(names, units, strict=True)]
    is_block = values.ndim == 2 or values.ndim > 2 and values.flags.c_contiguous
    block = values.reshape(math.prod(shape), values.shape[-1]) if is_block else None
    rows = (values[place] for place in np.ndindex(shape)) if block is None else block
    channels = list(map(Signal._make, zip(rows, cycle(subjects), strict=False)))
    across = None if across is None else across - (across > along)
    # A grid has cells that are never measured, and is otherwise often whole.
    may_be_empty = bool(shape) and (missing in ("skip", "interpolate") or missing is None and dimensions is not None)
    signals = Signals(
        channels,
        shape,
        across,
        names,
        dimensions,
        has_epochs=has_epochs(source.dims, shape),
        may_be_empty=may_be_empty,
        block=block,
    )
    return treated(_spaced(signals, even, needs_even), missing or "refuse")


def _recorded(recording: Recording, rate: float | None, times: Any, axis: Hashable, channel_axis: Hashable) -> Signals:
    channels, shape = list(recording._channels), () if recording._is_one else (len(recording),)
    if axis not in (None, -1, len(shape)) or channel_axis not in (None, 0, -2):
        raise ValueError("invalid axis or channel_axis: a recording has the shape (channels, samples)")
    if rate is not None or times is not None:
        if len({len(own.values) for own in channels}) > 1:
            raise ValueError(
                "the channels differ in rate or length, so they cannot share a rate or times: see read(rate=)"
            )
        timing = timing_of(len(channels[0].values), rate, times)
        channels = [Signal(values, replace(subject, timing=timing)) for values, subject in channels]
    return Signals(channels, shape, names=list(recording.names) if shape else None, is_filled=recording._is_filled)


def _spaced(signals: Signals, even: bool, needs_even: bool) -> Signals:
    """The signals with a rate in place of times that are declared `even`, or that count as even and must be."""
    if not (even or needs_even):
        return signals
    timings = {own: spaced(own, even, needs_even) for own in {subject.timing for _, subject in signals.channels}}
    channels = [Signal(values, replace(own, timing=timings[own.timing])) for values, own in signals.channels]
    return replace(signals, channels=channels)


def treated(signals: Signals, missing: Missing) -> Signals:
    if missing == "refuse":
        return signals
    if missing == "interpolate":
        filled = [interpolated(channel) for channel in signals.channels]
        is_filled = signals.is_filled or any(new is not old for new, old in zip(filled, signals.channels, strict=True))
        signals = replace(signals, channels=filled, is_filled=is_filled, block=None)
    return replace(signals, skips=True)


def _timing(source: Source, along: int, count: int, rate: float | None, times: Any) -> Timing:
    if source.clock is not None and along == source.time_axis and rate is None and times is None:
        return Timing(float(source.clock[0]), count, source.clock[1], "s")
    labels = source.labels[along] if source.labels else None
    # A bare list, such as one of the names of columns, is no index.
    return timing_of(count, rate, times, labels if hasattr(labels, "dtype") else None)


def names_along(source: Source, along: int) -> tuple[list[Hashable] | None, Sequence[str | None]]:
    """The names of the channels along the last axis but that of time, if it alone has any, and their units."""
    others = [labels for axis, labels in enumerate(source.labels) if axis != along]
    is_named = len(others) == 1 or source.clock is not None
    if not is_named or others[-1] is None:
        return None, []
    return list(others[-1]), source.units or [source.unit] * len(others[-1])


def interpolated(signal: Signal) -> Signal:
    """The signal with a straight line across each gap. Gaps at the ends take the nearest value."""
    values, sampling = signal.values, signal.subject.timing.sampling
    absent = np.isnan(values)
    if not absent.any() or absent.all():
        return signal
    if values.dtype.kind != "c":
        return Signal(_native.interpolated(values, sampling), signal.subject)
    real, imag = (_native.interpolated(np.where(absent, np.nan, part), sampling) for part in (values.real, values.imag))
    return Signal(joined(real, imag), signal.subject)


def without_gaps(signal: Signal) -> Signal:
    """The signal, with a timing that knows which samples are present."""
    absent, timing = np.isnan(signal.values), signal.subject.timing
    if not absent.any():
        return signal
    if absent.all():
        raise ValueError("every sample of x is missing")
    if len(timing.elapsed) != len(absent):
        raise ValueError(f"expected {len(absent)} times, one for each sample, not {len(timing.elapsed)}")
    return Signal(signal.values, signal.subject.with_present(np.flatnonzero(~absent)))
