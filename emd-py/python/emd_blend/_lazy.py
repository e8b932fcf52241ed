"""Arrays of Dask, which are decomposed chunk by chunk when a result is computed."""

from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from math import prod
from typing import Any, Self, Unpack, overload

import numpy as np

from . import _frames, _native
from ._arrays import AnyArray, Array, number_array
from ._channels import Channels
from ._choice import Chosen
from ._decomposition import Decomposition
from ._features import ROLE, FeatureOptions
from ._input import Missing, Signals, axes_of, has_epochs, names_along, signals_of, treated
from ._modes import Signal
from ._per_channel import OnGrid
from ._settings import warn_of_unused
from ._sifting import decompose
from ._sources import dimensions_of, source_of
from ._stats import FIGURES, stats_dataset
from ._text import Table
from ._time import Per
from ._trend import PARTS, TrendOptions, TrendRows
from ._work import needs_plan, plan_of, warn_of_times, work_of

# A chunk's IMFs are a dozen times its size, and are copied once. Splitting larger ones keeps a task near 100 MB.
MOST_CHUNK_SAMPLES = 1 << 19


def is_lazy(x: Any) -> bool:
    """Whether it holds several signals in an array of Dask."""
    return hasattr(type(x), "__dask_graph__") and getattr(x, "chunks", None) is not None and x.ndim > 1


@dataclass(frozen=True, eq=False)
class Recipe:
    """All that a worker needs, beside its block, to decompose that as a part of the whole."""

    # One cell, with the times of all.
    cell: Signals
    missing: Missing
    settings: Mapping[str, Any]

    def signals(self, block: AnyArray, corner: tuple[int, ...]) -> Signals:
        values, subject = number_array(block, "x", gaps=True), self.cell.channels[0].subject
        channels = [Signal(values[place], subject) for place in np.ndindex(values.shape[:-1])]
        return treated(
            replace(self.cell, channels=channels, shape=values.shape[:-1], corner=corner, block=None), self.missing
        )

    def decompose(self, block: AnyArray, corner: tuple[int, ...], threads: int | None = None) -> Channels:
        settings = {**self.settings, "threads": self.settings.get("threads") or threads}
        return Channels(decompose(work_of(self.signals(block, corner), settings), False), block.shape[:-1], None)

    def measure(self, block: AnyArray, corners: AnyArray, figures: Callable[[Channels], AnyArray]) -> AnyArray:
        # Dask runs a task on each core.
        return figures(self.decompose(block, tuple(corners.flat), threads=1))


class _Cells(Sequence[Decomposition]):
    """The channels of a lazy result. One alone is computed alone, and going through them loads all."""

    def __init__(self, array: Any, recipe: Recipe, names: Sequence[Hashable] | None) -> None:
        self._array, self._recipe, self._names = array, recipe, names

    @cached_property
    def loaded(self) -> Channels:
        shape = self._array.shape[:-1]
        return Channels(self._recipe.decompose(self._array.compute(), (0,) * len(shape))._channels, shape, self._names)

    def __len__(self) -> int:
        return int(prod(self._array.shape[:-1]))

    def __iter__(self) -> Iterator[Decomposition]:
        return iter(self.loaded)

    @overload
    def __getitem__(self, key: int) -> Decomposition: ...
    @overload
    def __getitem__(self, key: slice) -> Sequence[Decomposition]: ...
    def __getitem__(self, key: int | slice) -> Decomposition | Sequence[Decomposition]:
        if isinstance(key, slice) or "loaded" in vars(self) or _native.method_needs(self._recipe.settings)[0]:
            return self.loaded._channels[key]
        place = tuple(map(int, np.unravel_index(range(len(self))[key], self._array.shape[:-1])))
        block = self._array[tuple(slice(own, own + 1) for own in place)].compute()
        found = self._recipe.decompose(block, place)._channels[0]
        return found._named(self._names[place[-1]]) if self._names else found


class Deferred:
    """An analysis of a lazy result. `to_xarray` stays lazy, and anything else loads all IMFs first."""

    def __init__(self, load: Callable[[], Any], to_xarray: Callable[[], Any]) -> None:
        self._load, self._to_xarray = load, to_xarray

    @cached_property
    def _loaded(self) -> Any:
        return self._load()

    def to_xarray(self) -> Any:
        return self._to_xarray()

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return getattr(self._loaded, name)

    def __getitem__(self, key: Any) -> Any:
        return self._loaded[key]

    def __iter__(self) -> Iterator[Any]:
        yield from self._loaded

    def __len__(self) -> int:
        return len(self._loaded)

    def __repr__(self) -> str:
        return "A lazy analysis: to_xarray() gives its arrays"


class DeferredTrends(TrendRows, Deferred):
    """The same for trends, whose arrays are lazy too."""

    def __init__(self, load: Callable[[], Any], rows: Any, like: Callable[[], _frames.Dimensions]) -> None:
        self._load, self._rows, self._dimensions = load, rows, like

    @property
    def _like(self) -> _frames.Dimensions:
        return self._dimensions()


