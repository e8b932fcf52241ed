"""IMFs that are chosen by what they hold, and not by their number."""

from collections.abc import Iterable
from typing import Literal, get_args

from . import _native
from ._modes import Modes
from ._time import Per

Role = Literal["ridge", "background"]
# Rows by their indexes, by a mask, or by their role.
Chosen = Iterable[int] | Iterable[bool] | Role


def in_band(modes: Modes, low: float, high: float, per: Per | None) -> list[int]:
    size = modes.subject.timing.counted_per(per).per_size
    return _native.imfs_in_band(modes.for_core(), low / size, high / size)


def with_role(modes: Modes, role: str) -> list[int]:
    if role not in get_args(Role):
        raise ValueError(f"invalid rows: {role!r} is not one of {', '.join(get_args(Role))}")
    if not modes.subject.roles and modes.subject.timing.take(modes.rows[:-1]).any():
        raise ValueError(f'the IMFs have no roles, so none is {role!r}: decompose the signal with method="auto"')
    return [imf for imf, own in enumerate(modes.subject.roles) if own == role]
