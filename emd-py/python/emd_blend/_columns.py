"""Tidy tables that need no pandas."""

from collections.abc import Iterator, KeysView, Mapping
from typing import Any

import numpy as np

from . import _frames
from ._arrays import AnyArray
from ._dates import durations, since
from ._text import MOST_ROWS, Table, Tabular, listed, rounded, shortened
from ._time import Timing, along


class Columns(Tabular):
    """A table. `table["name"]` and `table.name` give a column as an array, and `len` counts rows.

    A number, or iterating, gives a row as a dict. `to_frame()` gives a pandas DataFrame.
    """

    def __init__(self, caption: str, columns: Mapping[str, AnyArray]) -> None:
        self._caption, self._columns = caption, dict(columns)

    def keys(self) -> KeysView[str]:
        """The names of the columns."""
        return self._columns.keys()

    def __contains__(self, name: object) -> bool:
        return name in self._columns

    def __len__(self) -> int:
        return len(next(iter(self._columns.values())))

    def __iter__(self) -> Iterator[dict[str, Any]]:
        return (self[row] for row in range(len(self)))

    def __getitem__(self, key: str | int) -> Any:
        if not isinstance(key, str):
            return {name: column[key] for name, column in self._columns.items()}
        if key not in self._columns:
            raise KeyError(f"no column is named {key!r}: there are {listed(self._columns, 20)}")
        return self._columns[key]

    def __getattr__(self, name: str) -> Any:
        if name not in self.__dict__.get("_columns", ()):
            raise AttributeError(f"{type(self).__name__!r} object has no attribute {name!r}")
        return self._columns[name]

    def to_frame(self) -> Any:
        """The same as a pandas DataFrame."""
        return _frames.need("pandas", "to_frame").DataFrame(self._columns, copy=True)

    def _table(self) -> Table:
        def cell(name: str, value: Any) -> str:
            if isinstance(value, np.datetime64):
                return str(np.datetime_as_string(value, "auto"))
            if not isinstance(value, float):
                return "-" if value is None else shortened(value)
            return "-" if np.isnan(value) else rounded(value, 8 if name in ("start", "end") else 4)

        # The table leaves out its middle, so that is not formatted.
        rows = [*range(len(self))[:MOST_ROWS], *range(MOST_ROWS, len(self))[-MOST_ROWS:]]
        return Table(self._caption, list(self._columns), [[cell(*own) for own in self[row].items()] for row in rows])


def as_dates(times: AnyArray, timing: Timing) -> AnyArray:
    """Numbers like those of `result.times` as dates in UTC, if the samples have dates."""
    if timing.stamps is None or timing.stamps.dtype.kind != "M":
        return times
    first = timing.stamps[0]
    dates: AnyArray = first + durations(along(times - timing.origin, timing.elapsed, since(timing.stamps, first)))
    return dates
