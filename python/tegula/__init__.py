"""A tile-based 3D renderer for any GPU, and for the CPU with no driver at all.

    scene = tegula.Scene.load("model.glb")
    renderer = tegula.Renderer(size=(512, 512))
    frames = renderer.render(scene, tegula.orbit(scene, 8), aovs=["depth"])
    frames[0].color, frames[0].depth

Keywords mirror the options of the `tegula` command. This package gives the API its shape and its NumPy arrays, and
leaves the work to `tegula._native`. The API is what `__all__` lists; names that start with `_` may change.
"""

from . import _native
from ._annotations import Annotation
from ._batch import BatchResult, batch
from ._camera import Camera, load_cameras, orbit, save_cameras
from ._data_set import DataSet
from ._diff import Difference, diff
from ._frame import Frame, PictureWarning
from ._native import LoadError
from ._options import Options
from ._parts import Animation, Light, MaterialFields, Mesh, Node, Object
from ._renderer import Renderer
from ._scene import ModelWarning, Scene
from ._worlds import WorldBatch

__version__: str = _native.VERSION

__all__ = [
    "Animation",
    "Annotation",
    "BatchResult",
    "Camera",
    "DataSet",
    "Difference",
    "Frame",
    "Light",
    "LoadError",
    "MaterialFields",
    "Mesh",
    "ModelWarning",
    "Node",
    "Object",
    "Options",
    "PictureWarning",
    "Renderer",
    "Scene",
    "WorldBatch",
    "batch",
    "diff",
    "load_cameras",
    "orbit",
    "save_cameras",
]
