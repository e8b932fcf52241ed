"""One channel's rows with their labels: what every analysis starts from."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

from ._arrays import AnyArray, Array, Indexes, Sampling
from ._text import shortened
from ._time import Timing

MIXED_RATES = "the channels differ in rate or length, so each starts in the first column, and the shorter end in NaN"


# Pickles of results name this class and its fields. A new field needs a default.
@dataclass(frozen=True, eq=False)
class Subject:
    """What tables and plots know of a channel."""

    timing: Timing
    name: Hashable = None
    unit: str | None = None
    # The role of each IMF, if its method tells ridges from background.
    roles: tuple[str | None, ...] = ()

    def role(self, imf: int) -> str | None:
        return self.roles[imf] if imf < len(self.roles) else None

    def counted_per(self, per: str | None) -> Self:
        """The same, for an analysis whose frequencies are in cycles `per` a unit."""
        return self if per is None else replace(self, timing=self.timing.counted_per(per))

    def with_present(self, present: Indexes | None) -> Self:
        """The same, with only these samples present, or else all."""
        return self if present is None else replace(self, timing=replace(self.timing, present=present))

    @property
    def of(self) -> str:
        """The name as the end of a caption."""
        return "" if self.name is None else f' of "{shortened(self.name)}"'

    def column(self, part: str) -> str:
        """The name of a column of results, as the command writes it: "NAME.imf1"."""
        levels = () if self.name is None else self.name if isinstance(self.name, tuple) else (self.name,)
        return ".".join([*map(str, levels), part])


# Pickles of recordings name this class.
class Signal(NamedTuple):
    """One channel. NaN marks a missing sample."""

    values: AnyArray
    subject: Subject


class Modes(NamedTuple):
    """The IMFs and the residue, with NaN where samples are missing."""

    rows: AnyArray
    subject: Subject

    def for_core(self) -> tuple[Array, Sampling]:
        """The rows without missing samples, and their rate or times. `timing.put` restores the gaps."""
        if self.rows.dtype.kind == "c":
            raise TypeError("this needs real IMFs: use result.real and result.imag, which share their scales")
        return self.subject.timing.take(self.rows), self.subject.timing.for_core


class Labelled:
    """A base for frozen dataclasses of results. The labels are no field, so `astuple` does not see them."""

    _subject: Subject | None = None

    def _about(self, subject: Subject) -> Self:
        object.__setattr__(self, "_subject", subject)
        return self


def row_names(count: int) -> list[str]:
    """The names of so many rows, of which the last is the residue."""
    return [*(f"imf{number}" for number in range(1, count)), "residue"]
