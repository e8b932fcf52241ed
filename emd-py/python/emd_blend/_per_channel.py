"""Results that hold one item for each channel, and how the items are looked up."""

import numbers
import operator
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from typing import Any, Generic, Self, TypeVar, overload

import numpy as np

from ._frames import Dimensions, Grid
from ._text import listed
from ._warnings import warn

T = TypeVar("T", covariant=True)


class _Lookup(Generic[T]):
    def __init__(self, find: Callable[[Any], Any]) -> None:
        self._find = find

    def __getitem__(self, key: Any) -> T | Any:
        return self._find(key)


class PerChannel(Generic[T]):
    """Indexed by position, by a tuple of positions, or by name. `loc` takes only names, and `iloc` positions.

    A slice gives the same kind of result for those channels.
    """

    def __init__(self, channels: Sequence[T], shape: tuple[int, ...], names: Sequence[Hashable] | None) -> None:
        self._channels, self._shape, self._names = channels, shape, names

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._channels, self._shape, self._names)

    @property
    def shape(self) -> tuple[int, ...]:
        """The input's shape without the axis of time."""
        return self._shape

    @property
    def names(self) -> list[Hashable] | None:
        """The label of each channel, if the input had labels. Epochs share those of their last axis."""
        return None if self._names is None else list(self._names)

    @property
    def _labels(self) -> list[Hashable]:
        """A label for each channel: its name, with its epoch if it has one, or else its position."""
        if self._names and len(self._shape) > 1:
            return [(*place[:-1], self._names[place[-1]]) for place in np.ndindex(self._shape)]
        return self.names or list(range(len(self)) if len(self._shape) == 1 else np.ndindex(self._shape))

    @property
    def loc(self) -> _Lookup[T]:
        """Looks up by label alone: `result.loc[1]` is the column named 1."""
        return _Lookup(self._named)

    @property
    def iloc(self) -> _Lookup[T]:
        """Looks up by position alone: `result.iloc[1]` is the second channel."""
        return _Lookup(self._placed)

    def _named(self, key: Hashable) -> T | Self:
        labels = self._labels
        if len(self._shape) > 1 and self._names and key in self._names:
            return self._placed((*[slice(None)] * (len(self._shape) - 1), self._names.index(key)))
        if key not in labels:
            raise KeyError(f"no channel is named {key!r}: there are {listed(map(repr, labels))}")
        return self._channels[labels.index(key)]

    def _placed(self, key: Any) -> T | Self:
        if not isinstance(key, tuple | slice):
            return self._channels[operator.index(key)]
        # A position or a slice alone runs over all channels in their order, and a tuple over the axes.
        is_flat = isinstance(key, slice) and len(self._shape) > 1
        parts = key if isinstance(key, tuple) else (key,)
        places = np.arange(len(self)).reshape(-1 if is_flat else self._shape)[parts]
        if places.ndim == 0:
            return self._channels[int(places)]
        keeps_last_axis = len(parts) < len(self._shape) or isinstance(parts[-1], slice)
        names: list[Hashable] | None = None
        if self._names and places.size and places.ndim == 1 and (is_flat or not keeps_last_axis):
            labels = self._labels
            names = [labels[place] for place in places]
        elif self._names and places.size and keeps_last_axis:
            names = [self._names[place % len(self._names)] for place in places.reshape(-1, places.shape[-1])[0]]
        return self._part(
            [self._channels[int(place)] for place in places.flat], places.shape, names, None if is_flat else parts
        )

    def _part(
        self,
        channels: Sequence[Any],
        shape: tuple[int, ...],
        names: Sequence[Hashable] | None,
        key: tuple[Any, ...] | None,
    ) -> Self:
        """Some of the channels, which a `key` for each axis chose, unless they were counted through."""
        return type(self)(channels, shape, names)

    def __add__(self, other: Iterable[Any]) -> list[Any]:
        """A list of the items of both, as slices were lists in version 0.1.0."""
        return [*self, *other] if isinstance(other, list | PerChannel) else NotImplemented

    def __radd__(self, other: list[Any]) -> list[Any]:
        return [*other, *self] if isinstance(other, list) else NotImplemented

    def __len__(self) -> int:
        return len(self._channels)

    def __iter__(self) -> Iterator[T]:
        return iter(self._channels)

    @overload
    def __getitem__(self, key: slice) -> Self: ...
    @overload
    def __getitem__(self, key: int | str) -> T: ...
    @overload
    def __getitem__(self, key: Hashable) -> T | Any: ...
    def __getitem__(self, key: Any) -> T | Self:
        parts = key if isinstance(key, tuple) else (key,)
        if not all(hasattr(part, "__index__") or isinstance(part, slice) for part in parts):
            return self._named(key)
        names = list(self._names or ())
        if isinstance(key, numbers.Integral) and key in names and names.index(int(key)) != int(key):
            advice = f"use result.loc[{key}] for the channel named {key}, or result.iloc[{key}]"
            if not -len(self) <= int(key) < len(self):
                raise IndexError(f"result[{key}] counts positions from 0, and there are {len(self)}: {advice}")
            warn(f"result[{key}] counts positions from 0, and gives the channel named {names[int(key)]!r}: {advice}")
        return self._placed(key)


class OnGrid(PerChannel[T]):
    """The same for results that keep the coordinates of a DataArray, through slices too."""

    def __init__(
        self,
        channels: Sequence[T],
        shape: tuple[int, ...],
        names: Sequence[Hashable] | None,
        dimensions: Dimensions | None = None,
    ) -> None:
        super().__init__(channels, shape, names)
        self._dimensions = dimensions

    @property
    def _grid(self) -> Grid:
        return Grid(self._shape, self._names, self._dimensions)

    def _part(
        self,
        channels: Sequence[Any],
        shape: tuple[int, ...],
        names: Sequence[Hashable] | None,
        key: tuple[Any, ...] | None,
    ) -> Self:
        dimensions = self._dimensions.chosen(key) if self._dimensions and key else None
        return type(self)(channels, shape, names, dimensions)
