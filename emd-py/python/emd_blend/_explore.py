"""The interactive page of a result."""

import html
import os
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from . import _native
from ._arrays import Array
from ._dates import since
from ._modes import Modes
from ._text import count
from ._time import Timing

# A notebook stores what it shows, and stalls on more than some tens of megabytes. So it thins a long record sooner.
MAX_VALUES_IN_NOTEBOOK = 3_000_000


class Page:
    """One HTML file in which to zoom into IMFs, switch them on and off, and save their sum. `explore` makes one.

    It shows in a notebook, and needs no server and no network.

    Examples
    --------
    >>> page = emd_blend.emd(np.sin(np.arange(500) / 5)).explore()
    >>> page.save("imfs.html")
    """

    def __init__(
        self, channels: Sequence[Modes], results: Sequence[str], settings: Mapping[str, Any], title: str | None
    ) -> None:
        if any(modes.rows.dtype.kind == "c" for modes in channels):
            raise TypeError("a page needs real IMFs: use result.real and result.imag")
        shown = [pair for pair in zip(channels, results, strict=True) if not pair[0].subject.timing.is_empty]
        self._channels, self._results = [modes for modes, _ in shown], [result for _, result in shown]
        self._command, self._title = _command(settings), title

    def _text(self, max_values: int | None) -> str:
        channels = [
            ("" if own.name is None else str(own.name), own.unit, rows, own.roles, own.timing.axis, _times(own.timing))
            for rows, own in self._channels
        ]
        return _native.explore(channels, [self._command] * len(channels), self._results, self._title, max_values)

    @property
    def html(self) -> str:
        """The text of the file."""
        return self._text(None)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes the file, which appears whole or not at all."""
        _native.write_whole(os.fspath(path), self.html)

    def __repr__(self) -> str:
        return f"Page of {count(len(self._channels), 'channel')}; save(path) writes it, and a notebook shows it"

    def _repr_html_(self) -> str:
        page = html.escape(self._text(MAX_VALUES_IN_NOTEBOOK))
        frame = 'title="IMFs" sandbox="allow-scripts allow-downloads" style="width: 100%; height: 720px; border: 0"'
        return f'<iframe {frame} srcdoc="{page}"></iframe>'


def _times(timing: Timing) -> Array:
    """Where a plot puts each sample. Dates are seconds since 1970."""
    if timing.stamps is None:
        return np.asarray(timing.times, float)
    kind = timing.stamps.dtype.kind
    zero = {"M": np.datetime64(0, "s"), "m": np.timedelta64(0, "s")}.get(kind)
    return np.asarray(since(timing.stamps, zero), float)


def _command(settings: Mapping[str, Any]) -> str:
    """The command that decomposes a file of the signal as Python did."""
    words, usual = ["emd reconstruct FILE"], _native.settings({"method": settings.get("method", "emd")})
    for name, value in settings.items():
        if name != "threads" and value != ("emd" if name == "method" else usual.get(name)):
            flag = "--" + name.replace("_", "-")
            if isinstance(value, bool):
                words.append(flag if value and name in ("causal", "joint") else f"{flag}={str(value).lower()}")
            else:
                words.append(f"{flag} {','.join(map(str, value)) if isinstance(value, list) else value}")
    return " ".join(words)
