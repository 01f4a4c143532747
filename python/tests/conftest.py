"""Models to test with."""

import base64
import json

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
