"""Plots with a row for each IMF: the IMFs themselves, and their frequencies."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from .._arrays import AnyArray, Array
from .._modes import Modes, Subject
from .._native import PlotStyle as style
from . import page
from .page import COLOUR, LABEL, Figure, Target
from .time_axis import Range, TimeAxis

# The least width of a channel's column, in inches.
NARROWEST = 3.0


class Decomposed(NamedTuple):
    """A channel's rows, with each IMF's mean period and share of energy, and the residue's share."""

    modes: Modes
    imfs: Sequence[tuple[float | None, float]]
    residue_share: float
    # The rows to draw.
    kept: Sequence[int]


def columns_for(
    counts: Sequence[int], ax: Target, figure: Target, least_height: float = 3
) -> tuple[Any, list[list[Any]]]:
    """The figure, and for each channel either an Axes for each of its rows, or one for all."""
    page.check_count(len(counts))
    most, across = max(*counts, 1), min(len(counts), 4)
    down = -(-len(counts) // across)
    figure, axes = page.place(ax, figure, (max(8, 4 * across), down * max(least_height, 0.8 + 0.8 * most)))
    if len(counts) == 1 and len(axes) > 1:
        if len(axes) != counts[0]:
            raise ValueError(f"invalid ax: it has {len(axes)} Axes, but one is needed, or {counts[0]} for a row each")
        return figure, [axes]
    if axes:
        return figure, [[own] for own in page.one_each(axes, len(counts))]
    down = -(-len(counts) // max(1, min(across, int(page.inches(figure) / NARROWEST))))
    across = -(-len(counts) // down)
    grid, columns = figure.add_gridspec(down * most, across), []
    for channel, count in enumerate(counts):
        top, column = channel // across * most, list[Any]()
        # The last row stays at the bottom, so that those of all channels line up.
        for row in [*range(count - 1), most - 1]:
            column.append(figure.add_subplot(grid[top + row, channel % across], sharex=column[0] if column else None))
        columns.append(column)
    return figure, columns


def finish(column: Sequence[Any], subject: Subject, axis: TimeAxis) -> None:
    for axes in column:
        page.tidy(axes)
        axes.grid(axis="x", color=COLOUR.GRID, linewidth=0.6)
        axis.label(axes, titled=axes is column[-1])
        axes.tick_params(labelbottom=axes is column[-1])
        axes.xaxis.offsetText.set_visible(axes is column[-1])
    column[0].set_title(page.heading(subject), pad=14 if len(column) > 1 else 6)


def caption(axes: Any, text: str) -> None:
    axes.annotate(
        text, (1, 1), (0, 2), "axes fraction", "offset points", ha="right", fontsize="small", color=COLOUR.GREY
    )


def _name_row(axes: Any, name: str) -> None:
    """A row is too low for a long name on one line."""
    axes.set_ylabel(name.replace(" (", "\n("))


def _parts(values: AnyArray, colour: str) -> Iterator[tuple[Array, dict[str, Any]]]:
    if values.dtype.kind == "c":
        yield values.real, {"color": COLOUR.BLUE, "label": "real"}
        yield values.imag, {"color": COLOUR.VERMILION, "label": "imaginary"}
    else:
        yield values, {"color": colour}


def imfs(channels: Sequence[Decomposed], ax: Target, figure: Target, shown: Range) -> Figure:
    """The signal, each IMF and the residue, each on its own scale."""
    time_axes = [TimeAxis(own.modes.subject.timing, shown) for own in channels]
    figure, columns = columns_for([len(own.kept) + 1 for own in channels], ax, figure)
    for ((rows, subject), figures, rest, kept), axis, column in zip(channels, time_axes, columns, strict=True):
        panels = [(LABEL.SIGNAL.lower(), rows.sum(axis=0), COLOUR.INK, "")]
        for k, (period, energy) in enumerate(figures):
            note, _ = style.row_caption(None if period is None else subject.timing.duration(period), energy)
            panels.append((page.imf_name(subject, k), rows[k], style.imf_hex(subject.role(k)), page.literal(note)))
        panels.append((LABEL.RESIDUE.lower(), rows[-1], COLOUR.VERMILION, style.row_caption(None, rest)[0]))
        panels = [panels[0], *(panels[row + 1] for row in kept)]
        if len(column) < len(panels):
            _in_one(column[0], axis, panels)
        else:
            for axes, (label, values, colour, note) in zip(column, panels, strict=True):
                for part, pen in _parts(values, colour):
                    axis.plot(axes, part, linewidth=0.7, **pen)
                _name_row(axes, label)
                caption(axes, note)
        if rows.dtype.kind == "c":
            keys = {"loc": "lower right", "bbox_to_anchor": (1, 1), "ncols": 2, "frameon": False, "fontsize": "small"}
            column[0].legend(handles=column[0].lines[:2], borderaxespad=0, **keys)
        finish(column, subject, axis)
    if ax is None:
        figure.align_ylabels()
    return page.root(figure)


def _in_one(axes: Any, axis: TimeAxis, panels: Sequence[tuple[str, AnyArray, str, str]]) -> None:
    """All rows in one Axes, one beneath the other and scaled to the same height."""
    for level, (_, values, colour, _) in enumerate(panels):
        seen = np.concatenate([axis.line(part)[1] for part, _ in _parts(values, colour)])
        low, high = (np.nanmin(seen), np.nanmax(seen)) if np.isfinite(seen).any() else (0, 0)
        for part, pen in _parts(values, colour):
            axis.plot(axes, 0.9 * (part - (low + high) / 2) / (high - low or 1) - level, linewidth=0.7, **pen)
    axes.set_yticks(-np.arange(len(panels)), [panel[0] for panel in panels])
    axes.set(ylim=(0.4 - len(panels), 0.6), ylabel="Each row on its own scale")


def frequencies(channels: Sequence[tuple[Subject, Array, Array]], ax: Target, figure: Target, shown: Range) -> Figure:
    """The instantaneous frequency of each IMF, from its amplitude and frequency."""
    time_axes = [TimeAxis(subject.timing, shown) for subject, *_ in channels]
    figure, columns = columns_for([max(len(amplitude), 1) for _, amplitude, _ in channels], ax, figure)
    for (subject, amplitudes, found), axis, column in zip(channels, time_axes, columns, strict=True):
        unit, shared = subject.timing.frequency_unit, len(column) < len(found)
        title, bounds = page.with_unit(LABEL.FREQUENCY, unit.frequency), list[float]()
        for k, (amplitude, frequency) in enumerate(zip(amplitudes, found * unit.size, strict=True)):
            axes, name = column[0 if shared else k], page.imf_name(subject, k)
            strong = np.where(amplitude > style.least_amplitude(subject.timing.take(amplitude)), frequency, np.nan)
            if not shared:
                axis.plot(axes, frequency, color=COLOUR.FAINT, linewidth=0.6)
                _name_row(axes, name)
            line = axis.plot(axes, strong, linewidth=0.8, marker="", **({} if shared else {"color": COLOUR.BLUE}))
            inside = (axis.places >= axis.limits[0]) & (axis.places <= axis.limits[1])
            extent = style.frequency_range(strong[inside & np.isfinite(strong)])
            if extent is None:
                if not shared:
                    caption(axes, LABEL.NO_OSCILLATION)
                continue
            low, median, high = extent
            if shared:
                bounds += [bound for bound in (low, high) if bound > 0]
                end = {"xycoords": ("axes fraction", "data"), "textcoords": "offset points", "va": "center"}
                axes.annotate(name, (1, median), (3, 0), color=line.get_color(), fontsize="small", **end)
            else:
                room = 0.1 * (high - low)
                axes.set_ylim(low - room if low < 0 else max(low - room, 0), high + room or 1)
                page.entitle(axes.yaxis, "", unit.frequency)
                _name_row(axes, name)
                period = subject.timing.duration(unit.size / median) if median > 0 else None
                caption(axes, page.literal(style.frequency_caption(median, unit.frequency, period)[0]))
        if len(found) == 0:
            column[0].text(0.5, 0.5, LABEL.NO_IMFS, transform=column[0].transAxes, ha="center")
        if shared or len(found) == 0:
            column[0].set_ylabel(title)
        if bounds:
            column[0].set(yscale="log", ylim=(min(bounds) / 1.5, max(bounds) * 1.5))
            page.plain_log(column[0].yaxis, np.log10(2.25 * max(bounds) / min(bounds)))
            page.entitle(column[0].yaxis, LABEL.FREQUENCY, unit.frequency)
        finish(column, subject, axis)
    if ax is None:
        figure.align_ylabels()
        figure.supylabel(f"{title}, {LABEL.WEAK_IS_GREY}", fontsize="medium")
    return page.root(figure)
