"""Cameras: by look-at or by OpenCV's matrices, on an orbit, and in files."""

from __future__ import annotations

import json
import math
import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arrays, _native
from ._options import NAMES, PathLike, words_of

if TYPE_CHECKING:
    from ._scene import Scene

_FIELDS = ("eye", "target", "up", "fov", "ortho", "K", "near", "far", "size", "_aspect_ratio", "_keeps_width")


@dataclass(frozen=True)
class Camera:
    """A point of view. What it leaves open comes from the renderer's options, or else frames the scene.

    The lens is one of `fov` (vertical, in degrees), `ortho` (the view's height) and OpenCV's 3x3 matrix `K`. `size` is
    the width and height that `K` is for. `K` is never scaled, so a picture of another size gives a warning.
    """

    eye: ArrayLike | None = None
    target: ArrayLike | None = None
    up: ArrayLike | None = None
    fov: float | None = None
    ortho: float | None = None
    K: ArrayLike | None = None
    near: float | None = None
    far: float | None = None
    size: Sequence[int] | None = field(default=None, compare=False)
    # An orbit that was fitted without a size keeps all of its square in a tall picture too.
    _keeps_square: bool = field(default=False, repr=False, compare=False)
    # A model's camera widens its lens in a picture that is narrower than it was made for.
    _aspect_ratio: float | None = field(default=None, repr=False, compare=False)
    # The field of view of a transforms.json that gives no size spans the picture's width.
    _keeps_width: bool = field(default=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        for name in ("eye", "target", "up"):
            if (value := getattr(self, name)) is not None:
                object.__setattr__(self, name, _arrays.vector(name, value))
        for name in ("fov", "ortho", "near", "far"):
            if (value := getattr(self, name)) is not None:
                object.__setattr__(self, name, float(value))
        if self.K is not None:
            object.__setattr__(self, "K", tuple(map(tuple, _arrays.floats("K", self.K, (3, 3)).tolist())))
        if self.size is not None:
            object.__setattr__(self, "size", _arrays.picture_size(self.size))
        _native.check_camera(self._fields())

    @classmethod
    def from_opencv(
        cls, K: ArrayLike, world_to_camera: ArrayLike, *, near: float | None = None, far: float | None = None
    ) -> Camera:
        """From a 3x3 and a 4x4 or 3x4 matrix: x right, y down, z forward, whole coordinates at pixel centres."""
        entry = {
            "K": _arrays.floats("K", K, (3, 3)),
            "world_to_camera": _arrays.floats("world_to_camera", world_to_camera, (4, 4), (3, 4)),
        }
        return replace(from_json(_native.parse_cameras(_arrays.to_json([entry])))[0], near=near, far=far)

    def to_opencv(self, size: Sequence[int]) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """`K` and `world_to_camera` in a picture of this width and height."""
        entry = json.loads(_file_text([self], size))[0]
        if "K" not in entry:
            raise ValueError("an orthographic camera has no K")
        return np.array(entry["K"]), np.array(entry["world_to_camera"])

    def _fields(self, size: tuple[int, int] = (1, 1)) -> dict[str, Any]:
        fields = {name: getattr(self, name) for name in _FIELDS}
        if self._keeps_square and self.fov is not None and size[0] < size[1]:
            fields["fov"] = 2 * math.degrees(math.atan(math.tan(math.radians(self.fov / 2)) * size[1] / size[0]))
        return fields


def orbit(
    scene: Scene,
    count: int,
    *,
    size: Sequence[int] | None = None,
    eye: ArrayLike | None = None,
    target: ArrayLike | None = None,
    up: ArrayLike | None = None,
    fov: float | None = None,
    ortho: float | None = None,
    near: float | None = None,
    far: float | None = None,
    world_up: Literal["y", "z", "auto"] | None = None,
    azimuth: float | None = None,
    elevation: float | None = None,
    margin: float | None = None,
    frame: Literal["all", "subject"] | None = None,
) -> list[Camera]:
    """Cameras at even steps around the scene, which all see the whole of it. The first is at `eye`, if that is given.

    With `size` they are those of `--orbit` at that size. Without, they suit a picture of any shape.
    """
    if not 1 <= count <= 1_000_000:
        raise ValueError("an orbit has from 1 to 1,000,000 cameras")
    start = Camera(eye, target, up, fov, ortho, None, near, far)
    fitted = _arrays.picture_size(1 if size is None else size)
    framing = {"world_up": world_up, "azimuth": azimuth, "elevation": elevation, "margin": margin, "frame": frame}
    words = words_of({**framing, "eye": eye, "ortho": ortho}, NAMES)
    cameras = json.loads(scene._native.orbit(start._fields(), count, fitted, words))
    return [Camera(**fields, _keeps_square=size is None and eye is None and fov is None) for fields in cameras]


def load_cameras(path: PathLike) -> list[Camera]:
    """Reads a cameras file or a transforms.json, as `--cameras` does."""
    return from_json(_native.load_cameras(os.fsdecode(path)))


def save_cameras(path: PathLike, cameras: Iterable[Camera], size: Sequence[int]) -> None:
    """Writes a cameras file with OpenCV's matrices, for pictures of this width and height."""
    _native.write_file(os.fsdecode(path), _file_text(cameras, size).encode())


def fields_of(cameras: Iterable[Camera], size: tuple[int, int]) -> list[dict[str, Any]]:
    cameras = list(cameras)
    for camera in cameras:
        if not isinstance(camera, Camera):
            raise TypeError(f"expected a tegula.Camera, not {type(camera).__name__}")
    return [camera._fields(size) for camera in cameras]


def from_json(text: str) -> list[Camera]:
    return [Camera(**fields) for fields in json.loads(text)]


def _file_text(cameras: Iterable[Camera], size: Sequence[int]) -> str:
    size = _arrays.picture_size(size)
    if not (fields := fields_of(cameras, size)):
        raise ValueError("a cameras file needs at least one camera")
    return _native.cameras_to_json(fields, size)
