#!/usr/bin/env python3
"""Scores the `emd` command where the other scorecards are too kind: damaged and crowded signals, and many channels.

Usage: hard_scorecard.py PATH/TO/emd [--seed N] [--part trust|joint|fine] [-- flags for `emd decompose`]
The parts run `--method auto`, `--method auto --joint` and `--method fine`, unless flags are given.
Needs numpy. Exits 1 if a figure is over its limit. Try several seeds: the limits are not for one.
"""

import argparse
import json
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from noisy_scorecard import Case, errors_by_family, geometric_mean
from scorecard import Row, report


class Command:
    """Decomposes a signal, or channels in rows. NaN is a missing sample."""

    def __init__(self, binary: str, *flags: str) -> None:
        self.call = [binary, "decompose", "--time", "none", "--quiet", *flags]
        self.ridges = 0  # in the last run's first channel

    def __call__(self, x: np.ndarray) -> Any:
        with tempfile.TemporaryDirectory() as folder:
            given, rows, told = (Path(folder, name) for name in ("x.npy", "y.npy", "r.json"))
            np.save(given, x)
            run = subprocess.run(
                [*self.call, given, "-o", rows, "--report", told], capture_output=True, text=True, timeout=300
            )
            if run.returncode:
                raise RuntimeError(f"emd failed on {x.shape}: {run.stderr.strip()}")
            self.ridges = sum(imf.get("role") == "ridge" for imf in json.loads(told.read_text())["channels"][0]["imfs"])
            return np.load(rows)


def wave(rng: np.random.Generator, cycles: np.ndarray) -> Any:
    return np.cos(2 * np.pi * (cycles + rng.random()))


def wander(rng: np.random.Generator, n: int, width: int) -> Any:
    """Smooth noise of unit size."""
    window = np.hanning(width)
    return np.convolve(rng.standard_normal(n + width - 1), window / np.linalg.norm(window), "valid")


def white(rng: np.random.Generator, modes: list[np.ndarray], decibels: float) -> Any:
    return rng.standard_normal(len(modes[0])) * np.std(sum(modes)) * 10 ** (-decibels / 20)


def misses(rows: np.ndarray, mode: np.ndarray) -> Any:
    """Each row's relative RMS error, where the mode is not NaN."""
    known = ~np.isnan(mode)
    return np.linalg.norm(rows[:, known] - mode[known], axis=1) / np.linalg.norm(mode[known])


def energy(x: np.ndarray, rows: np.ndarray) -> float:
    known = ~np.isnan(x)
    return float(rows[:, known].var(axis=1).sum() / x[known].var())


