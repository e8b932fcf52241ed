"""When samples were taken: as the core needs it, and as people read it."""

import datetime
import numbers
import re
from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple, Self

import numpy as np

from . import _native
from ._arrays import AnyArray, Array, Indexes, Sampling
from ._dates import calendar_seconds, number_of, origin_of, since, stamps_of
from ._warnings import warn

Per = Literal["second", "minute", "hour", "day", "year"]
# Steps that differ by less than this share give the modes of even ones, as far as a plot can show.
EVEN_ENOUGH = 1e-3
# A method for even samples takes steps that differ by less than this share as they are.
JITTER = 0.01


class FrequencyUnit(NamedTuple):
    """Cycles per some length of time, which is `size` units of the result's."""

    size: float
    frequency: str
    period: str


# Pickles of results name this class and its fields. A new field needs a default.
@dataclass(frozen=True, eq=False)
class Timing:
    """The time axis of a channel."""

    # The core's rate or times, which count from `origin` on the caller's axis.
    sampling: Sampling
    count: int
    origin: float = 0.0
    # The unit in which periods are shown, and how many of it make one of the core's.
    unit: str | None = None
    scale: float = 1.0
    # Where plots put each sample, if not at its time: dates in UTC, durations or numbers.
    stamps: AnyArray | None = None
    zone: datetime.tzinfo | None = None
    name: Hashable = None
    # The pandas index that came with the samples.
    index: Any = None
    # The samples that are not missing, unless that is all of them.
    present: Indexes | None = None
    # Where a causal run sifts each sample, if a reader found that from the times up to it.
    places: Array | None = None
    # The unit of an analysis's periods and frequencies, if it is not the core's.
    per: str | None = None

    @property
    def rate(self) -> float | None:
        return None if isinstance(self.sampling, np.ndarray) else self.sampling

    @property
    def elapsed(self) -> Array:
        """The time of each sample from the origin."""
        return self.sampling if isinstance(self.sampling, np.ndarray) else np.arange(self.count) / self.sampling

    @property
    def times(self) -> Array:
        return self.elapsed + self.origin if self.origin else self.elapsed

    @property
    def step(self) -> float:
        """The usual time between samples, in the core's unit."""
        if isinstance(self.sampling, np.ndarray):
            return float(np.median(np.diff(self.sampling))) if self.count > 1 else 1.0
        return 1 / self.sampling

    @property
    def is_calendar(self) -> bool:
        return self.unit == "s" and self.stamps is not None and self.stamps.dtype.kind in "Mm"

    @property
    def axis(self) -> tuple[str | None, bool, str | None]:
        """What the command's rules of units and titles need to know."""
        return self.unit, self.is_calendar, None if self.name is None else str(self.name)

    @property
    def is_empty(self) -> bool:
        """Whether all samples are missing, as on land in a grid of the sea. The core then sees zeros."""
        return self.present is not None and len(self.present) == 0

    @property
    def for_core(self) -> Sampling:
        """The rate or times of the samples that are present."""
        times = None if self.present is None or self.is_empty else _native.times_of(self.sampling, self.present)
        return self.sampling if times is None else times

    @property
    def lead(self) -> float:
        """The time from the origin to time 0 of `for_core`, which starts even samples at the first that is present."""
        if self.present is None or self.is_empty or isinstance(self.for_core, np.ndarray):
            return 0.0
        return float(self.present[0]) * self.step

    def take(self, array: AnyArray) -> AnyArray:
        """The samples that are present, along the last axis."""
        if self.is_empty:
            return np.zeros_like(array)
        return array if self.present is None else array.take(self.present, axis=-1)

    def put(self, array: AnyArray) -> AnyArray:
        """The inverse of `take`: NaN stands for each missing sample."""
        if self.present is None:
            return array
        whole = np.full((*array.shape[:-1], self.count), np.nan, array.dtype)
        whole[..., self.present] = array[..., : len(self.present)]
        return whole

    def stamp(self, time: Any) -> Any:
        """A caller's date as NumPy's. One without a zone is in that of the axis."""
        if isinstance(time, str):
            time = datetime.datetime.fromisoformat(time) if re.search(r":.*[-+Z]", time) else np.datetime64(time)
        [stamp], zone = stamps_of([time])
        if self.zone is not None and zone is None and isinstance(stamp, np.datetime64):
            stamp = stamp - np.timedelta64(self.zone.utcoffset(stamp.astype("M8[us]").item()) or 0)
        return stamp

    def locate(self, time: Any) -> float:
        """The time from the origin to a date, a duration, or a number like those of `times`."""
        if isinstance(time, numbers.Real) and not isinstance(time, np.timedelta64):
            return float(time) - self.origin
        stamp = np.atleast_1d(self.stamp(time))
        if self.stamps is None or stamp.dtype.kind != self.stamps.dtype.kind:
            raise TypeError(f"invalid time_range: {time!r} is not of the kind that the times are")
        first = self.stamps[0]
        return float(along(since(stamp, first), since(self.stamps, first), self.elapsed)[0])

    def counted_per(self, per: str | None) -> Self:
        """The same, for an analysis whose frequencies are in cycles `per` a unit. A bare rate is then in hertz."""
        if per is None:
            return self
        is_bare_rate = self.unit is None and self.rate is not None and self.scale == 1 and self.stamps is None
        return replace(self, per=per, unit="s" if is_bare_rate else self.unit)

    def _unit(self, per: str | None) -> FrequencyUnit:
        size, frequency, period = _native.frequency_unit(self.axis, self.step * self.scale, per)
        return FrequencyUnit(size / self.scale, frequency, period)

    @property
    def per_size(self) -> float:
        """The core's units of time in one of an analysis's."""
        return 1.0 if self.per is None else self._unit(self.per).size

    def duration(self, span: float | None) -> str:
        """A period for people to read, such as "13.66 d", "2.5 ms" or "12 samples"."""
        return "-" if span is None else _native.duration(self.axis, span * self.per_size * self.scale)

    @property
    def frequency_unit(self) -> FrequencyUnit:
        """The unit of frequency on plots: that of the analysis, or for dates one that suits the step."""
        unit = self._unit(self.per)
        return unit if self.per is None else unit._replace(size=1.0)


