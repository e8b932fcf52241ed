"""The values and labels in the objects of other packages, none of which is imported."""

from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np

from ._frames import Dimensions

# The codes of the FIF format for the units of MNE's channels.
_FIF_UNITS = {107: "V", 112: "T", 201: "T/m"}


class Source(NamedTuple):
    """What an input holds, and what it says of its own axes."""

    values: Any
    # The names of the axes, if they have any, and the labels along each.
    dims: tuple[Hashable, ...] = ()
    labels: Sequence[Any] = ()
    # The axis of time, if the input knows it.
    time_axis: int | None = None
    # The name and the unit of the whole, and the unit of each named channel.
    name: Hashable = None
    unit: str | None = None
    units: Sequence[str | None] | None = None
    # A rate in hertz, and the time of the first sample.
    clock: tuple[float, float] | None = None


def is_frame(x: Any) -> bool:
    # A frame's columns are its attributes too, so its type is asked.
    return not hasattr(type(x), "dims") and hasattr(x, "columns")


def source_of(x: Any) -> Source:
    kind = type(x)
    if hasattr(kind, "dims"):
        indexes, unit = getattr(x, "indexes", {}), x.attrs.get("units")
        labels = [indexes.get(dim) for dim in x.dims]
        return Source(x, tuple(x.dims), labels, name=getattr(x, "name", None), unit=unit and str(unit))
    if any(own.__module__.partition(".")[0] == "polars" for own in kind.__mro__):
        return _of_polars(x)
    if hasattr(kind, "get_data") and hasattr(kind, "ch_names"):
        return _of_mne(x)
    if is_frame(x):
        return Source(x, ("index", "columns"), x.axes if hasattr(kind, "iloc") else [None, x.columns], 0)
    if hasattr(kind, "iloc"):
        return Source(x, labels=[x.index], name=x.name)
    # A variable of netCDF4 names its axes.
    return Source(x, tuple(x.dimensions) if hasattr(kind, "ncattrs") else ())


def _of_polars(x: Any) -> Source:
    """The first column of dates or durations stands for the index that pandas would have."""
    if hasattr(x, "collect"):
        raise TypeError("x is a LazyFrame, which holds no samples yet: pass x.collect()")
    if not hasattr(x, "columns"):
        return Source(x, name=x.name or None)
    columns = x.get_columns()
    index = next((own for own in columns if type(own.dtype).__name__ in ("Date", "Datetime", "Duration")), None)
    columns = [own for own in columns if own is not index]
    for own in columns:
        if not (own.dtype.is_numeric() or type(own.dtype).__name__ == "Boolean"):
            raise TypeError(f"x must hold real numbers, but its column {own.name!r} holds {own.dtype}: see drop()")
    values = np.array([own.cast(float).to_numpy() for own in columns]).reshape(len(columns), len(x)).T
    return Source(values, ("index", "columns"), [index, [own.name for own in columns]], 0)


def _of_mne(x: Any) -> Source:
    """`Raw` and `Evoked` are channels by time, and `Epochs` has those for each epoch."""
    values = x.get_data()
    dims, labels = ("epoch", "channel", "time")[-values.ndim :], [None, list(x.ch_names), None][-values.ndim :]
    units = [_FIF_UNITS.get(int(channel["unit"])) for channel in x.info["chs"]]
    return Source(values, dims, labels, values.ndim - 1, units=units, clock=(x.info["sfreq"], float(x.times[0])))


def dimensions_of(x: Any, along: int) -> Dimensions | None:
    """All of a DataArray but its values, with time `along` an axis."""
    if not hasattr(type(x), "dims"):
        return None
    coords = x.coords.to_dataset().coords if hasattr(x, "coords") else {}
    others = tuple(dim for dim in x.dims if dim != x.dims[along])
    return Dimensions(others, x.dims[along], coords, getattr(x, "name", None), dict(x.attrs))
