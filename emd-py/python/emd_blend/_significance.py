"""The test of IMFs against noise."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any, Literal

from . import _frames, _native, _plot
from ._modes import Modes, Subject
from ._progress import Progress, reporting
from ._run import Run
from ._text import Table, Tabular, count, rounded
from ._time import Per, Timing
from ._warnings import warn

Null = Literal["white", "red"]


@dataclass(frozen=True)
class ImfSignificance:
    """How an IMF compares with those of noise.

    `energy` is its mean square over the estimated variance of the noise, and `threshold` the energy that
    noise exceeds at this `period` with probability alpha.
    """

    period: float
    energy: float
    threshold: float
    p_value: float
    is_significant: bool


class Significance(Tabular, list[ImfSignificance]):
    """A list with the `ImfSignificance` of each IMF. `lag_one` is the correlation of the noise: 0 for white."""

    lag_one = 0.0

    def __init__(self, imfs: Iterable[ImfSignificance] = (), subject: Subject | None = None, null: str = "") -> None:
        super().__init__(imfs)
        # `null` says what the IMFs were tested against, such as "White noise, α = 0.05".
        self._subject, self._null = subject or Subject(Timing(1.0, 0)), null

    def to_frame(self) -> Any:
        """A DataFrame with a row for each IMF. With dates, `duration` is the period as a Timedelta."""
        columns = {field.name: [getattr(imf, field.name) for imf in self] for field in fields(ImfSignificance)}
        return _frames.imf_table(columns, "period", self._subject.timing)

    def plot(self, ax: _plot.Target = None, *, figure: _plot.Target = None) -> _plot.Figure:
        """Draws energy against period, with the level that noise reaches. It needs matplotlib."""
        return _plot.significance([(self._subject, self, self._null)], ax, figure)

    def _table(self) -> Table:
        rows = [
            [str(index), self._subject.timing.duration(imf.period)]
            + [rounded(figure, 3) for figure in (imf.energy, imf.threshold, imf.p_value)]
            + ["yes" if imf.is_significant else "no"]
            for index, imf in enumerate(self)
        ]
        header = ["index", "period", "energy", "threshold", "p-value", "significant"]
        return Table(
            f"{count(len(self), 'IMF')}{self._subject.of} against {self._null[:1].lower()}{self._null[1:]}",
            header,
            rows,
        )


class ChannelSignificance(Tabular, list[Significance]):
    """A list with the `Significance` of each channel."""

    def __init__(self, channels: Iterable[Significance] = (), labels: Sequence[Any] = ()) -> None:
        super().__init__(channels)
        self._labels = labels

    def to_frame(self) -> Any:
        """A DataFrame with a row for each channel and IMF."""
        return _frames.beneath((own.to_frame() for own in self), self._labels)

    def plot(self, ax: _plot.Target = None, *, figure: _plot.Target = None) -> _plot.Figure:
        """Draws up to 8 channels. `ax` has one Axes for each."""
        return _plot.significance([(own._subject, own, own._null) for own in self], ax, figure)

    def _table(self) -> Table:
        return Table.of_channels(f"The IMFs of {count(len(self), 'channel')} against noise", self._labels, self)


def significance(
    channels: Sequence[Modes],
    run: Run,
    options: Mapping[str, Any],
    per: Per | None,
    progress: Progress,
) -> list[Significance]:
    """Tests the IMFs of each channel. Those with the same times share their records of white noise."""
    subjects = [modes.subject.counted_per(per) for modes in channels]
    sizes = [subject.timing.per_size for subject in subjects]
    with reporting(progress, "noise") as report:
        found = _native.significance([modes.for_core() for modes in channels], run.settings, options, report)
    if not run.has_lines and any(_native.mode_mixing(*modes.for_core()) for modes in channels):
        warn(f"two IMFs share an oscillation, so IMFs that hold only its traces pass the test{run.parting_advice}")
    tests = []
    for subject, size, imfs in zip(subjects, sizes, found, strict=True):
        kind, lag_one = (options.get("null") or "white").lower(), imfs[0][5] if imfs else 0.0
        null = _native.PlotStyle.noise_name(kind == "red", lag_one, options.get("alpha") or 0.05)
        tests.append(Significance((ImfSignificance(imf[0] / size, *imf[1:5]) for imf in imfs), subject, null))
        tests[-1].lag_one = lag_one
    return tests
