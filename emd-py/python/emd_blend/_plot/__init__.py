"""Figures by matplotlib, which is imported on demand. They take arrays and labels, and know no class of results."""

from .cycles import Rhythm, cycles
from .envelopes import envelopes
from .features import features
from .holospectrum import holospectra, peak_lines
from .layers import layers
from .page import Figure, Target, check_count
from .rows import Decomposed, frequencies, imfs
from .significance import significance
from .spectrum import spectra
from .time_axis import Range
from .trend import Banded, trends

__all__ = [
    "Banded",
    "Decomposed",
    "Figure",
    "Range",
    "Rhythm",
    "Target",
    "check_count",
    "cycles",
    "envelopes",
    "features",
    "frequencies",
    "holospectra",
    "imfs",
    "layers",
    "peak_lines",
    "significance",
    "spectra",
    "trends",
]