class LazyChannels(Channels):
    """`Channels` whose arrays, statistics, features and trends are arrays of Dask.

    Without `imfs`, the first of those that has an axis of IMFs goes through the input once, to count them.
    """

    _channels: _Cells

    def __init__(self, array: Any, recipe: Recipe, grid: _frames.Grid) -> None:
        OnGrid.__init__(self, _Cells(array, recipe, grid.names), *grid)
        self._array, self._recipe = array, recipe

    def compute(self) -> Channels:
        """All IMFs, in memory."""
        return Channels(self._channels.loaded._channels, self._shape, self._names, self._dimensions)

    def __reduce__(self) -> tuple[Any, ...]:
        return self.compute().__reduce__()

    def _part(
        self,
        channels: Sequence[Any],
        shape: tuple[int, ...],
        names: Sequence[Hashable] | None,
        key: tuple[Any, ...] | None,
    ) -> Self | Any:
        return Channels([], (0,), None, self._dimensions)._part(channels, shape, names, key)

    def _mapped(self, figures: Callable[[Channels], AnyArray], inner: tuple[int, ...], dtype: Any = float) -> Any:
        """The `figures` of each block, which have the `inner` shape for each signal."""
        import dask.array as da

        cells = self._array.chunks[:-1]
        starts = np.stack(np.meshgrid(*(np.cumsum((0, *own[:-1])) for own in cells), indexing="ij"), axis=-1)
        corners = da.from_array(starts, chunks=(*[1] * len(cells), -1))
        # The axis of time, and that of a corner's positions, are each one chunk, and are contracted.
        outer, new = list(range(len(cells))), {len(cells) + 2 + k: length for k, length in enumerate(inner)}
        return da.blockwise(
            partial(self._recipe.measure, figures=figures),
            [*outer, *new],
            *(self._array, [*outer, len(cells)], corners, [*outer, len(cells) + 1]),
            new_axes=new,
            adjust_chunks=dict(zip(outer, cells, strict=True)),
            align_arrays=False,
            concatenate=True,
            meta=np.empty((0,) * (len(cells) + len(inner)), dtype),
            token="emd",
        )

    @cached_property
    def _imf_count(self) -> int:
        given = self._recipe.settings.get("imfs")
        return int(self._mapped(_imf_counts, ()).max().compute() if given is None else given)

    @property
    def _samples(self) -> int:
        return int(self._array.shape[-1])

    @property
    def _dtype(self) -> type:
        return complex if self._array.dtype.kind == "c" else float

    def _like(self) -> _frames.Dimensions:
        return self._grid.like(self._recipe.cell.channels[0].subject.timing)

    def _probe(self) -> Channels:
        """A result for one cell without samples, which checks the options of an analysis and shows its shape."""
        recipe = replace(self._recipe, cell=replace(self._recipe.cell, may_be_empty=True))
        return recipe.decompose(np.full((*[1] * len(self._shape), self._samples), np.nan), (0,) * len(self._shape))

    @cached_property
    def rows(self) -> Array | Any:
        return self._mapped(partial(_rows, imfs=self._imf_count), (self._imf_count + 1, self._samples), self._dtype)

    @property
    def residue(self) -> Array | Any:
        return self._mapped(_residue, (self._samples,), self._dtype)

    @property
    def settings(self) -> dict[str, Any]:
        return _native.settings(self._recipe.settings)

    def to_xarray(self) -> Any:
        return _frames.data_array(self.rows, self._like())

    def _sum(self, rows: Chosen, wanted: bool) -> Array | Any:
        # The rows are counted as in `rows`, where the residue follows the most IMFs that any channel has.
        last = 0 if isinstance(rows, str) else self._imf_count
        chosen = rows if isinstance(rows, str) else Decomposition(np.zeros((last + 1, 1)))._indexes(rows)
        sums = partial(Channels._sum_among, rows=chosen, last=last, wanted=wanted)
        sums(self._probe())
        return self._mapped(sums, (self._samples,), self._dtype)

    def band(self, low: float, high: float, *, per: Per | None = None) -> Array | Any:
        band = partial(Channels.band, low=low, high=high, per=per)
        band(self._probe())
        return self._mapped(band, (self._samples,))

    @property
    def stats(self) -> Any:
        def to_xarray() -> Any:
            figures = self._mapped(partial(_stats, imfs=self._imf_count), (len(FIGURES), self._imf_count))
            return stats_dataset(figures, self._like())

        return Deferred(lambda: self.compute().stats, to_xarray)

    def features(self, **options: Unpack[FeatureOptions]) -> Any:
        def to_xarray() -> Any:
            has_roles = options.get("only") is None and self.settings["method"] in ("auto", "fine")
            names: Any = probed._layout.names + [ROLE] * has_roles
            own: Any = {**options, "only": names, "threads": options.get("threads") or 1, "progress": False}
            inner = (len(names), probed._array().shape[-2], self._imf_count + probed._layout.has_signal)
            values = self._mapped(partial(_features, options=own, rows=inner[-1]), inner)
            return probed._layout._replace(names=names).dataset(values, self._like())

        probed = self._probe().features(**options)
        return Deferred(lambda: self.compute().features(**options), to_xarray)

    def trend(self, **options: Unpack[TrendOptions]) -> Any:
        rows = self._mapped(partial(_trend, options={**options, "progress": False}), (len(PARTS), self._samples))
        return DeferredTrends(lambda: self.compute().trend(**options), rows, self._like)

    def _table(self) -> Table:
        chunks = prod(self._array.numblocks)
        return Table(f"Lazy channels of shape {self._shape}, each of {self._samples} samples, in {chunks} chunks")


