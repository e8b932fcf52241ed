"""The sections of the benchmark. Run it with benchmarks/run."""

import argparse
import subprocess
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from importlib.metadata import version
from typing import Any

import numpy as np

import comparing
import crowded
import emd_blend
import images
import methods
import scorecard
import stand_ins
import tools
from measure import added_memory, all_times, figure, in_new_process, median_times, noise, table
from tools import OURS, Call, ours

TOOLS = list(tools.EQUAL_WORK)


def per_sift(calls: Mapping[str, Call], x: Any) -> dict[str, dict[str, float]]:
    """Nanoseconds per sample per sift, of the best and the median run. Tools may find fewer IMFs than allowed."""
    counts: dict[str, int] = {}

    def counting(name: str) -> Call:
        return lambda x: counts.update({name: len(calls[name](x))})

    times = all_times({name: counting(name) for name in calls}, x, 6.0)
    units = {name: 1e9 / (len(x) * tools.SIFTS * counts[name]) for name in calls}
    picks = {"best": 0, "median": 50}
    return {run: {name: units[name] * float(np.percentile(times[name], picks[run])) for name in calls} for run in picks}


def beside_ours(figures: Mapping[str, float], unit: float = 1.0) -> Iterator[object]:
    """A cell for each tool: its figure, and that as a multiple of ours."""
    yield figures[OURS] * unit
    for name in TOOLS[1:]:
        yield f"{figure(figures[name] * unit)} ({figures[name] / figures[OURS]:.1f}×)" if name in figures else ""


def equal_work() -> None:
    """White noise, 8 IMFs of 10 sifts: ns per sample per sift"""
    sizes = (10**3, 10**4, 10**5, 10**6)
    found = {n: per_sift(tools.EQUAL_WORK, noise(n)) for n in sizes}
    rows = ([f"{n:,}", run, *beside_ours(found[n][run])] for run in ("best", "median") for n in sizes)
    table(["Samples", "Run", *TOOLS], rows)


def lengths() -> None:
    """White noise, 10 sifts, the same number of IMFs: median µs a call"""

    def row(samples: int, imfs: int) -> list[object]:
        calls, x = tools.at_length(imfs), noise(samples)
        if any(len(call(x)) != imfs for call in calls.values()):
            raise RuntimeError(f"a tool finds fewer than {imfs} IMFs in {samples} samples")
        times = median_times(calls, x)
        others = (f"{figure(1e6 * time)} ({time / times[OURS]:.2f}×)" for time in list(times.values())[1:])
        return [f"{samples:,}", imfs, 1e6 * times[OURS], *others]

    table(
        ["Samples", "IMFs", *tools.at_length(1)], (row(*case) for case in ((32, 2), (256, 4), (10**3, 6), (10**5, 8)))
    )


def usual_work() -> None:
    """Short and long noise, 10 sifts, beside the last release: median ms a call. EMD_SIMD sets both"""
    cases: list[tuple[str, Any, dict[str, Any]]] = [
        ("32 samples, 2 IMFs", noise(32), {"max_imfs": 2}),
        ("500 epochs of 256 samples, 4 IMFs", noise(500, 256), {"max_imfs": 4}),
        ("1,000 samples, 6 IMFs", noise(1000), {"max_imfs": 6}),
        ("100,000 samples, 8 IMFs", noise(10**5), {"max_imfs": 8}),
        ("1,000,000 samples, 8 IMFs", noise(10**6), {"max_imfs": 8}),
        ("CEEMDAN, 100 trials of 512 samples, 5 IMFs", noise(512), {"max_imfs": 5, "method": "ceemdan"}),
    ]

    def row(name: str, x: Any, case: dict[str, Any]) -> list[object]:
        packages = {"now": emd_blend, "last": tools.last_release()}
        times = median_times({key: partial(package.emd, **case) for key, package in packages.items()}, x)
        return [name, 1e3 * times["now"], times["last"] / times["now"]]

    table(["Work", "Time", "Speed-up over the last release"], (row(*case) for case in cases))


def ends() -> None:
    """The time with predicted ends over that with extrapolated ones, on white noise"""

    def ratio(samples: int, imfs: int) -> float:
        times = median_times(
            {ends: ours(imfs=imfs, ends=ends) for ends in ("predict", "extrapolate")}, noise(samples), 4.0
        )
        return times["predict"] / times["extrapolate"]

    table(
        ["Samples", "IMFs", "Ratio"],
        ([f"{n:,}", imfs, ratio(n, imfs)] for n, imfs in ((10**3, 6), (10**5, 8), (10**5, 17))),
    )


