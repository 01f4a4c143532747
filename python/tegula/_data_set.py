"""Folders of frames in the layouts that other tools read."""

from __future__ import annotations

import os
import warnings
from typing import Literal

from . import _native
from ._frame import Frame, PictureWarning
from ._options import FILE_NAMES, AovFormat, PathLike, words_of
from ._scene import Scene


class DataSet:
    """A folder that frames are added to one by one, in the layout of NeRF, COCO or BOP.

    `close`, or the end of a `with` block without an error, writes the files that list the frames. Files of the same
    names that the folder has are replaced.
    """

    def __init__(
        self,
        folder: PathLike,
        layout: Literal["nerf", "coco", "bop"],
        *,
        format: Literal["png", "jpg", "webp", "exr"] = "png",
        aov_format: AovFormat | None = None,
    ) -> None:
        words = words_of({"layout": layout, "aov_format": aov_format}, FILE_NAMES)
        self._has_models = layout == "bop"
        self._folder = os.path.abspath(os.fsdecode(folder))
        self._native = _native.DataSet(self._folder, format, words)

    def add(self, frame: Frame, scene: Scene | None = None) -> int:
        """Writes a frame's files, and returns its number. A frame that is refused leaves none.

        COCO and BOP need `annotations=True`. BOP also needs depth, and the frame's `scene` for its models.
        """
        if not isinstance(frame, Frame) or not (scene is None or isinstance(scene, Scene)):
            raise TypeError("expected a tegula.Frame, and then its tegula.Scene")
        if self._has_models and frame.time is not None:
            raise ValueError(
                f"{self._folder}: BOP takes its models from the scene, which animation, time and fps do not pose; "
                "call scene.pose and render without them"
            )
        shown = None if scene is None else scene._native
        return self._native.add(frame._for_native(), frame.camera._fields(), frame._notes(), shown)

    def close(self) -> None:
        """Lists all frames so far. More may follow, and it can be called again."""
        for text in self._native.write_lists():
            warnings.warn(f"{self._folder}: {text}", PictureWarning, stacklevel=2)

    def __enter__(self) -> DataSet:
        return self

    def __exit__(self, error: type[BaseException] | None, *_: object) -> None:
        if error is None:
            self.close()
