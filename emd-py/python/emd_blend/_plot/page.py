"""Where a plot goes, and the colours and labels that all plots share."""

from contextlib import suppress
from functools import cache
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from .._modes import Subject
from .._native import PlotStyle as style
from .._text import printable, rounded

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Figure
else:
    Figure = Any

# An Axes, several of them, a Figure, a SubFigure or None.
Target: TypeAlias = Any

# The command's palette and fixed texts. Its rules are in `style`.
COLOUR, LABEL = SimpleNamespace(**style.colours()), SimpleNamespace(**style.labels())
MAX_CHANNELS = 8


def check_count(channels: int) -> None:
    if channels > MAX_CHANNELS:
        raise ValueError(f"{channels} channels are too many for one figure: plot result[index] instead")


def place(ax: Target, figure: Target, size: tuple[float, float]) -> tuple[Any, list[Any]]:
    """The figure to fill and no axes, or the axes that the caller gave and their figure."""
    if ax is not None and figure is not None:
        raise ValueError("give ax or figure, not both")
    given = figure if ax is None else ax
    if given is None:
        try:
            from matplotlib import pyplot
        except ImportError as error:
            raise ImportError("plotting needs matplotlib: pip install matplotlib") from error
        return pyplot.figure(figsize=size, layout="constrained"), []
    if hasattr(given, "subfigures"):
        if not given.figure.axes and given.figure.get_layout_engine() is None:
            given.figure.set_layout_engine("constrained")
        return given, []
    axes = list(np.asarray(given, dtype=object).flat)
    if not axes or not all(hasattr(own, "xaxis") for own in axes):
        raise TypeError(f"invalid ax: {given!r} is no Axes, sequence of Axes or Figure of matplotlib")
    return axes[0].figure, axes


def root(figure: Any) -> Figure:
    """The Figure that holds a finished Figure or SubFigure."""
    from matplotlib.text import Text

    for text in figure.findobj(Text):
        # Matplotlib only falls back on fonts that are named. Scripts from this one on are not in its own.
        if foreign := frozenset(c for c in text.get_text() if c >= "\u2e80"):
            text.set_fontfamily([*text.get_fontfamily(), *_families_with(foreign)])
    whole: Figure = figure.figure
    return whole


@cache
def _families_with(characters: frozenset[str]) -> list[str]:
    """A family of the system's fonts that has all these characters, if there is one."""
    from matplotlib import font_manager, ft2font

    plain = [font for font in font_manager.fontManager.ttflist if font.style == "normal" and "Last" not in font.name]
    for font in sorted(plain, key=lambda font: ("Sans" not in font.name, font.weight != 400, font.name)):
        with suppress(OSError, RuntimeError):
            face = ft2font.FT2Font(font.fname)
            if all(face.get_char_index(ord(c)) for c in characters):
                return [font.name]
    return []


def inches(figure: Any) -> float:
    """The width of a Figure or SubFigure."""
    return float(figure.bbox.width / figure.dpi)


def one_each(axes: list[Any], channels: int) -> list[Any]:
    if len(axes) != channels:
        raise ValueError(f"invalid ax: it has {len(axes)} Axes, but {channels} are needed, one for each channel")
    return axes


def literal(text: object) -> str:
    """A user's text, which matplotlib must not take for mathematics."""
    line = printable(text)
    return (line if len(line) <= 70 else f"{line[:45]}…{line[-22:]}").replace("$", r"\$")


def unit_of(subject: Subject) -> str | None:
    """The unit of the values, which may stand in their name."""
    return subject.unit or style.unit_in(str(subject.name))


def with_unit(name: object, unit: str | None) -> str:
    return literal(style.with_unit(str(name), unit))


def heading(subject: Subject) -> str:
    """The channel's name and unit, if it has them."""
    return literal(subject.unit or "") if subject.name is None else with_unit(subject.name, subject.unit)


def tidy(axes: Any) -> None:
    axes.spines[["top", "right"]].set_visible(False)
    axes.set_axisbelow(True)
    axes.tick_params(labelsize="small")


def entitle(axis: Any, name: str, unit: str) -> None:
    """Titles an axis whose limits are set. Brief times and high frequencies get their unit in the ticks: 0.92 µs."""
    from matplotlib import ticker

    low, high = sorted(axis.get_view_interval())
    if style.has_prefixes(low, high, axis.get_scale() == "log", unit):
        axis.set_major_formatter(ticker.EngFormatter(unit))
        axis.set_label_text(name)
    else:
        axis.set_label_text(with_unit(name, unit))


def imf_name(subject: Subject, imf: int) -> str:
    return style.imf_name(imf, subject.role(imf))


def plain_log(axis: Any, decades: float) -> None:
    """Labels a logarithmic axis that spans so many `decades` with ordinary numbers."""
    from matplotlib import ticker

    ticks = 7
    if decades < 0.9:
        axis.set_major_locator(ticker.MaxNLocator(ticks - 1, steps=[1, 2, 5, 10]))
    else:
        axis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5)) if 3 * decades <= ticks else ticker.LogLocator())
    axis.set_major_formatter(ticker.FuncFormatter(lambda value, _: rounded(value, 9)))
    axis.set_minor_formatter(ticker.NullFormatter())
