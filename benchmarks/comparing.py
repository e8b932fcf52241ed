"""The sections of the benchmark on trends, peaks of modulation, VMD that chooses its modes, and joint VMD."""

from collections.abc import Iterator
from typing import Any

import modewise
import numpy as np
from scipy.signal import lfilter
from statsmodels.nonparametric.smoothers_lowess import lowess

import emd_blend
from measure import median_times, table
from noisy_scorecard import miss
from tools import Call

SAMPLES, RECORDS = 500, 240


def trends() -> None:
    """How often a 95% band covers a known trend in AR(1) noise of unit variance, and its mean width"""
    rng, s = np.random.default_rng(0), np.linspace(0, 1, SAMPLES)
    shapes = (2 * s, 4 * (s - 0.3) ** 2, 0.15 * np.exp(3 * s), 1.5 * np.sin(np.pi * s))

    def smoothed(x: Any) -> Any:
        return lowess(x, s, frac=0.5, it=0, delta=0.02, return_sorted=False)

    # LOESS is linear, so its weights give its band for independent errors, as statistics packages draw it.
    gains = np.linalg.norm([smoothed(unit) for unit in np.eye(SAMPLES)], axis=0)

    def row(correlation: float) -> Iterator[object]:
        errors, reaches = [], []
        for record in range(RECORDS):
            red = lfilter([np.sqrt(1 - correlation**2)], [1, -correlation], rng.standard_normal(SAMPLES + 200))
            truth = shapes[record % len(shapes)]
            x = truth + red[200:]
            ours, theirs = emd_blend.emd(x, method="auto").trend(runs=60), smoothed(x)
            errors.append(np.abs([ours.values - truth, theirs - truth]))
            reaches.append([ours.high - ours.values, 1.96 * np.std(x - theirs) * gains])
        covered, widths = np.less_equal(errors, reaches), 2 * np.mean(reaches, axis=(0, 2))
        yield f"{correlation:g}"
        yield from (f"{100 * own.mean():.1f}" for own in (covered[:, 0], covered[:, 0, -SAMPLES // 10 :]))
        yield from (f"{widths[0]:.2f}", f"{100 * covered[:, 1].mean():.1f}", f"{widths[1]:.2f}")
        # The width that LOESS would need, if its errors were known.
        yield f"{2 * np.quantile(np.array(errors)[:, 1], 0.95, axis=0).mean():.2f}"

    header = ["Lag-one correlation", "Covered, %", "In the last tenth", "Width"]
    table([*header, "LOESS: covered, %", "Its width", "The width it needs"], map(row, (0.0, 0.3, 0.6, 0.9)))


def false_peaks() -> None:
    """The percentage of 200 records of white noise whose holospectrum names a peak"""
    rng, lengths = np.random.default_rng(0), (300, 1000, 10_000)

    def share(method: Any, samples: int) -> str:
        results = (emd_blend.emd(rng.standard_normal(samples), method=method) for _ in range(200))
        return f"{sum(own.holospectrum().peak is not None for own in results) / 2:.1f}"

    table(["Samples", *map(str, lengths)], ([own, *(share(own, n) for n in lengths)] for own in ("emd", "auto")))


def vmd_choice() -> None:
    """The percentage of records in which VMD without a number of modes finds each tone, to an error of 0.3"""
    rng, t = np.random.default_rng(0), np.arange(2000)

    def finds_all(count: int) -> bool:
        frequencies = rng.uniform(0.008, 0.015) * np.cumprod(rng.uniform(1.3, 1.75, count))
        tones = [rng.uniform(0.5, 1) * np.sin(2 * np.pi * (own * t + rng.random())) for own in frequencies]
        rows = emd_blend.emd(sum(tones) + 0.3 * rng.standard_normal(len(t)), method="vmd").rows
        return all(miss(rows, tone) < 0.3 for tone in tones)

    counts = range(2, 7)
    table(["Tones", *map(str, counts)], [["Found", *(sum(finds_all(k) for _ in range(100)) for k in counts)]])


def joint_vmd() -> None:
    """Multivariate VMD of three tones in 4 noisy channels of 2,000 samples: the worst error of a mode, and ms"""
    rng, t = np.random.default_rng(0), np.arange(2000)
    tones = np.sin(2 * np.pi * (np.array([0.3, 0.16, 0.02])[:, None] * t + rng.random((4, 3, 1))))
    x = tones.sum(axis=1) + 0.3 * rng.standard_normal((4, len(t)))
    calls: dict[str, Call] = {
        "emd_blend": lambda x: emd_blend.emd(x, method="vmd", imfs=3, joint=True).imfs,
        "modewise": lambda x: modewise.mvmd(x, 1.0, 3, 2000, init="uniform").modes.swapaxes(0, 1),
    }
    times = median_times(calls, x)

    def error(rows: Any) -> float:
        return max(float(miss(own, tone)) for own, all in zip(rows, tones, strict=True) for tone in all)

    table(["", "Error", "Time"], ([name, error(call(x)), 1e3 * times[name]] for name, call in calls.items()))
