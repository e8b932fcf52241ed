"""PyEMD's `EMD`, `EEMD` and `CEEMDAN`, with their defaults and shapes. Only the import changes.

They sift as PyEMD does, with cubic envelopes and mirrored ends. `spline_kind="blend"` gives our own envelopes.
An option that we lack raises `NotImplementedError` with its name.

Examples
--------
>>> from emd_blend.compat.PyEMD import EMD
>>> t = np.arange(1000)
>>> sifter = EMD()
>>> sifter(np.sin(t / 2) + np.sin(t / 20), max_imf=1).shape
(2, 1000)
>>> imfs, residue = sifter.get_imfs_and_residue()
"""

import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Array
from .._decompose import emd
from .._warnings import EmdWarning

__all__ = ["CEEMDAN", "EEMD", "EMD"]

# The options that work only at their defaults, and what to do instead.
_FIXED = {
    "nbsym": (2, "two extrema are mirrored at each end"),
    "std_thr": (0.2, "set FIXE or FIXE_H to choose when sifting stops"),
    "svar_thr": (0.001, "set FIXE or FIXE_H to choose when sifting stops"),
    "energy_ratio_thr": (0.2, "set FIXE or FIXE_H to choose when sifting stops"),
}


def _choice(name: str, value: Any, known: Sequence[Any]) -> None:
    if value not in known:
        raise NotImplementedError(f"{name}={value!r} is not supported: it takes {', '.join(map(repr, known))}")


def _signal(values: ArrayLike, times: ArrayLike | None) -> Array:
    signal = np.asarray(values)
    if signal.ndim != 1 or signal.dtype.kind not in "biuf":
        raise ValueError(f"S must be real numbers along one axis, but is {signal.dtype} of the shape {signal.shape}")
    if times is not None and np.shape(times) != signal.shape:
        raise ValueError(
            f"T must have a time for each of the {len(signal)} samples, but has the shape {np.shape(times)}"
        )
    return signal.astype(float, copy=False)


def _until_small(rows: Array, least_range: float, least_sum: float) -> Array:
    """The rows, with the IMFs put back into the residue that follow one which left little."""
    rests = np.cumsum(rows[:0:-1], axis=0)[::-1]
    is_small = (np.ptp(rests, axis=1) < least_range) | (np.abs(rests).sum(axis=1) < least_sum)
    if not is_small.any():
        return rows
    last = int(is_small.argmax())
    return np.vstack([rows[: last + 1], rests[last]])


def _found(imfs: Array | None, residue: Array | None) -> tuple[Array, Array]:
    if imfs is None or residue is None:
        raise ValueError("there are no IMFs yet: decompose a signal first")
    return imfs, residue


