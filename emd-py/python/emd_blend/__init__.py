"""Empirical Mode Decomposition with local blending-spline envelopes.

>>> import numpy as np, emd_blend
>>> t = np.arange(2000)
>>> result = emd_blend.emd(np.sin(0.5 * t) + np.sin(0.05 * t), max_imfs=2)
>>> result.imfs.shape, [round(imf.mean_period) for imf in result.stats]
((2, 2000), [13, 126])
"""

from ._channels import Channels
from ._columns import Columns
from ._cycles import ChannelCycles, Cycles
from ._decompose import emd
from ._decomposition import Decomposition
from ._explore import Page
from ._features import Features
from ._holospectrum import ChannelHolospectra, Holospectrum
from ._image import Layers, emd_image
from ._instantaneous import ChannelInstantaneous, Instantaneous
from ._native import VERSION as _VERSION
from ._native import ReadError
from ._recording import Recording, read
from ._saved import read_saved
from ._settings import Settings
from ._sift_step import SiftStep, TurningPoints, envelopes, extrema, sift_step
from ._significance import ChannelSignificance, ImfSignificance, Significance
from ._spectrum import ChannelSpectra, Spectrum
from ._spline import Spline, SplineStream
from ._stats import ChannelStats, ImfStats, Stats
from ._stream import Rows, Stream
from ._trend import ChannelTrends, Trend
from ._walk_forward import walk_forward
from ._warnings import EmdWarning

__version__ = _VERSION
__all__ = [
    "ChannelCycles",
    "ChannelHolospectra",
    "ChannelInstantaneous",
    "ChannelSignificance",
    "ChannelSpectra",
    "ChannelStats",
    "ChannelTrends",
    "Channels",
    "Columns",
    "Cycles",
    "Decomposition",
    "EmdWarning",
    "Features",
    "Holospectrum",
    "ImfSignificance",
    "ImfStats",
    "Instantaneous",
    "Layers",
    "Page",
    "ReadError",
    "Recording",
    "Rows",
    "Settings",
    "SiftStep",
    "Significance",
    "Spectrum",
    "Spline",
    "SplineStream",
    "Stats",
    "Stream",
    "Trend",
    "TurningPoints",
    "emd",
    "emd_image",
    "envelopes",
    "extrema",
    "read",
    "read_saved",
    "sift_step",
    "walk_forward",
]

# Pickles then name the package, and open however its modules are arranged.
for _name in __all__:
    globals()[_name].__module__ = __name__
