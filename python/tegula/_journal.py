"""How a scene came to be, so that another process can make it again."""

from __future__ import annotations

import json
from collections.abc import Hashable
from typing import Any

from . import _native

# Removing a node can give the numbers that these take or give another meaning.
_RENUMBERED = ("add_light", "set_light", "set_material")


class Journal:
    """The call that made a native scene, and its edits in their order. An edit replaces the last one of the same
    thing, so a scene that is edited for every frame does not grow."""

    def __init__(self, maker: str | None, *arguments: Any) -> None:
        self.source = (maker, arguments)
        self.edits: dict[tuple[str, Hashable, int], tuple[Any, ...]] = {}
        self._removals = 0
        self._frozen: Journal | None = None

    def copy(self) -> Journal:
        journal = Journal(self.source[0], *self.source[1])
        journal.edits, journal._removals = self.edits.copy(), self._removals
        return journal

    def frozen(self) -> Journal:
        """A copy that nobody edits. It is the same one until the next edit, so that it is replayed once."""
        if self._frozen is None:
            self._frozen = self.copy()
        return self._frozen

    def note(self, method: str, subject: Hashable, arguments: tuple[Any, ...]) -> None:
        key = (method, subject, self._removals if method in _RENUMBERED else 0)
        earlier = self.edits.pop(key, None)
        if method == "set_material" and earlier:
            fields, changes = json.loads(earlier[1]), json.loads(arguments[1])
            if changes.get("alpha_mode", "mask") != "mask":
                fields.pop("alpha_cutoff", None)
            arguments = (subject, json.dumps({**fields, **changes}))
        if method == "clear_lights":
            for light in [light for light in list(self.edits) if light[0] in ("add_light", "set_light")]:
                self.edits.pop(light, None)
        self.edits[key], self._frozen = arguments, None
        self._removals += method == "remove_node"

    def replay(self) -> _native.Scene:
        """Makes the scene. What it has noted of added models then holds for this process."""
        maker, arguments = self.source
        scene: _native.Scene = getattr(_native.Scene, maker)(*arguments) if maker else _native.Scene()
        models: dict[int, _native.Scene] = {}
        structures: dict[int, int] = {}
        for key, arguments in list(self.edits.items()):
            if key[0] == "add_model":
                # Copies that shared their data do so again, or meshes and materials would get other numbers.
                journal, structure, *placement = arguments
                if id(journal) not in models:
                    models[id(journal)] = journal.replay()
                model = models[id(journal)]
                model.assume_structure(structures.setdefault(structure, model.structure_number()))
                self.edits[key], arguments = (journal, structures[structure], *placement), (model, *placement)
            getattr(scene, key[0])(*arguments)
        return scene
