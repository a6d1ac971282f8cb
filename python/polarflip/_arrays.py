"""Checks a user's arrays, and lays them out for the native module."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray


def blocks(name: str, values: ArrayLike, size: int, kinds: str = "iuf") -> NDArray[Any]:
    """Returns `values` as an array. Raises unless its last axis is one block of `size` values, and
    its dtype is of one of NumPy's `kinds`."""
    if isinstance(values, np.ma.MaskedArray) and values.mask.any():
        raise ValueError(f"{name} has masked entries; fill them first")
    array = np.asarray(values)
    if array.dtype.kind not in kinds:
        raise TypeError(f"{name} has dtype {array.dtype}, but must hold real numbers")
    if array.shape[-1:] != (size,):
        hint = "; transpose it" if array.shape[:1] == (size,) else ""
        raise ValueError(
            f"{name} has shape {array.shape}, but its last axis must have length {size}{hint}"
        )
    return array


def flat(array: NDArray[Any], dtype: DTypeLike) -> NDArray[Any]:
    """Flattens `array` to one block after another. Copies only if the dtype or layout changes."""
    return np.require(array, dtype, ["C_CONTIGUOUS", "ALIGNED"]).reshape(-1)


def refuse(name: str, array: NDArray[Any], is_wrong: NDArray[np.bool_], wanted: str) -> None:
    """Raises an error that names the first wrong entry, if there is one."""
    if is_wrong.any():
        index = np.unravel_index(is_wrong.argmax(), array.shape)
        value = "NaN" if np.isnan(array[index]) else array[index]
        place = ", ".join(map(str, index))
        raise ValueError(f"{name}[{place}] is {value}, but must be {wanted}") from None


def refuse_nan(name: str, array: NDArray[Any]) -> None:
    refuse(name, array, np.isnan(array), "a number")