class EMD:
    """Empirical Mode Decomposition. The options can also be set as attributes.

    Parameters
    ----------
    spline_kind : "cubic", "pchip" or "blend"
    nbsym : the extrema that are mirrored at each end, which must be 2
    FIXE : if above 0, the number of sifts of each IMF
    FIXE_H : if above 0, the sifts for which the numbers of extrema and of zero crossings must agree
    MAX_ITERATION : the cap on the sifts of an IMF
    range_thr, total_power_thr : it ends when the residue's range, or its sum of magnitudes, is less
    extrema_detection : "simple" or "parabol". Only the latter uses the times `T`.
    DTYPE : has no effect. All work is in float64, and so is the result, as in PyEMD.
    """

    def __init__(self, spline_kind: str = "cubic", nbsym: int = 2, **kwargs: Any) -> None:
        self.spline_kind, self.nbsym = spline_kind, nbsym
        self.FIXE, self.FIXE_H = int(kwargs.pop("FIXE", 0)), int(kwargs.pop("FIXE_H", 0))
        self.MAX_ITERATION = int(kwargs.pop("MAX_ITERATION", 1000))
        self.range_thr = float(kwargs.pop("range_thr", 0.001))
        self.total_power_thr = float(kwargs.pop("total_power_thr", 0.005))
        self.extrema_detection = kwargs.pop("extrema_detection", "simple")
        self.DTYPE = kwargs.pop("DTYPE", np.float64)
        self.std_thr, self.svar_thr, self.energy_ratio_thr = (
            kwargs.pop(name, _FIXED[name][0]) for name in ("std_thr", "svar_thr", "energy_ratio_thr")
        )
        if kwargs:
            raise NotImplementedError(f"the option {next(iter(kwargs))} is not supported")
        self.imfs: Array | None = None
        self.residue: Array | None = None
        self._settings(None, -1)

    def _settings(self, times: ArrayLike | None, max_imf: int) -> dict[str, Any]:
        """The keywords of `emd_blend.emd` for the attributes as they are now."""
        for name, (usual, advice) in _FIXED.items():
            if getattr(self, name) != usual:
                raise NotImplementedError(f"{name}={getattr(self, name)!r} is not supported: {advice}")
        _choice("spline_kind", str(self.spline_kind).lower(), ["cubic", "pchip", "blend"])
        _choice("extrema_detection", self.extrema_detection, ["simple", "parabol"])
        is_parabolic = self.extrema_detection == "parabol"
        # PyEMD's own rule is met by the second sift in a row whose extrema lie on the right sides of zero.
        stop = f"fixed:{self.FIXE}" if self.FIXE > 0 else f"s-number:{self.FIXE_H if self.FIXE_H > 0 else 2}"
        return {
            "envelope": self.spline_kind.lower(),
            "extrema": "parabolic" if is_parabolic else "sample",
            "ends": "mirror",
            "stop": stop,
            "max_sifts": max(self.MAX_ITERATION - 1, 1),
            "max_imfs": max_imf if max_imf > 0 else None,
        } | ({"times": times, "uneven": True} if is_parabolic and times is not None else {})

    def _rows(self, signals: Array, times: ArrayLike | None, max_imf: int, threads: int | None = None) -> list[Array]:
        """The IMFs and the residue of each signal."""
        with warnings.catch_warnings():
            # To reach MAX_ITERATION is an ordinary way to stop here.
            warnings.filterwarnings("ignore", ".*(max_sifts raises the cap|there are warnings for)", EmdWarning)
            found = emd(signals, axis=-1, threads=threads, **self._settings(times, max_imf))
        return [_until_small(own.rows, self.range_thr, self.total_power_thr) for own in found]

    def emd(self, S: ArrayLike, T: ArrayLike | None = None, max_imf: int = -1) -> Array:
        """The IMFs as rows, at most `max_imf` of them, and then the residue unless it is zero."""
        [rows] = self._rows(_signal(S, T)[None], T, max_imf)
        self.imfs, self.residue = rows[:-1].copy(), rows[-1].copy()
        return rows[:-1] if np.allclose(rows[-1], 0) else rows

    def __call__(self, S: ArrayLike, T: ArrayLike | None = None, max_imf: int = -1) -> Array:
        return self.emd(S, T, max_imf)

    def get_imfs_and_residue(self) -> tuple[Array, Array]:
        """The IMFs of the last signal, and what they leave of it."""
        return _found(self.imfs, self.residue)

    def get_imfs_and_trend(self) -> tuple[Array, Array]:
        """The same, but if the residue is zero, the slowest IMF is the trend."""
        imfs, residue = self.get_imfs_and_residue()
        return (imfs[:-1], imfs[-1]) if len(imfs) and np.allclose(residue, 0) else (imfs, residue)


class _Ensemble:
    """What `EEMD` and `CEEMDAN` share. Options that they do not know go to their `EMD`."""

    def __init__(self, trials: int, ext_EMD: EMD | None, parallel: bool, kwargs: dict[str, Any]) -> None:
        self.trials, self.parallel, self.processes = trials, parallel, kwargs.pop("processes", None)
        self.noise_kind = kwargs.pop("noise_kind", "normal")
        self.random = np.random.RandomState(kwargs.pop("seed", None))
        if ext_EMD is not None and not isinstance(ext_EMD, EMD):
            raise NotImplementedError("ext_EMD must be an EMD of emd_blend.compat.PyEMD")
        if ext_EMD is not None and kwargs:
            raise NotImplementedError(f"the option {next(iter(kwargs))} is not supported beside ext_EMD: set it there")
        self.EMD = ext_EMD or EMD(**kwargs)
        self.residue: Array | None = None

    @property
    def _threads(self) -> int | None:
        return self.processes if self.parallel else 1

    def noise_seed(self, seed: int) -> None:
        """Fixes the noise of the calls that follow."""
        self.random.seed(seed)

    def generate_noise(self, scale: float, size: int | Sequence[int]) -> Array:
        """Normal noise of this standard deviation, or uniform noise of this width."""
        _choice("noise_kind", self.noise_kind, ["normal", "uniform"])
        if self.noise_kind == "normal":
            return self.random.normal(0, scale, size)
        return self.random.uniform(-scale / 2, scale / 2, size)

    def emd(self, S: ArrayLike, T: ArrayLike | None = None, max_imf: int = -1) -> Array:
        """Plain EMD, with the same options."""
        return self.EMD.emd(S, T, max_imf)