def invention(x: np.ndarray, rows: np.ndarray) -> float:
    """The most that an IMF exceeds the signal's amplitude in a band, in a quarter of the record. A filter gives 1."""

    def power(v: np.ndarray) -> Any:
        width = min(256, 2 ** int(np.log2(len(x) / 8)))
        frames = sliding_window_view(v, width, -1)[..., :: width // 2, :]
        cells = np.abs(np.fft.rfft((frames - frames.mean(-1, keepdims=True)) * np.blackman(width))) ** 2
        quarters = np.stack([part.mean(-2) for part in np.array_split(cells, 4, -2)], -2)
        return sliding_window_view(quarters, 9, -1).mean(-1)

    own = power(x)
    return float(np.sqrt((power(rows[:-1]) / (own + 1e-5 * own.max())).max()))


def quiet_and_gaps(rng: np.random.Generator) -> Iterator[np.ndarray]:
    noise, t = rng.standard_normal, np.arange(1000)
    yield np.r_[np.zeros(800), noise(200)]
    yield np.r_[noise(500), np.full(rng.integers(1000, 10000), np.nan), noise(500)]
    yield (np.abs(t - rng.integers(200, 800)) < 100) * wave(rng, t / rng.uniform(8, 40)) + 0.01 * noise(1000)


def chords(rng: np.random.Generator, n: int = 16000) -> Iterator[np.ndarray]:
    t, fast, slow = np.arange(n), rng.uniform(0.04, 0.06), rng.uniform(0.004, 0.008)
    chord = sum(wave(rng, fast * ratio * t) for ratio in (1, 1.22, 1.33, 1.62, 2, 2.44))
    hum = wave(rng, slow * t) * (t < 0.3 * n) + wave(rng, 1.25 * slow * t) * (t > 0.8 * n)
    yield chord * (np.abs(t / n - 0.55) < 0.2) + 0.3 * hum + 0.02 * rng.standard_normal(n)
    yield chord + 0.3 * wave(rng, slow * t + 0.6 * fast * t * t / n) + 0.02 * rng.standard_normal(n)


def damages(rng: np.random.Generator, n: int) -> Iterator[tuple[str, np.ndarray]]:
    """What is added to the last eighth of a record."""
    t = np.arange(n)
    late = (t > n - 330) & (t < n - 130)
    yield "a burst of noise", 60 * late * rng.standard_normal(n)
    yield "a swing", 200 * late * wander(rng, n, 31)
    yield "a knock", 80 * (t > n - 300) * np.exp(-np.abs(t - n + 300) / 40) * wave(rng, t / rng.uniform(10, 40))
    yield "a step", 300.0 * (t > n - 300)


def trust(emd: Command, rng: np.random.Generator) -> Iterator[Row]:
    yield (
        "silence and gaps: worst energy ratio",
        max(energy(x, emd(x)) for _ in range(30) for x in quiet_and_gaps(rng)),
        1.5,
    )
    claimed = []
    for gap in (300, 1000, 3000) * 30:
        emd(np.r_[rng.standard_normal(500), np.full(gap, np.nan), rng.standard_normal(500)])
        claimed.append(emd.ridges > 0)
    yield "noise with a gap: share with a ridge", float(np.mean(claimed)), 0.1
    yield "chords: worst invention", max(invention(x, emd(x)) for _ in range(6) for x in chords(rng)), 1.3
    n = 5000
    growth: dict[str, list[float]] = {}
    t = np.arange(n)
    for _ in range(8):
        tone = wave(rng, np.cumsum(np.exp(0.05 * wander(rng, n, 801))) / rng.uniform(16, 30))
        x, early = tone + 0.25 * rng.standard_normal(n), np.where(t < n / 2, tone, np.nan)
        for name, damage in damages(rng, n):
            growth.setdefault(name, []).append(misses(emd(x + damage), early).min() / misses(emd(x), early).min())
    for name, ratios in growth.items():
        yield f"{name} at the end: worst growth of the error in the first half", max(ratios), 1.3
    s, sweeps = np.arange(1024) / 1024, []
    for cycles in (12, 16, 20) * 3:
        sweep = np.sin(np.pi * s) ** 0.5 * wave(rng, cycles * (8**s - 1) / 7)
        sweeps.append(misses(emd(np.pad(sweep, 512) + 0.02 * rng.standard_normal(2048)), np.pad(sweep, 512)).min())
    yield "three octaves in 12 to 20 cycles: error", geometric_mean(sweeps), 0.25
    s, slopes = np.linspace(0, 1, 1600), []
    for _ in range(30):
        trend = emd(
            (s - 0.2) ** 2 * 2
            + 0.1 * wave(rng, 133.3 * s)
            + 0.06 * wander(rng, 1600, 25)
            + 0.08 * rng.standard_normal(1600)
        )[-1]
        slopes.append((trend[-1] - trend[-101]) / (s[-1] - s[-101]) / (4 * (s[-51] - 0.2)))
    yield "a parabola's last slope: bias", abs(np.median(slopes) - 1), 0.1
    rain = [np.round(rng.exponential(6, 1500), 1) * (rng.random(1500) < 0.3) for _ in range(10)]
    moved = [
        np.abs(emd(x)[0] - emd(x * unit)[0] / unit).max() > 1e-6 * x.max()
        for x in rain
        for unit in (0.1, 1 / 25.4, 3.7)
    ]
    yield "rain in other units: share that change", np.mean(moved), 0


def same_row(rows: np.ndarray, modes: np.ndarray) -> Any:
    """Each channel's error in the one row that suits all of them best."""
    errors = np.array([misses(own, mode) for own, mode in zip(rows, modes, strict=True)])
    return errors[:, errors.mean(axis=0).argmin()]


def joint(emd: Command, rng: np.random.Generator) -> Iterator[Row]:
    t, shared, rare = np.arange(3000), [], []
    for _ in range(6):
        period, scales = rng.uniform(30, 50), 10 ** rng.uniform(-2, 2, (8, 1))
        pace = np.cumsum(np.exp(0.08 * wander(rng, len(t), 601))) / period
        rhythm = np.array([wave(rng, pace) for _ in range(8)])
        other = np.array(
            [(k < 2) * wave(rng, t / period * 3.3) + (k % 2) * wave(rng, t / period / 4.4) for k in range(8)]
        )
        rows = emd(scales * (rhythm + other + 0.3 * rng.standard_normal(rhythm.shape))) / scales[..., None]
        shared.append(same_row(rows, rhythm).max())
        rare.append(same_row(rows[:1], other[:1]).max())
    yield "a rhythm in 8 channels of unlike scales: worst error in one IMF", max(shared), 0.2
    yield "a rhythm in 2 of them: worst error", max(rare), 0.35


def crowded(rng: np.random.Generator, n: int = 2048) -> Iterator[Case]:
    t, u = np.arange(n), rng.uniform
    bend = t * t / n

    def case(name: str, decibels: float, *modes: np.ndarray) -> Case:
        return name, list(modes), white(rng, list(modes), decibels)

    p, f = u(12, 30), u(0.05, 0.08)
    yield case("close tones", 20, wave(rng, t / p), u(0.5, 1) * wave(rng, t / p / u(1.04, 1.2)))
    yield case("parallel chirps", 20, *(wave(rng, (f + 0.04 * k) * t + 0.05 * bend) for k in range(3)))
    yield case(
        "crossing chirps", 20, wave(rng, u(0.02, 0.03) * t + 0.06 * bend), wave(rng, u(0.14, 0.16) * t - 0.06 * bend)
    )
    yield case(
        "chirp through a tone", 20, wave(rng, u(0.02, 0.03) * t + 0.06 * bend), 0.7 * wave(rng, u(0.07, 0.09) * t)
    )
    pitch = np.cumsum(u(0.025, 0.035) * np.exp(0.04 * wander(rng, n, 801)))
    yield case("harmonics of a wandering pitch", 20, *(wave(rng, k * pitch) / k**0.5 for k in range(1, 7)))
    yield case(
        "free decay",
        20,
        *(np.exp(-t / u(200, 400)) * wave(rng, f * u(0.98, 1.02) * t) for f in (0.022, 0.053, 0.066, 0.125)),
    )
    yield case("chirp in strong noise", 0, wave(rng, u(0.01, 0.02) * t + 0.05 * bend))
    pair = [wave(rng, t / p), wave(rng, t / p / u(1.1, 1.2))]
    yield "close tones on a random walk", pair, 0.1 * rng.standard_normal(n).cumsum() + 0.1 * rng.standard_normal(n)


def published() -> Iterator[tuple[str, list[np.ndarray], tuple[float, ...]]]:
    """Signals of Miramont, Legros, Fourer and Auger (EUSIPCO 2023), rebuilt from their formulas.

    With each goes the best mean dB of any method in their results, for inputs of 0, 10 and 20 dB.
    Those methods were told the number of modes.
    """

    def mode(frequency: np.ndarray, start: int = 32, taper: float = 0.25, top: float = 1) -> Any:
        frequency = frequency[frequency <= top]
        edge = np.minimum(s := np.linspace(0, 1, len(frequency)), 1 - s)
        values = np.sin(np.pi * np.minimum(edge / taper, 0.5)) ** 2 * np.cos(2 * np.pi * np.cumsum(frequency))
        return np.pad(values, (start, 1024 - start - len(values)))

    u, v = np.arange(960) / 960, np.arange(608) / 608
    yield "McCrossingChirps", [0.8 * mode(0.41 - 0.31 * u), mode(0.1 + 0.35 * u)], (2.3, 7.9, 8.7)
    yield "McDampedCos", [mode(0.32 - 0.1 * 0.25**u * np.cos(10 * np.pi * u)), mode(0.07 + 0.1 * u)], (6.1, 15.0, 24.5)
    yield (
        "McSyntheticMixture5",
        [
            mode(0.07 + 4 * (u - 0.05) ** 2, taper=0.5, top=0.43),
            mode(0.254 + 0.2 * v, 384, top=0.43),
            mode(0.119 + 0.1 * v + 0.02 * np.cos(8 * np.pi * v), 384),
        ],
        (4.6, 16.1, 26.1),
    )


def fine(emd: Command, rng: np.random.Generator) -> Iterator[Row]:
    errors = errors_by_family(emd, [case for _ in range(5) for case in crowded(rng)])
    for family, error in errors.items():
        yield f"{family}: error", error, 0.15
    yield "all crowded families: error", geometric_mean(list(errors.values())), 0.04
    for name, modes, best in published():
        for given, theirs in zip((0, 10, 20), best, strict=True):
            runs = [emd(sum(modes) + white(rng, modes, given)) for _ in range(6)]
            error = geometric_mean(
                [misses(rows, np.where(mode == 0, np.nan, mode)).min() for rows in runs for mode in modes]
            )
            yield f"{name} at {given} dB: error", error, round(10 ** (-theirs / 20), 3)
    claimed = []
    for noise in [rng.standard_normal(1000) for _ in range(40)]:
        for x in (noise, noise.cumsum()):
            emd(x)
            claimed.append(emd.ridges > 0)
    yield "noise: share with a ridge", float(np.mean(claimed)), 0.1
    yield (
        "silence and gaps: worst energy ratio",
        max(energy(x, emd(x)) for _ in range(5) for x in quiet_and_gaps(rng)),
        1.5,
    )


if __name__ == "__main__":
    parts = {
        "trust": (trust, ["--method", "auto"]),
        "joint": (joint, ["--method", "auto", "--joint"]),
        "fine": (fine, ["--method", "fine"]),
    }
    cut = sys.argv.index("--") if "--" in sys.argv else len(sys.argv)
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--part", choices=parts)
    args, flags = parser.parse_args(sys.argv[1:cut]), sys.argv[cut + 1 :]
    failed = sum(
        report(part(Command(args.binary, *(flags or usual)), np.random.default_rng(args.seed)))
        for name, (part, usual) in parts.items()
        if args.part in (None, name)
    )
    print(f"{failed} figures over their limit")
    sys.exit(failed > 0)
