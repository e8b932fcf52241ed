"""Turning what callers have into arrays of float64."""

import numbers
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]
# Of floats, complex numbers or dates.
AnyArray = NDArray[Any]
Indexes = NDArray[np.intp]
# A rate, or the time of each sample.
Sampling = float | Array


def _is_absent(item: object) -> bool:
    return item is None or type(item).__name__ == "NAType"


def with_masks(values: Any) -> AnyArray:
    """The values as an array that keeps their masks: NumPy drops those of a list's items and of a netCDF variable."""
    if isinstance(values, list | tuple) and values and not isinstance(values[0], numbers.Number | str):
        items = [with_masks(item) for item in values]
        if any(map(np.ma.is_masked, items)):
            values = np.ma.stack(items)
        elif items[0].ndim:
            values = items
    array: AnyArray = np.asanyarray(values)
    return array


def number_array(values: ArrayLike, name: str, *, gaps: bool = False, advice: str = "") -> AnyArray:
    """The values as float64 or complex128. An array that already is one is not copied.

    With `gaps`, masked samples, None and pandas' NA become NaN. Without, the error ends with `advice`.
    """
    values = with_masks(values)
    mask = np.ma.getmaskarray(values) if np.ma.is_masked(values) else None
    if mask is not None and not gaps:
        raise ValueError(f"{name} is masked at index {', '.join(map(str, np.argwhere(mask)[0]))}{advice}")
    array = np.asarray(values)
    is_complex = array.dtype.kind == "c"
    if array.dtype.kind == "O":
        if gaps:
            items = [np.nan if _is_absent(item) else item for item in array.flat]
            array = np.fromiter(items, object).reshape(array.shape)
        for item in array.flat:
            if not isinstance(item, numbers.Number | np.bool_):
                raise TypeError(f"{name} must hold real numbers, but it holds {item!r}{advice * _is_absent(item)}")
            is_complex |= isinstance(item, complex | np.complexfloating)
    elif array.dtype.kind not in "biufc":
        raise TypeError(f"{name} must hold real numbers, not {array.dtype}")
    array = array.astype(np.complex128 if is_complex else np.float64, copy=False)
    if mask is not None:
        array = np.where(mask, np.nan, array)
    # A field of a packed record can lie at addresses from which Rust may not read a float.
    return array if array.flags.aligned else array.copy()


def real_array(values: ArrayLike, name: str) -> Array:
    """The values as float64. An array that already is one is not copied."""
    array = number_array(values, name, advice=": drop or fill such samples")
    if array.dtype.kind == "c":
        raise TypeError(f"{name} must hold real numbers, not {array.dtype}")
    return array


def real_vector(values: ArrayLike, name: str) -> Array:
    """Like `real_array`, for one axis. A single number counts as a vector."""
    array = np.atleast_1d(real_array(values, name))
    if array.ndim > 1:
        raise ValueError(f"{name} must have one axis, but has the shape {array.shape}")
    return array


def joined(real: Array, imag: Array) -> AnyArray:
    """Complex numbers with exactly these parts."""
    both = np.empty(real.shape, np.complex128)
    both.real, both.imag = real, imag
    return both


def stacked(arrays: Sequence[AnyArray], shape: tuple[int, ...], *, residue: bool) -> AnyArray:
    """The rows of each channel in one array of the shape (*shape, rows, samples).

    Channels with fewer IMFs get rows of zeros, before the `residue` if there is one. Shorter ones end in NaN.
    """
    if not arrays:
        raise ValueError("the slice holds no channel, so it has no array of rows")
    if len({array.shape for array in arrays}) == 1:
        return np.array(arrays).reshape(*shape, *arrays[0].shape)
    count, samples = (max(array.shape[axis] for array in arrays) for axis in (0, 1))
    whole = np.zeros((len(arrays), count, samples), arrays[0].dtype)
    for padded, own in zip(whole, arrays, strict=True):
        imfs, length = len(own) - residue, own.shape[1]
        padded[:imfs, :length], padded[count - residue :, :length] = own[:imfs], own[imfs:]
        padded[:, length:] = np.nan
        if len(own) and len(own) < count:
            padded[:, :length][:, np.isnan(own[0])] = np.nan
    return whole.reshape(*shape, count, samples)


def as_asked(array: AnyArray, dtype: Any, copy: bool | None) -> AnyArray:
    """What `__array__` must give, under NumPy 1 and 2."""
    converted = np.array(array, dtype) if copy else np.asarray(array, dtype)
    if copy is False and converted is not array:
        raise ValueError(f"the rows cannot become {converted.dtype} without a copy")
    return converted
