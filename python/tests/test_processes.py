"""Threads, forks, Ctrl-C and memory."""

import multiprocessing
import os
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import psutil
import pytest
from PIL import Image

import tegula


def in_child(work):
    """What `work` returns in a forked child."""
    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)
    child = context.Process(target=lambda: sender.send(work()))
    child.start()
    sender.close()
    try:
        assert receiver.poll(120), "the child hangs"
        result = receiver.recv()
        child.join(120)
        assert child.exitcode == 0
        return result
    finally:
        child.kill()


def test_other_threads_run_while_a_scene_loads_and_a_frame_is_drawn():
    renderer, scene = tegula.Renderer(size=(16, 16), shadows=False), tegula.Scene.demo()
    _, setup = renderer._choose(None, {"orbit": 8000})
    run = renderer._native.begin(scene._native, setup, None, True, (None, None))

    def repeat(work, events):
        # The limit is only there so that a failure ends.
        for _ in range(1000):
            work()
            if events:
                break
        events.append("over")

    interval = sys.getswitchinterval()
    # Now a thread loses the GIL only by giving it up.
    sys.setswitchinterval(10_000)
    try:
        for work in (tegula._native.Scene.demo, run.step):
            events = []
            thread = threading.Thread(target=repeat, args=(work, events))
            thread.start()
            events.append("meanwhile")
            thread.join()
            assert events == ["meanwhile", "over"]
    finally:
        sys.setswitchinterval(interval)


def test_threads_share_a_renderer_and_a_scene_that_one_of_them_edits(square, renderer):
    scene = tegula.Scene.from_arrays(**square, base_color=(1, 0, 0), unlit=True)
    cameras = [tegula.Camera((0, 0, 5), (0, 0, 0))] * 10

    def work(number):
        scene.set_material(0, base_color=(number % 2, 1 - number % 2, 0))
        frames = renderer.render(scene, cameras, size=(8 + number, 8))
        assert all(frame.size == (8 + number, 8) for frame in frames)
        colors = {tuple(frame.color[4, 4 + number // 2]) for frame in frames}
        assert colors in ({(255, 0, 0, 255)}, {(0, 255, 0, 255)})

    with ThreadPoolExecutor(6) as threads:
        list(threads.map(work, range(60)))


def test_a_forked_child_renders_with_what_it_inherits_and_with_what_it_makes(write_model):
    path = write_model()
    scene, held = tegula.Scene.load(path), [tegula.Renderer(size=(16, 16))]
    expected = held[0].render(scene).color

    def work():
        frames = [held[0].render(scene), in_child(lambda: held[0].render(scene))]
        held.clear()
        return [*frames, tegula.Renderer(size=(16, 16)).render(tegula.Scene.load(path))]

    assert all(np.allclose(frame.color, expected, atol=2) for frame in in_child(work))
    assert in_child(held.clear) is None
    assert np.array_equal(held[0].render(scene).color, expected)


def test_a_fork_in_the_middle_of_other_threads_work_finds_no_lock_held(write_model, renderer):
    path = write_model()
    scene, is_over = tegula.Scene.load(path), threading.Event()
    expected = renderer.render(scene).color

    def work():
        scene.set_material(1, roughness=0.5)
        renderer.render(tegula.Scene.load(path), size=(128, 128))
        return renderer.render(scene).color

    def keep_busy():
        while not is_over.is_set():
            work()

    with ThreadPoolExecutor(2) as threads:
        busy = [threads.submit(keep_busy) for _ in range(2)]
        try:
            assert all(np.array_equal(in_child(work), expected) for _ in range(12))
        finally:
            is_over.set()
    assert [future.result() for future in busy] == [None, None]


def test_ctrl_c_interrupts_a_long_list_of_views():
    script = """if True:
        import os, signal, threading, tegula
        signal.signal(signal.SIGINT, signal.default_int_handler)
        scene, renderer = tegula.Scene.demo(), tegula.Renderer(size=(8, 8), environment="none")
        def interrupt():
            while renderer.report is None:
                threading.Event().wait(0.01)
            os.kill(os.getpid(), signal.SIGINT)
        threading.Thread(target=interrupt).start()
        try:
            renderer.render(scene, orbit=1_000_000)
        except KeyboardInterrupt:
            print(renderer.render(scene).size)
    """
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, timeout=120).stdout == b"(8, 8)\n"


@pytest.mark.skipif(sys.platform != "linux", reason="other systems count memory differently")
def test_memory_is_level_over_a_thousand_loads_and_renders_and_the_last_picture_equals_the_first(tmp_path):
    noise = np.random.default_rng(1)
    Image.fromarray(noise.integers(0, 256, (128, 128, 3), np.uint8)).save(tmp_path / "paint.png")
    (tmp_path / "model.mtl").write_text("newmtl paint\nmap_Kd paint.png\n")
    vertices = [f"v {x} {y} {z}\nvt {x} {y}" for x, y, z in noise.random((300, 3))]
    faces = [f"f {n}/{n} {n + 1}/{n + 1} {n + 2}/{n + 2}" for n in range(1, 300, 3)]
    (tmp_path / "model.obj").write_text("\n".join(["mtllib model.mtl", "usemtl paint", *vertices, *faces]))
    renderer, process = tegula.Renderer(size=(48, 48), aovs=["depth"], device="cpu"), psutil.Process(os.getpid())

    def load_and_render(times):
        for _ in range(times):
            frame = renderer.render(tegula.Scene.load(tmp_path / "model.obj"))
        return frame, process.memory_info().rss, process.num_fds()

    first, _, _ = load_and_render(1)
    _, memory_before, files_before = load_and_render(199)
    last, memory, files = load_and_render(800)
    # A frame, a mesh or a texture that stayed behind each time would come to over 10 MB.
    assert memory - memory_before < 8e6 and files <= files_before
    assert np.array_equal(first.color, last.color) and np.array_equal(first.depth, last.depth)
