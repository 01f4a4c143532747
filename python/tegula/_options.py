"""Keywords, as the words that the command's own parser takes. It alone knows their defaults and their rules."""

from __future__ import annotations

import difflib
import os
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any, Literal, TypedDict, Union

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._parts import Light

PathLike = Union[str, "os.PathLike[str]"]
AovFormat = Literal["npy", "png", "exr"]
# A number, or a range that one is drawn from for each view: `(low, high)` or "low..high".
Span = Union[float, Sequence[float], str]


class ModelOptions(TypedDict, total=False):
    """How a model is loaded."""

    scene: int | None
    variant: str | None
    asset_root: PathLike | None
    max_memory: int | str | None


class DeviceOptions(TypedDict, total=False):
    """What a renderer keeps for life."""

    device: Literal["auto", "cpu", "gpu"] | None
    adapter: int | str | None
    family: str | None
    threads: int | None
    simd: Literal["auto", "avx512", "avx2", "neon", "baseline"] | None


class FrameOptions(TypedDict, total=False):
    """What one picture looks like."""

    size: Sequence[int] | int | str | None
    msaa: Literal[1, 4] | None
    background: str | Sequence[int] | None
    environment: PathLike | ArrayLike | Literal[False] | None
    environment_rotation: Span | None
    environment_intensity: float | None
    sun: ArrayLike | None
    sun_intensity: float | None
    point_lights: PathLike | ArrayLike | Iterable[Light] | None
    model_lights: bool | None
    look: Literal["plain", "standard", "studio"] | None
    supersample: int | None
    ground: Literal["none", "shadow"] | None
    global_light: Literal["off", "occluded", "bounced"] | None
    shading: Literal["lit", "unlit"] | None
    clay: str | Sequence[int] | None
    point_size: float | Literal["auto"] | None
    exposure: float | Literal["auto"] | None
    tonemap: Literal["neutral", "aces", "none"] | None
    shadows: bool | None
    cascades: int | None
    color: bool | None
    aovs: Iterable[str] | None
    debug_view: Literal["lights", "lod", "overdraw", "tiles"] | None
    eye: ArrayLike | None
    target: ArrayLike | None
    up: ArrayLike | None
    world_up: Literal["y", "z", "auto"] | None
    azimuth: float | None
    elevation: float | None
    margin: float | None
    frame: Literal["all", "subject"] | None
    fov: Span | None
    distance: Span | None
    seed: int | None
    normalize: Literal["off", "box", "sphere"] | None
    annotations: bool | None
    ortho: float | None
    near: float | None
    far: float | None
    camera: int | str | None
    animation: int | str | None
    time: float | None
    lod: bool | None
    lod_distances: ArrayLike | None
    quality: Literal["high", "medium", "low"] | None
    tessellate: float | None
    anisotropy: int | None
    technique: Literal["auto", "deferred", "tiled-deferred", "tiled-forward", "clustered-forward", "visibility"] | None
    culling: Literal["auto", "none", "frustum", "occlusion"] | None
    encoding: Literal["packed", "sparse"] | None
    merge: bool | None
    amplify: bool | None
    strict: bool | None


class SeriesOptions(FrameOptions, total=False):
    """Also what makes several pictures."""

    orbit: int | None
    sphere: int | None
    elevations: Sequence[float] | None
    stereo: float | None
    fps: float | None


class RendererOptions(SeriesOptions, DeviceOptions, total=False):
    """The keywords of `Renderer`."""

    cameras: PathLike | None


class FileOptions(TypedDict, total=False):
    """How pictures are written."""

    layout: Literal["files", "nerf", "bop", "coco"] | None
    aov_format: AovFormat | None


class Options(RendererOptions, ModelOptions, FileOptions, total=False):
    """All options of `tegula render`, as keywords. `None` stands for the default."""


_TAKES_VALUE = {name.replace("-", "_"): takes_value for name, takes_value in _native.option_names()}
NAMES = frozenset(_TAKES_VALUE) - {"aov"} | {"aovs"}
MODEL_NAMES = frozenset(ModelOptions.__annotations__)
DEVICE_NAMES = frozenset(DeviceOptions.__annotations__)
FILE_NAMES = frozenset(FileOptions.__annotations__)
SPAN_NAMES = ("fov", "distance", "environment_rotation")

# The options that are paths, each with what to tell those who bring the thing itself.
_PATHS = {
    "asset_root": "",
    "cameras": "; render takes Camera objects, and save_cameras writes them to a file",
    "environment": "; only a Renderer takes an array",
    "point_lights": "; only a Renderer takes an array or Light objects",
}
_RIVALS = {"fov": "ortho", "ortho": "fov"}
_SEPARATORS = {"size": "x", "shard": "/", **dict.fromkeys(SPAN_NAMES, "..")}


def changed(words: Mapping[str, str], options: Mapping[str, Any], known: Collection[str]) -> dict[str, str]:
    """Words by their keywords, after these options. They are text, so later changes to a list or array do not count."""
    words = dict(words)
    for name, value in options.items():
        name = "aovs" if name == "aov" else name
        if name not in known:
            raise TypeError(_refusal(name, known))
        words.pop(name, None)
        option = "aov" if name == "aovs" else name
        if value is None:
            continue
        if not _TAKES_VALUE.get(option, True):
            words.update({name: f"--{name}"} if value else {})
        elif (text := _text(name, value)) or name != "aovs":
            words.pop(_RIVALS.get(name, name), None)
            words[name] = f"--{option.replace('_', '-')}={text}"
    return words


def words_of(options: Mapping[str, Any], known: Collection[str]) -> list[str]:
    return list(changed({}, options, known).values())


def _refusal(name: str, known: Collection[str]) -> str:
    if name in MODEL_NAMES:
        return f"{name!r} is an option of Scene.load"
    if name in FILE_NAMES:
        return f"{name!r} is an option of DataSet and batch" + (", and of Frame.save" if name != "layout" else "")
    if name in DEVICE_NAMES and "size" in known:
        return f"{name!r} is chosen when a Renderer is made"
    close = difflib.get_close_matches(name, list(known), 1)
    return f"unexpected keyword argument {name!r}" + (f"; did you mean {close[0]!r}?" if close else "")


def _text(name: str, value: Any) -> str:
    if name in ("environment", "sun") and value is False:
        return "none"
    if name in _PATHS:
        if not isinstance(value, (str, bytes, os.PathLike)):
            raise TypeError(f"{name} must be a path, not {type(value).__name__}{_PATHS[name]}")
        # The working folder may change while a renderer lives.
        is_word = name == "environment" and value in ("studio", "none")
        return str(value) if is_word else os.path.abspath(os.fsdecode(value))
    if isinstance(value, str):
        return value
    if isinstance(value, (bool, np.bool_)):
        return "on" if value else "off"
    if hasattr(value, "tolist"):
        value = value.tolist()
    if not isinstance(value, Iterable):
        return f"{value}x{value}" if name == "size" else str(value)
    if name in ("background", "clay"):
        levels = list(value)
        if len(levels) != 3 or not all(isinstance(level, (int, np.integer)) and 0 <= level < 256 for level in levels):
            raise ValueError(f"a {name} colour is three whole numbers from 0 to 255")
        return "#" + bytes(levels).hex()
    parts = (str(part.item() if hasattr(part, "item") else part) for part in value)
    return _SEPARATORS.get(name, ",").join(parts)