def auto() -> None:
    """The method auto on three tones in noise: its time, and its memory beside the result in signal lengths"""
    calls: dict[str, Call] = {method: ours(method=method) for method in ("auto", "emd")}
    calls["last"] = lambda x: tools.last_release().emd(x, method="auto").rows

    def row(samples: int) -> list[object]:
        times = median_times(calls, methods.noisy_tones(samples), 8.0)
        # Beside a short signal, the pages of the program itself are all that would show.
        memory = in_new_process(auto_peak, samples) if samples >= 10**6 else ""
        ratios = times["auto"] / times["emd"], times["last"] / times["auto"]
        return [f"{samples:,}", 1e9 * times["auto"] / samples, *ratios, memory]

    header = ["Samples", "Nanoseconds per sample", "Times plain EMD", "Speed-up over the last release", "Memory"]
    table(header, map(row, (10**3, 10**5, 10**6)))


def auto_peak(samples: int) -> float:
    x, rows = methods.noisy_tones(samples), []
    peak = added_memory(lambda x: rows.append(len(ours(method="auto")(x))), x)
    return peak / int(x.nbytes) - rows[0]


def against_yardstick(samples: int) -> list[object]:
    runs = per_sift({name: tools.EQUAL_WORK[name] for name in TOOLS[:2]}, noise(samples))
    return [cell for figures in runs.values() for cell in list(beside_ours(figures))[:2]]


def simd() -> None:
    """The same work on lower instruction sets: ns per sample per sift"""

    def rows() -> Iterator[list[object]]:
        for level, samples in (("avx2", 10**5), ("avx2", 10**6), ("sse2", 10**5), ("scalar", 10**5)):
            try:
                yield [level, f"{samples:,}", *in_new_process(against_yardstick, samples, simd=level)]
            except ValueError:
                yield [level, "not on this processor"]

    table(["EMD_SIMD", "Samples", *(f"{name}, {run}" for run in ("best", "median") for name in TOOLS[:2])], rows())


def settings() -> None:
    """The same work with other settings, on 100,000 samples: ns per sample per sift"""
    x = noise(10**5)
    cases: dict[str, dict[str, Any]] = {f"order {order}": {"order": order} for order in (4, 3, 5, 6)}
    cases |= {"knots on the sites": {"knots": "sites"}}
    cases |= {f"envelope {kind}": {"envelope": kind} for kind in ("cubic", "pchip")}
    cases |= {"uneven times": {"times": np.cumsum(2 + np.sin(x))}}
    times = median_times({name: ours(max_imfs=tools.IMFS, **case) for name, case in cases.items()}, x)
    unit = 1e9 / (len(x) * tools.IMFS * tools.SIFTS)
    table(["Setting", "Time", "Over order 4"], ([name, t * unit, t / times["order 4"]] for name, t in times.items()))


def defaults() -> None:
    """Each tool with its own defaults: ms"""
    lod, sunspots = (
        np.loadtxt(scorecard.DATASETS / f"{name}.csv", delimiter=",", skiprows=1, usecols=1)
        for name in ("lod_daily", "sunspots_yearly")
    )
    cases = [
        ("Noise, 10,000 samples", tools.DEFAULTS, noise(10**4)),
        (f"Length of day, {len(lod):,} samples", tools.DEFAULTS, lod),
        (f"Sunspots, {len(sunspots)} samples", tools.DEFAULTS, sunspots),
        ("One clean tone, 10,000 samples", tools.DEFAULTS, np.sin(np.arange(10**4) / 5)),
        ("Noise, 32 samples", tools.DEFAULTS, noise(32)),
        ("500 epochs of 256 samples", tools.EPOCHS, noise(500, 256)),
    ]
    table(["Signal", *TOOLS], ([name, *beside_ours(median_times(calls, x, 1.0), 1e3)] for name, calls, x in cases))


def ensembles() -> None:
    """5,000 samples of noise, 8 IMFs of 10 sifts: ms"""
    cases = [
        ("EEMD, 100 trials", tools.EEMD, noise(5000)),
        ("ICEEMDAN, 100 trials", tools.ICEEMDAN, noise(5000)),
        ("MEMD, 4 channels, 64 directions", tools.MEMD, noise(4, 5000)),
    ]
    table(["Method", *TOOLS], ([name, *beside_ours(median_times(calls, x), 1e3)] for name, calls, x in cases))


