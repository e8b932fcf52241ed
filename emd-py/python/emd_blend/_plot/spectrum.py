"""The Hilbert spectrum, its colour bar, and the marginal spectrum beside it."""

from collections.abc import Sequence
from typing import Any, Protocol

import numpy as np

from .._arrays import Array
from .._modes import Subject
from .._native import PlotStyle as style
from .._time import Timing
from . import page
from .page import COLOUR, LABEL, Figure, Target
from .time_axis import TimeAxis


class Grid(Protocol):
    @property
    def values(self) -> Array: ...
    @property
    def marginal(self) -> Array: ...
    @property
    def frequency_edges(self) -> Array: ...
    @property
    def time_edges(self) -> Array: ...
    @property
    def counts(self) -> list[int]: ...
    @property
    def bins(self) -> str: ...
    @property
    def weight(self) -> str: ...
    @property
    def smoothing(self) -> float | None: ...
    @property
    def _open_ends(self) -> tuple[bool, bool]: ...


def map_axes(channels: int, ax: Target, figure: Target, width: float) -> tuple[Any, Any]:
    """The figure, and for each channel the Axes of a map and those beside it, or None."""
    page.check_count(channels)
    figure, axes = page.place(ax, figure, (width, 4.8 if channels == 1 else 3.6 * channels))
    if not axes:
        return figure, figure.subplots(channels, 2, sharey="row", width_ratios=(4, 1), squeeze=False)
    return figure, [axes] if channels == 1 and len(axes) == 2 else [
        (own, None) for own in page.one_each(axes, channels)
    ]


def spectra(channels: Sequence[tuple[Subject, Grid]], ax: Target, figure: Target) -> Figure:
    figure, pairs = map_axes(len(channels), ax, figure, 9)
    for (subject, grid), (cells, side) in zip(channels, pairs, strict=True):
        _draw(subject, grid, cells, side, style.occupied_bins([own.marginal for _, own in channels], grid._open_ends))
    return page.root(figure)


def _cells(grid: Grid, timing: Timing, least: float) -> Any:
    """A bin between two uneven samples shows the one before it. A true gap is masked."""
    shown = style.shown_bins(grid.counts, grid.time_edges, timing.step * style.steps_in_gap(timing.rate is not None))
    before, gaps = [own or 0 for own in shown], [own is None for own in shown]
    return np.ma.array(np.maximum(grid.values[:, before], least), mask=np.broadcast_to(gaps, grid.values.shape))


def _draw(subject: Subject, grid: Grid, cells: Any, side: Any, bins: tuple[int, int]) -> None:
    from matplotlib.colors import LogNorm

    axis, unit, is_energy = TimeAxis(subject.timing), subject.timing.frequency_unit, grid.weight.lower() == "energy"
    places, edges = axis.of_times(grid.time_edges), grid.frequency_edges * unit.size
    axis.limits = (places[0], places[-1])
    least, top = style.spectrum_colours(grid.values, grid.weight)
    colours = {"norm": LogNorm(least, top), "cmap": "viridis", "rasterized": True}
    mesh = cells.pcolormesh(axis.drawn(places), edges, _cells(grid, subject.timing, least), **colours)
    shown = edges[list(bins)]
    is_log, decades = grid.bins.lower() == "log", np.log10(shown[1] / (shown[0] or edges[1]))
    for axes in (cells, side) if side else (cells,):
        axes.set(yscale=grid.bins.lower(), ylim=shown)
        axes.tick_params(labelsize="small")
        if is_log:
            page.plain_log(axes.yaxis, decades)
    page.entitle(cells.yaxis, style.smoothed_frequency(grid.smoothing or 0), unit.frequency)
    axis.label(cells)
    if not grid.marginal.any():
        cells.text(0.5, 0.5, LABEL.EMPTY_SPECTRUM, color="white", ha="center", transform=cells.transAxes)

    title, of_means = map(page.literal, style.weight_titles(grid.weight, page.unit_of(subject)))
    if side is None:
        bar = cells.figure.colorbar(mesh, ax=cells, label=title)
        page.plain_log(bar.ax.yaxis, 2 + 2 * is_energy)
        cells.set_title(page.literal("" if subject.name is None else subject.name))
    else:
        bar = cells.figure.colorbar(mesh, cax=cells.inset_axes((0, 1.03, 1, 0.03)), location="top")
        bar.set_label(title if subject.name is None else f"{page.literal(subject.name)}: {title[0].lower()}{title[1:]}")
        page.plain_log(bar.ax.xaxis, 2 + 2 * is_energy)
        side.stairs(grid.marginal, edges, orientation="horizontal", fill=True, facecolor=COLOUR.SHADE)
        side.stairs(grid.marginal, edges, orientation="horizontal", color=COLOUR.BLUE)
        side.set_xlabel(of_means)
        side.set_title(LABEL.MARGINAL_SPECTRUM, fontsize="medium")
        side.grid(axis="y", color=COLOUR.GRID, linewidth=0.6)
        if is_log:
            periods = side.secondary_yaxis("right", functions=(_inverse, _inverse))
            periods.tick_params(labelsize="small")
            page.plain_log(periods.yaxis, decades)
            periods.set_ylim(*_inverse(shown))
            page.entitle(periods.yaxis, LABEL.PERIOD, unit.period)
    bar.ax.tick_params(labelsize="small")


def _inverse(values: Array) -> Array:
    return 1 / np.maximum(values, 1e-300)
