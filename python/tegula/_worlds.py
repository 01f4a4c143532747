"""Many posed copies of one scene."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Union

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arrays, _camera
from ._annotations import Annotation
from ._camera import Camera
from ._options import SPAN_NAMES

WorldCameras = Union[Camera, Iterable[Camera], Iterable[Iterable[Camera]]]

# These choose views and poses, which worlds bring themselves.
_REFUSED = ("orbit", "sphere", "distance", "stereo", "camera", "cameras", "animation", "time", "fps", "normalize")


@dataclass(eq=False, repr=False)
class WorldBatch:
    """The pictures of W worlds with C cameras each. An array is that of a `Frame`, with the first axes W and C.

    `annotations[w][c]` is the list of one picture.
    """

    # `Any` stands for `None`, as in a frame.
    color: NDArray[Any] | Any = None
    depth: NDArray[np.float32] | Any = None
    normal: NDArray[np.float32] | Any = None
    albedo: NDArray[np.float32] | Any = None
    instance: NDArray[np.uint32] | Any = None
    primitive: NDArray[np.uint32] | Any = None
    barycentric: NDArray[np.float32] | Any = None
    position: NDArray[np.float32] | Any = None
    distance: NDArray[np.float32] | Any = None
    view_normal: NDArray[np.float32] | Any = None
    uv: NDArray[np.float32] | Any = None
    object: NDArray[np.uint32] | Any = None
    flow: NDArray[np.float32] | Any = None
    annotations: list[list[list[Annotation]]] | None = None

    def __repr__(self) -> str:
        shapes = (f"{name} {array.shape}" for name, array in vars(self).items() if isinstance(array, np.ndarray))
        return f"<tegula.WorldBatch of {', '.join(shapes)}>"


def check_options(words: dict[str, str]) -> None:
    for name, word in words.items():
        if (name in _REFUSED and word != "--normalize=off") or (name in SPAN_NAMES and ".." in word):
            raise ValueError(f"{word} cannot be used with worlds, whose poses and cameras are given")


def request_of(
    links: list[int], poses: ArrayLike, cameras: WorldCameras, in_world: bool, size: tuple[int, int]
) -> dict[str, Any]:
    """As the native half takes it."""
    matrices = _arrays.floats("poses", poses, (None, len(links), 4, 4))
    listed: list[Any] = [cameras] if isinstance(cameras, Camera) else list(cameras)
    if all(isinstance(item, Iterable) for item in listed):
        fields = [_camera.fields_of(own, size) for own in listed]
    else:
        fields = [_camera.fields_of(listed, size)] * len(matrices)
    if not len(matrices) or len(fields) != len(matrices):
        raise ValueError(f"there are poses for {len(matrices)} worlds, and cameras for {len(fields)}")
    if not fields[0] or any(len(own) != len(fields[0]) for own in fields):
        raise ValueError("all worlds must have the same number of cameras, and at least one")
    return {"links": links, "poses": matrices.tobytes(), "in_world": bool(in_world), "cameras": fields}
