"""A scikit-learn transformer from epochs to the features of their IMFs. It needs scikit-learn 1.6 or later."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal, Self

import numpy as np

from ._arrays import AnyArray, Array, with_masks
from ._decompose import emd
from ._features import ROLE, Feature, names_of
from ._input import signals_of
from ._keywords import suggesting
from ._settings import Settings
from ._warnings import warn
from ._work import plan_of

try:
    from sklearn.base import BaseEstimator, TransformerMixin
    from sklearn.utils.validation import check_is_fitted, validate_data
except ImportError as error:
    raise ImportError("emd_blend.sklearn needs scikit-learn 1.6 or later: pip install scikit-learn") from error

__all__ = ["EmdFeatures"]

# Plain EMD takes this many samples in one call, which bounds the memory of the IMFs.
_BATCH = 1 << 20
# Even in white noise, fewer samples than this hold only two or three IMFs, which are mostly their ends.
_FEWEST_SAMPLES = 32


class EmdFeatures(TransformerMixin, BaseEstimator):  # type: ignore[misc]
    """Decomposes each epoch, and gives the features of its IMFs as one row.

    `X` has the shape (epochs, samples) or (epochs, channels, samples). A row of the result runs over
    channels, then IMFs, then features, and depends on no other epoch. Fitting learns the shape, and with
    `joint` a plan.

    Parameters
    ----------
    imfs : the number of IMFs. An epoch with fewer is padded with IMFs of zeros.
    features : their names, by default all the numbers of `Decomposition.features`. "role" is 1 for a ridge, and else 0.
    rate : samples per unit of time, which sets the unit of periods and frequencies
    method : as in `emd`
    joint : learn steady frequencies from the fitted epochs, so that IMF k means the same in all epochs and
        channels. It needs the method "auto" or "vmd". `plan_` then has the keywords for `emd` that apply them.
    fill : stands for a feature that is not defined, such as the period of an IMF of zeros
    settings : further keywords for `emd`, such as `{"trials": 20}`. They override the parameters above.

    >>> epochs = np.random.default_rng(0).standard_normal((5, 300))
    >>> EmdFeatures(imfs=2, features=["rms", "kurtosis"]).fit(epochs).get_feature_names_out().tolist()
    ['imf1.rms', 'imf1.kurtosis', 'imf2.rms', 'imf2.kurtosis']
    """

    @suggesting
    def __init__(
        self,
        imfs: int = 4,
        *,
        features: Sequence[Feature | Literal["role"]] | None = None,
        rate: float | None = None,
        method: str = "emd",
        joint: bool = False,
        fill: float = 0.0,
        settings: Mapping[str, Any] | None = None,
    ) -> None:
        self.imfs = imfs
        self.features = features
        self.rate = rate
        self.method = method
        self.joint = joint
        self.fill = fill
        self.settings = settings

    def __setstate__(self, state: dict[str, Any]) -> None:
        # Version 0.1.0 had neither.
        super().__setstate__({"joint": False, **({"plan_": None} if "epoch_shape_" in state else {}), **state})

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.three_d_array = True
        return tags

    @property
    def _keywords(self) -> dict[str, Any]:
        """All that `emd` is given."""
        keywords = {"imfs": self.imfs, "method": self.method, "rate": self.rate, "joint": self.joint or None}
        keywords |= self.settings or {}
        if keywords["imfs"] is None:
            raise ValueError("imfs must be a number, so that every epoch gives the same columns")
        return keywords

    def _checked(self, X: Any, *, reset: bool) -> Array:
        if isinstance(X, np.ndarray | list | tuple) and np.ma.is_masked(with_masks(X)):
            raise ValueError("X has masked samples: fill them, or drop their epochs")
        epochs: Array = validate_data(self, X, reset=reset, dtype=np.float64, allow_nd=True)
        if epochs.ndim > 3:
            raise ValueError(f"X must be (epochs, samples) or (epochs, channels, samples), not {epochs.shape}")
        return epochs

    def fit(self, X: Any, y: Any = None) -> Self:
        """Checks the parameters on the first epoch, and notes the shape of an epoch, and learns a `joint` plan."""
        epochs, keywords = self._checked(X, reset=True), self._keywords
        self.plan_: dict[str, Any] | None = None
        if keywords["joint"]:
            reading = {name: keywords.pop(name, None) for name in ("rate", "times", "even", "uneven", "missing")}
            signals = signals_of(epochs.reshape(-1, epochs.shape[-1]), axis=-1, settings=keywords, **reading)
            settings = {name: value for name, value in keywords.items() if name in Settings.__annotations__}
            self.plan_ = plan_of([signals], settings) | {
                name: value for name, value in reading.items() if value is not None
            }
        self._measure(epochs[:1])
        if epochs.shape[-1] < _FEWEST_SAMPLES:
            warn(
                f"each row of X is taken as a signal, but its {epochs.shape[-1]} samples are too few to sift, so the "
                "features say little: X must hold epochs with time along the last axis, and not a table of variables"
            )
        self.epoch_shape_ = epochs.shape[1:]
        return self

    def transform(self, X: Any) -> Array:
        """An array of the shape (epochs, channels × IMFs × features)."""
        check_is_fitted(self)
        epochs = self._checked(X, reset=False)
        if epochs.shape[1:] != self.epoch_shape_:
            raise ValueError(
                f"an epoch of X has the shape {epochs.shape[1:]}, but those fitted had {self.epoch_shape_}"
            )
        # Other methods draw noise by a signal's place in the call, or sift its signals together.
        is_plain = self.plan_ is not None or str(self._keywords["method"] or "emd").lower() == "emd"
        batch = max(1, _BATCH // epochs[0].size) if is_plain else 1
        return np.concatenate([self._measure(epochs[at : at + batch]) for at in range(0, len(epochs), batch)])

    def _measure(self, epochs: Array) -> Array:
        keywords = self.plan_ or self._keywords
        names: Any = names_of(self.features)
        result = emd(epochs.reshape(-1, epochs.shape[-1]), axis=-1, **keywords)
        table = result.features(only=names, threads=keywords.get("threads"))
        values = np.stack(
            [table[name] == "ridge" if name == ROLE else table[name] for name in names], axis=-1, dtype=float
        ).reshape(len(epochs), -1)
        return np.where(np.isnan(values), self.fill, values)

    def get_feature_names_out(self, input_features: Any = None) -> AnyArray:
        """Names such as `imf1.rms`, or `ch1.imf1.rms` for epochs with channels."""
        check_is_fitted(self)
        if input_features is not None:
            if not np.array_equal(input_features, getattr(self, "feature_names_in_", input_features)):
                raise ValueError("input_features is not equal to feature_names_in_")
            if len(input_features) != self.n_features_in_:
                raise ValueError(f"input_features should have length equal to {self.n_features_in_}, the number fitted")
        channels = [f"ch{k + 1}." for k in range(self.epoch_shape_[0])] if len(self.epoch_shape_) > 1 else [""]
        parts = (f"{channel}imf{k + 1}" for channel in channels for k in range(self._keywords["imfs"]))
        return np.array([f"{part}.{name}" for part in parts for name in names_of(self.features)], dtype=object)
