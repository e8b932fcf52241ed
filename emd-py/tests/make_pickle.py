"""Writes results of every kind, by the release that is installed: `python make_pickle.py FILE`."""

import pickle
import sys

import numpy as np

from emd_blend import emd, read, sift_step

x = np.sin(0.7 * np.arange(120)) + 0.3 * np.random.default_rng(0).standard_normal(120)
holed = np.where(np.arange(120) == 50, np.nan, x)
plain = emd(x, times=np.datetime64("2020-01-01") + np.arange(120), imfs=2)
results = {
    "signal": x,
    "plain": plain,
    "auto": emd(x, method="auto", imfs=8, rate=10),
    "mask": emd(holed, method="mask", max_imfs=2, rate=10, missing="skip"),
    "vmd": emd(x, method="vmd", imfs=2, rate=10),
    "ensemble": emd(x.reshape(2, -1), method="eemd", trials=4, imfs=2, spread=True),
    "recording": read("tests/fixtures/release-c8d0b90/signals.csv"),
    "stats": plain.stats,
    "instantaneous": plain.instantaneous(),
    "spectrum": plain.spectrum(frequency_bins=8, time_bins=4),
    "significance": plain.significance(runs=19),
    "features": plain.features(),
    "cycles": plain.cycles(),
    "holospectrum": plain.holospectrum(carrier_bins=4, modulation_bins=4),
    "step": sift_step(x),
}
# What the release itself gave, to compare with what a later one finds in the pickle.
told = {
    name: (own.mask_frequencies, own.centre_frequencies, [vars(imf) for imf in own.stats])
    for name in ("plain", "auto", "mask", "vmd")
    for own in [results[name]]
}
with open(sys.argv[1], "wb") as file:
    pickle.dump((results, told), file, protocol=4)
