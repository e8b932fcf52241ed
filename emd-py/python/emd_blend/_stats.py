"""The figures of each IMF."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields
from typing import Any, NamedTuple

import numpy as np

from . import _frames, _native
from ._arrays import AnyArray
from ._modes import Modes, Subject, row_names
from ._text import Table, Tabular, count, rounded, share
from ._time import Timing


@dataclass(frozen=True)
class ImfStats:
    """How one IMF came about, and what it is like.

    `stop_reason` is "converged", "fixed-count", "max-sifts", "too-few-extrema", "padding" or "unknown".
    `mean_period` is twice the mean time between zero crossings, or None with fewer than two.
    `role` is "ridge" or "background" for the methods "auto" and "fine", and otherwise None.
    The method "vmd" gives a `centre_frequency`. Its `sifts` are iterations, which may end with "max-iterations".
    """

    sifts: int
    stop_reason: str
    extrema: int
    zero_crossings: int
    mean_period: float | None
    energy_share: float
    role: str | None = None
    centre_frequency: float | None = None


# The variables of a Dataset.
FIGURES = ("mean_period", "energy_share", "extrema", "zero_crossings", "sifts", "centre_frequency", "is_ridge")


class Summary(NamedTuple):
    """What is measured on the rows: for each IMF its extrema, zero crossings, mean period and share of energy."""

    imfs: Sequence[tuple[int, int, float | None, float]]
    residue_energy_share: float
    orthogonality_index: float


def summary(modes: Modes) -> Summary:
    if modes.rows.dtype.kind != "c":
        return Summary(*_native.summary(*modes.for_core()))
    # Energy is that of both parts. The other figures of an IMF are those of its stronger part.
    real, imag = (summary(Modes(part, modes.subject)) for part in (modes.rows.real, modes.rows.imag))
    rows = modes.subject.timing.take(modes.rows)
    rows = rows / (np.abs(rows).max() or 1)
    rows[-1] -= rows[-1].mean()
    energies = np.square(rows.real).sum(axis=1), np.square(rows.imag).sum(axis=1)
    parts, whole = float(np.sum(energies)), float(np.square(np.abs(rows.sum(axis=0))).sum())
    if parts == 0:
        return real
    shares = ((energies[0] + energies[1]) / parts).tolist()
    stronger = [(real if energies[0][k] >= energies[1][k] else imag).imfs[k] for k in range(len(rows) - 1)]
    imfs = [(*imf[:3], own) for imf, own in zip(stronger, shares, strict=False)]
    return Summary(imfs, shares[-1], abs(whole - parts) / max(whole, parts * float(np.finfo(float).eps)))


def period_heading(timing: Timing) -> str:
    """Periods in the unnamed unit of an index say so, as `mean_period` counts samples."""
    return "mean period" + (f" ({timing.frequency_unit.period})" if timing.unit is None and timing.scale != 1 else "")


def stats_dataset(figures: Any, like: _frames.Dimensions) -> Any:
    """From an array of the shape (..., figures, IMFs)."""
    variables = {name: figures[..., row, :] for row, name in enumerate(FIGURES)}
    return _frames.dataset(variables, like, {"imf": row_names(figures.shape[-1] + 1)[:-1]})


class Stats(Tabular, list[ImfStats]):
    """A list with the `ImfStats` of each IMF."""

    _grid = _frames.Grid()

    def __init__(
        self, imfs: Iterable[ImfStats] = (), subject: Subject | None = None, grid: _frames.Grid = _grid
    ) -> None:
        super().__init__(imfs)
        self._subject, self._grid = subject or Subject(Timing(1.0, 0)), grid

    @property
    def _figures(self) -> AnyArray:
        rows = [[getattr(imf, name) for imf in self] for name in FIGURES[:-1]]
        return np.array([*rows, [imf.role and imf.role == "ridge" for imf in self]], float)

    def to_xarray(self) -> Any:
        """A Dataset of the numbers, over the dimension "imf". `is_ridge` is 1, 0, or NaN for an IMF without a role."""
        return stats_dataset(self._figures, self._grid.like(self._subject.timing))

    def to_frame(self) -> Any:
        """A DataFrame with a row for each IMF. With dates, `duration` is the mean period as a Timedelta."""
        columns = {field.name: [getattr(imf, field.name) for imf in self] for field in fields(ImfStats)}
        for name in ("role", "centre_frequency"):
            if all(value is None for value in columns[name]):
                del columns[name]
        table = _frames.imf_table(columns, "mean_period", self._subject.timing)
        table.columns.name = self._subject.name
        return table

    def _table(self) -> Table:
        timing = self._subject.timing
        rows = [
            [str(index), timing.duration(imf.mean_period), share(imf.energy_share), str(imf.sifts), imf.stop_reason]
            for index, imf in enumerate(self)
        ]
        header = ["index", period_heading(timing), "energy", "sifts", "stop"]
        if any(imf.role for imf in self):
            header, rows = [*header, "role"], [[*row, imf.role or ""] for row, imf in zip(rows, self, strict=True)]
        if centres := [imf.centre_frequency for imf in self if imf.centre_frequency is not None]:
            unit = timing.frequency_unit
            header = [*header[:3], "iterations", "stop", f"centre ({unit.frequency})"]
            rows = [[*row, rounded(centre * unit.size)] for row, centre in zip(rows, centres, strict=True)]
        return Table(f"Statistics of {count(len(self), 'IMF')}{self._subject.of}", header, rows)


class ChannelStats(Tabular, list[Stats]):
    """A list with the `Stats` of each channel."""

    _grid: _frames.Grid | None = None

    def __init__(
        self, channels: Iterable[Stats] = (), labels: Sequence[Any] = (), grid: _frames.Grid | None = None
    ) -> None:
        super().__init__(channels)
        self._labels, self._grid = labels, grid

    def _figures(self, imfs: int | None = None) -> AnyArray:
        return _frames.padded([own._figures for own in self], self._grid.shape if self._grid else (len(self),), imfs)

    def to_xarray(self) -> Any:
        """`Stats.to_xarray` with the input's coordinates. The IMFs that a channel lacks are NaN."""
        grid = self._grid or _frames.Grid((len(self),))
        return stats_dataset(self._figures(), grid.like(self[0]._subject.timing))

    def to_frame(self) -> Any:
        """A DataFrame with a row for each channel and IMF."""
        return _frames.beneath((own.to_frame().rename_axis(columns=None) for own in self), self._labels)

    def _table(self) -> Table:
        return Table.of_channels(f"Statistics of {count(len(self), 'channel')}", self._labels, self)
