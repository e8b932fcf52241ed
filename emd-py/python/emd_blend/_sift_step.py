"""The parts of a sift on their own."""

from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, Unpack

from . import _native, _plot
from ._arrays import Array
from ._input import Missing, signals_of, without_gaps
from ._keywords import suggesting
from ._modes import Labelled, Signal, Subject
from ._settings import Settings, warn_of_unused
from ._sources import is_frame
from ._text import count
from ._time import Timing


@dataclass(frozen=True, eq=False, repr=False)
class SiftStep(Labelled):
    """What one sift works with. `maxima` and `minima` have a time and a value in each row."""

    times: Array
    signal: Array
    upper: Array
    lower: Array
    mean: Array
    maxima: Array
    minima: Array

    def plot(
        self, ax: _plot.Target = None, *, figure: _plot.Target = None, time_range: _plot.Range = None
    ) -> _plot.Figure:
        """Draws the signal, its extrema, both envelopes and their mean. See `Decomposition.plot`.

        Of more than 120 maxima it shows the 40 where the signal is strongest, unless `time_range` is given.
        """
        return _plot.envelopes(
            self._subject or Subject(Timing(self.times, len(self.times))), self, ax, figure, time_range
        )

    def __repr__(self) -> str:
        name, extrema = (
            self._subject.of if self._subject else "",
            f"{len(self.maxima)} maxima and {len(self.minima)} minima",
        )
        return f"SiftStep of {count(len(self.signal), 'sample')}{name}, with {extrema}"


class TurningPoints(NamedTuple):
    """The extrema of a signal. Each row has a time and a value."""

    maxima: Array
    minima: Array


def _one_signal(x: Any, rate: float | None, times: Any, missing: Missing | None) -> Signal:
    signals = signals_of(x, rate=rate, times=times, missing=missing, axis=0 if is_frame(x) else -1)
    if len(signals.channels) > 1:
        raise ValueError(f"x must have one axis, but holds {len(signals.channels)} signals")
    values, subject = without_gaps(signals.channels[0]) if signals.skips else signals.channels[0]
    if values.dtype.kind == "c":
        raise TypeError(f"x must hold real numbers, not {values.dtype}")
    return Signal(values, subject)


@suggesting
def sift_step(
    x: Any,
    imf: int = 0,
    sift: int = 0,
    *,
    rate: float | None = None,
    times: Any = None,
    missing: Missing | None = None,
    **settings: Unpack[Settings],
) -> SiftStep:
    """The extrema, envelopes and mean of one sift of one IMF of plain EMD, both counted from 0.

    A `sift` equal to the IMF's number of sifts shows the envelopes of the finished IMF. `x` is one real
    signal, and the other arguments are those of `emd`.

    Examples
    --------
    >>> x = np.sin(np.arange(100) * np.pi / 10)
    >>> step = emd_blend.sift_step(x + 3, imf=0, sift=1)
    >>> bool(abs(step.mean[50]) < 1e-6)  # the first sift has removed the offset
    True
    """
    values, subject = _one_signal(x, rate, times, missing)
    timing = subject.timing
    rows, found = _native.sift_step(timing.take(values), timing.for_core, imf, sift, settings)
    warn_of_unused(settings)
    for points in found:
        points[:, 0] += timing.origin + timing.lead
    return SiftStep(timing.times, *map(timing.put, rows), *found)._about(subject)


@suggesting
def envelopes(
    x: Any,
    *,
    rate: float | None = None,
    times: Any = None,
    missing: Missing | None = None,
    **settings: Unpack[Settings],
) -> SiftStep:
    """The envelopes of one real signal and their mean, which need three extrema: the first `sift_step`.

    Examples
    --------
    >>> x = np.sin(np.arange(100) * np.pi / 10)
    >>> step = emd_blend.envelopes(x + 3)
    >>> float(step.upper[50].round(3)), float(step.mean[50].round(3))
    (4.0, 3.0)
    """
    return sift_step(x, rate=rate, times=times, missing=missing, **settings)


@suggesting
def extrema(
    x: Any,
    *,
    rate: float | None = None,
    times: Any = None,
    missing: Missing | None = None,
    extrema: Literal["parabolic", "sample"] = "parabolic",
) -> TurningPoints:
    """The maxima and minima of one real signal, as sifting sees them. The arguments are those of `emd`.

    Examples
    --------
    >>> x = np.sin(np.arange(100) * np.pi / 10)
    >>> maxima, minima = emd_blend.extrema(x)
    >>> maxima[:, 0].round(3)
    array([ 5., 25., 45., 65., 85.])
    """
    values, subject = _one_signal(x, rate, times, missing)
    timing = subject.timing
    found = _native.extrema(timing.take(values), timing.for_core, {"extrema": extrema})
    return TurningPoints(*(points + (timing.origin + timing.lead, 0) for points in found))
