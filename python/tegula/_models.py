"""The parts of a scene of many models that need no scene: their labels, their files and their meshes."""

from __future__ import annotations

import operator
import os
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ._options import PathLike
from ._parts import Mesh

if TYPE_CHECKING:
    from ._scene import Scene

# So many of the files that were last added to a scene stay loaded.
_MOST_KEPT = 16


def label_of(value: Any) -> int:
    if isinstance(value, (bool, np.bool_)) or not hasattr(value, "__index__"):
        raise TypeError(f"a label is a whole number, not {value!r}")
    if not 0 <= operator.index(value) < 2**31:
        raise ValueError(f"a label is from 0 to {2**31 - 1}, not {value}")
    return operator.index(value)


class Files:
    """The files that were added to a scene. Copies of a file share their data for as long as it stays the same."""

    def __init__(self) -> None:
        self._kept: dict[tuple[str, int, int], Scene] = {}
        self._structures: dict[tuple[str, int, int], int] = {}

    def get(self, path: PathLike, load: Callable[[PathLike], Scene]) -> Scene:
        found = os.stat(path)
        key = (os.path.abspath(os.fsdecode(path)), found.st_size, found.st_mtime_ns)
        model = self._kept.pop(key, None) or load(path)
        model._native.assume_structure(self._structures.setdefault(key, model._native.structure_number()))
        self._kept = dict([*self._kept.items(), (key, model)][-_MOST_KEPT:])
        return model


def mesh_of(primitives: Sequence[tuple[list[bytes | None], int, int]]) -> Mesh:
    """Joins the arrays of primitives. An attribute that only some have is zeros in the others, or white."""
    corners = {corners for _, corners, _ in primitives} or {3}
    if len(corners) > 1:
        raise ValueError("the mesh mixes triangles, lines and points; choose one of its parts with primitive=")
    counts = [len(arrays[0] or b"") // 12 for arrays, _, _ in primitives]

    def joined(place: int, width: int, missing: float) -> NDArray[np.float32]:
        parts = [
            np.full(count * width, missing, np.float32) if data is None else np.frombuffer(data, np.float32)
            for data, count in zip((arrays[place] for arrays, _, _ in primitives), counts)
        ]
        return np.concatenate([np.empty(0, np.float32), *parts]).reshape(-1, width)

    def optional(place: int, width: int, missing: float) -> NDArray[np.float32] | None:
        return joined(place, width, missing) if any(arrays[place] for arrays, _, _ in primitives) else None

    width, firsts = corners.pop(), np.cumsum([0, *counts], dtype=np.uint32)
    own = [np.frombuffer(arrays[1] or b"", np.uint32) + first for (arrays, _, _), first in zip(primitives, firsts)]
    indices = np.concatenate([np.empty(0, np.uint32), *own]).reshape(-1, width)
    numbers = np.array([material for _, _, material in primitives], np.int64)
    materials = np.repeat(numbers, np.array([len(part) // width for part in own], np.int64))
    return Mesh(joined(0, 3, 0), indices, optional(2, 3, 0), optional(3, 2, 0), optional(4, 4, 1), materials)
