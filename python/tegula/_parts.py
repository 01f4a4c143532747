"""The small parts of a scene."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any, Literal, TypedDict

import numpy as np
from numpy.typing import ArrayLike, NDArray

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
    """glTF's metallic-roughness material. Colours are linear, and maps are the numbers that `add_image` gives.

    The fields from `clearcoat` on are those of the KHR_materials extensions. Setting one adds its extension.
    """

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
    clearcoat: float
    clearcoat_map: int | None
    clearcoat_roughness: float
    clearcoat_roughness_map: int | None
    clearcoat_normal_map: int | None
    clearcoat_normal_scale: float
    sheen_color: ArrayLike
    sheen_color_map: int | None
    sheen_roughness: float
    sheen_roughness_map: int | None
    specular: float
    specular_map: int | None
    specular_color: ArrayLike
    specular_color_map: int | None
    transmission: float
    transmission_map: int | None
    diffuse_transmission: float
    diffuse_transmission_map: int | None
    diffuse_transmission_color: ArrayLike
    diffuse_transmission_color_map: int | None
    dispersion: float
    thickness: float
    thickness_map: int | None
    attenuation_distance: float | None
    attenuation_color: ArrayLike
    iridescence: float
    iridescence_map: int | None
    iridescence_ior: float
    iridescence_min_thickness: float
    iridescence_max_thickness: float
    iridescence_thickness_map: int | None
    anisotropy: float
    anisotropy_rotation: float
    anisotropy_map: int | None


@dataclass(frozen=True)
class Node:
    """A place in the hierarchy. `source_index` is its number in the model's file, and `visible` its own choice."""

    name: str | None
    parent: int | None
    mesh: int | None
    source_index: int | None
    visible: bool = True


@dataclass(frozen=True)
class Object:
    """An added model, or all of a scene to which none was added. `number` is its value in the object output."""

    number: int
    node: int | None
    name: str | None
    label: int


@dataclass(frozen=True, eq=False)
class Mesh:
    """Copies of a mesh's arrays at rest, in its own space, as `add_mesh` takes them.

    `materials` has the material of each row of `indices`.
    """

    positions: NDArray[np.float32]
    indices: NDArray[np.uint32]
    normals: NDArray[np.float32] | None
    uvs: NDArray[np.float32] | None
    colors: NDArray[np.float32] | None
    materials: NDArray[np.int64]


@dataclass(frozen=True)
class Animation:
    """An animation of the model's. Its duration is in seconds."""

    name: str | None
    duration: float


def light_json(light: Light) -> str:
    if not isinstance(light, Light):
        raise TypeError(f"expected a tegula.Light, not {type(light).__name__}")
    return _arrays.to_json(asdict(light))


def material_json(fields: Mapping[str, Any]) -> str:
    fields = dict(fields)
    for name in fields.keys() - MaterialFields.__annotations__.keys():
        raise TypeError(f"a material has no field {name!r}")
    if "base_color" in fields:
        fields["base_color"] = [*_arrays.floats("base_color", fields["base_color"], (3,), (4,)).tolist(), 1.0][:4]
    return _arrays.to_json(fields)
