"""The small parts of a scene."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, TypedDict

from numpy.typing import ArrayLike

from . import _arrays


@dataclass(frozen=True)
class Light:
    """A light in the units of KHR_lights_punctual: lux if it is directional, else candela.

    `direction` is the way that the light travels. A spot's angles are in degrees from its axis.
    """

    kind: Literal["point", "directional", "spot"] = "point"
    position: ArrayLike = (0.0, 0.0, 0.0)
    direction: ArrayLike = (0.0, 0.0, -1.0)
    color: ArrayLike = (1.0, 1.0, 1.0)
    intensity: float = 1.0
    range: float | None = None
    inner_angle: float = 0.0
    outer_angle: float = 45.0

    def __post_init__(self) -> None:
        for name in ("position", "direction", "color"):
            object.__setattr__(self, name, _arrays.vector(name, getattr(self, name)))


class MaterialFields(TypedDict, total=False):
    """glTF's metallic-roughness material. Colours are linear, and maps are the numbers that `add_image` gives."""

    name: str | None
    base_color: ArrayLike
    metallic: float
    roughness: float
    emissive: ArrayLike
    ior: float
    alpha_mode: Literal["opaque", "mask", "blend"]
    alpha_cutoff: float | None
    double_sided: bool
    unlit: bool
    base_color_map: int | None
    metallic_roughness_map: int | None
    normal_map: int | None
    normal_scale: float
    occlusion_map: int | None
    occlusion_strength: float
    emissive_map: int | None
    height_map: int | None
    height_scale: float


@dataclass(frozen=True)
class Node:
    """A place in the hierarchy. `source_index` is its number in the model's file."""

    name: str | None
    parent: int | None
    mesh: int | None
    source_index: int | None


@dataclass(frozen=True)
class Animation:
    """An animation of the model's. Its duration is in seconds."""

    name: str | None
    duration: float
