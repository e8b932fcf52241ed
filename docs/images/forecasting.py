"""Makes the figures of forecasts in the manual. It needs emd_blend and matplotlib."""

import warnings
from pathlib import Path
from typing import Any, NamedTuple

import matplotlib.pyplot as plt
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

import emd_blend

Array = NDArray[np.float64]
HERE = Path(__file__).parent
WINDOW, IMFS, LAGS = 256, 4, 3
# The share of the windows that trains the regression. The later ones test it.
TRAINING = 0.6
METHODS = {"emd": "EMD", "iceemdan": "ICEEMDAN", "vmd": "VMD"}
LEAKY, HONEST, PLAIN = "#D55E00", "#0072B2", "#666666"


def whole_record(x: Array, method: Any) -> Array:
    """The trap: one decomposition of everything, cut into the shape that `walk_forward` gives."""
    rows = emd_blend.emd(x, method=method, imfs=IMFS).rows
    features: Array = sliding_window_view(rows, LAGS, axis=1).swapaxes(0, 1)[WINDOW - LAGS :]
    return features


def walking(x: Array, method: Any) -> Array:
    return emd_blend.walk_forward(x, WINDOW, imfs=IMFS, lags=LAGS, method=method)


def samples_alone(x: Array) -> Array:
    """As many features, without any decomposition."""
    return sliding_window_view(x, WINDOW)[:, -(IMFS + 1) * LAGS :]


class Forecast(NamedTuple):
    """The change that came, and the change that was forecast, in the test period."""

    true: Array
    forecast: Array

    @property
    def error(self) -> float:
        """The RMS error over that of the naive forecast, which says that nothing changes."""
        return float(np.sqrt(np.mean((self.true - self.forecast) ** 2) / np.mean(self.true**2)))


def forecast(x: Array, features: Array, ahead: int) -> Forecast:
    """Regresses the coming change on the features, by least squares."""
    change = x[WINDOW - 1 + ahead :] - x[WINDOW - 1 : -ahead]
    table = np.column_stack([np.ones(len(change)), features[:-ahead].reshape(len(change), -1)])
    split = int(TRAINING * len(change))
    # The last training targets would otherwise lie in the test period.
    weights = np.linalg.lstsq(table[: split - ahead], change[: split - ahead], rcond=None)[0]
    return Forecast(change[split:], table[split:] @ weights)


def all_forecasts(x: Array, ahead: int) -> dict[str, Forecast]:
    found = {"No decomposition": forecast(x, samples_alone(x), ahead)}
    for label, features in [("walk-forward", walking), ("whole record", whole_record)]:
        found |= {f"{name}, {label}": forecast(x, features(x, method), ahead) for method, name in METHODS.items()}
    return found


def colour(name: str) -> str:
    return LEAKY if "whole" in name else HONEST if "walk" in name else PLAIN


def draw_trap(found: dict[str, Forecast]) -> None:
    figure, axes = plt.subplots(2, 3, figsize=(9, 6.2), sharex=True, sharey=True, layout="constrained")
    for row, label in zip(axes, ["whole record", "walk-forward"], strict=True):
        for ax, method in zip(row, METHODS.values(), strict=True):
            name = f"{method}, {label}"
            ax.axline((0, 0), slope=1, color=PLAIN, linewidth=0.8, linestyle="--")
            ax.scatter(*found[name], s=5, color=colour(name), alpha=0.5, linewidths=0)
            ax.set(title=name, xlim=(-4, 4), ylim=(-4, 4), aspect="equal")
            ax.text(0.04, 0.96, f"error {found[name].error:.2f} of naive", transform=ax.transAxes, va="top")
    figure.supxlabel("True next step of a random walk")
    figure.supylabel("Forecast step")
    figure.savefig(HERE / "forecast-trap.png", dpi=110)


def draw_errors(results: dict[str, dict[str, Forecast]]) -> None:
    figure, axes = plt.subplots(1, len(results), figsize=(9, 3.2), sharex=True, sharey=True, layout="constrained")
    for ax, (title, found) in zip(axes, results.items(), strict=True):
        bars = ax.barh(list(found), [own.error for own in found.values()], color=[colour(name) for name in found])
        ax.bar_label(bars, fmt="%.2f", padding=3, bbox={"facecolor": "white", "edgecolor": "none", "pad": 1})
        ax.margins(x=0.12)
        ax.axvline(1, color="black", linewidth=0.8, linestyle="--")
        ax.set(title=title, xlabel="RMS error over that of the naive forecast")
    axes[0].invert_yaxis()
    figure.savefig(HERE / "forecast-real.png", dpi=110)


def column(file: str, name: str) -> Array:
    values: Array = emd_blend.read(HERE.parents[1] / "datasets" / file, column=name).values
    return values.ravel()


def main() -> None:
    plt.rcParams.update({"axes.spines.top": False, "axes.spines.right": False, "axes.titlesize": 11})
    # A window in which VMD still moves is as free of leaks as any other.
    warnings.filterwarnings("ignore", ".*not converged", emd_blend.EmdWarning)
    walk = all_forecasts(np.random.default_rng(0).standard_normal(4000).cumsum(), 1)
    day = column("lod_daily.csv", "lod_ms")[-6000:]
    real = {
        "Wind in Seattle, 1 day ahead": all_forecasts(column("seattle_daily_4ch.csv", "wind"), 1),
        "Length of day, 7 days ahead": all_forecasts(day, 7),
    }
    draw_trap(walk)
    draw_errors(real)
    results = {"Random walk, 1 step ahead": walk, **real}
    print("| Features | " + " | ".join(results) + " |\n|---|" + "--:|" * len(results))
    for name in walk:
        print(f"| {name} | " + " | ".join(f"{found[name].error:.2f}" for found in results.values()) + " |")
    raised = forecast(day, walking(day + 10, "vmd"), 7)
    print(f"\nVMD, walk-forward, of the length of day plus 10 ms: {raised.error:.2f}")


if __name__ == "__main__":
    main()
