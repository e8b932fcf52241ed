"""The sections of the benchmark that compare what the methods find."""

from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np
import pyemd_rs
from scipy.signal import butter, lfilter

import emd_blend
import noisy_scorecard
import scorecard
import tools
from measure import noise, table
from tools import Call, ours

METHODS: dict[str, Call] = {
    "`auto`": ours(method="auto"),
    "`fine`": ours(method="fine"),
    "`emd`": ours(),
    "`eemd`": ours(method="eemd"),
    "`ceemdan`": ours(method="ceemdan"),
    "`iceemdan`": ours(method="iceemdan"),
    "`iceemdan`, knots on the sites": ours(method="iceemdan", knots="sites"),
    "`iceemdan`, three sifts": ours(method="iceemdan", stop="fixed:3"),
    "`mask`": ours(method="mask"),
    "`mask`, iterated": ours(method="mask", mask_iterations=15),
    "`memd`, 2 noise channels": ours(method="memd", noise_channels=2, directions=16),
    "`vmd`, 5 modes": ours(method="vmd", imfs=5),
    "`vmd`, choosing": ours(method="vmd"),
    "PyEMD's EMD": tools.DEFAULTS["pyemd-rs"],
}


def noisy_tones(samples: int) -> Any:
    t = np.arange(samples)
    return np.sin(t / 1.5) + np.sin(t / 7) + np.sin(t / 40) + 0.3 * noise(samples)


def scorecards() -> None:
    """Both scorecards for seed 0. Lower is better"""
    columns = {
        "Clean": "known modes: RMS error, whole record",
        "Noisy": "all families: error",
        "Chirp": "chirp: error",
        "Impacts": "impacts: error",
        "Split tones": "noisy tones that are split between IMFs",
        "Real cycles": "known cycles of real data: error",
    }

    def row(name: str, call: Call) -> list[object]:
        def decompose(x: Any) -> Any:
            return call(np.ascontiguousarray(x))

        clean = islice(scorecard.accuracy(decompose, np.random.default_rng(0)), 1)
        found = {
            name: float(value)
            for name, value, _ in (*clean, *noisy_scorecard.modes(decompose, np.random.default_rng(0)))
        }
        return [name, *(found[figure] for figure in columns.values())]

    table(["Method", *columns], (row(*method) for method in METHODS.items()))


def false_ridges() -> None:
    """The percentage of records of pure noise in which auto claims a ridge"""
    rng = np.random.default_rng(0)
    colours = {
        "White": ([1], [1]),
        "AR(1), 0.9": ([1], [1, -0.9]),
        "Random walk": ([1], [1, -1]),
        "Low-passed": butter(6, 0.1),
    }

    def claims(x: Any) -> bool:
        return any(imf.role == "ridge" for imf in emd_blend.emd(x, method="auto").stats)

    def row(samples: int, records: int) -> Iterator[object]:
        yield from (f"{samples:,}", records)
        for colour in colours.values():
            claimed = [claims(lfilter(*colour, rng.standard_normal(samples))) for _ in range(records)]
            yield f"{100 * np.mean(claimed):.1f}"

    table(["Samples", "Records", *colours], (row(*size) for size in ((100, 1000), (1000, 500), (10_000, 100))))


def two_tones() -> None:
    """The highest ratio of two equal tones' frequencies at which the faster is an IMF (Rilling and Flandrin 2008)"""
    t, middle = np.arange(6400) / 64, slice(1600, 4800)
    fast = np.cos(2 * np.pi * t)

    def limit(call: Call, first: bool = True) -> float:
        """Where the error first passes half of the slow tone, on average over eight phases."""
        for ratio in np.arange(0.5, 0.95, 0.01):
            slow = [np.cos(2 * np.pi * (ratio * t + phase / 8)) for phase in range(8)]
            rows = [call(fast + tone)[: 1 if first else None, middle] for tone in slow]
            if np.mean([noisy_scorecard.miss(found, fast[middle]) for found in rows]) > 0.5:
                return float(ratio - 0.01)
        return 0.95

    def fixed(x: Any) -> Any:
        return np.vstack(pyemd_rs.emd(x, max_imf=1, **tools.RS_FIXED))

    limits = [
        limit(ours(max_imfs=1)),
        limit(ours(method="auto"), first=False),
        limit(fixed),
        limit(tools.DEFAULTS["pyemd-rs"]),
    ]
    table(["", "emd", "auto", "PyEMD, 10 sifts", "PyEMD, defaults"], [["Ratio", *(f"{ratio:.2f}" for ratio in limits)]])
