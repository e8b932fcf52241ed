#!/usr/bin/env python3
"""Scores `emd image` on pictures whose layers are known.

Usage: image_scorecard.py PATH/TO/emd [--seed N] [-- flags for `emd image`]
Needs numpy. Exits 1 if a figure is over its limit. Try several seeds: the limits are not for one.
"""

import argparse
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from noisy_scorecard import geometric_mean
from scorecard import Row, report

Decompose = Callable[..., np.ndarray]  # (image, *flags) -> (IMFs + 1, height, width)


def command(binary: str, *extra: str) -> Decompose:
    def decompose(image: np.ndarray, *flags: str) -> Any:
        with tempfile.TemporaryDirectory() as folder:
            given, layers = Path(folder, "x.npy"), Path(folder, "y.npy")
            np.save(given, image)
            subprocess.run([binary, "image", given, "-o", layers, "--quiet", *extra, *flags], check=True, timeout=300)
            return np.load(layers)

    return decompose


def families(rng: np.random.Generator, n: int = 128) -> Iterator[tuple[str, list[np.ndarray], np.ndarray]]:
    """A family, its known layers, and all else in the image."""
    (y, x), u = np.mgrid[:n, :n], rng.uniform

    def stripes(period: float, angle: float) -> Any:
        return np.cos(2 * np.pi * ((x * np.cos(angle) + y * np.sin(angle)) / period + rng.random()))

    def spots(period: float, angle: float) -> Any:
        return stripes(period, angle) * stripes(period, angle + np.pi / 2)

    def distance() -> Any:
        return np.hypot(x - u(0.35, 0.65) * n, y - u(0.35, 0.65) * n)

    def blob(width: float) -> Any:
        return np.exp(-((distance() / width) ** 2))

    p, r = u(8, 11), distance()
    yield "two scales", [spots(p, 0), spots(p * u(3.5, 4.5), 0)], 0 * r
    yield "rotated", [spots(p, u(0.2, 1.3)), spots(p * u(3.5, 4.5), u(0.2, 1.3))], 0 * r
    yield "stripes", [stripes(p - 1, u(0, 3)), stripes(p * u(3.2, 4.5), u(0, 3))], 0 * r
    fringes = np.cos(2 * np.pi * (r / u(14, 20) + r * r / u(1800, 2500)))
    yield "fringes in uneven light", [(0.5 + blob(n / 2)) * fringes], 3 * blob(n / 2.5) + x / n
    yield "spots on a slope", [(0.4 + blob(n / 3)) * spots(u(9, 14), u(0, 1.5))], 4 * blob(n / 3) - 3 * y / n
    yield "noisy", [spots(p + 2, u(0, 1.5)), spots(p * u(4.5, 5.5), u(0, 1.5))], 0.1 * rng.standard_normal((n, n))


def miss(layers: np.ndarray, mode: np.ndarray) -> float:
    return float(np.sqrt(np.mean((layers - mode) ** 2, axis=(1, 2)).min() / np.mean(mode**2)))


def score(emd: Decompose, rng: np.random.Generator) -> Iterator[Row]:
    errors: dict[str, list[float]] = {}
    for name, known, rest in [case for _ in range(4) for case in families(rng)]:
        layers = emd(sum(known) + rest, *(["--method", "auto"] if name == "noisy" else []))
        errors.setdefault(name, []).append(np.sqrt(np.mean([miss(layers, mode) ** 2 for mode in known])))
    for name, values in errors.items():
        yield f"{name}: error", geometric_mean(values), 0.2 if name == "noisy" else 0.1
    yield (
        "all clean families: error",
        geometric_mean([v for name in errors if name != "noisy" for v in errors[name]]),
        0.04,
    )
    y, x = np.mgrid[:90, :131]
    noise = rng.standard_normal(x.shape)
    awkward = [
        noise,
        (np.hypot(x - 60, y - 40) < 25) + 0.01 * noise,
        (noise > 2.5) * 1.0,
        (x < 40) * noise,
        np.round(np.sin(x / 5) + y / 40),
    ]
    results = [(image, emd(image)) for image in awkward]
    yield "the layers' sum: worst error", max(np.abs(layers.sum(0) - image).max() for image, layers in results), 1e-11
    yield (
        "edges, dots and flats: worst energy ratio",
        max(layers.var(axis=(1, 2)).sum() / image.var() for image, layers in results),
        2.5,
    )
    yield "transposed noise: change of IMF 1", float(np.std(emd(noise.T.copy())[0].T - results[0][1][0])), 0.01


if __name__ == "__main__":
    cut = sys.argv.index("--") if "--" in sys.argv else len(sys.argv)
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary")
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args(sys.argv[1:cut])
    failed = report(score(command(args.binary, *sys.argv[cut + 1 :]), np.random.default_rng(args.seed)))
    print(f"{failed} figures over their limit")
    sys.exit(failed > 0)
