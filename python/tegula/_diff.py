"""Picture tests."""

from __future__ import annotations

import os
from dataclasses import dataclass
from typing import Any, NoReturn

from numpy.typing import ArrayLike

from . import _arrays, _native
from ._frame import Frame, color_for_native
from ._options import PathLike


@dataclass(frozen=True)
class Difference:
    """`score` is the worst of the `compared` pairs, in levels of 255. `findings` has a line for each unlike one."""

    alike: bool
    score: float
    compared: int
    findings: list[str]

    def __bool__(self) -> NoReturn:
        raise TypeError("a Difference is neither true nor false; test its `alike`")


def diff(
    a: Frame | ArrayLike | PathLike,
    b: Frame | ArrayLike | PathLike,
    *,
    tolerance: float | None = None,
    heatmap: PathLike | None = None,
) -> Difference:
    """Compares the colours of frames, sRGB images or files, or two folders, as `tegula diff` does.

    The default tolerance forgives the rounding between instruction sets and devices.
    """
    path = None if heatmap is None else os.fsdecode(heatmap)
    score, compared, findings = _native.diff(_compared(a), _compared(b), tolerance, path)
    return Difference(not findings, score, compared, findings)


def _compared(picture: Any) -> str | dict[str, Any]:
    if isinstance(picture, (str, bytes, os.PathLike)):
        return os.fsdecode(picture)
    if isinstance(picture, Frame):
        return color_for_native(picture.color, picture.size)
    pixels = _arrays.image(picture)
    return color_for_native(pixels, (pixels.shape[1], pixels.shape[0]))
