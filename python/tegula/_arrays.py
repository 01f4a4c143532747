"""Checks and converts the arrays that callers bring, whatever their type, order and strides."""

from __future__ import annotations

import json
import operator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray


def floats(name: str, value: ArrayLike, *shapes: tuple[int | None, ...], dtype: DTypeLike = np.float64) -> NDArray[Any]:
    """A finite array of one of these shapes, in which `None` is any length."""
    with np.errstate(over="ignore"):
        array = np.asarray(value, dtype=dtype)
    if not any(_fits(array.shape, shape) for shape in shapes):
        wanted = " or ".join(str(shape).replace("None", "N") for shape in shapes)
        raise ValueError(f"{name} must have the shape {wanted}, not {array.shape}")
    if not np.isfinite(array).all():
        raise ValueError(f"{name} must be finite")
    return array


def vector(name: str, value: ArrayLike) -> tuple[float, float, float]:
    x, y, z = floats(name, value, (3,)).tolist()
    return x, y, z


def rows(transform: ArrayLike) -> list[list[float]]:
    return list(floats("a transform", transform, (4, 4)).tolist())


def index(name: str, value: Any) -> int:
    number = operator.index(value)
    if not 0 <= number < 2**32:
        raise IndexError(f"the scene has no {name} {number}")
    return number


def picture_size(size: Any) -> tuple[int, int]:
    width, height = (operator.index(side) for side in ((size, size) if np.ndim(size) == 0 else size))
    if not (0 < width < 2**32 and 0 < height < 2**32):
        raise ValueError("a picture's width and height must be at least 1")
    return width, height


def indices(value: ArrayLike, corners: int) -> bytes:
    array = np.asarray(value)
    if array.size and array.dtype.kind not in "iu":
        raise TypeError(f"indices must be integers, not {array.dtype}")
    if array.ndim != 1 and array.shape[1:] != (corners,):
        raise ValueError(f"indices must have the shape (N, {corners}) or be flat, not {array.shape}")
    if array.size and not 0 <= int(array.min()) <= int(array.max()) < 2**32:
        raise ValueError("indices must be from 0 to the number of vertices")
    return array.astype(np.uint32).tobytes()


def vertex_colors(value: ArrayLike) -> bytes:
    """Floats are linear. Integers are levels of sRGB up to 255, as mesh files and libraries have them."""
    colors = floats("colors", value, (None, 3), (None, 4), dtype=np.float32)
    if np.asarray(value).dtype.kind in "iu" and (np.asarray(value).dtype == np.uint8 or colors.max(initial=0) > 1):
        colors = colors / 255
        rgb = colors[:, :3]
        colors[:, :3] = np.where(rgb <= 0.04045, rgb / 12.92, ((np.abs(rgb) + 0.055) / 1.055) ** 2.4)
    return _with_alpha(colors, 1).astype(np.float32).tobytes()


def image(value: ArrayLike) -> NDArray[Any]:
    """HxWx4 levels. Floats from 0 to 1 are scaled."""
    pixels = np.asarray(value)
    if pixels.dtype.kind in "fb":
        pixels = np.rint(np.clip(np.nan_to_num(pixels.astype(np.float32)), 0, 1) * 255)
    elif pixels.dtype.kind not in "iu" or (pixels.size and not 0 <= pixels.min() <= pixels.max() <= 255):
        raise ValueError("an image holds integers from 0 to 255, or floats from 0 to 1")
    if pixels.ndim == 2:
        pixels = pixels[..., None]
    if pixels.ndim != 3 or pixels.shape[2] not in (1, 3, 4):
        raise ValueError(f"an image must have the shape (H, W), (H, W, 3) or (H, W, 4), not {pixels.shape}")
    return _with_alpha(np.repeat(pixels, 3, axis=2) if pixels.shape[2] == 1 else pixels, 255).astype(np.uint8)


def to_json(value: Any) -> str:
    """NumPy's numbers and arrays count as Python's."""
    try:
        return json.dumps(value, allow_nan=False, default=_plain)
    except ValueError:
        raise ValueError("numbers must be finite") from None


def _plain(value: Any) -> Any:
    if not hasattr(value, "tolist"):
        raise TypeError(f"expected a number, a sequence or a string, not {type(value).__name__}")
    return value.tolist()


def _fits(found: tuple[int, ...], wanted: tuple[int | None, ...]) -> bool:
    return len(found) == len(wanted) and all(side in (None, length) for length, side in zip(found, wanted))


def _with_alpha(colors: NDArray[Any], opaque: int) -> NDArray[Any]:
    if colors.shape[-1] == 4:
        return colors
    return np.concatenate([colors, np.full((*colors.shape[:-1], 1), opaque, colors.dtype)], axis=-1)
