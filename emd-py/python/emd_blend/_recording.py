"""Files of instruments, archives and spreadsheets."""

import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import IO, Any, Literal, Self, TypedDict, Unpack

import numpy as np

from . import _frames, _native
from ._arrays import AnyArray, Array, as_asked, stacked
from ._dates import EPOCH, durations
from ._keywords import suggesting
from ._modes import MIXED_RATES, Signal, Subject
from ._text import Table, Tabular, listed, printable, rounded, shortened
from ._time import Timing
from ._warnings import warn


class ReadOptions(TypedDict, total=False):
    column: str | int | Sequence[str | int] | None
    time: str | int | None
    rate: float | None
    even: bool
    uneven: bool
    sort: bool
    missing: Literal["skip", "interpolate", "refuse"]
    fill_value: float | str | Sequence[float | str] | None
    delimiter: str | None
    decimal: Literal["point", "comma", ".", ","] | None
    date_order: Literal["dmy", "mdy", "ymd"] | None
    encoding: str | None
    skip_lines: int
    header_lines: int | None
    max_rows: int | None
    sheet: str | int | None
    shape: Literal["auto", "columns", "wrapped", "rows"]
    causal: bool


class Recording(Tabular):
    """The channels of a file, oldest sample first, from `read`. `emd` takes it as it is, and gives `Channels`.

    `recording[name]` or `recording[position]` is one channel: its `values` have one axis, and `emd` gives its
    `Decomposition`. `notes` has the choices that the reader made, and `warnings` what looks wrong in the file.
    """

    notes: list[str]
    warnings: list[str]
    _channels: Sequence[Signal]
    _summary: str
    # Whether this was picked from a recording, and whether gaps were filled from later samples.
    _is_one = False
    _is_filled = False

    @classmethod
    def _of(cls, channels: Sequence[Signal], state: Mapping[str, Any]) -> Self:
        made = cls.__new__(cls)
        vars(made).update(state, _channels=channels)
        return made

    def __reduce__(self) -> tuple[Any, ...]:
        # Users store this: a later release must still take these arguments.
        return self._of, (self._channels, self._state)

    @property
    def _state(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in ("notes", "warnings", "_summary", "_is_one", "_is_filled")}

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> AnyArray:
        return as_asked(self.values, dtype, copy)

    def __len__(self) -> int:
        return len(self._channels)

    def __iter__(self) -> Iterator[Self]:
        return (self[place] for place in range(len(self)))

    def __getitem__(self, key: str | int) -> Self:
        if isinstance(key, str) and key not in self.names:
            raise KeyError(f"no channel is named {key!r}: there are {listed(map(repr, self.names))}")
        channel = self._channels[self.names.index(key) if isinstance(key, str) else key]
        return self._of([channel], {**self._state, "_is_one": True})

    @property
    def _timing(self) -> Timing:
        return max((own.subject.timing for own in self._channels), key=lambda timing: timing.count)

    @property
    def names(self) -> list[str]:
        """The name of each channel."""
        return [str(own.subject.name) for own in self._channels]

    @property
    def units(self) -> list[str | None]:
        """The unit of each channel, from a row of units or a header. It is None where only the name may show it."""
        return [own.subject.unit for own in self._channels]

    @cached_property
    def _padded(self) -> Array:
        return stacked([own.values[None] for own in self._channels], (len(self),), residue=True)[:, 0]

    @property
    def values(self) -> Array:
        """Shape (channels, samples), with NaN for each missing sample."""
        if self._is_one:
            return self._channels[0].values
        if len({len(own.values) for own in self._channels}) > 1:
            warn(MIXED_RATES)
        return self._padded

    @property
    def times(self) -> AnyArray:
        """The time of each sample, of the longest channel if they differ: datetime64, or numbers in `time_unit`."""
        return self._timing.times if self._timing.stamps is None else self._timing.stamps

    @property
    def time_unit(self) -> str | None:
        """The unit of `rate` and of the results' periods: "s" for dates, "samples" without times, None if unknown."""
        return self._timing.unit

    @property
    def rate(self) -> float | None:
        """The samples per `time_unit`. It is None if the times are uneven, or the file has none."""
        rate = None if self.time_unit == "samples" else self._timing.rate
        # The reader keeps the step, and the inverse of that can miss a whole rate by a bit.
        return float(round(rate)) if rate and abs(round(rate) / rate - 1) < 1e-15 else rate

    def to_frame(self) -> Any:
        """A pandas DataFrame with a column for each channel, on the file's dates or times."""
        return _frames.beside(_frames.frame(own.timing, [own.name], values[None]) for values, own in self._channels)

    def _table(self) -> Table:
        rows = [
            [shortened(own.name), shortened(own.unit or ""), str(len(values)), str(np.isnan(values).sum())]
            + [rounded(np.nanmin(values)), rounded(np.nanmax(values))]
            for values, own in self._channels
        ]
        lines = [f"Recording {self._summary}", *(f"note: {note}" for note in self.notes[:5])]
        header = ["channel", "unit", "samples", "missing", "least", "greatest"]
        return Table("\n".join(map(printable, lines)), header, rows)


