"""The renderer."""

from __future__ import annotations

import json
import os
import warnings
from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple, Optional, Union, overload

from numpy.typing import NDArray

from . import _camera, _native, _options
from ._camera import Camera
from ._frame import Frame, Frames
from ._options import FrameOptions, PathLike, RendererOptions, SeriesOptions
from ._results import Destination, words_of
from ._scene import ModelWarning, Scene

if TYPE_CHECKING:
    from typing_extensions import Unpack

Cameras = Union[Camera, Iterable[Camera], PathLike, None]
Out = Optional[Mapping[str, NDArray[Any]]]

_RENDERER_NAMES = _options.NAMES - _options.MODEL_NAMES
_FRAME_NAMES = _RENDERER_NAMES - _options.DEVICE_NAMES


class PictureWarning(UserWarning):
    """A picture is empty, black or blown out, or its subject is a speck. The text names the option that helps."""


class _Choices(NamedTuple):
    words: dict[str, str]
    linear: bool
    setup: _native.Setup


class Renderer:
    """Renders scenes on one device, and keeps the last one there.

    The keywords are the options of `tegula render`: `sun_intensity=3` is `--sun-intensity 3`, `on` and `off` are
    booleans, and `None` is the default. `linear=True` gives the radiance that an .exr holds.

    It releases the GIL. Threads that share a renderer take turns, and a forked child may go on using it.
    """

    def __init__(self, *, linear: bool = False, **options: Unpack[RendererOptions]) -> None:
        self.__setstate__((_options.changed({}, options, _RENDERER_NAMES), bool(linear)))

    @property
    def device(self) -> dict[str, Any]:
        """The device's `kind` and `name`, and for the CPU its `simd` and `threads`."""
        return dict(json.loads(self._native.device()))

    @property
    def size(self) -> tuple[int, int]:
        """The width and the height of its pictures."""
        return self._choices.setup.size

    @property
    def report(self) -> dict[str, Any] | None:
        """The device, technique, passes, warnings and counters of what it last drew: up to eight views of one pose."""
        return None if self._report is None else dict(json.loads(self._report))

    def update(self, *, linear: bool | None = None, **options: Unpack[SeriesOptions]) -> None:
        """Changes options for all later frames."""
        self._choices = self._choose(linear, options)

    @overload
    def render(
        self,
        scene: Scene,
        cameras: Camera | None = None,
        *,
        linear: bool | None = None,
        out: Out = None,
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
        **options: Unpack[SeriesOptions],
    ) -> list[Frame]: ...

    def render(
        self, scene: Scene, cameras: Cameras = None, *, linear: bool | None = None, out: Out = None, **options: Any
    ) -> Any:
        """One frame for one camera or none. A list for several, for a cameras file, or for `orbit`, `stereo` or `fps`.

        The options hold for this call alone. `out` has arrays to draw into, by the names of their results: HxW or
        HxWxC for one frame, and with a first axis for the frames of a list.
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
        **options: Unpack[SeriesOptions],
    ) -> Iterator[Frame]:
        """The frames of `render`, drawn as they are taken, so that memory does not grow with their number."""
        return self._begin(scene, cameras, linear, out, options)[0]

    def __repr__(self) -> str:
        return f"<tegula.Renderer {' '.join(self._choices.words.values()) or 'with the default options'}>"

    def __getstate__(self) -> tuple[dict[str, str], bool]:
        return self._choices.words, self._choices.linear

    def __setstate__(self, state: tuple[dict[str, str], bool]) -> None:
        words, linear = state
        self._choices = _Choices(words, linear, _native.Setup(list(words.values()), linear, None))
        self._last_choices = self._choices
        self._native = _native.Renderer(self._choices.setup)
        self._report: str | None = None

    def _choose(self, linear: bool | None, options: Mapping[str, Any]) -> _Choices:
        own, last = self._choices, self._last_choices
        words = _options.changed(own.words, options, _FRAME_NAMES)
        linear = own.linear if linear is None else bool(linear)
        if (words, linear) == own[:2]:
            return own
        # A panorama is read and prefiltered once, also if each call names it.
        base = own if words.get("environment") == own.words.get("environment") else last
        self._last_choices = choices = _Choices(words, linear, _native.Setup(list(words.values()), linear, base.setup))
        return choices

    def _begin(
        self, scene: Scene, cameras: Cameras, linear: bool | None, out: Out, options: Mapping[str, Any]
    ) -> tuple[Iterator[Frame], bool]:
        if not isinstance(scene, Scene):
            raise TypeError(f"expected a tegula.Scene, not {type(scene).__name__}")
        options = dict(options)
        if cameras is None and isinstance(options.get("camera"), Camera):
            cameras = options.pop("camera")
        if cameras is not None:
            for name in ("eye", "target", "camera", "orbit"):
                if options.get(name) is not None:
                    raise ValueError(f"{name} cannot be given beside cameras")
        if isinstance(cameras, (str, os.PathLike)):
            cameras = _camera.load_cameras(cameras)
        words, _, setup = self._choose(linear, options)
        is_one = isinstance(cameras, Camera)
        listed = None
        if cameras is not None:
            listed = _camera.fields_of([cameras] if isinstance(cameras, Camera) else cameras, setup.size)
        run = self._native.begin(scene._native, setup, listed, scene._is_demo)
        for text in run.warnings:
            if text not in scene._warnings:
                warnings.warn(text, ModelWarning, stacklevel=3)
        is_series = "fps" in words or "stereo" in words or (run.is_series and not is_one)
        return self._draw(run, Destination(setup, run.count if is_series else None, out)), is_series

    def _draw(self, run: _native.Run, destination: Destination) -> Iterator[Frame]:
        done = told = 0
        while done < run.count:
            pictures = destination.arrays(range(done, done + run.next_count))
            cameras, time, self._report, hints = run.step(words_of(pictures))
            for text in hints[told:]:
                warnings.warn(text, PictureWarning, stacklevel=3)
            told = len(hints)
            done += len(pictures)
            for camera in _camera.from_json(cameras):
                # Nothing here holds on to a frame that the caller has let go.
                yield _frame_of(pictures.pop(0), camera, time)


def _frame_of(arrays: dict[str, NDArray[Any]], camera: Camera, time: float | None) -> Frame:
    return Frame(arrays.pop("color", None), camera, time, **arrays)
