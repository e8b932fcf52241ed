"""The cycles of one IMF: where they lie, their mean shape and frequency, and their sizes."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from .._arrays import AnyArray, Array
from .._modes import Subject
from .._native import PlotStyle as style
from . import page
from .page import COLOUR, LABEL, Figure, Target
from .time_axis import Range, TimeAxis


class Rhythm(NamedTuple):
    """An IMF's index and values, with the columns of its cycles and of their mean."""

    subject: Subject
    imf: int
    values: Array
    cycles: Mapping[str, AnyArray]
    waveform: Mapping[str, AnyArray] | None
    has_harmonics: bool


def cycles(channels: Sequence[Rhythm], ax: Target, figure: Target, shown: Range) -> Figure:
    page.check_count(len(channels))
    figure, axes = page.place(ax, figure, (8.5, 5.0 * len(channels)))
    if not axes:
        grid = figure.add_gridspec(2 * len(channels), 3, height_ratios=(3, 4) * len(channels))
        places = [
            place for k in range(len(channels)) for place in (grid[2 * k, :], *(grid[2 * k + 1, j] for j in range(3)))
        ]
        axes = [figure.add_subplot(place) for place in places]
    if len(axes) != 4 * len(channels):
        raise ValueError(f"invalid ax: it has {len(axes)} Axes, but {4 * len(channels)} are needed, four a channel")
    for k, own in enumerate(channels):
        record, shape, frequency, sizes = axes[4 * k : 4 * k + 4]
        _record(own, record, shown)
        _means(own, shape, frequency)
        _sizes(own, sizes)
    for own in axes:
        page.tidy(own)
        own.grid(color=COLOUR.GRID, linewidth=0.6)
    return page.root(figure)


def _titled(axes: Any, title: str) -> None:
    axes.set_title(title, loc="left", fontsize="medium")


def _record(own: Rhythm, axes: Any, shown: Range) -> None:
    axis, times, good = TimeAxis(own.subject.timing, shown), own.subject.timing.times, own.cycles["well_formed"]
    starts = own.cycles["start"][good]
    ends = starts + own.cycles["duration"][good] * own.subject.timing.per_size
    inside = np.searchsorted(starts, times, "right") > np.searchsorted(ends, times, "left")
    axis.plot(axes, own.values, color=COLOUR.FAINT, linewidth=0.8)
    axis.plot(axes, np.where(inside, own.values, np.nan), color=COLOUR.BLUE, linewidth=0.8)
    axis.label(axes)
    axes.set_ylabel(page.with_unit("IMF", page.unit_of(own.subject)))
    name = "" if own.subject.name is None else f"{page.literal(own.subject.name)}, "
    _titled(
        axes, f"{name}{style.cycles_caption(page.imf_name(own.subject, own.imf), len(good), int(good.sum()))} (blue)"
    )


def _means(own: Rhythm, shape: Any, frequency: Any) -> None:
    unit = own.subject.timing.frequency_unit
    shape.set(xlim=(0, 1), xlabel=LABEL.TIME_IN_CYCLES, ylabel=page.with_unit("IMF", page.unit_of(own.subject)))
    frequency.set(xlim=(0, 1), xlabel=LABEL.PHASE_IN_CYCLES, ylabel=page.with_unit(LABEL.FREQUENCY, unit.frequency))
    _titled(shape, LABEL.WITH_HARMONICS if own.has_harmonics else LABEL.MEAN_SHAPE)
    _titled(frequency, LABEL.MEAN_FREQUENCY)
    if own.waveform is None:
        for axes in (shape, frequency):
            axes.text(
                0.5,
                0.5,
                LABEL.NONE_WELL_FORMED,
                fontsize="small",
                color=COLOUR.GREY,
                ha="center",
                transform=axes.transAxes,
            )
        return
    phase, value = own.waveform["phase"], own.waveform["value"]
    turns, mean, spread = phase / (2 * np.pi), own.waveform["frequency"], own.waveform["frequency_spread"]
    shape.plot(turns, np.ptp(value) / 2 * np.sin(phase), "--", color=COLOUR.GREY, linewidth=1, label=LABEL.SINUSOID)
    shape.plot(own.waveform["position"], value, color=COLOUR.BLUE, linewidth=1.6)
    shape.legend(frameon=False, fontsize="small", loc="upper right", handlelength=1.5, borderaxespad=0)
    frequency.fill_between(
        turns, (mean - spread) * unit.size, (mean + spread) * unit.size, color=COLOUR.SHADE, linewidth=0
    )
    frequency.plot(turns, mean * unit.size, color=COLOUR.BLUE, linewidth=1.6)
    # The ripple on a sinusoid must not fill the panel.
    frequency.update_datalim([(0, share * mean.mean() * unit.size) for share in (0.9, 1.1)])


def _sizes(own: Rhythm, axes: Any) -> None:
    unit, good = own.subject.timing.frequency_unit, own.cycles["well_formed"]
    durations, amplitudes = own.cycles["duration"] / unit.size, own.cycles["amplitude"]
    for chosen, colour in ((~good, COLOUR.FAINT), (good, COLOUR.BLUE)):
        pen = {"color": colour, "markersize": 2 if len(good) > 300 else 3.5, "rasterized": len(good) > 5000}
        axes.plot(durations[chosen], amplitudes[chosen], "o", markeredgewidth=0, **pen)
    if len(good):
        axes.update_datalim([(share * np.median(durations), 0) for share in (0.9, 1.1)])
    axes.set_ylim(bottom=0)
    axes.set_xlabel(page.with_unit(LABEL.DURATION, unit.period))
    axes.set_ylabel(page.with_unit(LABEL.AMPLITUDE, page.unit_of(own.subject)))
    _titled(axes, LABEL.EACH_CYCLE)
