"""What a picture shows of each object."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _arrays

Box = tuple[int, int, int, int]


@dataclass(frozen=True, eq=False)
class Annotation:
    """What a picture shows of one added model, or of a lone one, whose `node` is `None`.

    A box is the left column, the top row, the width and the height, or zeros if there is no pixel. `box` is around the
    visible pixels. The `full_` ones are those that the object would cover if nothing else were there, and the
    `uncropped_` ones add what lies outside the picture. `model_to_camera` is 4x4, from the space of the model's file to
    OpenCV's camera axes, with any scale that the model was given.
    """

    object: int
    node: int | None
    name: str | None
    label: int
    box: Box
    full_box: Box
    uncropped_box: Box
    visible_pixels: int
    full_pixels: int
    uncropped_pixels: int
    model_to_camera: NDArray[np.float64] = field(repr=False)
    _masks: dict[str, Any] = field(repr=False)

    @property
    def visible_mask(self) -> NDArray[np.bool_]:
        """HxW: the pixels that show it."""
        return _decoded(**self._masks["visible_mask"])

    @property
    def full_mask(self) -> NDArray[np.bool_]:
        """HxW: the pixels that would show it if nothing else were there."""
        return _decoded(**self._masks["full_mask"])


def from_entries(entries: Iterable[dict[str, Any]]) -> list[Annotation]:
    """From those of an annotations file."""
    return [_from_entry(**entry) for entry in entries]


def to_json(annotations: Iterable[Annotation]) -> str:
    entries = [asdict(annotation) for annotation in annotations]
    return _arrays.to_json([{**entry.pop("_masks"), **entry} for entry in entries])


def _from_entry(model_to_camera: Any, visible_mask: Any, full_mask: Any, **fields: Any) -> Annotation:
    fields |= {name: tuple(value) for name, value in fields.items() if name.endswith("box")}
    masks = {"visible_mask": visible_mask, "full_mask": full_mask}
    return Annotation(**fields, model_to_camera=np.array(model_to_camera), _masks=masks)


def _decoded(size: list[int], counts: list[int]) -> NDArray[np.bool_]:
    """The counts are of runs down the columns, outside and inside in turn."""
    return np.ascontiguousarray(np.repeat(np.arange(len(counts)) % 2 == 1, counts).reshape(size[::-1]).T)
