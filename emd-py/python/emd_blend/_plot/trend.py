"""A signal with its trend and the confidence band, and the trend's slope beneath."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._arrays import Array
from .._modes import Subject
from .._native import PlotStyle as style
from . import page
from .page import COLOUR, LABEL, Figure, Target
from .rows import caption, columns_for, finish
from .time_axis import MOST_POINTS, Range, TimeAxis


class Banded(NamedTuple):
    """`rows` are the trend, the lower and upper edge of its band, and its slope."""

    subject: Subject
    signal: Array
    rows: Array
    slower_than: float
    level: float


def trends(channels: Sequence[Banded], ax: Target, figure: Target, shown: Range) -> Figure:
    figure, columns = columns_for([2] * len(channels), ax, figure, least_height=4.5)
    for (subject, signal, (values, low, high, slope), period, level), column in zip(channels, columns, strict=True):
        timing, axis, axes = subject.timing, TimeAxis(subject.timing, shown), column[0]
        # The band is smooth, so some of its samples draw it.
        kept = np.unique(np.linspace(0, len(low) - 1, MOST_POINTS).astype(int))
        axes.fill_between(axis.drawn(axis.places[kept]), low[kept], high[kept], color=COLOUR.SHADE, linewidth=0)
        axis.plot(axes, signal, color=COLOUR.FAINT, linewidth=0.6)
        for curve, width in ((low, 0.4), (high, 0.4), (values, 1.4)):
            axis.plot(axes, curve, color=COLOUR.BLUE, linewidth=width)
        axes.set_ylabel(LABEL.TREND)
        if not timing.is_empty:
            caption(axes, page.literal(style.trend_caption(timing.duration(period), level)[len(channels) > 1]))
        for beneath in column[1:]:
            unit = timing.frequency_unit
            beneath.axhline(0, color=COLOUR.GREY, linewidth=0.5)
            axis.plot(beneath, slope * unit.size, color=COLOUR.BLUE, linewidth=1.1)
            beneath.set_ylabel(LABEL.SLOPE)
            caption(beneath, page.literal(style.slope_unit(page.unit_of(subject), unit.frequency)))
        finish(column, subject, axis)
    if ax is None:
        figure.align_ylabels()
    return page.root(figure)