def along(at: Array, sites: Array, values: Array) -> Array:
    """Linear interpolation, which runs on past the ends with the mean slope."""
    slope = (values[-1] - values[0]) / (sites[-1] - sites[0]) if len(sites) > 1 else 1.0
    line: Array = np.interp(at, sites, values) + slope * (at - np.clip(at, sites[0], sites[-1]))
    return line


def _unit_in(name: Hashable) -> str | None:
    """The unit that a name of numeric times states, as "year" and "time (ms)" do."""
    return None if name is None else _native.unit_of_times(str(name))


def timing_of(count: int, rate: float | None, times: Any, index: Any = None) -> Timing:
    """The axis that `rate` or `times` gives. An `index` labels it, and changes no number."""
    if times is not None:
        if rate is not None:
            raise ValueError("give rate or times, not both")
        if isinstance(times, str):
            raise TypeError(f"invalid times: give the times themselves, such as x[{times!r}], and not a name")
        return _timed(count, times, index)
    if not isinstance(rate, numbers.Real | None):
        raise TypeError(f"invalid rate: {rate!r} is not a number")
    timing = (
        Timing(1.0, count, unit="samples", index=index) if rate is None else Timing(float(rate), count, index=index)
    )
    return timing if index is None or count == 0 else _indexed(timing, index, rate)


def _timed(count: int, times: Any, index: Any) -> Timing:
    (stamps, zone), name = stamps_of(times), getattr(times, "name", None)
    origin, seconds = origin_of(stamps), calendar_seconds(times)
    timing = Timing(
        since(stamps, origin) if seconds is None else seconds, count, float(number_of(origin)), zone=zone, name=name
    )
    if index is None and hasattr(times, "get_loc"):
        index = times
    if stamps.dtype.kind in "Mm":
        return replace(timing, unit="s", stamps=np.array(stamps), index=index)
    return replace(timing, unit=_unit_in(name), index=index)