def _imf_counts(block: Channels) -> AnyArray:
    return np.reshape([len(own.imfs) for own in block], block.shape)


def _rows(block: Channels, imfs: int) -> AnyArray:
    """With zeros for the IMFs that only other blocks have."""
    lacking = np.repeat(
        np.where(np.isnan(block.residue), np.nan, 0)[..., None, :], imfs - block.imfs.shape[-2], axis=-2
    )
    return np.concatenate([block.imfs, lacking, block.rows[..., -1:, :]], axis=-2) if lacking.size else block.rows


def _residue(block: Channels) -> AnyArray:
    return block._stacked([own.residue for own in block])


def _stats(block: Channels, imfs: int) -> AnyArray:
    return block.stats._figures(imfs)


def _features(block: Channels, options: FeatureOptions, rows: int) -> AnyArray:
    return block.features(**options)._array(rows)


def _trend(block: Channels, options: Any) -> AnyArray:
    return block.trend(**options)._rows


def _chunked(array: Any, whole_axes: Sequence[int]) -> Any:
    """The array with time, and some other axes, in one chunk each, and the rest in chunks that fit a task."""
    sizes = [length if axis in whole_axes else array.chunksize[axis] for axis, length in enumerate(array.shape[:-1])]
    free = [axis for axis in range(len(sizes)) if axis not in whole_axes]
    while prod(sizes) * array.shape[-1] > MOST_CHUNK_SAMPLES and (splittable := [k for k in free if sizes[k] > 1]):
        sizes[splittable[0]] = (sizes[splittable[0]] + 1) // 2
    changed = {axis: size for axis, size in enumerate(sizes) if size != array.chunksize[axis]}
    return array.rechunk(changed | {array.ndim - 1: -1})


def _in_order(array: Any, recipe: Recipe) -> Iterator[Signals]:
    """All signals in their order, a few at a time. Sums over them then do not depend on the chunks."""
    slabs = _chunked(array, range(1, array.ndim - 1))
    for number, start in enumerate(np.cumsum((0, *slabs.chunks[0][:-1]))):
        yield recipe.signals(slabs.blocks[number].compute(), (int(start), *[0] * (array.ndim - 2)))


def lazy_channels(
    x: Any, axis: Hashable, channel_axis: Hashable, reading: Mapping[str, Any], settings: Mapping[str, Any]
) -> LazyChannels:
    """`reading` has the keywords of `emd` that say when the samples were taken, and what missing ones do."""
    source, is_labelled = source_of(x), hasattr(type(x), "dims")
    if 0 in x.shape or np.isnan(x.shape).any():
        raise ValueError(f"x holds no signal, or its size is not known, as its shape is {x.shape}")
    along, across = axes_of(source, x.shape, axis, channel_axis)
    first = x[tuple(slice(None) if own == along else slice(1) for own in range(x.ndim))]
    zeros = np.zeros(first.shape, x.dtype)
    cell = signals_of(
        first.copy(data=zeros) if is_labelled else zeros, axis=along, channel_axis=across, settings=settings, **reading
    )
    array = np.moveaxis(x.data if is_labelled else x, along, -1)
    shape, subject = array.shape[:-1], replace(cell.channels[0].subject, name=None)
    cell = replace(cell, channels=[Signal(zeros.ravel(), subject)], names=None, dimensions=None, whole=shape)
    recipe = Recipe(cell, reading["missing"] or "refuse", settings)
    warn_of_unused(settings)
    if needs_plan(settings, has_epochs(source.dims, shape)):
        recipe = replace(recipe, settings=plan_of(_in_order(array, recipe), settings))
    work = work_of(cell, recipe.settings)
    if reading["times"] is not None and not reading["uneven"]:
        warn_of_times(work, bool(settings.get("causal")))
    # Signals that are taken together must be in one chunk.
    together = range(len(shape)) if cell.channel_axis is None else [cell.channel_axis]
    array = _chunked(array, together if _native.method_needs(recipe.settings)[0] else [])
    return LazyChannels(array, recipe, _frames.Grid(shape, names_along(source, along)[0], dimensions_of(x, along)))
