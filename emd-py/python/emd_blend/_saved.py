"""Decompositions that the command saved."""

import os
from typing import Unpack

from ._channels import Channels
from ._decomposition import Decomposition
from ._input import without_gaps
from ._keywords import suggesting
from ._recording import ReadOptions, read_file
from ._run import Run


@suggesting
def read_saved(path: str | os.PathLike[str], **options: Unpack[ReadOptions]) -> Channels:
    """The IMFs of each channel in a CSV or .npy file that `emd decompose` wrote, with their names, times and gaps.

    The options are those of `read`. `column` chooses channels, and `rate` gives an array its unit of time.

    Examples
    --------
    >>> emd_blend.emd(emd_blend.read("datasets/sunspots_yearly.csv"), imfs=3).to_frame().to_csv("imfs.csv")
    >>> emd_blend.read_saved("imfs.csv")["sunspots"].imfs.shape
    (3, 309)
    """
    recording, saved = read_file(os.fspath(path), options, saved=True)
    subjects = [without_gaps(signal).subject for signal in recording._channels]
    channels = [
        Decomposition._of(subject.timing.put(rows), subject, Run([(0, "unknown")] * (len(rows) - 1)))
        for rows, subject in zip(saved, subjects, strict=True)
    ]
    return Channels(channels, (len(channels),), recording.names)
