"""Measures features, the holospectrum, cycles and denoising for docs/benchmarks.md.

It needs emd_blend, and from PyPI antropy, emd and PyWavelets. Arguments choose sections.
Times are the least CPU time of several runs, with one thread on both sides.
"""

import argparse
import time
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import Any

import antropy
import emd as quinn
import numpy as np
import pywt

import emd_blend

METHODS: dict[str, dict[str, Any]] = {
    "emd": {},
    "auto": {},
    "mask": {},
    "eemd": {"trials": 20},
    "ceemdan": {"trials": 20},
    "iceemdan": {"trials": 20},
    "memd": {"noise_channels": 1, "directions": 16},
    "vmd": {"imfs": 5},
}


def table(header: Iterable[str], rows: Iterable[Iterable[str]]) -> None:
    first, *others = header
    print(f"\n| {' | '.join([first, *others])} |\n|---|{'--:|' * len(others)}")
    for row in rows:
        print(f"| {' | '.join(row)} |", flush=True)


def timed(call: Callable[[], Any], runs: int) -> tuple[float, Any]:
    """The least CPU time in seconds, and the result."""
    least = np.inf
    for _ in range(runs):
        start = time.process_time()
        result = call()
        least = min(least, time.process_time() - start)
    return least, result


def entropy() -> None:
    def row(name: str, x: Any) -> list[str]:
        saved = emd_blend.Decomposition([x, 0 * x])
        ours, found = timed(lambda: saved.features(only="sample_entropy", threads=1).sample_entropy[0], 5)
        if len(x) > 100_000:
            return [name, f"{1000 * ours:.0f}", "", "", ""]
        theirs, expected = timed(lambda: antropy.sample_entropy(x), 1 if len(x) > 10_000 else 5)
        order = saved.features(only="permutation_entropy").permutation_entropy[0]
        error = max(abs(found - expected), abs(order - antropy.perm_entropy(x, normalize=True)))
        return [name, f"{1000 * ours:.3g}", f"{1000 * theirs:.4g}", f"{theirs / ours:.0f}", f"{error:.0e}"]

    noise = np.random.default_rng(0).standard_normal(1_000_000)
    signals = {f"{n:,} of noise": noise[:n].copy() for n in (1000, 10_000, 100_000, 1_000_000)}
    signals["100,000 of its IMF 4"] = emd_blend.emd(noise[:100_000], imfs=4).imfs[3].copy()
    header = ["samples", "ours (ms)", "antropy (ms)", "ratio", "largest difference"]
    table(header, (row(name, x) for name, x in signals.items()))


def holospectrum() -> None:
    carriers, modulations = np.geomspace(1, 100, 129), np.geomspace(0.01, 32, 65)
    grid: dict[str, Any] = {"carrier_bins": 128, "min_carrier": 1, "max_carrier": 100}
    grid |= {"modulation_bins": 64, "min_modulation": 0.01, "max_modulation": 32}

    def theirs(x: Any, rate: int) -> tuple[float, float]:
        imfs = quinn.sift.mask_sift(x, max_imfs=7)
        _, frequency, amplitude = quinn.spectra.frequency_transform(imfs, rate, "nht")
        masks = 25 / 2 ** np.arange(12) / rate
        second = quinn.sift.mask_sift_second_layer(amplitude, masks, sift_args={"max_imfs": 5})
        _, frequency2, amplitude2 = quinn.spectra.frequency_transform(second, rate, "nht")
        *centres, cells = quinn.spectra.holospectrum(frequency, frequency2, amplitude2, carriers, modulations)
        row, column = np.unravel_index(np.nanargmax(cells), cells.shape)
        return centres[0][row], centres[1][column]

    def ours(x: Any, rate: int, method: Any) -> Any:
        return emd_blend.emd(x, rate=rate, method=method, max_imfs=7, threads=1).holospectrum(**grid).peak

    def rows(seconds: int, rate: int) -> Iterable[list[str]]:
        t = np.arange(seconds * rate) / rate
        slow = np.sin(2 * np.pi * 5 * t)
        x = slow + (0.5 + 0.5 * slow) * np.sin(2 * np.pi * 37 * t)
        x += 0.05 * np.random.default_rng(0).standard_normal(len(t))
        found = {"Quinn's": timed(partial(theirs, x, rate), 2)}
        found |= {f"ours, `{method}`": timed(partial(ours, x, rate, method), 10) for method in ("mask", "auto", "emd")}
        slowest = found["Quinn's"][0]
        for name, (spent, peak) in found.items():
            place = [f"{peak[0]:.1f}", f"{peak[1]:.2f}"] if peak else ["none", "none"]
            figures = [*place, f"{1000 * spent:.0f}", f"{slowest / spent:.0f}"]
            yield [f"{seconds} s at {rate} Hz, {name}", *figures]

    header = ["", "carrier (Hz)", "modulation (Hz)", "time (ms)", "ratio"]
    table(header, (row for size in ((60, 200), (120, 1000)) for row in rows(*size)))


