"""The holospectrum, its colour bar, and its sum over carriers beside it."""

from collections.abc import Sequence
from typing import Any, Protocol

import numpy as np

from .._arrays import Array
from .._modes import Subject
from .._native import PlotStyle as style
from .._text import rounded
from .._time import FrequencyUnit
from . import page
from .page import COLOUR, LABEL, Figure, Target
from .spectrum import map_axes


class Grid(Protocol):
    @property
    def values(self) -> Array: ...
    @property
    def carrier_edges(self) -> Array: ...
    @property
    def modulation_edges(self) -> Array: ...
    @property
    def bins(self) -> str: ...
    @property
    def peak(self) -> tuple[float, float] | None: ...


def peak_lines(peak: tuple[float, float] | None, unit: FrequencyUnit) -> list[str]:
    if peak is None:
        return [LABEL.NO_PEAK]
    carrier, modulation = (f"{rounded(own * unit.size)} {unit.frequency}" for own in peak)
    return [f"Peak: {modulation}", f"on {carrier}"]


def holospectra(channels: Sequence[tuple[Subject, Grid]], ax: Target, figure: Target) -> Figure:
    figure, pairs = map_axes(len(channels), ax, figure, 7.5)
    for (subject, grid), (cells, side) in zip(channels, pairs, strict=True):
        _draw(subject, grid, cells, side)
    return page.root(figure)


def _draw(subject: Subject, grid: Grid, cells: Any, side: Any) -> None:
    from matplotlib.colors import LogNorm

    unit = subject.timing.frequency_unit
    carriers, modulations = grid.carrier_edges * unit.size, grid.modulation_edges * unit.size
    least, top = style.holospectrum_colours(grid.values)
    # Modulation cannot be faster than its carrier.
    shown = np.ma.array(np.maximum(grid.values.T, least), mask=modulations[:-1, None] >= carriers[1:])
    mesh = cells.pcolormesh(carriers, modulations, shown, norm=LogNorm(least, top), cmap="viridis", rasterized=True)
    cells.set(xscale=grid.bins, yscale=grid.bins, xlim=carriers[[0, -1]], ylim=modulations[[0, -1]])
    cells.set_xlabel(page.with_unit(LABEL.CARRIER, unit.frequency))
    cells.set_ylabel(page.with_unit(LABEL.MODULATION, unit.frequency))
    cells.tick_params(labelsize="small")
    note, backing = (
        "\n".join(map(page.literal, peak_lines(grid.peak, unit))),
        {"facecolor": "white", "edgecolor": "none", "alpha": 0.8},
    )
    cells.annotate(note, (0.03, 0.96), xycoords="axes fraction", va="top", fontsize="small", bbox=backing)
    if grid.bins == "log":
        for axis, edges in ((cells.xaxis, carriers), (cells.yaxis, modulations)):
            page.plain_log(axis, np.log10(edges[-1] / edges[0]))

    title = page.literal(style.weight_titles("energy", page.unit_of(subject))[0])
    if side is None:
        bar = cells.figure.colorbar(mesh, ax=cells, label=title)
        cells.set_title(page.literal("" if subject.name is None else subject.name))
    else:
        bar = cells.figure.colorbar(mesh, cax=cells.inset_axes((0, 1.03, 1, 0.03)), location="top")
        bar.set_label(title if subject.name is None else f"{page.literal(subject.name)}: e{title[1:]}")
        side.stairs(grid.values.sum(axis=0), modulations, orientation="horizontal", fill=True, facecolor=COLOUR.SHADE)
        side.stairs(grid.values.sum(axis=0), modulations, orientation="horizontal", color=COLOUR.BLUE)
        if not side.get_shared_y_axes().joined(side, cells):
            side.set(yscale=grid.bins, ylim=modulations[[0, -1]])
        side.set_xlabel(title)
        side.set_title(LABEL.ALL_CARRIERS, fontsize="medium")
        side.grid(axis="y", color=COLOUR.GRID, linewidth=0.6)
        side.tick_params(labelsize="small")
    bar.ax.tick_params(labelsize="small")
