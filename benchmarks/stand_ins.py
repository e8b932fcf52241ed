"""The stand-ins of `emd_blend.compat.PyEMD` beside the real package."""

from pathlib import Path
from typing import Any

import numpy as np
import PyEMD

from emd_blend.compat import PyEMD as compat
from measure import median_times, noise, table
from tools import Call

DATASETS = Path(__file__).parents[1] / "datasets"


def pyemd_compat() -> None:
    """The same calls on one thread: the rows, the relative difference of the first two IMFs inside, and the speed"""
    t = np.arange(2000)
    tones = np.sin(t / 2) + np.sin(t / 11) + np.sin(t / 70) + t / 1000
    signals = {
        "three tones": tones,
        "the same in noise": tones + 0.3 * noise(len(t)),
        "length of day": np.loadtxt(DATASETS / "lod_daily.csv", delimiter=",", skiprows=1, usecols=1)[-2000:],
    }

    def caller(package: Any, name: str, options: dict[str, Any]) -> Call:
        def call(x: Any) -> Any:
            method = getattr(package, name)(**options, **({} if name == "EMD" else {"parallel": False}))
            getattr(method, "noise_seed", int)(0)
            return method(x)

        return call

    def row(name: str, options: dict[str, Any], signal: str) -> list[object]:
        calls, x = {package: caller(package, name, options) for package in (PyEMD, compat)}, signals[signal]
        theirs, ours = (call(x) for call in calls.values())
        inner = np.s_[:2, len(x) // 4 : -len(x) // 4]
        apart = float(np.linalg.norm(theirs[inner] - ours[inner]) / np.linalg.norm(theirs[inner]))
        times = median_times(calls, x, 0.3)
        label = f"`{name}({', '.join(f'{key}={value}' for key, value in options.items())})`"
        return [label, signal, f"{len(ours)}, {len(theirs)}", f"{apart:.1g}", f"{times[PyEMD] / times[compat]:.0f}"]

    kinds: list[tuple[str, dict[str, Any]]] = [("EMD", {"FIXE": 10}), ("EMD", {}), ("EEMD", {}), ("CEEMDAN", {})]
    rows = (row(name, options, signal) for name, options in kinds for signal in signals)
    table(["Call", "Signal", "Rows: ours, PyEMD's", "Difference", "Times as fast"], rows)