class EEMD(_Ensemble):
    """Ensemble EMD: the mean of the decompositions of noisy copies. Its rows need not sum to the signal.

    Parameters
    ----------
    trials : the number of copies
    noise_width : the deviation of the noise, as a share of the signal's range
    ext_EMD : the `EMD` that decomposes each copy
    parallel, processes : whether to use several threads, and how many. They change no result.
    noise_kind : "normal" or "uniform"
    separate_trends : average the trends in a last row of their own, and not with the IMFs of the same number
    """

    def __init__(
        self,
        trials: int = 100,
        noise_width: float = 0.05,
        ext_EMD: EMD | None = None,
        parallel: bool = True,
        **kwargs: Any,
    ) -> None:
        self.noise_width, self.separate_trends = noise_width, bool(kwargs.pop("separate_trends", False))
        super().__init__(trials, ext_EMD, parallel, kwargs)
        self.E_IMF: Array | None = None
        # For the number of each row, that row of every trial that has it.
        self.all_imfs: dict[int, Array] = {}

    def eemd(self, S: ArrayLike, T: ArrayLike | None = None, max_imf: int = -1, progress: bool = False) -> Array:
        """The mean of each row over the trials that have it. No bar of `progress` is shown."""
        signal = _signal(S, T)
        if self.trials < 1:
            raise ValueError(f"invalid trials: {self.trials} is less than 1")
        noise = self.generate_noise(self.noise_width * np.ptp(signal), (self.trials, len(signal)))
        found: dict[int, list[Array]] = {}
        trends = []
        for rows in self.EMD._rows(signal + noise, T, max_imf, self._threads):
            kept = list(rows[:-1] if len(rows) > 1 and np.allclose(rows[-1], 0) else rows)
            if self.separate_trends:
                trends.append(kept.pop())
            for number, row in enumerate(kept):
                found.setdefault(number, []).append(row)
        self.all_imfs = {number: np.array(rows) for number, rows in enumerate([*found.values(), trends]) if rows}
        self.E_IMF = np.array([rows.mean(axis=0) for rows in self.all_imfs.values()])
        self.residue = signal - self.E_IMF.sum(axis=0)
        return self.E_IMF

    def __call__(self, S: ArrayLike, T: ArrayLike | None = None, max_imf: int = -1, progress: bool = False) -> Array:
        return self.eemd(S, T, max_imf, progress)

    def get_imfs_and_residue(self) -> tuple[Array, Array]:
        """The rows of the last call, and what they leave of its signal."""
        return _found(self.E_IMF, self.residue)

    def ensemble_count(self) -> list[int]:
        """The number of trials that had each row."""
        return [len(rows) for rows in self.all_imfs.values()]

    def ensemble_mean(self) -> Array:
        """The mean of each row over the trials."""
        return self.get_imfs_and_residue()[0]

    def ensemble_std(self) -> Array:
        """The standard deviation of each row over the trials."""
        return np.array([self.all_imfs[row].std(axis=0) for row in range(len(self.ensemble_mean()))])


class CEEMDAN(_Ensemble):
    """Complete ensemble EMD with adaptive noise, in the improved form that PyEMD has. It is our method "iceemdan".

    Parameters
    ----------
    trials : the number of noisy copies
    epsilon : the deviation of the noise, as a share of the residue's
    ext_EMD, parallel, processes : as for `EEMD`
    seed : fixes the noise, as `noise_seed` does. The noise is not that of PyEMD with the same seed.
    range_thr, total_power_thr : as for `EMD`, but in standard deviations of the signal
    """

    def __init__(
        self,
        trials: int = 100,
        epsilon: float = 0.005,
        ext_EMD: EMD | None = None,
        parallel: bool = True,
        **kwargs: Any,
    ) -> None:
        # The noise is scaled by its first IMF, so that its own scale drops out.
        self.epsilon, self.noise_scale = epsilon, float(kwargs.pop("noise_scale", 1.0))
        self.range_thr = float(kwargs.pop("range_thr", 0.01))
        self.total_power_thr = float(kwargs.pop("total_power_thr", 0.05))
        self.beta_progress = kwargs.pop("beta_progress", True)
        super().__init__(trials, ext_EMD, parallel, kwargs)
        self.C_IMF: Array | None = None
        self._check()

    def _check(self) -> None:
        _choice("noise_kind", self.noise_kind, ["normal"])
        _choice("beta_progress", self.beta_progress, [True])

    def ceemdan(self, S: ArrayLike, T: ArrayLike | None = None, max_imf: int = -1, progress: bool = False) -> Array:
        """The IMFs as rows, at most `max_imf` of them, and then the residue."""
        self._check()
        signal, settings = _signal(S, T), self.EMD._settings(T, max_imf)
        settings |= {"trials": self.trials, "noise": self.epsilon, "seed": int(self.random.randint(2**31 - 1))}
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", ".*max_sifts raises the cap", EmdWarning)
            found = emd(
                signal,
                method="iceemdan",
                paired_noise=False,
                threads=self._threads,
                progress=progress,
                **settings,
            )
        self.C_IMF = _until_small(found.rows, self.range_thr * signal.std(), self.total_power_thr * signal.std())
        self.residue = signal - self.C_IMF.sum(axis=0)
        return self.C_IMF

    def __call__(self, S: ArrayLike, T: ArrayLike | None = None, max_imf: int = -1, progress: bool = False) -> Array:
        return self.ceemdan(S, T, max_imf, progress)

    def get_imfs_and_residue(self) -> tuple[Array, Array]:
        """The rows of the last call, and what they leave of its signal, which is only rounding."""
        return _found(self.C_IMF, self.residue)
