"""The native calls behind `emd`, and the warnings of their results."""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any, cast

import numpy as np

from . import _native
from ._arrays import Array, joined
from ._decomposition import Decomposition
from ._input import Signals
from ._modes import Signal, Subject
from ._progress import Progress, reporting
from ._run import Run
from ._settings import warn_of_unused
from ._text import count
from ._time import timing_of
from ._warnings import warn
from ._work import Work, naming_bad_samples, refuse_bad_samples

# The channels whose warnings are each given.
MOST_TOLD = 3


@lru_cache(maxsize=16)
def _plain_subject(samples: int, rate: float | None) -> Subject:
    return Subject(timing_of(samples, rate, None))


def decompose_array(x: Array, rate: float | None, settings: Mapping[str, Any]) -> Decomposition:
    """What `decompose` does for one bare signal. For a short one, its bookkeeping would outlast the sifting."""
    subject = _plain_subject(len(x), rate)
    try:
        (rows, run), has_unused = _native.decompose_one(x, cast(float, subject.timing.sampling), settings)
    except ValueError:
        refuse_bad_samples(Signals([Signal(x, subject)], ()), [0])
        raise
    result = Decomposition._of(rows, subject, Run(**run, settings=settings))
    if has_unused:
        warn_of_unused(settings)
    if "warnings" in run:
        _warn_of_results([result], ())
    return result


def _warn_of_results(channels: Sequence[Decomposition], shape: tuple[int, ...]) -> None:
    doubted = [(number, own) for number, own in enumerate(channels) if own._run.warnings]
    for number, own in doubted[:MOST_TOLD]:
        place = np.unravel_index(number, shape) if shape else ()
        name = f"channel at index {', '.join(map(str, place))}" if own.name is None else repr(own.name)
        for warning in own.warnings:
            warn(f"{name}: {warning}" if shape or own.name is not None else warning)
    if len(doubted) > MOST_TOLD:
        warn(f"there are warnings for {count(len(doubted) - MOST_TOLD, 'more channel')}: see result[index].warnings")


def decompose(work: Work, progress: Progress) -> list[Decomposition]:
    work = work.without_empty()
    signals, settings = work.signals, work.settings
    causal = bool(settings.get("causal"))
    if causal:
        signals.check_causal()
    with naming_bad_samples(work), reporting(progress, "sifting") as report:
        found = iter(
            _native.decompose(work.blocks() or work.inputs(causal), work.places, signals.skips, settings, report)
        )
    results, kept, fields, run = {}, [], None, Run([])
    for place in work.order:
        (rows, own), present = next(found)
        if work.is_complex:
            rows = joined(rows, next(found)[0][0])
        if own is not fields:
            fields, run = own, Run(**own, settings=settings)
        subject = signals.channels[place].subject
        if present is not None or subject.timing.present is not None:
            subject = subject.with_present(present)
            rows = subject.timing.put(rows)
        results[place] = Decomposition._of(rows, subject, run)
        kept.append(present)
    ordered = [results.get(place) or _empty(own, settings) for place, own in enumerate(signals.channels)]
    if len(results) < len(ordered) and signals.dimensions is None and not signals.whole:
        warn(f"every sample is missing in {count(len(ordered) - len(results), 'channel')}, whose rows are NaN")
    work.warn_of_lost_samples(kept)
    warn_of_unused(settings)
    _warn_of_results(ordered, signals.shape)
    return ordered


def _empty(signal: Signal, settings: Mapping[str, Any]) -> Decomposition:
    """The result for a channel without samples: a residue of NaN."""
    rows = np.full((1, len(signal.values)), np.nan, signal.values.dtype)
    return Decomposition._of(rows, signal.subject.with_present(np.empty(0, np.intp)), Run([], settings))
