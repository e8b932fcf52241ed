"""What only the run that made a decomposition can know."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import Any, NamedTuple

from ._arrays import Array


class Record(NamedTuple):
    """How one IMF came about. A run keeps each as a plain tuple, which is quicker to make."""

    sifts: int
    stop_reason: str
    role: str | None = None
    mask_frequency: float | None = None
    centre_frequency: float | None = None


def records_of(stops: Sequence[tuple[int, str]], *others: Sequence[Any]) -> list[tuple[Any, ...]]:
    """The records of version 0.1.0, which kept a list of each further field for only the first IMFs."""
    return [(*stop, *fields) for stop, *fields in zip_longest(stops, *others)]


# Pickles name this class and its fields. A new field needs a default.
@dataclass(eq=False)
class Run:
    """`_native.decompose` gives all but the settings."""

    records: Sequence[tuple[Any, ...]]
    settings: Mapping[str, Any] = field(default_factory=dict)
    # At the samples that are present.
    spread: Array | None = None
    warnings: Sequence[str] = ()

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "stops" in state:
            state["records"] = records_of(*(state.pop(name, ()) for name in ("stops", "roles", "masks", "centres")))
        vars(self).update(state)

    @property
    def imfs(self) -> list[Record]:
        return [Record(*fields) for fields in self.records]

    @property
    def has_lines(self) -> bool:
        """Whether "fine" has fitted some IMFs. They are meant to be as close as mixed modes are."""
        return any(imf.role == "ridge" and imf.mask_frequency is None for imf in self.imfs)

    @property
    def parting_advice(self) -> str:
        """The end of a warning that two IMFs share an oscillation."""
        return f": {self.mixing_cure} may part them" if self.mixing_cure else ""

    @property
    def mixing_cure(self) -> str | None:
        """The setting that cures mode mixing, unless the run is causal, or its method may follow ridges already."""
        may_have_it = any(imf.role or imf.stop_reason == "unknown" for imf in self.imfs)
        return None if may_have_it or self.settings.get("causal") else 'method="auto"'
