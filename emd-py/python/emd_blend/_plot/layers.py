"""An image, its IMFs on a scale of colours that is centred on zero, and its residue."""

from collections.abc import Sequence

from .._arrays import Array
from .._native import PlotStyle as style
from . import page
from .page import LABEL, Figure, Target

MOST_ACROSS = 4
# Pixels outside the region get a colour that neither scale has.
OUTSIDE = "#e6d8a8"


def layers(
    rows: Array,
    roles: Sequence[str],
    periods: Sequence[float | None],
    shares: Sequence[float],
    ax: Target,
    figure: Target,
) -> Figure:
    from matplotlib import colormaps

    grey = rows.mean(axis=-1) if rows.ndim == 4 else rows
    panels = [(LABEL.IMAGE, style.image_caption(*(*rows.shape[1:], 1)[:3]), grey.sum(axis=0), False)]
    for imf, period in enumerate(periods):
        name = style.imf_name(imf, roles[imf] if roles else None)
        panels.append((name, style.layer_caption(period, shares[imf]), grey[imf], True))
    panels.append((LABEL.RESIDUE, style.layer_caption(None, shares[-1]), grey[-1], False))
    down = -(-len(panels) // MOST_ACROSS)
    across, shape = -(-len(panels) // down), min(max(rows.shape[1] / rows.shape[2], 0.1), 2)
    figure, given = page.place(ax, figure, (2.8 * across, down * (1.1 + 2.6 * shape)))
    given = given or [figure.add_subplot(down, across, number + 1) for number in range(len(panels))]
    if len(given) != len(panels):
        raise ValueError(
            f"invalid ax: it has {len(given)} Axes, but {len(panels)} are needed, for the image and each layer"
        )
    for axes, (name, facts, values, is_imf) in zip(given, panels, strict=True):
        (low, high), colours = style.layer_range(values, is_imf), colormaps["RdBu_r" if is_imf else "gray"]
        shown = axes.imshow(values, colours.with_extremes(bad=OUTSIDE), vmin=low, vmax=high)
        axes.set(xticks=[], yticks=[])
        axes.set_title(f"{name}\n{facts}", loc="left", fontsize="small")
        figure.colorbar(shown, ax=axes, location="bottom", pad=0.02, aspect=30).ax.tick_params(labelsize="small")
    return page.root(figure)
