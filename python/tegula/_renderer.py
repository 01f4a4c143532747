"""The renderer."""

from __future__ import annotations

import json
import os
import warnings
from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, Optional, Union, overload

from numpy.typing import ArrayLike, NDArray

from . import _annotations, _camera, _native, _options, _worlds
from ._camera import Camera
from ._choices import Choices
from ._frame import Frame, Frames, PictureWarning
from ._options import FrameOptions, PathLike, RendererOptions, SeriesOptions
from ._results import Destination, words_of
from ._scene import ModelWarning, Scene
from ._worlds import WorldBatch, WorldCameras

if TYPE_CHECKING:
    from typing_extensions import Unpack

Cameras = Union[Camera, Iterable[Camera], PathLike, None]
Out = Optional[Mapping[str, NDArray[Any]]]

_RENDERER_NAMES = _options.NAMES - _options.MODEL_NAMES - _options.FILE_NAMES
_FRAME_NAMES = _RENDERER_NAMES - _options.DEVICE_NAMES


class Renderer:
    """Renders scenes on one device, and keeps the last one there.

    The keywords are the options of `tegula render`: `sun_intensity=3` is `--sun-intensity 3`, `on` and `off` are
    booleans, and `None` is the default. `linear=True` gives the radiance that an .exr holds.

    It releases the GIL. Threads that share a renderer take turns, and a forked child may go on using it.
    """

    _report: str | None

    def __init__(self, *, linear: bool = False, **options: Unpack[RendererOptions]) -> None:
        self.__setstate__(Choices({}).changed(linear, options, _RENDERER_NAMES))

    @property
    def device(self) -> dict[str, Any]:
        """The device's `kind` and `name`, and for the CPU its `simd` and `threads`."""
        return dict(json.loads(self._native.device()))

    @property
    def size(self) -> tuple[int, int]:
        """The width and the height of its pictures."""
        return self._own[1].size

    @property
    def report(self) -> dict[str, Any] | None:
        """The device, technique, passes, warnings and counters of what it last drew: up to eight views of one pose."""
        return None if self._report is None else dict(json.loads(self._report))

    def update(self, *, linear: bool | None = None, **options: Unpack[SeriesOptions]) -> None:
        """Changes options for all later frames."""
        self._own = self._choose(linear, options)

    @overload
    def render(
        self,
        scene: Scene,
        cameras: Camera | None = None,
        *,
        linear: bool | None = None,
        out: Out = None,
        next_scene: Scene | None = None,
        next_camera: Camera | None = None,
        **options: Unpack[FrameOptions],
    ) -> Frame: ...

    @overload
    def render(
        self,
        scene: Scene,
        cameras: Cameras = None,
        *,
        linear: bool | None = None,
        out: Out = None,
        next_scene: Scene | None = None,
        next_camera: Camera | None = None,
        **options: Unpack[SeriesOptions],
    ) -> list[Frame]: ...

    def render(
        self, scene: Scene, cameras: Cameras = None, *, linear: bool | None = None, out: Out = None, **options: Any
    ) -> Any:
        """One frame for one camera or none. A list for several, a cameras file, `orbit`, `sphere`, `stereo` or `fps`.

        The options hold for this call alone. `out` has arrays to draw into, by the names of their results: HxW or
        HxWxC for one frame, and with a first axis for the frames of a list. The flow of the last frame leads to
        `next_scene`, a copy of the scene in another pose, as `next_camera` sees it. Either may be left out.
        """
        frames, is_series = self._begin(scene, cameras, linear, out, options)
        return Frames(frames) if is_series else next(frames)

    def frames(
        self,
        scene: Scene,
        cameras: Cameras = None,
        *,
        linear: bool | None = None,
        out: Out = None,
        next_scene: Scene | None = None,
        next_camera: Camera | None = None,
        **options: Unpack[SeriesOptions],
    ) -> Iterator[Frame]:
        """The frames of `render`, drawn as they are taken, so that memory does not grow with their number."""
        sequel = {"next_scene": next_scene, "next_camera": next_camera}
        return self._begin(scene, cameras, linear, out, {**options, **sequel})[0]

    def render_worlds(
        self,
        scene: Scene,
        links: Iterable[int | str],
        poses: ArrayLike,
        cameras: WorldCameras,
        *,
        world: bool = False,
        linear: bool | None = None,
        out: Out = None,
        **options: Unpack[FrameOptions],
    ) -> WorldBatch:
        """Draws W copies of a scene, in each of which the nodes `links` have their own transforms.

        `poses` is W x len(links) x 4 x 4: as `set_transform` takes them, or with `world=True` into the world. `cameras`
        has a list of C cameras for each world, or is one camera or one list for all. The scene stays as it is.
        """
        _check_scene(scene)
        choices, setup = self._choose(linear, options)
        _worlds.check_options(choices.words)
        request = _worlds.request_of([scene._node(link) for link in links], poses, cameras, world, setup.size)
        count, each = len(request["cameras"]), len(request["cameras"][0])
        arrays = Destination(setup, (count, each), out).stacked()
        words = words_of([arrays])
        entries, self._report, told = _native.render_worlds(self._native, scene._native, setup, request, words)
        for text in told:
            warnings.warn(text, ModelWarning, stacklevel=2)
        found = [_annotations.from_entries(own) for own in json.loads(entries)]
        return WorldBatch(annotations=[found[at : at + each] for at in range(0, len(found), each)] or None, **arrays)

    def __repr__(self) -> str:
        return f"<tegula.Renderer {' '.join(self._own[0].words.values()) or 'with the default options'}>"

    def __getstate__(self) -> Choices:
        return self._own[0]

    def __setstate__(self, choices: Choices) -> None:
        self._own = self._last = (choices, choices.setup())
        self._native = _native.Renderer(self._own[1])
        self._report = None

    def _choose(self, linear: bool | None, options: Mapping[str, Any]) -> tuple[Choices, _native.Setup]:
        own, last = self._own, self._last
        choices = own[0].changed(linear, options, _FRAME_NAMES)
        if choices == own[0]:
            return own
        self._last = chosen = (choices, choices.setup(own, last))
        return chosen

    def _begin(
        self, scene: Scene, cameras: Cameras, linear: bool | None, out: Out, options: Mapping[str, Any]
    ) -> tuple[Iterator[Frame], bool]:
        _check_scene(scene)
        options = dict(options)
        next_scene, next_camera = options.pop("next_scene", None), options.pop("next_camera", None)
        if cameras is None and isinstance(options.get("camera"), Camera):
            cameras = options.pop("camera")
        if cameras is not None:
            for name in ("eye", "target", "camera", "orbit", "sphere", "distance"):
                if options.get(name) is not None:
                    raise ValueError(f"{name} cannot be given beside cameras")
        if isinstance(cameras, (str, os.PathLike)):
            cameras = _camera.load_cameras(cameras)
        (words, *_), setup = self._choose(linear, options)
        if next_scene is not None:
            _check_scene(next_scene)
            if words.keys() & {"animation", "time", "fps", "normalize"}:
                raise ValueError("next_scene cannot be given beside animation, time, fps or normalize")
        sequel = (
            None if next_scene is None else next_scene._native,
            None if next_camera is None else _camera.fields_of([next_camera], setup.size)[0],
        )
        is_one = isinstance(cameras, Camera)
        listed = None
        if cameras is not None:
            listed = _camera.fields_of([cameras] if isinstance(cameras, Camera) else cameras, setup.size)
        run = self._native.begin(scene._native, setup, listed, scene._is_demo, sequel)
        for text in run.warnings:
            if text not in scene._warnings:
                warnings.warn(text, ModelWarning, stacklevel=3)
        is_series = "fps" in words or "stereo" in words or (run.is_series and not is_one)
        return self._draw(run, Destination(setup, (run.count,) if is_series else (), out)), is_series

    def _draw(self, run: _native.Run, destination: Destination) -> Iterator[Frame]:
        done = told = 0
        while done < run.count:
            pictures = destination.arrays(range(done, done + run.next_count))
            cameras, time, entries, self._report, hints = run.step(words_of(pictures))
            for text in hints[told:]:
                warnings.warn(text, PictureWarning, stacklevel=3)
            told = len(hints)
            done += len(pictures)
            found = [_annotations.from_entries(own) for own in json.loads(entries)]
            for camera, notes in json.loads(cameras):
                notes["annotations"] = found.pop(0) if found else None
                # Nothing here holds on to a frame that the caller has let go.
                yield _frame_of(pictures.pop(0) | notes, Camera(**camera), time)


def _check_scene(scene: object) -> None:
    if not isinstance(scene, Scene):
        raise TypeError(f"expected a tegula.Scene, not {type(scene).__name__}")


def _frame_of(fields: dict[str, Any], camera: Camera, time: float | None) -> Frame:
    return Frame(fields.pop("color", None), camera, time, **fields)
