"""From the signals of an input to the sets that the core takes, for `emd` and `walk_forward` alike."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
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

    def inputs(self, causal: bool) -> list[list[tuple[Array, Sampling, Array | None]]]:
        def parts(place: int) -> list[tuple[Array, Sampling, Array | None]]:
            values, timing = self.signals.channels[place].values, self.signals.channels[place].subject.timing
            sampling = timing.rate if timing.rate is not None else np.ascontiguousarray(timing.elapsed)
            own = (values.real, values.imag) if self.is_complex else (values,)
            return [(part, sampling, timing.places if causal else None) for part in own]

        return [[part for place in own for part in parts(place)] for own in self.sets]

    def warn_of_lost_samples(self, present: Sequence[Indexes | None]) -> None:
        """Warns if channels that were taken together lost samples. `present` is in the `order` of the core."""
        for place, rows in zip(self.order, present, strict=True):
            values = self.signals.channels[place].values
            if rows is not None and len(rows) < np.count_nonzero(~np.isnan(values)):
                method, lost = _native.settings(self.settings)["method"], count(len(values) - len(rows), "sample")
                return warn(f'method="{method}" leaves out {lost} at which a channel is missing, in all channels')


def work_of(signals: Signals, settings: Mapping[str, Any]) -> Work:
    is_complex = signals.channels[0].values.dtype.kind == "c"
    if is_complex and not settings.get("method"):
        settings, sets = {**settings, "method": "memd"}, [[place] for place in range(len(signals.channels))]
        return Work(signals, settings, sets, True)
    joint, _ = _native.method_needs(settings)
    method = str(settings.get("method")).lower()
    if is_complex and not joint:
        raise ValueError(f'complex x is decomposed by method="memd", not {method!r}: pass x.real and x.imag')
    if joint and len({len(own.values) for own in signals.channels}) > 1:
        raise ValueError(f'method="{method}" needs channels of one rate: choose some with read(column=)')
    if joint and signals.channel_axis is None and sum(length > 1 for length in signals.shape) > 1:
        warn(
            f'method="{method}" takes all {len(signals.channels)} signals of x as one set, so epochs or windows leak '
            "into each other: pass channel_axis to name the axis whose signals belong together"
        )
    return Work(signals, settings, signals.sets(joint), is_complex)


def warn_of_times(work: Work, causal: bool) -> None:
    """For a caller who gave `times`, and did not say that they are uneven."""
    _, needs_even = _native.method_needs(work.settings)
    if not needs_even:
        warn_of_spacing(work.signals.channels[0].subject.timing, causal)


@contextmanager
def naming_bad_samples(signals: Signals) -> Iterator[None]:
    try:
        yield
    except ValueError:
        refuse_bad_samples(signals)
        raise


def refuse_bad_samples(signals: Signals) -> None:
    """Names a sample that is not finite by its place in the caller's input, which the core does not know."""
    for place, (values, subject) in zip(np.ndindex(signals.shape), signals.channels, strict=True):
        name = "" if subject.name is None else f" ({subject.name!r})"
        channel = f"channel at index {', '.join(map(str, place))}{name}" if len(signals.channels) > 1 else ""
        if signals.skips and len(values) and np.isnan(values).all():
            raise ValueError(f"every sample of {'the ' + channel if channel else 'x'} is missing") from None
        bad = np.flatnonzero(np.isinf(values) if signals.skips else ~np.isfinite(values))
        if len(bad) == 0:
            continue
        first, index = int(bad[0]), subject.timing.index
        label = f", at {index[first]}" if index is not None and subject.timing.stamps is not None else ""
        value, advice = ("NaN", MISSING_ADVICE) if np.isnan(values[first]) else (values[first], "")
        raise ValueError(f"{channel and channel + ': '}the sample at index {first} is {value}{label}{advice}") from None
