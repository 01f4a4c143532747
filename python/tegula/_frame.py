"""A rendered picture and its extra outputs."""

from __future__ import annotations

import base64
import os
import struct
import warnings
import zlib
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from . import _annotations, _arrays, _native
from ._annotations import Annotation
from ._camera import Camera
from ._options import FILE_NAMES, AovFormat, PathLike, words_of

# More pictures than this would swell a notebook's file.
_MOST_SHOWN = 24
# Each output's attribute, with its name and its type.
_OUTPUTS = {name.replace("-", "_"): (name, dtype) for name, dtype, _ in _native.outputs()}


class PictureWarning(UserWarning):
    """A picture is empty, black or blown out, its subject is a speck, or its file cannot hold all of it."""


@dataclass(eq=False, repr=False)
class Frame:
    """A picture as NumPy arrays, top row first. They are its own or those of `out`, and may be changed.

    `color` is HxWx4: uint8 sRGB with straight alpha, or with `linear=True` float32 radiance with premultiplied alpha.
    It is `None` with `color=False`, and so is an extra output that `aovs` did not ask for. `camera` has nothing left
    open, and `time` is that of the pose, if the options chose one. With `normalize`, a point of the model is at
    `point * scale + offset`. `environment_rotation` is what was drawn from a range.
    """

    # `Any` stands for `None`, so that those who always have colour need not rule that out.
    color: NDArray[Any] | Any
    camera: Camera
    time: float | None = None
    depth: NDArray[np.float32] | None = None
    normal: NDArray[np.float32] | None = None
    albedo: NDArray[np.float32] | None = None
    instance: NDArray[np.uint32] | None = None
    primitive: NDArray[np.uint32] | None = None
    barycentric: NDArray[np.float32] | None = None
    position: NDArray[np.float32] | None = None
    distance: NDArray[np.float32] | None = None
    view_normal: NDArray[np.float32] | None = None
    uv: NDArray[np.float32] | None = None
    object: NDArray[np.uint32] | None = None
    flow: NDArray[np.float32] | None = None
    annotations: list[Annotation] | None = None
    scale: float | None = None
    offset: list[float] | None = None
    environment_rotation: float | None = None

    @property
    def size(self) -> tuple[int, int]:
        """The width and the height."""
        height, width = next(iter(self._arrays().values())).shape[:2]
        return width, height

    def save(self, path: PathLike, *, aov_format: AovFormat | None = None) -> None:
        """Writes a .png, .jpg or .webp, or with `linear=True` an .exr, and beside it `NAME.depth.npy` and so on.

        Without colour, `path` only names the extra outputs. The scales of PNG outputs go to `NAME.cameras.json`.
        """
        path = os.fsdecode(path)
        if self.color is not None and path.lower().endswith(".exr") != (self.color.dtype != np.uint8):
            raise ValueError(f"{path}: frames that were rendered with linear=True are saved as .exr, and no others")
        words = words_of({"aov_format": aov_format}, FILE_NAMES)
        for text in _native.save_frame(path, self._for_native(), self.camera._fields(), self._notes(), words):
            warnings.warn(f"{path}: {text}", PictureWarning, stacklevel=2)

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        if self.color is None:
            raise ValueError("this frame was rendered with color=False")
        return np.array(self.color, dtype) if copy else np.asarray(self.color, dtype)

    def __repr__(self) -> str:
        return f"<tegula.Frame {self.size[0]}x{self.size[1]} of {', '.join(self._arrays())}>"

    def _repr_png_(self) -> bytes | None:
        """What a notebook shows."""
        if self.color is None:
            return None
        pixels = self.color if self.color.dtype == np.uint8 else _as_levels(self.color)
        # Each row starts with its filter, which is none.
        rows = np.pad(pixels.reshape(len(pixels), -1), ((0, 0), (1, 0)))
        header = struct.pack(">IIBBBBB", *self.size, 8, 6, 0, 0, 0)
        chunks = (b"IHDR" + header, b"IDAT" + zlib.compress(rows.tobytes(), 3), b"IEND")
        framed = (struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk)) for chunk in chunks)
        return b"\x89PNG\r\n\x1a\n" + b"".join(framed)

    def _for_native(self) -> dict[str, Any]:
        outputs = [(*_OUTPUTS[attribute], array) for attribute, array in self._outputs().items()]
        return {
            **color_for_native(self.color, self.size),
            "outputs": [(name, np.asarray(array, dtype).tobytes()) for name, dtype, array in outputs],
            "annotations": None if self.annotations is None else _annotations.to_json(self.annotations),
        }

    def _notes(self) -> str:
        names = ("time", "scale", "offset", "environment_rotation")
        return _arrays.to_json({name: value for name in names if (value := getattr(self, name)) is not None})

    def _arrays(self) -> dict[str, NDArray[Any]]:
        return ({} if self.color is None else {"color": self.color}) | self._outputs()

    def _outputs(self) -> dict[str, NDArray[Any]]:
        return {name: array for name in _OUTPUTS if (array := getattr(self, name)) is not None}


class Frames(list[Frame]):
    """A list that a notebook shows as a sheet of its first pictures."""

    def _repr_html_(self) -> str | None:
        sources = [base64.b64encode(png).decode() for frame in self[:_MOST_SHOWN] if (png := frame._repr_png_())]
        if self and not sources:
            return None
        style = "display: inline-block; max-width: 192px"
        pictures = "".join(f'<img style="{style}" src="data:image/png;base64,{source}">' for source in sources)
        return pictures + (f"<p>and {len(self) - _MOST_SHOWN} more</p>" if len(self) > _MOST_SHOWN else "")


def color_for_native(color: NDArray[Any] | None, size: tuple[int, int]) -> dict[str, Any]:
    is_linear = color is not None and color.dtype != np.uint8
    pixels = None if color is None else np.asarray(color, np.float32 if is_linear else np.uint8).tobytes()
    return {"size": size, "color": pixels, "is_linear": is_linear, "outputs": [], "annotations": None}


def _as_levels(linear: NDArray[Any]) -> NDArray[np.uint8]:
    alpha = np.clip(linear[..., 3:], 0, 1)
    rgb = np.clip(linear[..., :3] / np.maximum(alpha, 1e-6), 0, 1)
    rgb = np.where(rgb <= 0.0031308, rgb * 12.92, 1.055 * rgb ** (1 / 2.4) - 0.055)
    return np.asarray(np.rint(np.concatenate([rgb, alpha], axis=-1) * 255), np.uint8)
