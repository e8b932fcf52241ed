"""Draws each method at its best, and the layers of two images. Run it from the root of the repository."""

from typing import Any

import matplotlib.pyplot as plt
import numpy as np

import emd_blend

rng, t = np.random.default_rng(0), np.arange(1200)


def wave(cycles: Any) -> Any:
    return np.cos(2 * np.pi * cycles)


def at_their_best() -> None:
    sharp = np.sin(2 * np.pi * t / 80 + 0.6 * np.sin(2 * np.pi * t / 80))
    bursts = wave(t / 22) * np.exp(-((((t + 100) % 600 - 350) / 90) ** 2))
    cases: list[tuple[Any, str, Any]] = [
        ("emd", "keeps the shape of a clean wave", sharp + wave(t / 450)),
        ("auto", "keeps noisy rhythms whole", bursts + wave(t / 130) + 0.25 * rng.standard_normal(len(t))),
        (
            "fine",
            "parts lines that cross",
            wave(t / 200 + t**2 / 5e4) + wave(t / 18 - t**2 / 5e4) + 0.2 * rng.standard_normal(len(t)),
        ),
    ]
    figure, grid = plt.subplots(3, 3, figsize=(11, 4), sharex=True, layout="constrained")
    for column, (method, title, x) in zip(grid.T, cases, strict=True):
        result = emd_blend.emd(x, method=method)
        strongest = sorted(np.argsort([imf.energy_share for imf in result.stats])[-2:])
        rows = [("Signal", x, "0.1"), *((f"IMF {imf + 1}", result.imfs[imf], "#0072b2") for imf in strongest)]
        for axes, (name, values, colour) in zip(column, rows, strict=True):
            axes.plot(values, color=colour, linewidth=0.7)
            axes.set(ylabel=name, xlim=(0, len(t)))
            axes.spines[["top", "right"]].set_visible(False)
        column[0].set_title(f"{method} {title}")
        column[-1].set_xlabel("Sample")
    figure.savefig("docs/images/methods.png", dpi=130)


def text_in_uneven_light() -> Any:
    page = plt.figure(figsize=(4, 3), dpi=100)
    words = "Each layer holds one scale of the image. The light varies more slowly than the letters do.".split()
    for line in range(13):
        page.text(0.02, 0.93 - 0.075 * line, " ".join(np.roll(words, -3 * line)), fontsize=11)
    page.canvas.draw()
    ink, (y, x) = np.asarray(page.canvas.buffer_rgba())[..., 0] / 255, np.mgrid[:300, :400]
    return 0.3 * ink + np.exp(-((x - 300) ** 2 + (y - 60) ** 2) / 200**2)


def images() -> None:
    y, x = np.mgrid[:300, :400]
    radius = np.hypot(x - 170, y - 160)
    fringes = (0.4 + np.exp(-((radius / 170) ** 2))) * wave(radius / 30 + radius**2 / 9000) + 4 * np.exp(
        -((x - 330) ** 2 + y**2) / 220**2
    )
    figure, grid = plt.subplots(2, 3, figsize=(10, 5.4), layout="constrained")
    for row, image, count in zip(grid, (fringes, text_in_uneven_light()), (1, 3), strict=True):
        layers = emd_blend.emd_image(image, max_imfs=count, method="emd" if count == 1 else "auto")
        name = "IMF 1 of emd" if count == 1 else f"IMFs 1 to {count} of auto"
        for axes, title, values in zip(
            row, ("Image", name, "Residue"), (image, layers.sum_without([-1]), layers.residue), strict=True
        ):
            axes.imshow(values, "gray")
            axes.set(title=title, xticks=[], yticks=[])
    figure.savefig("docs/images/layers.png", dpi=100)


at_their_best()
images()
