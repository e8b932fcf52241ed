"""The speed of VMD and of walking forward, beside peers on one thread. Its figures are in docs/benchmarks.md."""

import time
import warnings
from collections.abc import Callable, Mapping
from typing import Any

import fast_vmdpy
import numpy as np
import pyemd_rs

import emd_blend

WINDOW, IMFS, TRIALS, SIFTS = 512, 5, 100, 10
ITERATIONS = 499


def least_times(calls: Mapping[str, Callable[[], Any]], rounds: int) -> dict[str, float]:
    """The least processor time of each call, in seconds. They take turns, so that a slow spell meets them all."""
    times = dict.fromkeys(calls, np.inf)
    for _ in range(rounds):
        for name, call in calls.items():
            start = time.process_time()
            call()
            times[name] = min(times[name], time.process_time() - start)
    return times


def vmd() -> None:
    print("| Samples of noise | emd_blend, ms | fast-vmdpy, ms | Ratio |\n|---|--:|--:|--:|")
    for samples in [500, 10_000, 10_007]:
        x = np.random.default_rng(0).standard_normal(samples)

        def ours(x: Any = x) -> None:
            result = emd_blend.emd(x, method="vmd", imfs=IMFS, vmd_iterations=ITERATIONS, vmd_tolerance=0, threads=1)
            assert result.stats[0].sifts == ITERATIONS

        def peer(x: Any = x) -> None:
            assert len(fast_vmdpy.VMD(x, 2000, 0, IMFS, False, 1, 0.0)[2]) == ITERATIONS

        own, other = least_times({"ours": ours, "peer": peer}, 7).values()
        print(f"| {samples:,} | {1e3 * own:.2f} | {1e3 * other:.0f} | {other / own:.0f} |", flush=True)
    print()


def walk_forward() -> None:
    windows, peer_windows = 200, 10
    noise = np.random.default_rng(0).standard_normal(WINDOW + windows - 1)
    ensemble: dict[str, Any] = {"method": "iceemdan", "trials": TRIALS, "imfs": IMFS, "threads": 1}
    # With no threshold to meet, pyemd-rs runs one sift fewer than `max_iteration`.
    fixed = {"max_iteration": SIFTS + 1, "svar_thresh": 0, "energy_ratio_thresh": 0, "std_thresh": 0}
    print("| ms a window | `walk_forward` | Loop over `emd` | Loop over `pyemd_rs.ceemdan` | Ratio |")
    print("|---|--:|--:|--:|--:|")
    for name, x in {"Noise": noise, "Random walk": noise.cumsum()}.items():
        some = [x[start : start + WINDOW] for start in range(0, windows, windows // peer_windows)]

        def walk(x: Any = x) -> Any:
            return emd_blend.walk_forward(x, WINDOW, **ensemble)

        def loop(some: Any = some) -> Any:
            return [emd_blend.emd(own, **ensemble) for own in some]

        def peer(some: Any = some) -> Any:
            return [pyemd_rs.ceemdan(own, TRIALS, IMFS, 0, 0.2, parallel=False, **fixed) for own in some]

        totals = least_times({"walk": walk, "loop": loop, "peer": peer}, 3).values()
        own, looped, other = (1e3 * total / n for total, n in zip(totals, [windows, len(some), len(some)], strict=True))
        print(f"| {name} | {own:.2f} | {looped:.2f} | {other:.0f} | {other / own:.1f} |", flush=True)


if __name__ == "__main__":
    assert fast_vmdpy.core.NUMBA_AVAILABLE, "install numba, or fast-vmdpy is far slower than it can be"
    warnings.simplefilter("ignore", emd_blend.EmdWarning)
    vmd()
    walk_forward()