def cycles() -> None:
    def row(name: str, method: Any, imf: int) -> list[str]:
        x = np.loadtxt(Path(__file__).parents[1] / "datasets" / name, delimiter=",", skiprows=1, usecols=1)
        result = emd_blend.emd(x, method=method)
        ours = result.cycles(imf)
        phase, _, _ = quinn.spectra.frequency_transform(result.imfs[imf, :, None], 1, "nht")
        number = quinn.cycles.get_cycle_vector(phase, return_good=False).ravel()
        # Its first and last are the parts of cycles at the ends of the record.
        theirs = np.bincount(number[number >= 0])[1:-1]
        means = (f"{np.mean(durations):.2f}" for durations in (ours.duration, theirs))
        return [f"{name}, `{method}`, IMF {imf + 1}", str(len(ours)), str(len(theirs)), *means]

    cases = [("lod_daily.csv", "emd", imf) for imf in (0, 1, 3, 5)] + [("sunspots_monthly.csv", "emd", 1)]
    table(["", "cycles", "Quinn's", "mean duration (samples)", "Quinn's"], (row(*case) for case in cases))


def shrinkage(x: Any, rule: str, shifts: int) -> Any:
    """Wavelet shrinkage with sym8 to the deepest level, averaged over circular shifts."""

    def once(x: Any) -> Any:
        coarse, *details = pywt.wavedec(x, "sym8", "periodization")
        sigma = np.median(abs(details[-1])) / 0.6745
        if rule == "VisuShrink":
            details = [pywt.threshold(own, sigma * np.sqrt(2 * np.log(len(x))), "hard") for own in details]
        else:
            spreads = [np.sqrt(max(np.mean(own**2) - sigma**2, 1e-300)) for own in details]
            details = [pywt.threshold(own, sigma**2 / s, "soft") for own, s in zip(details, spreads, strict=True)]
        return pywt.waverec([coarse, *details], "sym8", "periodization")

    return np.mean([np.roll(once(np.roll(x, k)), -k) for k in range(shifts)], axis=0)


def denoising() -> None:
    signals = {name: pywt.data.demo_signal(name, 2048) for name in ("Doppler", "Blocks", "Bumps", "HeaviSine")}
    signals["ECG"] = pywt.data.ecg() - pywt.data.ecg().mean()

    def row(name: str, denoise: Callable[[Any], Any], decibels: float) -> list[str]:
        def reached(clean: Any, seed: int) -> float:
            power = np.mean(clean**2)
            noise = np.sqrt(power / 10 ** (decibels / 10)) * np.random.default_rng(seed).standard_normal(len(clean))
            return float(10 * np.log10(power / max(np.mean((denoise(clean + noise) - clean) ** 2), 1e-30 * power)))

        seeds = range(10 if np.isfinite(decibels) else 1)
        return [name, *(f"{np.mean([reached(clean, seed) for seed in seeds]):.1f}" for clean in signals.values())]

    def ours(method: Any, **options: Any) -> Callable[[Any], Any]:
        return lambda x: emd_blend.emd(x, method=method, **METHODS[method]).denoised(**options)

    wavelets: dict[str, Callable[[Any], Any]] = {
        "wavelets, BayesShrink": partial(shrinkage, rule="BayesShrink", shifts=1),
        "wavelets, VisuShrink": partial(shrinkage, rule="VisuShrink", shifts=1),
        "the same over 16 shifts": partial(shrinkage, rule="VisuShrink", shifts=16),
    }
    every = {f"`{method}`": ours(method) for method in METHODS} | {"`emd`, 1 round": ours("emd", rounds=1)}
    for decibels, own in ((5, every), (20, {"`emd`": ours("emd")}), (np.inf, {"`emd`": ours("emd")})):
        title = f"from {decibels} dB" if np.isfinite(decibels) else "without noise"
        table([title, *signals], (row(name, denoise, decibels) for name, denoise in (own | wavelets).items()))


if __name__ == "__main__":
    sections = {section.__name__: section for section in (entropy, holospectrum, cycles, denoising)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"some of {', '.join(sections)}; by default all")
    for name in parser.parse_args().sections or sections:
        sections[name]()