def peak(name: str, samples: int) -> float:
    """The peak memory of equal work, as a multiple of the input."""
    x = noise(samples)
    return added_memory(tools.EQUAL_WORK[name], x) / int(x.nbytes)


def memory() -> None:
    """Peak memory of equal work on 1,000,000 samples, in multiples of the input. The result is 9 of them"""
    table(["", *TOOLS], [["Peak", *(in_new_process(peak, name, 10**6) for name in TOOLS)]])


def length() -> None:
    """Equal work at any length: ns per sample per sift, and peak memory in multiples of the input"""

    def row(samples: int) -> list[object]:
        time = per_sift({OURS: tools.EQUAL_WORK[OURS]}, noise(samples))["median"][OURS]
        return [f"{samples:,}", time, in_new_process(peak, OURS, samples)]

    table(["Samples", "Time", "Memory"], map(row, (10**5, 10**6, 10**7)))


def threads() -> None:
    """Two threads beside one: ms"""
    cases: list[tuple[str, Any, dict[str, Any]]] = [
        ("8 channels of 100,000 samples", noise(8, 10**5), {}),
        ("1 channel of 1,000,000 samples", noise(10**6), {}),
        ("1 channel of 10,000,000 samples", noise(10**7), {}),
        ("1 channel of 1,000,000 samples, order 5", noise(10**6), {"order": 5}),
        ("EEMD, 5,000 samples", noise(5000), {"method": "eemd"}),
        ("ICEEMDAN, 5,000 samples", noise(5000), {"method": "iceemdan"}),
        ("MEMD, 4 channels of 5,000 samples", noise(4, 5000), {"method": "memd"}),
    ]

    def row(name: str, x: Any, case: dict[str, Any]) -> list[object]:
        calls = {count: lambda x, count=count: emd_blend.emd(x, max_imfs=8, threads=count, **case) for count in (1, 2)}
        times = median_times(calls, x, 10.0)
        return [name, times[1] * 1e3, times[2] * 1e3, times[1] / times[2]]

    table(["Work", "One", "Two", "Speed-up"], (row(*case) for case in cases))


def accuracy() -> None:
    """The scorecard's figures for seed 0, with each tool's defaults. Lower is better"""

    def figures(call: Call) -> dict[str, float]:
        found = {}
        for part in (scorecard.accuracy, scorecard.stability):
            for name, value, _ in part(lambda x: call(x), np.random.default_rng(0)):
                found[name] = float(value)
                # The rest of this part is about our orders.
                if name == "uneven extrema: worst energy ratio":
                    break
        return found

    columns = [figures(call) for call in tools.DEFAULTS.values()]
    table(["", *TOOLS], ([name, *(column[name] for column in columns)] for name in columns[0]))


def stream() -> None:
    """Streams, measured in Rust"""
    subprocess.run(["cargo", "bench", "--quiet", "--locked", "--package", "emd-core", "--bench", "stream"], check=True)


def main() -> None:
    speed = (equal_work, lengths, usual_work, simd, settings, ends, defaults, auto, ensembles, memory, length, threads)
    parts: tuple[Callable[[], None], ...] = (
        *speed,
        stream,
        accuracy,
        methods.scorecards,
        methods.false_ridges,
        methods.two_tones,
    )
    parts += (
        crowded.crowded,
        crowded.fine_speed,
        images.images,
        images.image_speed,
        comparing.trends,
        comparing.false_peaks,
        comparing.vmd_choice,
        comparing.joint_vmd,
        stand_ins.pyemd_compat,
    )
    sections = {part.__name__.replace("_", "-"): part for part in parts}
    parser = argparse.ArgumentParser(prog="benchmarks/run")
    parser.add_argument("sections", nargs="*", help=f"any of {', '.join(sections)}; by default all")
    chosen = parser.parse_args().sections or list(sections)
    if unknown := set(chosen) - set(sections):
        parser.error(f"unknown sections: {', '.join(unknown)}")
    peers = ", ".join(f"{name} {version(name)}" for name in TOOLS[1:])
    print(f"emd_blend {emd_blend.__version__} on {emd_blend.emd([0]).settings['simd']}, {peers}\n")
    for name in chosen:
        print(f"## {name}: {sections[name].__doc__}\n", flush=True)
        sections[name]()


if __name__ == "__main__":
    main()
