"""Features of IMFs, and groups of IMFs by a feature."""

from collections.abc import Hashable, Iterable, Sequence
from typing import Literal, TypedDict

import numpy as np

from . import _native
from ._arrays import AnyArray, Array
from ._columns import Columns, as_dates
from ._modes import Modes
from ._progress import Progress, reporting
from ._text import count
from ._time import Per
from ._warnings import warn

Feature = Literal[
    "energy_share",
    "rms",
    "mean_period",
    "mean_frequency",
    "frequency_spread",
    "kurtosis",
    "correlation",
    "sample_entropy",
    "permutation_entropy",
]
ROLE = "role"


class FeatureOptions(TypedDict, total=False):
    window: int | None
    hop: int | None
    only: Iterable[Feature | Literal["role"]] | Feature | Literal["role"] | None
    per: Per | None
    threads: int | None
    progress: Progress


def names_of(only: Iterable[str] | str | None) -> list[str]:
    """The chosen features, each once. `role` is no number, and is among them only by name."""
    if only is None:
        return _native.feature_names(None)
    chosen = [only] if isinstance(only, str) else list(only)
    return list(
        dict.fromkeys(ROLE if str(name).lower() == ROLE else _native.feature_names([name])[0] for name in chosen)
    )


def features(channels: Sequence[Modes], labels: Sequence[Hashable] | None, options: FeatureOptions) -> Columns:
    """A row for each channel, window and IMF. Windows count missing samples too, so that channels line up."""
    keywords = {name: value for name, value in options.items() if name not in ("only", "per", "progress")}
    chosen, timings = names_of(options.get("only")), [modes.subject.timing for modes in channels]
    if options.get("only") is None and any(modes.subject.roles for modes in channels):
        chosen.append(ROLE)
    names = [name for name in chosen if name != ROLE]
    sizes = [own.counted_per(options.get("per")).per_size for own in timings]
    spans = {length: np.array(_native.windows(length, keywords)) for length in {own.count for own in timings}}
    windows = [
        spans[own.count] if own.present is None else own.present.searchsorted(spans[own.count]) for own in timings
    ]
    with reporting(options.get("progress", False), "features") as report:
        tasks = [(modes.for_core(), own.tolist()) for modes, own in zip(channels, windows, strict=True)]
        found = _native.features(tasks, names, keywords, report)
    if bare := sum(len(own) == 0 for own in found):
        warn(f"{count(bare, 'signal')} without IMFs got no rows: imfs=K gives each signal K")

    imfs = [len(modes.rows) - 1 for modes in channels]
    columns: dict[str, AnyArray] = {}
    if labels is not None:
        columns["channel"] = np.fromiter(labels, object).repeat([len(own) for own in found])
    if options.get("window") is not None:
        pairs = list(zip(timings, imfs, strict=True))
        columns["window"] = np.concatenate([np.arange(len(spans[own.count])).repeat(k) for own, k in pairs])
        for name, edge in (("start", 0), ("end", 1)):
            times = (as_dates(own.times[spans[own.count][:, edge] - edge], own).repeat(k) for own, k in pairs)
            columns[name] = np.concatenate(list(times))
    columns["imf"] = np.concatenate([np.tile(np.arange(k), len(own)) for k, own in zip(imfs, windows, strict=True)])
    found = [own * _native.feature_factors(names, size) for own, size in zip(found, sizes, strict=True)]
    values: dict[str, AnyArray] = dict(zip(names, np.concatenate(found).T.copy(), strict=True))
    if ROLE in chosen:
        triples = zip(channels, imfs, windows, strict=True)
        values[ROLE] = np.array(
            [role for modes, k, own in triples for role in [*map(modes.subject.role, range(k))] * len(own)], object
        )
    columns |= {name: values[name] for name in chosen}
    of = channels[0].subject.of if labels is None else f" of {count(len(channels), 'channel')}"
    return Columns(f"Features{of}: {count(len(columns['imf']), 'row')}", columns)


def groups(modes: Modes, feature: Feature, split: float | None, per: Per | None) -> dict[str, Array]:
    [factor] = _native.feature_factors([feature], modes.subject.timing.counted_per(per).per_size)
    split = None if split is None else split / factor
    names, sums = _native.group_by(modes.for_core(), feature, split)
    return dict(zip(names, modes.subject.timing.put(sums), strict=True))
