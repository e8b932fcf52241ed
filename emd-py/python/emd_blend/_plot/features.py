"""Each feature of each IMF, over windows or channels."""

from collections.abc import Mapping

from .._arrays import Array
from .._native import PlotStyle as style
from .._native import feature_factors
from .._time import FrequencyUnit
from . import page
from .page import COLOUR, LABEL, Figure, Target

# More points than this would only thicken the line.
MOST_MARKERS = 60


def features(
    courses: Mapping[str, Array], has_signal: bool, are_windows: bool, unit: FrequencyUnit, ax: Target, figure: Target
) -> Figure:
    """Each course has the shape (steps, IMFs), with the signal before the IMFs if it `has_signal`."""
    from matplotlib import colormaps, ticker

    if not courses:
        raise ValueError("there is no feature to draw")
    figure, column = page.place(ax, figure, (8, 1 + 1.5 * len(courses)))
    column = column or list(figure.subplots(len(courses), sharex=True, squeeze=False).flat)
    if len(column) != len(courses):
        raise ValueError(f"invalid ax: it has {len(column)} Axes, but {len(courses)} are needed, one for each feature")
    for axes, (name, values) in zip(column, courses.items(), strict=True):
        [factor], imfs = feature_factors([name], unit.size), values.shape[1] - has_signal
        for imf, course in enumerate(values.T * factor, -has_signal):
            colour = COLOUR.INK if imf < 0 else colormaps["viridis"](0.9 * imf / max(imfs - 1, 1))
            label = LABEL.SIGNAL if imf < 0 else style.imf_name(imf, None)
            axes.plot(course, ".-" if len(course) <= MOST_MARKERS else "-", color=colour, linewidth=1, label=label)
        of_time = unit.period if name == "mean_period" else unit.frequency if "frequency" in name else None
        title = "RMS" if name == "rms" else name.replace("_", " ").capitalize()
        axes.set_ylabel(page.with_unit(title, of_time).replace(" (", "\n("), fontsize="small")
        axes.xaxis.set_major_locator(ticker.MaxNLocator(integer=True))
        page.tidy(axes)
    column[-1].set_xlabel("Window" if are_windows else "Channel")
    column[0].legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=6, frameon=False, fontsize="small", borderaxespad=0)
    return page.root(figure)
