"""A renderer's options: words for the command's parser, and the light that comes as arrays in place of files."""

from __future__ import annotations

import os
from collections.abc import Collection, Mapping
from typing import Any, NamedTuple

import numpy as np

from . import _arrays, _native, _options
from ._parts import Light, light_json

_FILE_OR_WORD = (str, bytes, os.PathLike, bool, type(None))


class Choices(NamedTuple):
    """Nothing in it changes when the caller's lists and arrays do."""

    words: dict[str, str]
    linear: bool = False
    # The size and the pixels.
    panorama: tuple[tuple[int, int], bytes] | None = None
    lights: tuple[str, ...] = ()

    def changed(self, linear: bool | None, options: Mapping[str, Any], known: Collection[str]) -> Choices:
        options, panorama, lights = dict(options), self.panorama, self.lights
        if "environment" in options:
            panorama = None
            if not isinstance(options["environment"], _FILE_OR_WORD):
                panorama, options["environment"] = _panorama(options["environment"]), "studio"
        if "point_lights" in options:
            lights = ()
            if not isinstance(options["point_lights"], _FILE_OR_WORD):
                lights, options["point_lights"] = _lights(options["point_lights"]), None
        linear = self.linear if linear is None else bool(linear)
        return Choices(_options.changed(self.words, options, known), linear, panorama, lights)

    def setup(self, *earlier: tuple[Choices, _native.Setup]) -> _native.Setup:
        """A panorama is read and prefiltered once, if one of the `earlier` ones has it."""
        own = (self.words.get("environment"), self.panorama)
        base = next(
            (setup for other, setup in earlier if (other.words.get("environment"), other.panorama) == own), None
        )
        return _native.Setup(list(self.words.values()), self.linear, base, self.panorama, list(self.lights))


def _panorama(value: Any) -> tuple[tuple[int, int], bytes]:
    if np.asarray(value).dtype.kind != "f":
        raise TypeError("environment must be a path, or an array of linear radiance as floats")
    pixels = _arrays.floats("environment", value, (None, None, 3), (None, None, 4), dtype=np.float32)
    return (pixels.shape[1], pixels.shape[0]), pixels[..., :3].tobytes()


def _lights(value: Any) -> tuple[str, ...]:
    items = list(value)
    if not all(isinstance(item, Light) for item in items):
        if any(isinstance(item, (Mapping, Light)) for item in items):
            raise TypeError("point_lights must be a path, an array, or Light objects as Scene.add_light takes them")
        rows = _arrays.floats("point_lights", items, *((None, columns) for columns in (3, 6, 7, 8)))
        items = [Light("point", row[:3], (0, 0, -1), row[3:6] or (1, 1, 1), *row[6:]) for row in rows.tolist()]
    return tuple(map(light_json, items))
