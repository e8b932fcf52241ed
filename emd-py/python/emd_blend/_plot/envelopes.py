"""One sift: the signal, its extrema, both envelopes and their mean."""

from typing import Protocol

import numpy as np

from .._arrays import Array
from .._modes import Subject
from .._native import PlotStyle as style
from . import page
from .page import COLOUR, LABEL, Figure, Target
from .time_axis import Range, TimeAxis


class Sift(Protocol):
    @property
    def signal(self) -> Array: ...
    @property
    def upper(self) -> Array: ...
    @property
    def lower(self) -> Array: ...
    @property
    def mean(self) -> Array: ...
    @property
    def maxima(self) -> Array: ...
    @property
    def minima(self) -> Array: ...


def envelopes(subject: Subject, sift: Sift, ax: Target, figure: Target, shown: Range) -> Figure:
    axis, whole = TimeAxis(subject.timing, shown), TimeAxis(subject.timing)
    times, lower = map(subject.timing.take, (subject.timing.times, sift.lower))
    part = style.strongest_part(
        sift.maxima, lower[np.minimum(np.searchsorted(times, sift.maxima[:, 0]), len(times) - 1)]
    )
    is_part = shown is None and part is not None
    if is_part:
        low, high = np.clip(axis.of_times(np.array(part)), *whole.limits)
        axis.limits = (low, high)
    figure, given = page.place(ax, figure, (8, 4.8 if is_part else 3.8))
    if not given:
        given = list(figure.subplots(2, height_ratios=(6, 1))) if is_part else [figure.subplots()]
    axes = given[0]

    axis.plot(axes, sift.signal, color=COLOUR.MUTED, linewidth=0.8, label=LABEL.SIGNAL)
    sides = (
        (sift.upper, sift.maxima, COLOUR.VERMILION, "^", LABEL.UPPER_ENVELOPE),
        (sift.lower, sift.minima, COLOUR.BLUE, "v", LABEL.LOWER_ENVELOPE),
    )
    for curve, extrema, colour, marker, label in sides:
        axis.plot(axes, curve, color=colour, linewidth=1.2, label=label)
        places = axis.of_times(extrema[:, 0])
        inside = (places >= axis.limits[0]) & (places <= axis.limits[1])
        # More markers than this would only thicken the envelope.
        if inside.sum() <= 5 * style.MOST_MAXIMA:
            size = 4 if inside.sum() <= style.MOST_MAXIMA else 2
            axes.plot(axis.drawn(places[inside]), extrema[inside, 1], marker, color=colour, markersize=size)
    axis.plot(axes, sift.mean, color=COLOUR.INK, linewidth=1.4, label=LABEL.MEAN_ENVELOPE)
    axes.set_ylabel(page.heading(subject) or LABEL.VALUE)
    axes.grid(color=COLOUR.GRID, linewidth=0.6)
    across = 4 if axes.get_position().width * page.inches(axes.figure) > 6 else 2
    axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=across, frameon=False, fontsize="small", borderaxespad=0)
    axis.label(axes)
    page.tidy(axes)

    for strip in given[1:2]:
        whole.plot(strip, sift.signal, color=COLOUR.GREY, linewidth=0.5)
        strip.axvspan(
            *whole.drawn(np.array(axis.limits)),
            facecolor=COLOUR.HIGHLIGHT,
            edgecolor=COLOUR.VERMILION,
            alpha=0.6,
            zorder=3,
        )
        strip.set_title(LABEL.OVERVIEW, loc="left", fontsize="small", color=COLOUR.GREY)
        strip.set_yticks([])
        whole.label(strip)
        page.tidy(strip)
        strip.spines["left"].set_visible(False)
    return page.root(figure)
