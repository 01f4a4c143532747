"""Scenes from files, bytes and arrays, and their edits."""

from __future__ import annotations

import json
import os
import warnings
from collections.abc import Hashable
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arrays, _camera, _models, _native
from ._journal import Journal
from ._options import MODEL_NAMES, ModelOptions, PathLike, words_of
from ._parts import Animation, Light, MaterialFields, Mesh, Node, Object, light_json, material_json

if TYPE_CHECKING:
    from typing_extensions import Unpack

Topology = Literal["triangles", "lines", "points"]
_CORNERS = {"points": 1, "lines": 2, "triangles": 3}
# Unlike glTF's default, which is a metal, this shows its colour as people expect.
_PLAIN_MATERIAL = {"metallic": 0.0, "roughness": 0.5}


class ModelWarning(UserWarning):
    """Something in a model was left out or mended."""


class Scene:
    """Meshes, materials, lights, cameras and animations. `Scene()` is empty.

    Its parts go by their numbers, and nodes also by their names. A renderer uploads only the transforms, lights and
    materials that have changed since its last frame. Threads may share a scene: a frame shows it as it was at the call.
    """

    def __init__(self) -> None:
        self.__setstate__(Journal(None))

    @classmethod
    def load(cls, path: PathLike, *, strict: bool = False, **options: Unpack[ModelOptions]) -> Scene:
        """Loads a glTF, OBJ, STL, PLY, FBX, USD, COLLADA, 3MF or OFF file.

        What is left out or mended gives a warning, or fails if `strict`.
        """
        path = os.path.join(os.getcwd(), os.fsdecode(path)) if not os.path.isabs(path) else os.fsdecode(path)
        return cls._of(Journal("load", path, words_of(options, MODEL_NAMES)))._warn(f"{path}: ", strict)

    @classmethod
    def from_bytes(
        cls,
        data: bytes | bytearray | memoryview,
        *,
        folder: PathLike | None = None,
        strict: bool = False,
        **options: Unpack[ModelOptions],
    ) -> Scene:
        """Like `load`, from a file's bytes. The files that it names are read only if `folder` says where they are."""
        data = data if isinstance(data, bytes) else bytes(memoryview(data))
        folder = None if folder is None else os.path.abspath(folder)
        return cls._of(Journal("from_bytes", data, folder, words_of(options, MODEL_NAMES)))._warn("", strict)

    @classmethod
    def from_arrays(
        cls,
        positions: ArrayLike,
        indices: ArrayLike | None = None,
        *,
        normals: ArrayLike | None = None,
        uvs: ArrayLike | None = None,
        colors: ArrayLike | None = None,
        texture: ArrayLike | None = None,
        topology: Topology = "triangles",
        **fields: Unpack[MaterialFields],
    ) -> Scene:
        """A scene of one mesh, shown by node 0. Its material is number 0, has two sides, and takes `fields`.

        The arrays are those of `add_mesh`. `texture` is an image for the base colour.
        """
        scene = cls()
        # Light grey shows on a white page too.
        grey = 0.6 if colors is None and texture is None else 1.0
        material: Any = {**_PLAIN_MATERIAL, "base_color": (grey,) * 3, "double_sided": True, **fields}
        if texture is not None:
            if uvs is None:
                raise ValueError("a texture needs uvs")
            material["base_color_map"] = scene.add_image(texture)
        scene.set_material(0, **material)
        scene.add_node(scene.add_mesh(positions, indices, normals=normals, uvs=uvs, colors=colors, topology=topology))
        return scene

    @classmethod
    def demo(cls) -> Scene:
        """The built-in scene of the `tegula` command."""
        return cls._of(Journal("demo"))

    def copy(self) -> Scene:
        """A scene with edits of its own, which shares the vertices and images."""
        scene = object.__new__(type(self))
        scene._native, scene._journal, scene._warnings = self._native.copy(), self._journal.copy(), self._warnings
        scene._files = self._files
        return scene

    def info(self) -> dict[str, Any]:
        """What `tegula info MODEL --json` prints."""
        return dict(self._describe("info"))

    @property
    def warnings(self) -> list[str]:
        """What the loader left out or mended."""
        return list(self._warnings)

    @property
    def bounds(self) -> NDArray[np.float64] | None:
        """The lowest and the highest corner of the box around all that is drawn, as 2x3, or `None` if nothing is."""
        corners = self._describe("bounds")
        return None if corners is None else np.array(corners)

    @property
    def nodes(self) -> list[Node]:
        """The nodes, by their numbers."""
        return [Node(**fields) for fields in self._describe("nodes")]

    @property
    def objects(self) -> list[Object]:
        """The added models that were not removed. A scene to which none was added is one object."""
        return [Object(*fields) for fields in self._describe("objects")]

    @property
    def instance_nodes(self) -> NDArray[np.int64]:
        """The node for each number of the instance output, and -1 for the background: index it with that output."""
        return np.array([-1, *self._describe("instances")], dtype=np.int64)

    @property
    def materials(self) -> list[MaterialFields]:
        """Copies of the materials, by their numbers. Number 0 is for meshes that name none."""
        return list(self._describe("materials"))

    @property
    def lights(self) -> list[Light]:
        """The lights in world space, by their numbers."""
        return [Light(**fields) for fields in self._describe("lights")]

    @property
    def cameras(self) -> list[_camera.Camera]:
        """The model's cameras, in its present pose."""
        return _camera.from_json(self._native.describe("cameras"))

    @property
    def animations(self) -> list[Animation]:
        """The model's animations, by their numbers."""
        return [Animation(*fields) for fields in self._describe("animations")]

    def transform(self, node: int | str, *, world: bool = False) -> NDArray[np.float64]:
        """A node's 4x4 matrix into its parent's space, or into the world."""
        return np.array(self._native.transform(self._node(node), world))

    def find_node(self, name: str, *, within: int | str | None = None) -> int:
        """The first node with this name, or the first below `within`, such as in one copy of a model."""
        if within is None:
            return self._node(name)
        below = {self._node(within)}
        for number, node in enumerate(self.nodes):
            if node.parent in below:
                if node.name == name:
                    return number
                below.add(number)
        raise KeyError(f"the scene has no node {name!r} below {within!r}")

    def mesh(self, mesh: int, *, primitive: int | None = None) -> Mesh:
        """The arrays of all of a mesh's primitives together, or of one."""
        primitives = self._native.mesh(_arrays.index("mesh", mesh))
        return _models.mesh_of(primitives if primitive is None else [primitives[primitive]])

    def add_model(
        self,
        model: Scene | PathLike,
        *,
        transform: ArrayLike | None = None,
        parent: int | str | None = None,
        name: str | None = None,
        label: int = 1,
    ) -> int:
        """Adds a copy of a scene or a file, with its materials, skins, animations, lights and cameras.

        Returns its root node, which has the `name` and the `transform`. `label` is its class in annotations. Copies of
        one model share their meshes, materials and images, and each has its own pose.
        """
        rows = _arrays.rows(np.eye(4) if transform is None else transform)
        placement = (name, _models.label_of(label), self._optional_node(parent), rows)
        if not isinstance(model, (Scene, str, bytes, os.PathLike)):
            raise TypeError(f"expected a tegula.Scene or a path, not {type(model).__name__}")
        source = model if isinstance(model, Scene) else self._files.get(model, Scene.load)
        made = (source._journal.frozen(), source._native.structure_number())
        root = self._native.add_model(source._native, *placement)
        self._journal.note("add_model", root, (*made, *placement))
        return root

    def set_visible(self, node: int | str, visible: bool) -> None:
        """Shows or hides a node, with its descendants and their lights."""
        node = self._node(node)
        self._set("set_visible", node, node, bool(visible))

    def remove_node(self, node: int | str) -> None:
        """Removes a node with all below it. Other nodes keep their numbers; instances, lights and cameras move up."""
        node = self._node(node)
        self._set("remove_node", node, node)

    def add_image(self, image: ArrayLike | bytes) -> int:
        """Adds an HxW, HxWx3 or HxWx4 array, top row first, or the bytes of a picture's file."""
        if isinstance(image, (bytes, bytearray)):
            return self._add("add_image", bytes(image), None)
        pixels = _arrays.image(image)
        return self._add("add_image", pixels.tobytes(), (pixels.shape[1], pixels.shape[0]))

    def add_material(self, **fields: Unpack[MaterialFields]) -> int:
        """Adds a material. It starts as an opaque white non-metal of roughness 0.5."""
        return self._add("add_material", material_json({**_PLAIN_MATERIAL, **fields}))

    def set_material(self, material: int, **changes: Unpack[MaterialFields]) -> None:
        """Changes these fields of a material, and leaves the others."""
        material = _arrays.index("material", material)
        self._set("set_material", material, material, material_json(changes))

    def add_mesh(
        self,
        positions: ArrayLike,
        indices: ArrayLike | None = None,
        *,
        normals: ArrayLike | None = None,
        uvs: ArrayLike | None = None,
        colors: ArrayLike | None = None,
        material: int = 0,
        topology: Topology = "triangles",
    ) -> int:
        """Adds a mesh for `add_node` to show. The arrays are copied.

        `positions` and `normals` are Nx3, `uvs` Nx2 from the image's top left, and `colors` Nx3 or Nx4: linear floats,
        or sRGB levels up to 255. Without `indices` the vertices count in order, and without `normals` faces are flat.
        """
        if topology not in _CORNERS:
            raise ValueError("topology must be 'triangles', 'lines' or 'points'")

        def packed(name: str, value: ArrayLike | None, width: int) -> bytes | None:
            return None if value is None else _arrays.floats(name, value, (None, width), dtype=np.float32).tobytes()

        geometry = {
            "positions": _arrays.floats("positions", positions, (None, 3), dtype=np.float32).tobytes(),
            "indices": None if indices is None else _arrays.indices(indices, _CORNERS[topology]),
            "normals": packed("normals", normals, 3),
            "uvs": packed("uvs", uvs, 2),
            "colors": None if colors is None else _arrays.vertex_colors(colors),
            "corners": _CORNERS[topology],
            "material": _arrays.index("material", material),
        }
        return self._add("add_mesh", geometry)

    def add_node(
        self,
        mesh: int | None = None,
        *,
        transform: ArrayLike | None = None,
        parent: int | str | None = None,
        name: str | None = None,
        instances: ArrayLike | None = None,
    ) -> int:
        """Adds a node. With Nx4x4 `instances` it shows its mesh once under each of them."""
        links = (None if mesh is None else _arrays.index("mesh", mesh), self._optional_node(parent))
        copies = None
        if instances is not None:
            matrices = _arrays.floats("instances", instances, (None, 4, 4), dtype=np.float32)
            if not np.allclose(matrices[:, 3], (0, 0, 0, 1), atol=1e-5):
                raise ValueError("the last row of a transform must be 0, 0, 0, 1; are the matrices transposed?")
            copies = matrices.tobytes()
        return self._add("add_node", name, links, _arrays.rows(np.eye(4) if transform is None else transform), copies)

    def set_transform(self, node: int | str, transform: ArrayLike) -> None:
        """Moves a node and its descendants. The 4x4 matrix has its translation in the last column."""
        node = self._node(node)
        self._set("set_transform", node, node, _arrays.rows(transform))

    def set_morph_weights(self, node: int | str, weights: ArrayLike) -> None:
        """Sets the weight of each morph target of a node's mesh."""
        node = self._node(node)
        self._set("set_morph_weights", node, node, _arrays.floats("weights", weights, (None,)).tolist())

    def add_light(self, light: Light, *, node: int | str | None = None) -> int:
        """Adds a light: in world space, or in a node's, with which it then moves."""
        return self._add("add_light", light_json(light), self._optional_node(node))

    def set_light(self, index: int, light: Light, *, node: int | str | None = None) -> None:
        """Replaces a light. `node` means what it does in `add_light`."""
        index = _arrays.index("light", index)
        self._set("set_light", index, index, light_json(light), self._optional_node(node))

    def clear_lights(self) -> None:
        """Removes all lights. Their numbers are given out again."""
        self._set("clear_lights", 0)

    def pose(self, animation: int | str = 0, time: float = 0.0, *, model: int | str | None = None) -> None:
        """Puts the scene into the pose that an animation, given by its number or name, has at a time in seconds.

        With the node of an added `model`, the animation is one of that model's. Other models keep their poses.
        """
        own = None if model is None else self._native.animations_of(self._node(model))
        if isinstance(animation, str):
            names = [known.name for known in self.animations]
            names = names if own is None else [names[number] for number in own]
            if animation not in names:
                raise KeyError(f"the scene has no animation {animation!r}")
            animation = names.index(animation)
        number = _arrays.index("animation", animation)
        if own is not None and number >= len(own):
            raise IndexError(f"the model has no animation {number}")
        number = number if own is None else own[number]
        self._set("pose", number, number, float(time))

    def reset_pose(self) -> None:
        """Takes back what `pose` has done."""
        self._set("reset_pose", 0)

    def __repr__(self) -> str:
        info = self.info()
        return f"<tegula.Scene of {info['instances']} instances and {info['instanced_triangles']} triangles>"

    def __copy__(self) -> Scene:
        return self.copy()

    def __deepcopy__(self, memo: object) -> Scene:
        return self.copy()

    def __getstate__(self) -> Journal:
        return self._journal.copy()

    def __setstate__(self, journal: Journal) -> None:
        self._native, self._journal = journal.replay(), journal
        self._files = _models.Files()
        self._warnings: tuple[str, ...] = tuple(self._describe("warnings"))

    @classmethod
    def _of(cls, journal: Journal) -> Scene:
        scene = object.__new__(cls)
        scene.__setstate__(journal)
        return scene

    @property
    def _is_demo(self) -> bool:
        return self._journal.source[0] == "demo"

    def _warn(self, prefix: str, strict: bool) -> Scene:
        for text in self._warnings:
            if strict:
                raise _native.LoadError(prefix + text)
            warnings.warn(prefix + text, ModelWarning, stacklevel=3)
        return self

    def _describe(self, aspect: str) -> Any:
        return json.loads(self._native.describe(aspect))

    def _node(self, node: int | str) -> int:
        if not isinstance(node, str):
            return _arrays.index("node", node)
        if (number := self._native.find_node(node)) is None:
            raise KeyError(f"the scene has no node {node!r}")
        return number

    def _optional_node(self, node: int | str | None) -> int | None:
        return None if node is None else self._node(node)

    def _add(self, method: str, *arguments: Any) -> int:
        number: int = getattr(self._native, method)(*arguments)
        self._journal.note(method, number, arguments)
        return number

    def _set(self, method: str, subject: Hashable, *arguments: Any) -> None:
        getattr(self._native, method)(*arguments)
        self._journal.note(method, subject, arguments)
