"""From the signals of an input to the sets that the core takes, for `emd` and `walk_forward` alike."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from . import _native
from ._arrays import Array, Indexes, Sampling
from ._input import MISSING_ADVICE, Signals
from ._text import count
from ._time import warn_of_spacing
from ._warnings import warn


@dataclass(frozen=True, eq=False)
class Work:
    signals: Signals
    settings: Mapping[str, Any]
    # The channels of each run of the core. A complex one is two signals there.
    sets: list[list[int]]
    is_complex: bool

    @property
    def order(self) -> list[int]:
        """The channels as the core returns them."""
        return [place for own in self.sets for place in own]

    @property
    def places(self) -> list[list[int]]:
        """What the signals of each set draw their noise by. Those that are taken together count within their set."""
        numbers, is_joined = self.signals.numbers(), _native.method_needs(self.settings)[0]
        return [[] if is_joined else [numbers[place] for place in own] for own in self.sets]

    def without_empty(self) -> "Work":
        """The same without the channels that have no sample. Only a block of a larger input may have no others."""
        if not self.signals.may_be_empty:
            return self
        sets = [[place for place in own if not self.signals.is_empty(place)] for own in self.sets]
        return replace(self, sets=[own for own in sets if own]) if any(sets) or self.signals.whole else self

    def add_to(self, planner: _native.Planner) -> None:
        work = self.without_empty()
        with naming_bad_samples(work):
            planner.add([signal for own in work.inputs(False) for signal in own], self.signals.skips)

    def inputs(self, causal: bool) -> list[list[tuple[Array, Sampling, Array | None]]]:
        def parts(place: int) -> list[tuple[Array, Sampling, Array | None]]:
            values, timing = self.signals.channels[place].values, self.signals.channels[place].subject.timing
            sampling = timing.rate if timing.rate is not None else np.ascontiguousarray(timing.elapsed)
            own = (values.real, values.imag) if self.is_complex else (values,)
            return [(part, sampling, timing.places if causal else None) for part in own]

        return [[part for place in own for part in parts(place)] for own in self.sets]

    def blocks(self) -> list[tuple[Array, Sampling]] | None:
        """The `inputs` as one array for each set, which is far quicker for many short signals, if they can be that."""
        block, timing = self.signals.block, self.signals.channels[0].subject.timing
        if block is None or self.is_complex or timing.places is not None:
            return None
        sampling = timing.rate if timing.rate is not None else np.ascontiguousarray(timing.elapsed)
        return [(block if len(own) == len(block) else block[own], sampling) for own in self.sets]

    def warn_of_lost_samples(self, present: Sequence[Indexes | None]) -> None:
        """Warns if channels that were taken together lost samples. `present` is in the `order` of the core."""
        for place, rows in zip(self.order, present, strict=True):
            values = self.signals.channels[place].values
            if rows is not None and len(rows) < np.count_nonzero(~np.isnan(values)):
                joining, lost = _native.method_needs(self.settings)[0], count(len(values) - len(rows), "sample")
                return warn(f"{joining} leaves out {lost} at which a channel is missing, in all channels")


def needs_plan(settings: Mapping[str, Any], has_epochs: bool) -> bool:
    """Whether the signals are to share steady frequencies, and not one plan that follows their rhythms in time."""
    return has_epochs and _native.method_needs(settings)[0] == "joint=True"


def plan_of(blocks: Iterable[Signals], settings: Mapping[str, Any]) -> dict[str, Any]:
    """The settings that apply one plan of steady frequencies, which is found from all the signals."""
    planner = _native.Planner(settings)
    for signals in blocks:
        work_of(signals, {**settings, "joint": None}).add_to(planner)
    return {**planner.finish(), "simd": None, "threads": settings.get("threads")}


def work_of(signals: Signals, settings: Mapping[str, Any]) -> Work:
    is_complex = signals.channels[0].values.dtype.kind == "c"
    if is_complex and not settings.get("method"):
        settings, sets = {**settings, "method": "memd"}, [[place] for place in range(len(signals.channels))]
        return Work(signals, settings, sets, True)
    joining, _ = _native.method_needs(settings)
    method = str(settings.get("method")).lower()
    if is_complex and not joining:
        raise ValueError(f'complex x is decomposed by method="memd", not {method!r}: pass x.real and x.imag')
    if joining and len({len(own.values) for own in signals.channels}) > 1:
        raise ValueError(f"{joining} needs channels of one rate: choose some with read(column=)")
    if joining and signals.channel_axis is None and sum(length > 1 for length in signals.shape) > 1:
        warn(
            f"{joining} takes all {len(signals.channels)} signals of x as one set, so epochs or windows leak "
            "into each other: pass channel_axis to name the axis whose signals belong together"
        )
    return Work(signals, settings, signals.sets(bool(joining)), is_complex)


def warn_of_times(work: Work, causal: bool) -> None:
    """For a caller who gave `times`, and did not say that they are uneven."""
    _, needs_even = _native.method_needs(work.settings)
    if not needs_even:
        warn_of_spacing(work.signals.channels[0].subject.timing, causal)


@contextmanager
def naming_bad_samples(work: Work) -> Iterator[None]:
    try:
        yield
    except ValueError:
        refuse_bad_samples(work.signals, work.order)
        raise


def refuse_bad_samples(signals: Signals, channels: Iterable[int]) -> None:
    """Names a sample that is not finite by its place in the caller's input, which the core does not know."""
    is_one_of_many = len(signals.channels) > 1 or signals.whole
    for number in sorted(channels):
        place, (values, subject) = signals.position(number), signals.channels[number]
        name = "" if subject.name is None else f" ({subject.name!r})"
        channel = f"channel at index {', '.join(map(str, place))}{name}" if is_one_of_many else ""
        if signals.skips and len(values) and np.isnan(values).all():
            raise ValueError(f"every sample of {'the ' + channel if channel else 'x'} is missing") from None
        bad = np.flatnonzero(np.isinf(values) if signals.skips else ~np.isfinite(values))
        if len(bad) == 0:
            continue
        first, index = int(bad[0]), subject.timing.index
        label = f", at {index[first]}" if index is not None and subject.timing.stamps is not None else ""
        value, advice = ("NaN", MISSING_ADVICE) if np.isnan(values[first]) else (values[first], "")
        raise ValueError(f"{channel and channel + ': '}the sample at index {first} is {value}{label}{advice}") from None
