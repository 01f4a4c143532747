"""Models to test with."""

import base64
import json
import os

import numpy as np
import pytest

import tegula


def triangle_gltf(*, color=(1, 0, 0, 1), seconds=None, **more):
    """An unlit triangle that faces +Z. With `seconds`, the animation `slide` moves it by 1 along X in that time."""
    numbers = np.array([0, 0, 0, 1, 0, 0, 0, 1, 0, 0, seconds or 1], np.float32)
    uri = "data:application/octet-stream;base64," + base64.b64encode(numbers.tobytes()).decode()
    accessors = [(0, 3, "VEC3"), (36, 2, "SCALAR"), (0, 2, "VEC3")]
    model = {
        "asset": {"version": "2.0"},
        "extensionsUsed": ["KHR_materials_unlit"],
        "scenes": [{"nodes": [0, 1]}],
        "nodes": [{"mesh": 0, "name": "sail"}, {"camera": 0, "translation": [0.25, 0.25, 1]}],
        "cameras": [{"name": "close", "type": "perspective", "perspective": {"yfov": 0.1, "znear": 0.1}}],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0}, "material": 0}]}],
        "materials": [{"pbrMetallicRoughness": {"baseColorFactor": color}, "extensions": {"KHR_materials_unlit": {}}}],
        "accessors": [
            {"bufferView": 0, "byteOffset": offset, "componentType": 5126, "count": count, "type": kind}
            for offset, count, kind in accessors
        ],
        "bufferViews": [{"buffer": 0, "byteLength": 44}],
        "buffers": [{"uri": uri, "byteLength": 44}],
    }
    if seconds:
        channels = [{"sampler": 0, "target": {"node": 0, "path": "translation"}}]
        model["animations"] = [{"name": "slide", "channels": channels, "samplers": [{"input": 1, "output": 2}]}]
    return json.dumps({**model, **more}).encode()


@pytest.fixture
def write_model(tmp_path):
    def write(name="model.gltf", **changes):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(triangle_gltf(**changes))
        return path

    return write


@pytest.fixture
def square():
    """The arrays of a square from -1 to 1 that faces +Z."""
    return {
        "positions": [[-1, -1, 0], [1, -1, 0], [1, 1, 0], [-1, 1, 0]],
        "indices": [[0, 1, 2], [0, 2, 3]],
        "uvs": [[0, 1], [1, 1], [1, 0], [0, 0]],
    }


@pytest.fixture
def renderer():
    """Sees from -2 to 2 in X and Y, with 4 pixels to a unit."""
    return tegula.Renderer(size=(16, 16), eye=(0, 0, 5), target=(0, 0, 0), ortho=4, environment="none", device="cpu")


def write_box(path, size, corner=(0, 0, 0)):
    """An OBJ file of a box from `corner` on."""
    corners = np.array([[x, y, z] for x in (0, 1) for y in (0, 1) for z in (0, 1)]) * size + corner
    faces = ["1 2 4 3", "5 7 8 6", "1 5 6 2", "3 4 8 7", "1 3 7 5", "2 6 8 4"]
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("".join(f"v {x} {y} {z}\n" for x, y, z in corners) + "".join(f"f {face}\n" for face in faces))
    return path


@pytest.fixture
def boxes(tmp_path):
    """The files of three boxes of very different sizes and places, in the folder `models`."""
    shapes = {
        "brick": ((2, 1, 3), (5, 0, -9)),
        "die": ((0.01,) * 3, (0, 0, 0)),
        "tower": ((300, 900, 200), (-50, 1000, 0)),
    }
    return [write_box(tmp_path / "models" / f"{name}.obj", *shape) for name, shape in shapes.items()]


@pytest.fixture(params=["cpu", "gpu"])
def device(request):
    try:
        tegula.Renderer(device=request.param)
    except RuntimeError:
        if request.param == "cpu" or os.environ.get("TEGULA_REQUIRE_GPU"):
            raise
        pytest.skip("there is no graphics driver")
    return request.param


def moved(x=0.0, y=0.0, z=0.0, scale=1.0, turn=0.0):
    """Scales, turns about Y, and then moves."""
    c, s = np.cos(turn), np.sin(turn)
    return np.array([[c, 0, s, x], [0, 1, 0, y], [-s, 0, c, z], [0, 0, 0, 1]]) @ np.diag([scale, scale, scale, 1])
