"""The sections of the benchmark on images."""

from typing import Any

import numpy as np
from pysdkit import FAEMD2D

import emd_blend
import image_scorecard
from measure import added_memory, in_new_process, median_times, noise, table
from tools import Call

FIVE_LAYERS: dict[str, Call] = {
    "emd_blend": lambda image: emd_blend.emd_image(image, max_imfs=4).rows,
    "FAEMD2D": lambda image: FAEMD2D(max_imfs=5).fit_transform(image),
}


def images() -> None:
    """The scorecard of images for seed 0. Lower is better"""

    def figures(call: Call) -> dict[str, float]:
        def decompose(image: Any, *_: str) -> Any:
            return np.asarray(call(image))

        return {name: float(value) for name, value, _ in image_scorecard.score(decompose, np.random.default_rng(0))}

    calls: dict[str, Call] = {"`emd`": emd_blend.emd_image, "`auto`": lambda x: emd_blend.emd_image(x, method="auto")}
    columns = {name: figures(call) for name, call in (calls | {"FAEMD2D": FIVE_LAYERS["FAEMD2D"]}).items()}
    table(["", *columns], ([name, *(own[name] for own in columns.values())] for name in columns["`emd`"]))


def peak(side: int, method: Any) -> float:
    image = noise(side, side)
    return added_memory(lambda x: emd_blend.emd_image(x, method=method, imfs=4), image) / int(image.nbytes) - 5


def image_speed() -> None:
    """Noise into five layers: seconds, and the memory beside the result in images"""

    def row(side: int) -> list[object]:
        calls = FIVE_LAYERS if side <= 1024 else {"emd_blend": FIVE_LAYERS["emd_blend"]}
        times = median_times(calls, noise(side, side), 2.0)
        ratio = times["FAEMD2D"] / times["emd_blend"] if "FAEMD2D" in times else ""
        return [side, times["emd_blend"], ratio, *(in_new_process(peak, side, own) for own in ("emd", "auto"))]

    table(["Side", "Time", "FAEMD2D over that", "Memory", "With auto"], map(row, (1024, 4096)))
