"""`tegula.batch` here, on the standard library's executors, and on a Dask cluster."""

import json
import os
import pty
import select
import signal
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import psutil
import pytest
from distributed import Client, LocalCluster
from PIL import Image

import tegula

SMALL = {"size": (8, 8), "environment": "none"}


def record(folder):
    lines = map(json.loads, (folder / "batch.jsonl").read_text().splitlines())
    return sorted(lines, key=lambda line: line["model"])


def wait_for(ask):
    """The limit is only there so that a failure ends."""
    deadline = time.monotonic() + 120
    while not (answer := ask()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.01)
    return answer


def workers_of(process):
    return [child for child in psutil.Process(process).children() if is_alive(child) and is_worker(child)]


def is_worker(process):
    try:
        return "batch-worker" in process.cmdline()
    except psutil.NoSuchProcess:
        return False


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


@pytest.mark.parametrize("kind", [None, ThreadPoolExecutor, ProcessPoolExecutor])
def test_a_batch_renders_records_and_is_resumed_by_the_command(kind, write_model, tmp_path):
    paths = [write_model(f"in/{number}/model.gltf", color=(number, 0, 1, 1)) for number in (0, 1)]
    bad, out, seen = tmp_path / "in/bad.glb", tmp_path / "out", []
    bad.write_bytes(b"glTF")
    executor = kind and kind(2)
    with pytest.warns(tegula.ModelWarning, match="bad.glb"):
        result = tegula.batch([*paths, bad], out, executor=executor, orbit=2, progress=seen.append, **SMALL)
    if executor:
        executor.shutdown()
    assert (result.rendered, result.skipped, list(result.failed), result.ok) == (2, 0, [str(bad)], False)
    assert sorted(seen, key=lambda line: line["model"]) == record(out)
    for path, line in zip(paths, record(out)):
        frame = tegula.Renderer(**SMALL).render(tegula.Scene.load(path), orbit=2)[0]
        assert np.array_equal(Image.open(out / line["outputs"][0]), frame.color)

    # The command's workers must not import what lies in the working folder.
    (tmp_path / "_native.py").write_text("raise SystemExit(3)")
    bad.write_bytes(paths[0].read_bytes())
    words = "-m tegula batch in -o out --orbit 2 --size 8x8 --environment none --report report.json"
    subprocess.run([sys.executable, *words.split()], cwd=tmp_path, check=True)
    report = json.loads((tmp_path / "report.json").read_text())
    assert (report["rendered"], report["skipped"]) == (1, 2)
    assert tegula.batch(tmp_path / "in", out, orbit=2, shard=(1, 3), **SMALL).skipped == 1


def test_a_model_that_does_not_end_is_given_up_on_an_executor_too(write_model, tmp_path):
    # Neither is meant to finish in time, so the machine's speed does not matter.
    endless = [write_model(name, seconds=86400) for name in ("a.gltf", "b.gltf")]
    with ThreadPoolExecutor(1) as executor:
        with pytest.warns(tegula.ModelWarning):
            tegula.batch(endless, tmp_path / "out", executor=executor, fps=10, timeout=0.5, **SMALL)
        tegula.batch(write_model("c.gltf"), tmp_path / "out", executor=executor, **SMALL)
    assert [line["status"] for line in record(tmp_path / "out")] == ["timeout", "timeout", "done"]


def test_an_exception_in_the_caller_ends_the_workers(write_model, tmp_path):
    paths = [write_model("a.gltf", seconds=0.1), write_model("b.gltf", seconds=86400)]
    before, workers = set(workers_of(None)), []

    def interrupt(_):
        workers.extend(set(workers_of(None)) - before)
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        tegula.batch(paths, tmp_path / "out", fps=10, jobs=1, progress=interrupt, **SMALL)
    assert workers and not any(map(is_alive, workers))
    assert len(list((tmp_path / "out").iterdir())) == 2


def test_on_a_terminal_the_command_shows_a_progress_bar_until_a_signal_ends_it(write_model, tmp_path):
    write_model("in/a.gltf", seconds=0.1), write_model("in/b.gltf", seconds=86400)
    (screen, terminal), shown = pty.openpty(), bytearray()
    words = "-m tegula batch in -o out --fps 10 --size 8x8 --environment none"
    environment = {**os.environ, "TERM": "xterm"}
    command = subprocess.Popen([sys.executable, *words.split()], cwd=tmp_path, stderr=terminal, env=environment)

    def shows_bar():
        if select.select([screen], [], [], 0)[0]:
            shown.extend(os.read(screen, 4096))
        return b"1/2 models" in shown

    try:
        wait_for(shows_bar)
        command.terminate()
        assert command.wait(120) == -signal.SIGTERM
    finally:
        command.kill()
        os.close(screen), os.close(terminal)
    assert len(list((tmp_path / "out").iterdir())) == 2


def test_bad_options_are_told_before_any_work(write_model, tmp_path):
    for error, options in [
        (TypeError, {"orbits": 8}),
        (ValueError, {"shard": (3, 2)}),
        (ValueError, {"format": "bmp"}),
    ]:
        with pytest.raises(error):
            tegula.batch(write_model(), tmp_path / "out", **options)
    assert not (tmp_path / "out").exists()


def test_a_dask_cluster_finishes_a_batch_although_one_of_its_two_workers_is_killed(write_model, tmp_path):
    paths = [write_model(f"in/{number:02}.gltf", seconds=1, color=(1, number / 12, 0, 1)) for number in range(12)]
    out, options, killed = tmp_path / "out", {"fps": 100, **SMALL}, []
    local = {"host": "127.0.0.1", "dashboard_address": None}
    scheduler = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=2, threads_per_worker=1, scheduler_kwargs=scheduler, **local) as cluster:
        victim = psutil.Process(cluster.workers[0].pid)

        def kill_after_the_first(_):
            if not killed:
                killed.extend([*wait_for(lambda: workers_of(victim.pid)), victim])
                victim.kill()

        with Client(cluster) as client:
            result = tegula.batch(paths, out, executor=client.get_executor(), progress=kill_after_the_first, **options)
            assert killed and (result.rendered, result.ok) == (12, True)
            wait_for(lambda: not any(map(is_alive, killed)))
            assert tegula.batch(paths, out, executor=client.get_executor(), **options).skipped == 12

    tegula.batch(paths, tmp_path / "here", **options)
    assert len(list(out.iterdir())) == 13
    for there, here in zip(record(out), record(tmp_path / "here")):
        assert there["outputs"] == here["outputs"] and len(there["outputs"]) == 101
        assert all((out / name).read_bytes() == (tmp_path / "here" / name).read_bytes() for name in there["outputs"])
