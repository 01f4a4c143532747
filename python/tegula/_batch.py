"""`tegula batch`, on this machine or on any executor."""

from __future__ import annotations

import json
import os
import queue
import uuid
import warnings
from collections.abc import Callable, Iterable
from concurrent.futures import CancelledError, Executor, Future
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from . import _native, _options
from ._command import launcher
from ._options import Options, PathLike
from ._scene import ModelWarning

if TYPE_CHECKING:
    from typing_extensions import Unpack

# Enough to keep thousands of workers busy, and few enough for a scheduler's memory.
_MOST_PENDING = 10_000


@dataclass
class BatchResult:
    """What a batch did. `failed` has the cause for the path of each bad model, and `record` is the JSON Lines file.

    `passed_over` counts the files in the input folders that are no models, by their endings.
    """

    record: Path
    rendered: int = 0
    skipped: int = 0
    failed: dict[str, str] = field(default_factory=dict)
    passed_over: dict[str, int] = field(default_factory=dict)

    @property
    def ok(self) -> bool:
        """Whether no model failed."""
        return not self.failed


def batch(
    inputs: PathLike | Iterable[PathLike],
    output: PathLike,
    *,
    executor: Executor | None = None,
    format: Literal["png", "jpg", "webp", "exr", "gif", "apng"] | None = None,
    jobs: int | None = None,
    timeout: float | None = None,
    shard: tuple[int, int] | str | None = None,
    progress: Callable[[dict[str, Any]], object] | None = None,
    **options: Unpack[Options],
) -> BatchResult:
    """Renders models, folders of them and lists of them into a folder, as `tegula batch` does, or resumes doing so.

    Without an executor it runs `jobs` worker processes here. With one, such as Dask's `client.get_executor()`, each
    model is a task, and every machine must see the files under the same paths. `progress` is called with each new line
    of the record. Bad models raise nothing: they are in the result, and give one `ModelWarning` in all.
    """
    if executor is not None and jobs is not None:
        raise ValueError("jobs cannot be given beside an executor, which has its own workers")
    own = {"format": format, "jobs": jobs, "timeout": timeout, "shard": shard}
    words = _options.words_of({**options, **own}, _options.NAMES | own.keys())
    paths = [inputs] if isinstance(inputs, (str, os.PathLike)) else inputs
    backlog = _native.Backlog([os.fsdecode(path) for path in paths], os.fsdecode(output), words)
    result = BatchResult(Path(backlog.record_path), skipped=backlog.skipped, passed_over=backlog.passed_over)

    def observe(line: str) -> None:
        entry = json.loads(line)
        if entry["error"] is None:
            result.rendered += 1
        else:
            result.failed[entry["model"]] = entry["error"]
        if progress is not None:
            progress(entry)

    if executor is None:
        backlog.run_here(launcher(), observe)
    else:
        _run_on(executor, backlog, observe)
    if result.failed:
        text = f"{len(result.failed)} of the models failed, such as {next(iter(result.failed))!r}; see {result.record}"
        warnings.warn(text, ModelWarning, stacklevel=2)
    return result


def _run_on(executor: Executor, backlog: _native.Backlog, observe: Callable[[str], None]) -> None:
    pending: dict[Future[str], int] = {}
    finished: queue.SimpleQueue[Future[str]] = queue.SimpleQueue()
    run = uuid.uuid4().hex

    def take_one() -> None:
        future = finished.get()
        index = pending.pop(future)
        try:
            line = future.result()
        except (Exception, CancelledError) as error:
            line = backlog.lost(index, f"its task failed: {type(error).__name__}: {error}")
        backlog.record(line)
        observe(line)

    try:
        for index in range(backlog.task_count):
            while len(pending) >= _MOST_PENDING or not finished.empty():
                take_one()
            future = executor.submit(render_model, backlog.task(index), run)
            pending[future] = index
            future.add_done_callback(finished.put)
        while pending:
            take_one()
    finally:
        for future in pending:
            future.cancel()
    backlog.finish()


def render_model(task: str, run: str) -> str:
    """One task. It runs in a worker process of its own, so that a crash or a hang spares the executor's.

    `run` only keeps an executor that remembers results, as Dask does, from answering with those of an earlier batch.
    """
    return _native.run_task(task, launcher())
