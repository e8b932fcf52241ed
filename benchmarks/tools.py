"""Each tool's calls in one form: a signal in, and the IMFs and the residue out as rows."""

import os
import sys
from collections.abc import Callable
from functools import cache
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from typing import Any

import emd
import modewise
import numpy as np
import PyEMD
import pyemd_rs

import emd_blend

Call = Callable[[Any], Any]
OURS = "emd_blend"
IMFS, SIFTS, TRIALS = 8, 10, 100

# With no threshold to meet, pyemd-rs runs one sift fewer than `max_iteration`.
RS_FIXED = {"max_iteration": SIFTS + 1, "svar_thresh": 0, "energy_ratio_thresh": 0, "std_thresh": 0}
EMD_FIXED = {"imf_opts": {"stop_method": "fixed", "max_iters": SIFTS}}
MODEWISE_FIXED = {"stop": "fixed", "siftings": SIFTS, "max_imfs": IMFS}


def ours(**settings: Any) -> Call:
    return lambda x: emd_blend.emd(x, **settings).rows


def fastest_first(result: Any) -> Any:
    """The rows of a result of modewise for one channel."""
    return result.modes[::-1, 0]


# 8 IMFs of 10 sifts. The rows are left as they come, so that no tool pays for a copy.
EQUAL_WORK: dict[str, Call] = {
    OURS: lambda x: emd_blend.emd(x, max_imfs=IMFS).imfs,
    "pyemd-rs": lambda x: pyemd_rs.emd(x, max_imf=IMFS, **RS_FIXED)[0],
    "modewise": lambda x: fastest_first(modewise.emd(x[None], 1.0, **MODEWISE_FIXED))[:-1],
    "emd-signal": lambda x: PyEMD.EMD(FIXE=SIFTS)(x, max_imf=IMFS)[:-1],
    "emd": lambda x: emd.sift.sift(x, max_imfs=IMFS, energy_thresh=None, **EMD_FIXED).T[:-1],
}

DEFAULTS: dict[str, Call] = {
    OURS: ours(),
    "pyemd-rs": lambda x: np.vstack(pyemd_rs.emd(x)),
    "modewise": lambda x: fastest_first(modewise.emd(x[None], 1.0)),
    "emd-signal": lambda x: PyEMD.EMD()(x),
    "emd": lambda x: emd.sift.sift(x).T,
}


def each_row(call: Call) -> Call:
    return lambda epochs: [call(epoch) for epoch in epochs]


# The tools that take many signals in one call get them so.
EPOCHS: dict[str, Call] = {name: each_row(call) for name, call in DEFAULTS.items()}
EPOCHS |= {OURS: ours(), "modewise": lambda epochs: modewise.emd(epochs, 1.0)}

EEMD: dict[str, Call] = {
    OURS: ours(method="eemd", trials=TRIALS, max_imfs=IMFS),
    "modewise": lambda x: modewise.eemd(x[None], 1.0, trials=TRIALS, **MODEWISE_FIXED),
    "emd-signal": lambda x: PyEMD.EEMD(TRIALS, parallel=False, FIXE=SIFTS)(x, max_imf=IMFS),
    "emd": lambda x: emd.sift.ensemble_sift(x, TRIALS, max_imfs=IMFS, **EMD_FIXED),
}

# What these peers call CEEMDAN is the improved method.
ICEEMDAN: dict[str, Call] = {
    OURS: ours(method="iceemdan", trials=TRIALS, max_imfs=IMFS),
    "pyemd-rs": lambda x: pyemd_rs.ceemdan(x, TRIALS, IMFS, 0, 0.2, parallel=False, **RS_FIXED),
    "modewise": lambda x: modewise.ceemdan(x[None], 1.0, trials=TRIALS, **MODEWISE_FIXED),
    "emd-signal": lambda x: PyEMD.CEEMDAN(TRIALS, 0.2, parallel=False, FIXE=SIFTS)(x, max_imf=IMFS),
}

MEMD: dict[str, Call] = {
    OURS: ours(method="memd", directions=64, max_imfs=IMFS),
    "modewise": lambda x: modewise.memd(x, 1.0, num_directions=64, **MODEWISE_FIXED),
}


@cache
def last_release() -> Any:
    """The package of the last release, which benchmarks/run builds, under another name."""
    source = Path(os.environ["EMD_LAST_RELEASE"]) / "emd_blend" / "__init__.py"
    spec = spec_from_file_location("emd_blend_last", source)
    assert spec and spec.loader
    sys.modules[spec.name] = package = module_from_spec(spec)
    spec.loader.exec_module(package)
    return package


def at_length(imfs: int) -> dict[str, Call]:
    """Equal work with this many IMFs."""
    last = last_release()
    return {
        OURS: lambda x: emd_blend.emd(x, max_imfs=imfs).imfs,
        "last release": lambda x: last.emd(x, max_imfs=imfs).imfs,
        "pyemd-rs": lambda x: pyemd_rs.emd(x, max_imf=imfs, **RS_FIXED)[0],
    }