def _dates(start: float, elapsed: Array) -> AnyArray:
    """The reader's dates are floats, which hold microseconds. An even step may be finer."""
    first, steps = EPOCH + np.timedelta64(round(start * 1e6), "us"), durations(elapsed)
    is_fine = len(elapsed) > 1 and elapsed[1] < 1e-3 and abs(start) < 9e9
    dates: AnyArray = first + (steps if is_fine else np.rint(elapsed * 1e6).astype("i8").astype("m8[us]"))
    return dates


def _timing(axis: Mapping[str, Any], count: int) -> Timing:
    start, step = axis.get("even", (0.0, None))
    sampling = axis["times"] if step is None else 1 / step
    timing = Timing(sampling, count, start, axis["unit"], name=axis["name"], places=axis["places"])
    if not axis["dates"]:
        return timing
    written = axis["times"] if step is None else axis["written"]
    if written is None:
        return replace(timing, stamps=_dates(start, np.arange(count) * step))
    return replace(timing, stamps=np.rint(written * 1e6).astype("i8").astype("M8[us]"))


@suggesting
def read(path: str | os.PathLike[str] | IO[Any], **options: Unpack[ReadOptions]) -> Recording:
    """Reads the signals of any file that the command reads, from a path or an open file.

    The format, the names, the units and the time are found in the file. What looks wrong gives an `EmdWarning`.

    Parameters
    ----------
    column : the channels to read, each by name or by number from 1; by default every signal
    time : the time column, by name or by number from 1, or "none"
    rate : samples per second, in place of whatever the file says
    even : take the rows as evenly spaced, whatever their times
    uneven : take the times exactly as written, even if they are nearly even
    sort : sort the rows by their times
    missing : "skip" (default), which leaves NaN that `emd` steps over, "interpolate" or "refuse"
    fill_value : the numbers or words that mark a missing sample, or "none"; by default evident ones, such as -999
    delimiter : one character, "tab" or "space"
    decimal : "point" or "comma"
    date_order : "dmy", "mdy" or "ymd"
    encoding : such as "shift_jis"; by default it is found in the file
    skip_lines : lines to ignore at the start
    header_lines : how many lines of names come first
    max_rows : read only this many rows
    sheet : of a workbook, by name or by number from 1
    shape : "auto" (default), "columns", "rows", or "wrapped" for one signal that runs on from line to line
    causal : let no choice about a row depend on later rows, for causal decompositions

    Raises
    ------
    OSError : if the file cannot be opened
    ReadError : a ValueError, which names the line, the cause and the option that may help

    Examples
    --------
    >>> recording = emd_blend.read("datasets/seattle_daily_4ch.csv", column="wind")
    >>> recording.names, recording.values.shape
    (['wind'], (1, 1461))
    """
    return read_file(path, options, saved=False)[0]


def read_file(path: Any, options: Mapping[str, Any], saved: bool) -> tuple[Recording, list[Array]]:
    """The recording, and for a file of `saved` IMFs the rows of each channel, at the samples that are present."""
    texts = []
    for name, value in options.items():
        is_list = name in ("column", "fill_value") and np.ndim(value) == 1
        items: Any = value if is_list else [value]
        texts += [(name, str(item)) for item in items if item is not None]
    if hasattr(path, "read"):
        content = path.read()
        if isinstance(content, str):
            content, texts = content.encode(), [*texts, ("encoding", "utf-8")]
        found = _native.read(content, texts, saved)
    else:
        found = _native.read(os.path.expanduser(os.fsdecode(path)), texts, saved)

    names, units, values, missing, axes = zip(*found["channels"], strict=True)
    timings: dict[tuple[int, int], Timing] = {}
    for axis, own in zip(axes, values, strict=True):
        timings[id(axis), len(own)] = timings.get((id(axis), len(own))) or _timing(axis, len(own))
    rows = np.stack(values) if len(set(map(len, values))) == 1 else values
    channels = [
        Signal(own, Subject(timings[id(axis), len(own)], name, unit))
        for own, axis, name, unit in zip(rows, axes, names, units, strict=True)
    ]
    for warning in found["warnings"]:
        warn(printable(warning))
    is_filled = any(missing) and str(options.get("missing")).lower() == "interpolate"
    state = {"notes": found["notes"], "warnings": found["warnings"], "_summary": found["summary"]}
    if isinstance(rows, np.ndarray):
        state["_padded"] = rows
    return Recording._of(channels, state | {"_is_filled": is_filled}), found["rows"]
