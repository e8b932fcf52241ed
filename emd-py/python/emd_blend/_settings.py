"""The keyword arguments that all decomposing calls share."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any, Literal, TypedDict

from . import _native
from ._warnings import warn

Method = Literal["emd", "auto", "fine", "eemd", "ceemdan", "iceemdan", "mask", "memd", "vmd"]


class Tuning(TypedDict, total=False):
    """The settings but for the three that signatures name, so that every editor completes them."""

    order: int
    knots: Literal["midpoints", "sites"]
    envelope: Literal["blend", "cubic", "pchip"]
    extrema: Literal["parabolic", "sample"]
    ends: Literal["predict", "extrapolate", "mirror"]
    stop: str
    max_sifts: int | None
    min_amplitude: float | None
    joint: bool
    trials: int
    noise: float
    seed: int
    paired_noise: bool
    spread: bool
    mask_frequencies: Sequence[float] | None
    mask_amplitude: float
    mask_phases: int
    mask_iterations: int
    auto_masks: Sequence[float] | None
    auto_ridges: Sequence[float] | None
    directions: int | None
    noise_channels: int
    vmd_alpha: float
    vmd_starts: Sequence[float] | None
    vmd_centres: Sequence[float] | None
    vmd_tau: float
    vmd_tolerance: float
    vmd_iterations: int
    causal: bool
    max_delay: int
    threads: int | None


class Settings(Tuning, total=False):
    """The keyword arguments of `emd`, `sift_step` and `Stream`. The docstring of `emd` explains them."""

    method: Method
    imfs: int | None
    max_imfs: int | None


def warn_of_unused(settings: Mapping[str, Any], uses: Collection[str] = ()) -> None:
    """Warns of each setting that the others leave without effect, unless the call `uses` it itself."""
    for name, reason in _native.unused(settings):
        if name not in uses:
            # A result keeps its seed.
            warn(reason + ", but on later analyses that add noise" * (name == "seed"))


def with_defaults(settings: Mapping[str, Any]) -> dict[str, Any]:
    """The settings as they are stored: a later release may have other defaults, and another machine other cores."""
    defaults = {name: value for name, value in _native.settings(settings).items() if name not in ("threads", "simd")}
    return defaults | {name: value for name, value in settings.items() if value is not None}