def _indexed(timing: Timing, index: Any, rate: float | None) -> Timing:
    if getattr(index, "start", None) == 0 and getattr(index, "step", None) == 1:
        return timing
    if getattr(index, "nlevels", 1) > 1:
        _warn_of_stacked_series(index)
        return timing
    stamps, zone = stamps_of(index)
    if stamps.dtype.kind not in "Mmiuf" or stamps.ndim > 1:
        return timing
    elapsed, dated = since(stamps, stamps[0] if stamps.dtype.kind in "Mm" else None), stamps.dtype.kind in "Mm"
    if (seconds := calendar_seconds(index)) is not None:
        elapsed = seconds
    if not (np.isfinite(elapsed).all() and (np.diff(elapsed) > 0).all()):
        if dated and rate is None:
            sort = "sort_index()" if hasattr(index, "get_loc") else f"sort({index.name!r})"
            warn(f"the index does not rise, and the rows are taken in their order: see {sort}, or pass rate=1")
        return timing
    timing = replace(timing, stamps=stamps if dated else elapsed, zone=zone, name=index.name)
    if timing.count < 2:
        return timing
    step = float(elapsed[-1] - elapsed[0]) / (timing.count - 1)
    # Calendar months, summer time and rounded times stray less than this, and one lost row more.
    if np.abs(elapsed - elapsed[0] - step * np.arange(timing.count)).max() > step / 4:
        if rate is None and stamps.dtype.kind not in "iu":
            warn("the index is uneven, but the samples are taken as even: pass it as times=, or rate=1 to mean this")
        return replace(timing, unit="samples" if rate in (None, 1) else None, name=index.name)
    if dated or rate is None:
        unit = "s" if dated else _unit_in(index.name) or ("samples" if step == 1 and index.name is None else None)
        return replace(timing, unit=unit, scale=step * (rate or 1))
    return timing


def _warn_of_stacked_series(index: Any) -> None:
    """A MultiIndex such as (ticker, date) holds several signals. One such as (year, month) or (date) holds one."""
    levels = [index.get_level_values(level) for level in range(index.nlevels)]
    varying = [level for level in levels if level.nunique() > 1]
    is_clock = [level.dtype.kind in "Mm" or hasattr(level.dtype, "freq") for level in varying]
    has_repeats = any(not level.is_unique for level, timed in zip(varying, is_clock, strict=True) if timed)
    has_names = any(level.dtype.kind not in "iuf" for level, timed in zip(varying, is_clock, strict=True) if not timed)
    if len(varying) > 1 and (has_repeats or has_names):
        warn(
            f"the rows have a MultiIndex {tuple(index.names)}, but are taken as one signal in their order: "
            "unstack() gives each series a column, and to_numpy() means this"
        )


def spaced(timing: Timing, even: bool, needs_even: bool) -> Timing:
    """The timing with a rate in place of its times, if they are declared `even`, or count as even and must be."""
    if not isinstance(timing.sampling, np.ndarray) or not (even or needs_even and _strays(timing.sampling, JITTER)):
        return timing
    times = np.ascontiguousarray(timing.sampling)
    # The core says what is wrong with other times.
    is_sound = len(times) == timing.count and np.isfinite(times).all() and (np.diff(times) > 0).all()
    step = _native.even_step(times, timing.is_calendar, even) if is_sound else None
    if step is None:
        return timing
    return replace(timing, sampling=1 / step, origin=timing.origin + float(times[0]), places=None)


def _strays(times: Array, share: float) -> bool:
    steps = np.diff(times)
    return len(steps) > 0 and bool(np.ptp(steps) > share * steps.min())


def warn_of_spacing(timing: Timing, causal: bool) -> None:
    """Warns where the command would not take these times exactly as they are, and so give other modes."""
    if not isinstance(timing.sampling, np.ndarray) or not _strays(
        times := np.ascontiguousarray(timing.sampling), EVEN_ENOUGH
    ):
        return
    if _native.even_step(times, timing.is_calendar, False) is not None:
        warn(
            "the times are even but for the calendar or small errors, and are used exactly, while the command takes "
            "them as even: pass even=True for its result, or uneven=True to mean this"
        )
    elif causal and _strays_from(_native.causal_places(timing.axis, times), times):
        warn(
            "the times are used exactly, while the command's --causal counts a step that is nearly the first as equal "
            "to it: read(path, causal=True) gives its result, and uneven=True means this, as --uneven does there"
        )


def _strays_from(places: Array, times: Array) -> bool:
    """Whether the places are more than the times in another unit."""
    return not np.allclose(np.diff(places), np.diff(times) / (times[1] - times[0]), rtol=1e-6, atol=0)
