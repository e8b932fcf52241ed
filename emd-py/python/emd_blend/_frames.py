"""Results as objects of pandas and xarray, which are imported only here and on demand."""

import importlib
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ._arrays import AnyArray
from ._dates import durations, stamps_of
from ._modes import row_names
from ._time import Timing


def need(package: str, purpose: str) -> Any:
    """An optional package."""
    try:
        return importlib.import_module(package)
    except ImportError as error:
        raise ImportError(f"{purpose} needs {package}: pip install {package}") from error


def index_of(timing: Timing) -> Any:
    """The index that came with the samples, or else one of their dates or times."""
    pandas = need("pandas", "to_frame")
    if timing.index is not None:
        # A column of polars becomes an index.
        return timing.index if hasattr(timing.index, "get_loc") else _dates_as_index(timing.index)
    if timing.unit == "samples" and timing.rate == 1 and timing.origin == 0:
        return pandas.RangeIndex(timing.count, name=timing.name)
    name = "time" if timing.name is None else timing.name
    index = pandas.Index(timing.times if timing.stamps is None else timing.stamps, name=name)
    return index if timing.zone is None else index.tz_localize("UTC").tz_convert(timing.zone)


def _dates_as_index(column: Any) -> Any:
    stamps, zone = stamps_of(column)
    index = need("pandas", "to_frame").Index(stamps, name=column.name)
    return index if zone is None else index.tz_localize("UTC").tz_convert(zone)


def frame(timing: Timing, names: Sequence[Hashable], rows: AnyArray) -> Any:
    """A DataFrame with a column for each row."""
    return need("pandas", "to_frame").DataFrame(rows.T, index=index_of(timing), columns=names, copy=True)


def beside(frames: Iterable[Any]) -> Any:
    """The frames of channels side by side. Those of different rates are aligned by time."""
    frames = list(frames)
    alike = all(own.index.equals(frames[0].index) for own in frames)
    return need("pandas", "to_frame").concat(frames, axis=1, sort=not alike)


def beneath(frames: Iterable[Any], labels: Sequence[Hashable]) -> Any:
    """The frames of channels one beneath the other, with the channel as the outer index."""
    depth = len(labels[0]) if isinstance(labels[0], tuple) else 1
    names = ["channel"] if depth == 1 else [f"channel_{level}" for level in range(depth)]
    return need("pandas", "to_frame").concat(list(frames), keys=list(labels), names=names)


def imf_table(columns: Mapping[str, Sequence[Any]], period: str, timing: Timing) -> Any:
    """A DataFrame with a row for each IMF. With dates, `duration` repeats the column `period` as a Timedelta."""
    table = need("pandas", "to_frame").DataFrame(columns).rename_axis("imf").astype({period: float})
    if timing.is_calendar:
        table.insert(
            table.columns.get_loc(period) + 1,
            "duration",
            durations(table[period].to_numpy() * timing.per_size * timing.scale),
        )
    return table


# Pickles of results name this class.
class Dimensions(NamedTuple):
    """All of a DataArray but its values."""

    others: tuple[Hashable, ...]
    time: Hashable
    coords: Any
    name: Hashable
    attrs: dict[Any, Any]

    def chosen(self, key: tuple[Any, ...]) -> "Dimensions":
        """What is left when the other dimensions are indexed by positions and slices."""
        places = dict(zip(self.others, key, strict=False))
        others = tuple(dim for dim in self.others if isinstance(places.get(dim, slice(None)), slice))
        coords = self.coords.to_dataset().isel(places, missing_dims="ignore").coords if self.coords else self.coords
        return self._replace(others=others, coords=coords)


def data_array(rows: AnyArray, like: Dimensions) -> Any:
    """Rows of the shape (..., K + 1, samples) as a DataArray with the further dimension "imf"."""
    new = "imf"
    # IMFs that are decomposed again have one already.
    while new in (*like.others, like.time, *like.coords):
        new = "sub" + new
    dims, coords = (*like.others, new, like.time), {**like.coords, new: row_names(rows.shape[-2])}
    return need("xarray", "to_xarray").DataArray(rows, dims=dims, coords=coords, name=like.name, attrs=like.attrs)


def dimensions(timing: Timing, shape: tuple[int, ...], names: Sequence[Hashable] | None) -> Dimensions:
    """Dimensions for a result whose input had none."""
    need("xarray", "to_xarray")
    others = ("channel",) if len(shape) == 1 else tuple(f"dim_{axis}" for axis in range(len(shape)))
    index = index_of(timing)
    time = "time" if index.name is None else index.name
    coords = {time: (time, index)}
    if names is not None:
        others = (*others[:-1], "channel")
        coords["channel"] = ("channel", np.fromiter(names, object))
    return Dimensions(others, time, coords, None, {})


class Grid(NamedTuple):
    """How the channels of a result are arranged and labelled."""

    shape: tuple[int, ...] = ()
    names: Sequence[Hashable] | None = None
    dimensions: Dimensions | None = None

    def like(self, timing: Timing) -> Dimensions:
        return self.dimensions or dimensions(timing, self.shape, self.names)


def dataset(variables: Mapping[str, Any], like: Dimensions, inner: Mapping[Hashable, Any]) -> Any:
    """Arrays over the channels and the `inner` dimensions, which come with their labels, or None to keep the input's.

    It has those of the input's coordinates that lie along its dimensions.
    """
    dims = (*like.others, *inner)
    along = {name: own.dims if hasattr(own, "dims") else own[:1] for name, own in like.coords.items()}
    coords = {name: own for name, own in like.coords.items() if set(along[name]) <= set(dims) and name not in variables}
    coords |= {name: labels for name, labels in inner.items() if labels is not None}
    return need("xarray", "to_xarray").Dataset({name: (dims, own) for name, own in variables.items()}, coords)


def padded(channels: Sequence[AnyArray], shape: tuple[int, ...], imfs: int | None) -> AnyArray:
    """Figures whose last axis runs over IMFs, in one array with NaN for the IMFs that a channel lacks."""
    most = max(own.shape[-1] for own in channels) if imfs is None else imfs
    whole = np.full((len(channels), *channels[0].shape[:-1], most), np.nan)
    for filled, own in zip(whole, channels, strict=True):
        filled[..., : own.shape[-1]] = own
    return whole.reshape(*shape, *whole.shape[1:])
