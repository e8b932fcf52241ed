"""The sections of the benchmark on the method fine."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import ssqueezepy

import emd_blend
import hard_scorecard
from measure import median_times, noise, table
from noisy_scorecard import geometric_mean, miss
from tools import ours


def vmd_runs(x: Any, count: int) -> Iterator[Any]:
    for imfs in range(count, count + 5):
        for alpha in (500, 5000, 50_000):
            yield emd_blend.emd(x, method="vmd", imfs=imfs, vmd_alpha=alpha).rows


def synchrosqueezed_runs(x: Any, count: int) -> Iterator[Any]:
    """The modes around the ridges of a synchrosqueezed short-time transform, for several windows and widths."""
    for length in (128, 256, 512):
        squeezed, plain, _, frequencies = ssqueezepy.ssq_stft(x, n_fft=length)
        ridges = ssqueezepy.extract_ridges(plain, frequencies, penalty=2.0, n_ridges=count, bw=4, transform="stft")
        for width in (1, 3):
            yield ssqueezepy.issq_stft(squeezed, cc=ridges, cw=np.full_like(ridges, width), n_fft=length)


def crowded() -> None:
    """The error on crowded signals. VMD and synchrosqueezing get their best settings for each"""
    rng, errors = np.random.default_rng(0), dict[str, list[list[float]]]()
    for family, modes, background in (case for _ in range(3) for case in hard_scorecard.crowded(rng)):
        x = sum(modes) + background
        methods = [[ours(method="fine")(x)], [ours(method="auto")(x)], vmd_runs(x, len(modes))]
        methods.append(synchrosqueezed_runs(x, len(modes)))
        best = [min(geometric_mean([miss(rows, mode) for mode in modes]) for rows in runs) for runs in methods]
        errors.setdefault(family.capitalize(), []).append(best)
    errors["All"] = [row for rows in errors.values() for row in rows]
    rows = (
        [family, *(f"{geometric_mean(list(own)):.3f}" for own in np.transpose(all))] for family, all in errors.items()
    )
    table(["", "`fine`", "`auto`", "VMD", "Synchrosqueezing"], rows)


def fine_speed() -> None:
    """The method fine on five lines in noise: ms, and that over plain EMD"""

    def row(samples: int) -> list[object]:
        t, lines = np.arange(samples), ((0.05, 0), (0.11, 0), (0.125, 0), (0.2, 0.05), (0.4, -0.08))
        x = sum(np.cos(2 * np.pi * t * (start + bend * t / samples)) for start, bend in lines) + 0.2 * noise(samples)
        times = median_times({method: ours(method=method) for method in ("fine", "emd")}, x)
        return [f"{samples:,}", 1e3 * times["fine"], times["fine"] / times["emd"]]

    table(["Samples", "Time", "Times plain EMD"], map(row, (10**3, 10**4, 10**5, 10**6)))
