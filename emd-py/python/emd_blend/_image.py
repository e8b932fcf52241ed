"""EMD of images."""

import os
from collections.abc import Iterable, Sequence
from typing import Any, Literal

import numpy as np

from . import _native, _plot
from ._arrays import AnyArray, Array, as_asked, number_array
from ._choice import Role
from ._keywords import suggesting
from ._progress import Progress, reporting
from ._text import Table, Tabular, count, rounded, share

# An array with more than this along its third axis is a stack of images, and not one in colour.
MAX_COLOURS = 4


class Layers(Tabular):
    """The IMFs of an image, finest first, and its residue. Together they sum to the image.

    `rows` has the shape (K + 1, height, width), and a last axis for colours if the image has one. `periods` has the
    mean period of each IMF in pixels, `energy_shares` the share of each layer, and `roles` those that "auto" gives.
    """

    def __init__(
        self, rows: Array, roles: Sequence[str], periods: Sequence[float | None], energy_shares: Sequence[float]
    ) -> None:
        self.rows, self.roles, self.periods, self.energy_shares = rows, roles, periods, energy_shares

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> AnyArray:
        return as_asked(self.rows, dtype, copy)

    @property
    def imfs(self) -> Array:
        """The IMFs: shape (K, height, width)."""
        return self.rows[:-1]

    @property
    def residue(self) -> Array:
        """What is left after the last IMF, such as the lighting."""
        return self.rows[-1, :]

    def sum_of(self, layers: Iterable[int] | Role) -> Array:
        """The sum of some layers, counted from 0, or of those with a role. The residue is the last, or -1."""
        return self._sum(self._chosen(layers))

    def sum_without(self, layers: Iterable[int] | Role) -> Array:
        """The image without some layers: `[-1]` removes the lighting."""
        return self._sum(~self._chosen(layers))

    def _chosen(self, layers: Iterable[int] | Role) -> AnyArray:
        chosen = np.zeros(len(self.rows), bool)
        if not isinstance(layers, str):
            chosen[list(layers)] = True
        elif layers in ("ridge", "background") and len(self.roles) == len(self.imfs):
            chosen[:-1] = [role == layers for role in self.roles]
        else:
            raise ValueError(f'no IMF can be {layers!r}: method="auto" gives the roles "ridge" and "background"')
        return chosen

    def _sum(self, chosen: AnyArray) -> Array:
        return sum((self.rows[layer] for layer in np.flatnonzero(chosen)), 0 * self.residue)

    def plot(self, ax: _plot.Target = None, *, figure: _plot.Target = None) -> _plot.Figure:
        """Draws the image and each layer. Colours are drawn as their mean. `ax` has K + 2 Axes."""
        return _plot.layers(self.rows, self.roles, self.periods, self.energy_shares, ax, figure)

    def _table(self) -> Table:
        rows = [
            [str(index), "-" if period is None else f"{rounded(period, 3)} pixels", share(own), *self.roles[index:][:1]]
            for index, (period, own) in enumerate(zip(self.periods, self.energy_shares, strict=False))
        ]
        header = ["index", "mean period", "energy", *["role"] * bool(self.roles)]
        residue = ["residue", "", share(self.energy_shares[-1]), *[""] * bool(self.roles)]
        size = _native.PlotStyle.image_caption(*(*self.residue.shape, 1)[:3])
        return Table(f"Layers of {size}: {count(len(self.imfs), 'IMF')} and a residue", header, [*rows, residue])


@suggesting
def emd_image(
    image: Any,
    *,
    method: Literal["emd", "auto"] = "emd",
    imfs: int | None = None,
    max_imfs: int | None = None,
    variable: str | None = None,
    threads: int | None = None,
    progress: Progress = False,
) -> Layers:
    """Splits an image into IMFs, finest first, and a residue.

    >>> y, x = np.mgrid[:80, :100]
    >>> layers = emd_image(np.sin(0.6 * x + 0.3 * y) + 0.03 * x, max_imfs=1)
    >>> layers.imfs.shape, round(layers.periods[0])
    ((1, 80, 100), 9)

    Parameters
    ----------
    image : an array of the shape (height, width) or (height, width, colours), or the path of a file that `emd image`
        reads. Colours go one by one. NaN or a mask marks pixels outside the region, which are NaN in every layer.
    method : "emd", or "auto", which keeps each scale of a noisy image whole
    variable : the matrix to take from a .mat file that has several
    imfs, max_imfs, threads, progress : as for `emd`
    """
    if isinstance(image, str | os.PathLike):
        image = _native.read_image(os.fspath(image), variable)
        image = image[..., 0] if image.shape[2] == 1 else image
    values = number_array(image, "image", gaps=True)
    if values.dtype.kind == "c":
        raise TypeError("image must hold real numbers: pass its parts one by one")
    if values.ndim not in (2, 3) or values.ndim == 3 and values.shape[2] > MAX_COLOURS:
        raise ValueError(
            f"image has the shape {values.shape}, but must be (height, width), with up to {MAX_COLOURS} colours"
        )
    settings = {"method": method, "imfs": imfs, "max_imfs": max_imfs, "threads": threads}
    with reporting(progress, "sifting") as report:
        colours, roles, periods, shares = _native.decompose_image(np.atleast_3d(values), settings, report)
    return Layers(colours[0] if values.ndim == 2 else np.stack(colours, axis=-1), roles, periods, shares)
