"""EMD of a signal that arrives a chunk at a time."""

from dataclasses import dataclass
from typing import Any, Unpack

from numpy.typing import ArrayLike

from . import _native
from ._arrays import Array, real_vector
from ._dates import origin_of, since, stamps_of
from ._keywords import suggesting
from ._settings import Method, Tuning, warn_of_unused
from ._text import listed
from ._warnings import warn


@dataclass(frozen=True, eq=False, repr=False)
class Rows:
    """A stretch of each IMF and of the residue, which is the last of `rows`.

    Slower rows become final later, so the stretches differ in length. `starts` has the number in the
    stream of each one's first sample.
    """

    rows: list[Array]
    starts: list[int]

    @property
    def imfs(self) -> list[Array]:
        """The stretch of each IMF."""
        return self.rows[:-1]

    @property
    def residue(self) -> Array:
        """The stretch of the residue."""
        return self.rows[-1]

    def __repr__(self) -> str:
        return f"Rows of {listed(map(len, self.rows), 12)} samples, which start at {listed(self.starts, 12)}"


@suggesting
class Stream:
    """Decomposes one channel as it arrives, into the rows that `emd` would give, to the bit.

    It takes the settings of `emd`, and needs `imfs`. With `causal=True` each push gives all its samples
    at once. Ctrl-C in a long push ends the stream for good.

    >>> import numpy as np
    >>> x = np.sin(np.arange(5000)) + np.sin(np.arange(5000) / 5)
    >>> stream = Stream(imfs=2)
    >>> parts = [stream.push(chunk) for chunk in np.split(x, 50)] + [stream.finish()]
    >>> np.concatenate([part.imfs[0] for part in parts]).shape
    (5000,)
    """

    def __init__(self, *, imfs: int | None = None, method: Method | None = None, **tuning: Unpack[Tuning]) -> None:
        settings = {**tuning, "imfs": imfs, "method": method}
        self._stream = _native.Stream(settings)
        warn_of_unused(settings, uses=["max_delay"])
        # The first time, from which all are counted so that dates lose no digits.
        self._origin: Any = None
        self._started = False

    def push(self, values: ArrayLike, times: Any = None) -> Rows:
        """Adds samples, and gives those of each row that became final. A refused chunk changes nothing.

        Uneven samples take `times` with every chunk.
        """
        samples, origin, forced = real_vector(values, "values"), self._origin, self.forced
        if times is not None:
            stamps, _ = stamps_of(times, elapsed=True)
            origin = origin if self._started else origin_of(stamps)
            times = since(stamps, origin)
        rows = Rows(*self._stream.push(samples, times))
        self._origin, self._started = origin, self._started or len(samples) > 0
        if self.forced and not forced:
            warn(
                "the stream reached max_delay, so output is forced: it still sums to the signal, but differs from emd's"
            )
        return rows

    def provisional(self) -> Rows:
        """The samples that are not final yet, up to the newest, as they would be if the signal ended here."""
        return Rows(*self._stream.provisional())

    def finish(self) -> Rows:
        """Ends the signal, and gives all samples that were not given yet."""
        return Rows(*self._stream.finish())

    def delay(self, row: int) -> int:
        """How many samples of a row are not final yet. The row after the last IMF is the residue."""
        return self._stream.delay(row)

    @property
    def forced(self) -> int:
        """How often `max_delay` has forced output, which then no longer equals a batch run."""
        return self._stream.forced
