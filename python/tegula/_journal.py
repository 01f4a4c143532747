"""How a scene came to be, so that another process can make it again."""

from __future__ import annotations

import json
from collections.abc import Hashable
from typing import Any

from . import _native

# In this order each call finds what it refers to. All others, which move things, come last and in their own order.
_ORDER = ("add_image", "add_material", "set_material", "add_mesh", "add_node", "clear_lights", "add_light", "set_light")


class Journal:
    """The call that made a native scene, and its edits. An edit replaces the last one of the same thing, so a scene
    that is edited for every frame does not grow."""

    def __init__(self, maker: str | None, *arguments: Any) -> None:
        self.source = (maker, arguments)
        self.edits: dict[tuple[str, Hashable], tuple[Any, ...]] = {}

    def copy(self) -> Journal:
        journal = Journal(self.source[0], *self.source[1])
        journal.edits = self.edits.copy()
        return journal

    def note(self, method: str, subject: Hashable, arguments: tuple[Any, ...]) -> None:
        earlier = self.edits.pop((method, subject), None)
        if method == "set_material" and earlier:
            fields, changes = json.loads(earlier[1]), json.loads(arguments[1])
            if changes.get("alpha_mode", "mask") != "mask":
                fields.pop("alpha_cutoff", None)
            arguments = (subject, json.dumps({**fields, **changes}))
        if method == "clear_lights":
            for key in [key for key in list(self.edits) if key[0] in ("add_light", "set_light")]:
                self.edits.pop(key, None)
        self.edits[method, subject] = arguments

    def replay(self) -> _native.Scene:
        maker, arguments = self.source
        scene: _native.Scene = getattr(_native.Scene, maker)(*arguments) if maker else _native.Scene()
        for key in sorted(self.edits, key=lambda key: (_ORDER.index(key[0]), key[1]) if key[0] in _ORDER else (99, 0)):
            getattr(scene, key[0])(*self.edits[key])
        return scene
