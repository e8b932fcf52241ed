"""The local blending spline on its own."""

from collections.abc import Sequence
from typing import Literal, Self, TypedDict, Unpack

from numpy.typing import ArrayLike

from . import _native
from ._arrays import Array, real_array, real_vector
from ._keywords import suggesting

Derivatives = Literal["polynomial", "divided-differences"] | Sequence[float] | None


class _Options(TypedDict, total=False):
    operator: Literal["blend", "quasi", "local"]
    knots: Literal["midpoints", "sites"]
    start_derivatives: Derivatives
    end_derivatives: Derivatives


@suggesting
class Spline:
    """The local blending spline P_m through `values` at increasing `sites`. Call it to evaluate it.

    Parameters
    ----------
    order : 3 to 16. The pieces have degree `order` - 1.
    operator : "blend" for P_m (default), "quasi" for Q_m, or "local" for R_m
    knots : "midpoints" (default), or "sites", which needs an even order
    start_derivatives, end_derivatives : the first, second and further derivatives at that end; or
        "polynomial" (default) for those of the polynomial through the nearest sites; or the paper's
        "divided-differences"

    >>> cube = Spline([0, 1, 2.5, 3, 5], [0, 1, 15.625, 27, 125])
    >>> cube([2, 4]).round(9), cube(2, derivative=1).round(9).item()
    (array([ 8., 64.]), 12.0)
    """

    def __init__(self, sites: ArrayLike, values: ArrayLike, order: int = 4, **options: Unpack[_Options]) -> None:
        self._spline = _native.Spline(real_vector(sites, "sites"), real_vector(values, "values"), order, options)

    @classmethod
    def _wrap(cls, spline: _native.Spline) -> Self:
        piece = cls.__new__(cls)
        piece._spline = spline
        return piece

    @property
    def domain(self) -> tuple[float, float]:
        """The first and the last point at which the spline is defined. It does not extrapolate."""
        return self._spline.domain

    def __call__(self, points: ArrayLike, derivative: int = 0) -> Array:
        """The values, or a derivative, at points in any order and shape."""
        at = real_array(points, "points")
        return self._spline.derivatives(at.reshape(-1), derivative).reshape(at.shape)

    def __repr__(self) -> str:
        return f"Spline on {list(self.domain)}"


@suggesting
class SplineStream:
    """Takes sites one at a time, and gives each piece of a `Spline` as soon as it is final."""

    def __init__(self, order: int = 4, **options: Unpack[_Options]) -> None:
        self._stream = _native.SplineStream(order, options)

    @property
    def delay(self) -> int:
        """How many sites the finished spline is behind the newest: the order less 1, or 2 with knots="sites"."""
        return self._stream.delay

    def push(self, site: float, value: float) -> Spline | None:
        """Adds a site, and gives the piece that it finishes, if any."""
        piece = self._stream.push(site, value)
        return None if piece is None else Spline._wrap(piece)

    def finish(self) -> Spline:
        """Ends the series, and gives the rest of the spline as one piece."""
        return Spline._wrap(self._stream.finish())
