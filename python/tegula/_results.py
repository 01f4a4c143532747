"""The arrays that a call's results are drawn into: the caller's own, or new ones."""

from __future__ import annotations

import itertools
import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _native

Arrays = dict[str, NDArray[Any]]


class Destination:
    """Where each picture of a call goes. `stack` has the axes that arrays have before those of a picture."""

    def __init__(self, setup: _native.Setup, stack: tuple[int, ...], out: Mapping[str, NDArray[Any]] | None) -> None:
        width, height = setup.size
        self._types = {
            name.replace("-", "_"): (np.dtype(dtype), (height, width) if channels == 1 else (height, width, channels))
            for name, dtype, channels in setup.results
        }
        if out is not None and not isinstance(out, Mapping):
            raise TypeError(f"out must map the names of results to arrays, not be a {type(out).__name__}")
        self._out, self._stack = {name.replace("-", "_"): array for name, array in (out or {}).items()}, stack
        for name, array in self._out.items():
            self._check(name, array, stack)
        for (first, a), (second, b) in itertools.combinations(self._out.items(), 2):
            if np.may_share_memory(a, b):
                raise ValueError(f"out[{first!r}] and out[{second!r}] overlap")

    def arrays(self, pictures: range) -> list[Arrays]:
        """Those of each of these pictures, in the order of the setup's results."""
        new = (
            dtype.itemsize * math.prod(shape) for name, (dtype, shape) in self._types.items() if name not in self._out
        )
        _native.require_memory(min(len(pictures) * sum(new), 2**64 - 1))
        return [{name: self._array(name, picture) for name in self._types} for picture in pictures]

    def stacked(self) -> Arrays:
        """One array for all pictures of each result."""
        new = {
            name: (dtype, self._stack + shape) for name, (dtype, shape) in self._types.items() if name not in self._out
        }
        _native.require_memory(min(sum(dtype.itemsize * math.prod(shape) for dtype, shape in new.values()), 2**64 - 1))
        return {name: np.empty(new[name][1], new[name][0]) if name in new else self._out[name] for name in self._types}

    def _array(self, name: str, picture: int) -> NDArray[Any]:
        if name not in self._out:
            dtype, shape = self._types[name]
            return np.empty(shape, dtype)
        array: NDArray[Any] = self._out[name][picture] if self._stack else self._out[name]
        return array

    def _check(self, name: str, array: object, pictures: tuple[int, ...]) -> None:
        if name not in self._types:
            raise ValueError(f"out has {name!r}, but the results of this call are {', '.join(self._types)}")
        if not isinstance(array, np.ndarray):
            raise TypeError(f"out[{name!r}] must be a NumPy array, not {type(array).__name__}")
        dtype, shape = self._types[name]
        if (array.dtype, array.shape) != (dtype, pictures + shape):
            raise ValueError(f"out[{name!r}] must be {dtype} {pictures + shape}, not {array.dtype} {array.shape}")
        if not (array.flags.c_contiguous and array.flags.writeable) or array.ctypes.data % 4:
            raise ValueError(f"out[{name!r}] must be writable and C-contiguous, and start at a multiple of four bytes")


def words_of(pictures: list[Arrays]) -> list[NDArray[np.uint32]]:
    """The same memory, as the native half takes it."""
    return [np.asarray(array).reshape(-1).view(np.uint32) for arrays in pictures for array in arrays.values()]
