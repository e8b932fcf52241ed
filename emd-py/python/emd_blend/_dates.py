"""Dates and durations of any library as NumPy's, and as seconds that lose no digits."""

import datetime
import zoneinfo
from typing import Any

import numpy as np

from ._arrays import AnyArray, Array, real_vector

SECOND = np.timedelta64(1, "s")
EPOCH = np.datetime64(0, "s")


def _is_cftime(item: Any) -> bool:
    return hasattr(item, "calendar") and hasattr(item, "daysinmonth")


def _nearest_date(item: Any) -> Any:
    """A date of cftime in our calendar. A month with more days than ours, such as 30 in February, is squeezed."""
    month = np.datetime64(12 * (item.year - 1970) + item.month - 1, "M")
    start, days = month.astype("M8[us]"), ((month + 1).astype("M8[D]") - month.astype("M8[D]")).astype(int)
    seconds = 86400 * (item.day - 1) + 3600 * item.hour + 60 * item.minute + item.second
    return start + np.timedelta64(round((1e6 * seconds + item.microsecond) * min(1, days / item.daysinmonth)), "us")


def calendar_seconds(times: Any) -> Array | None:
    """The seconds from the first of cftime's dates, by their own calendar. Other times give None."""
    first = (
        next(iter(np.asarray(times).flat), None) if getattr(getattr(times, "dtype", None), "kind", "O") == "O" else None
    )
    if not _is_cftime(first):
        return None
    elapsed, _ = stamps_of(times, elapsed=True)
    return since(elapsed, elapsed[0])


def _stamp(item: Any) -> Any:
    """One date or duration as NumPy's, in UTC if it has a zone. Anything else is None."""
    if _is_cftime(item):
        return _nearest_date(item)
    if hasattr(item, "to_timestamp"):
        item = item.to_timestamp()
    if isinstance(item, np.datetime64 | np.timedelta64):
        return item
    if hasattr(item, "asm8"):
        return item.asm8
    if isinstance(item, datetime.datetime) and item.utcoffset() is not None:
        item = item.astimezone(datetime.UTC).replace(tzinfo=None)
    if isinstance(item, datetime.date):
        return np.datetime64(item)
    return np.timedelta64(item) if isinstance(item, datetime.timedelta) else None


def stamps_of(times: Any, elapsed: bool = False) -> tuple[AnyArray, datetime.tzinfo | None]:
    """Times as an array, of datetime64 or timedelta64 if they are dates or durations, and their zone.

    Dates of cftime become the nearest of ours, or else the time that has `elapsed` in their calendar since 1970.
    """
    dtype = getattr(times, "dtype", None)
    if hasattr(dtype, "freq"):
        times = getattr(times, "dt", times).to_timestamp()
    zone = getattr(dtype, "tz", None)
    array = np.asanyarray(times, dtype=None if zone is None else f"datetime64[{getattr(dtype, 'unit', 'ns')}]")
    if getattr(dtype, "time_zone", None):
        zone = zoneinfo.ZoneInfo(times.dtype.time_zone)
    if elapsed and array.dtype.kind == "O" and array.size and all(map(_is_cftime, array.flat)):
        epoch = array.flat[0].replace(year=1970, month=1, day=1, hour=0, minute=0, second=0, microsecond=0)
        array = np.array([item - epoch for item in array.flat], "m8[us]").reshape(array.shape)
    if array.dtype.kind == "O" and array.size and _stamp(array.flat[0]) is not None:
        zone, stamps = getattr(array.flat[0], "tzinfo", None), [_stamp(item) for item in array.flat]
        if all(type(stamp) is type(stamps[0]) for stamp in stamps):
            array = np.array(stamps).reshape(array.shape)
    # Months and years have no fixed length.
    if array.dtype.kind in "Mm" and np.datetime_data(array.dtype)[0] in ("Y", "M"):
        array = array.astype(f"{array.dtype.kind}8[s]")
    return np.atleast_1d(array), zone


def origin_of(stamps: AnyArray) -> Any:
    """What to count from, so that floats hold the steps: the first of dates, durations or huge integers."""
    if stamps.size == 0 or stamps.dtype.kind not in "Mmiu" or np.ma.is_masked(stamps):
        return None
    first = stamps.flat[0]
    return first if stamps.dtype.kind in "Mm" or abs(int(first)) >= 2**52 else None


def since(stamps: AnyArray, origin: Any, name: str = "times") -> Array:
    """The seconds or numbers from `origin`, which is subtracted in integers."""
    kind, counted = stamps.dtype.kind, np.asarray(origin).dtype.kind
    if origin is None or stamps.size == 0 or (kind != counted and not (kind in "iu" and counted in "iu")):
        # Numbers beside dates are seconds since 1970.
        return real_vector(number_of(stamps) if kind in "Mm" else stamps, name) - float(number_of(origin))
    if kind in "iu":
        return real_vector(stamps.astype(np.int64) - np.asarray(origin).astype(np.int64), name)
    # Differences of nanoseconds overflow after 292 years, so whole seconds are taken apart.
    whole, start = stamps.astype(f"{kind}8[s]"), origin.astype(f"{kind}8[s]")
    rough = (whole - start) / SECOND
    far = rough + ((stamps - whole) - (origin - start)) / SECOND
    near = np.abs(rough) < 1e6
    far[near] = (stamps[near] - origin) / SECOND
    return real_vector(far, name)


def number_of(stamp: Any) -> Any:
    """Dates as seconds since 1970, and durations as seconds. No origin counts as 0."""
    if stamp is None:
        return 0.0
    kind = np.asarray(stamp).dtype.kind
    if kind not in "Mm":
        return float(stamp)
    return (stamp - EPOCH if kind == "M" else stamp) / SECOND


def durations(seconds: Array) -> AnyArray:
    """Seconds as timedelta64, in nanoseconds if these can hold them. NaN becomes NaT."""
    longest = np.abs(seconds[np.isfinite(seconds)]).max(initial=0)
    unit, ticks = ("ns", 1e9) if longest < 1e9 else ("us", 1e6) if longest < 1e12 else ("s", 1)
    known = np.rint(np.nan_to_num(seconds) * ticks).astype(np.int64).astype(f"m8[{unit}]")
    return np.where(np.isnan(seconds), np.timedelta64("NaT", unit), known)  # type: ignore[call-overload]
