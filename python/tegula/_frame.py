"""A rendered picture and its extra outputs."""

from __future__ import annotations

import base64
import io
import os
import struct
import zlib
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from . import _native
from ._camera import Camera
from ._options import PathLike

# More pictures than this would swell a notebook's file.
_MOST_SHOWN = 24
_OUTPUTS = _native.output_names()


@dataclass(eq=False, repr=False)
class Frame:
    """A picture as NumPy arrays, top row first. They are its own or those of `out`, and may be changed.

    `color` is HxWx4: uint8 sRGB with straight alpha, or with `linear=True` float32 radiance with premultiplied alpha.
    It is `None` with `color=False`, and so is an extra output that `aovs` did not ask for. `camera` has nothing left
    open, and `time` is that of the pose, if the options chose one.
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

    @property
    def size(self) -> tuple[int, int]:
        """The width and the height."""
        height, width = next(iter(self._arrays().values())).shape[:2]
        return width, height

    def save(self, path: PathLike) -> None:
        """Writes a .png, .jpg or .webp, or with `linear=True` an .exr, and beside it `NAME.depth.npy` and so on.

        Without colour, `path` only names the extra outputs.
        """
        path = os.fsdecode(path)
        if self.color is not None:
            is_linear = self.color.dtype != np.uint8
            if path.lower().endswith(".exr") != is_linear:
                raise ValueError(f"{path}: frames that were rendered with linear=True are saved as .exr, and no others")
            pixels = self.color.astype(np.float32) if is_linear else self.color
            _native.save_picture(path, self.size, pixels.tobytes(), is_linear)
        for name, array in self._outputs().items():
            file = io.BytesIO()
            np.save(file, array)
            _native.write_file(f"{os.path.splitext(path)[0]}.{name}.npy", file.getvalue())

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


def _as_levels(linear: NDArray[Any]) -> NDArray[np.uint8]:
    alpha = np.clip(linear[..., 3:], 0, 1)
    rgb = np.clip(linear[..., :3] / np.maximum(alpha, 1e-6), 0, 1)
    rgb = np.where(rgb <= 0.0031308, rgb * 12.92, 1.055 * rgb ** (1 / 2.4) - 0.055)
    return np.asarray(np.rint(np.concatenate([rgb, alpha], axis=-1) * 255), np.uint8)
