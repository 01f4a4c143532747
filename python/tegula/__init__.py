"""A tile-based 3D renderer for any GPU, and for the CPU with no driver at all.

    scene = tegula.Scene.load("model.glb")
    renderer = tegula.Renderer(size=(512, 512))
    frames = renderer.render(scene, tegula.orbit(scene, 8), aovs=["depth"])
    frames[0].color, frames[0].depth

Keywords mirror the options of the `tegula` command. This package gives the API its shape and its NumPy arrays, and
leaves the work to `tegula._native`. The API is what `__all__` lists; names that start with `_` may change.
"""

from . import _native
from ._batch import BatchResult, batch
from ._camera import Camera, load_cameras, orbit, save_cameras
from ._frame import Frame
from ._native import LoadError
from ._options import Options
from ._parts import Animation, Light, MaterialFields, Node
from ._renderer import PictureWarning, Renderer
from ._scene import ModelWarning, Scene

__version__: str = _native.VERSION

__all__ = [
    "Animation",
    "BatchResult",
    "Camera",
    "Frame",
    "Light",
    "LoadError",
    "MaterialFields",
    "ModelWarning",
    "Node",
    "Options",
    "PictureWarning",
    "Renderer",
    "Scene",
    "batch",
    "load_cameras",
    "orbit",
    "save_cameras",
]
