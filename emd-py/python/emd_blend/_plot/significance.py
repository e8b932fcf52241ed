"""The energy of each IMF against its period, with the level that noise reaches."""

from collections.abc import Sequence
from typing import Any, Protocol

import numpy as np

from .._modes import Subject
from .._native import PlotStyle as style
from . import page
from .page import COLOUR, LABEL, Figure, Target


class Verdict(Protocol):
    @property
    def period(self) -> float: ...
    @property
    def energy(self) -> float: ...
    @property
    def threshold(self) -> float: ...
    @property
    def is_significant(self) -> bool: ...


def significance(channels: Sequence[tuple[Subject, Sequence[Verdict], str]], ax: Target, figure: Target) -> Figure:
    """Each channel comes with the name of what it was tested against."""
    page.check_count(len(channels))
    across = min(len(channels), 2)
    figure, given = page.place(ax, figure, (1 + 5 * across, 4.2 * -(-len(channels) // across)))
    if not given:
        across = across if page.inches(figure) >= 8 else 1
        given = [figure.add_subplot(-(-len(channels) // across), across, k + 1) for k in range(len(channels))]
    for (subject, verdicts, null), axes in zip(channels, page.one_each(given, len(channels)), strict=True):
        unit = subject.timing.frequency_unit
        # An IMF of zeros, which only pads the count, has no place on a logarithmic axis.
        imfs = [(index, imf.period / unit.size, imf) for index, imf in enumerate(verdicts) if imf.energy > 0]
        for wanted, marker, colour, label in (
            (True, "^", COLOUR.VERMILION, LABEL.SIGNIFICANT),
            (False, "o", COLOUR.BLUE, LABEL.NOT_SIGNIFICANT),
        ):
            points = np.reshape([(x, imf.energy) for _, x, imf in imfs if imf.is_significant == wanted], (-1, 2))
            axes.plot(*points.T, marker, color=colour, markersize=5.5, label=label, zorder=3)
        level = np.reshape(sorted((x, imf.threshold) for _, x, imf in imfs if imf.threshold > 0), (-1, 2))
        axes.plot(*level.T, "--", color=COLOUR.GREY, linewidth=1.1, label=null)
        if not imfs:
            axes.set(xlim=(1, 10), ylim=(1, 10))
        axes.set(xscale="log", yscale="log", ylabel=LABEL.RELATIVE_ENERGY)
        axes.margins(0.1)
        for axis, (low, high) in ((axes.xaxis, axes.get_xlim()), (axes.yaxis, axes.get_ylim())):
            page.plain_log(axis, np.log10(high / low))
        page.entitle(axes.xaxis, LABEL.MEAN_PERIOD, unit.period)
        axes.grid(color=COLOUR.GRID, linewidth=0.6)
        axes.tick_params(labelsize="small")
        keys = {"ncols": 3, "frameon": False, "fontsize": "small", "columnspacing": 1, "handletextpad": 0.3}
        axes.legend(loc="lower left", bbox_to_anchor=(0, 1), borderaxespad=0, **keys)
        axes.set_title(page.literal("" if subject.name is None else subject.name), pad=22)
        _number(axes, subject, imfs)
    return page.root(figure)


def _number(axes: Any, subject: Subject, imfs: Sequence[tuple[int, float, Verdict]]) -> None:
    """Each number goes on the side away from the line, unless another is there."""
    where = {"textcoords": "offset points", "ha": "center", "va": "center", "fontsize": "small"}
    taken: list[Any] = []
    for index, period, imf in imfs:
        away, towards = (9, -10) if imf.is_significant else (-10, 9)
        label = axes.annotate(style.imf_number(index, subject.role(index)), (period, imf.energy), (0, away), **where)
        if label.get_window_extent().count_overlaps(taken):
            label.xyann = (0, towards)
        taken.append(label.get_window_extent())
