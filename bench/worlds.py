#!/usr/bin/env python3
"""Times many worlds of a jointed arm at 128x128: at once, one by one, and in pyrender, in one run.

    PEERS_HOME=peers bench/setup.sh --mesa25
    peers/venv/bin/pip install .
    PEERS_HOME=peers peers/venv/bin/python bench/worlds.py [--worlds 64] [--rounds 7] [--output FOLDER]

Each way runs in a process of its own, and they take turns. All draw colour and depth, with one directional light and
without shadows or multisampling. Memory is what the first round adds to a process that has drawn one picture.
"""

from __future__ import annotations

import argparse
import json
import os
import resource
import statistics
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from common import HERE, report

SIDE, LINKS, FOV = 128, 7, 45.0
SUN = np.array([-0.3, -0.8, -0.52])
FLOOR = (np.array([[-2, 0, -2], [-2, 0, 2], [2, 0, 2], [2, 0, -2]], float), np.array([[0, 1, 2], [0, 2, 3]]))
WAYS = ("worlds", "one by one", "pyrender")
TURNS = 3

Array = NDArray[Any]
# Draws the worlds of these poses and eyes, and returns their colours and depths.
Draw = Callable[[Array, Array], tuple[Array, Array]]


def link() -> tuple[Array, Array, Array]:
    """The positions, triangles and normals of a spindle of 2,048 triangles, from the origin to 0.2 along Y."""
    down, around = np.meshgrid(np.linspace(0, np.pi, 33), np.linspace(0, 2 * np.pi, 33), indexing="ij")
    sphere = np.stack([np.sin(down) * np.sin(around), np.cos(down), np.sin(down) * np.cos(around)], -1).reshape(-1, 3)
    first = (np.arange(32)[:, None] * 33 + np.arange(32)).reshape(-1, 1)
    radii = np.array([0.06, 0.1, 0.06])
    normals = sphere / radii / np.linalg.norm(sphere / radii, axis=1, keepdims=True)
    return sphere * radii + (0, 0.1, 0), (first + np.array([0, 33, 34, 0, 34, 1])).reshape(-1, 3), normals


def worlds(count: int) -> tuple[Array, Array]:
    """Each link's transform into the world, and each world's eye."""
    random, poses = np.random.default_rng(1), np.empty((count, LINKS, 4, 4))
    for own in poses:
        pose = np.eye(4)
        for number, angle in enumerate(random.uniform(-0.6, 0.6, LINKS)):
            c, s = np.cos(angle), np.sin(angle)
            own[number] = pose = pose @ [[c, -s, 0, 0], [s, c, 0, 0.18 * bool(number)], [0, 0, 1, 0], [0, 0, 0, 1]]
    return poses, random.uniform((-0.5, 0.8, 1.6), (0.5, 1.2, 2.0), (count, 3))


def in_tegula(at_once: bool) -> Draw:
    import tegula

    scene, (positions, indices, normals) = tegula.Scene.from_arrays(*FLOOR, double_sided=False), link()
    mesh = scene.add_mesh(positions, indices, normals=normals)
    links = [scene.add_node(mesh) for _ in range(LINKS)]
    renderer = tegula.Renderer(size=SIDE, look="plain", device="cpu", fov=FOV, sun=SUN, aovs=["depth"])

    def draw(poses: Array, eyes: Array) -> tuple[Array, Array]:
        cameras = [tegula.Camera(eye=eye, target=(0, 0.5, 0)) for eye in eyes]
        if at_once:
            batch = renderer.render_worlds(scene, links, poses, [[camera] for camera in cameras])
            return batch.color[:, 0], batch.depth[:, 0]
        color, depth = np.empty((len(poses), SIDE, SIDE, 4), np.uint8), np.empty((len(poses), SIDE, SIDE), np.float32)
        for world, camera in enumerate(cameras):
            for node, pose in zip(links, poses[world]):
                scene.set_transform(node, pose)
            renderer.render(scene, camera, out={"color": color[world], "depth": depth[world]})
        return color, depth

    return draw


def in_pyrender() -> Draw:
    sys.path.insert(0, str(HERE / "peers"))
    from peer_pyrender import open_renderer, pose

    renderer, platform = open_renderer(SIDE, SIDE)
    import pyrender
    from OpenGL import GL

    def mesh(positions: Array, indices: Array, normals: Array) -> Any:
        grey = pyrender.MetallicRoughnessMaterial(
            baseColorFactor=(0.6, 0.6, 0.6, 1), metallicFactor=0, roughnessFactor=0.5
        )
        return pyrender.Mesh([pyrender.Primitive(positions, normals, indices=indices, material=grey)])

    scene, spindle = pyrender.Scene(bg_color=(0.0, 0.0, 0.0, 0.0)), mesh(*link())
    scene.add(mesh(*FLOOR, np.array([[0.0, 1.0, 0.0]] * 4)))
    scene.add(pyrender.DirectionalLight(intensity=2), pose=pose((0, 0, 0), SUN))
    links = [scene.add(spindle) for _ in range(LINKS)]
    camera = scene.add(pyrender.PerspectiveCamera(np.radians(FOV), 0.05, 10))

    def draw(poses: Array, eyes: Array) -> tuple[Array, Array]:
        color, depth = np.empty((len(poses), SIDE, SIDE, 4), np.uint8), np.empty((len(poses), SIDE, SIDE), np.float32)
        platform.make_current()
        for world, eye in enumerate(eyes):
            for node, own in zip([*links, camera], [*poses[world], pose(eye, (0, 0.5, 0) - eye)]):
                scene.set_pose(node, own)
            renderer.render(scene, pyrender.RenderFlags.NONE)
            color[world], depth[world] = read_back()
        return color, depth

    def read_back() -> tuple[Array, Array]:
        color, stored = np.empty((SIDE, SIDE, 4), np.uint8), np.empty((SIDE, SIDE), np.float32)
        GL.glReadPixels(0, 0, SIDE, SIDE, GL.GL_RGBA, GL.GL_UNSIGNED_BYTE, color)
        GL.glReadPixels(0, 0, SIDE, SIDE, GL.GL_DEPTH_COMPONENT, GL.GL_FLOAT, stored)
        return color[::-1], np.where(stored < 1, 0.05 * 10 / (10 - stored * (10 - 0.05)), 0)[::-1]

    return draw


def measure(args: argparse.Namespace) -> None:
    draw = in_pyrender() if args.way == "pyrender" else in_tegula(args.way == "worlds")
    poses, eyes = worlds(args.worlds)
    draw(poses[:1], eyes[:1])
    before = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    color, depth = draw(poses, eyes)
    added = (resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before) / 1024
    np.savez(args.output / f"{args.way}.npz", color=color, depth=depth)
    Image.fromarray(np.hstack(list(color[:8]))).save(args.output / f"{args.way}.png")
    seconds = []
    for _ in range(args.rounds):
        started = time.perf_counter()
        draw(poses, eyes)
        seconds.append(time.perf_counter() - started)
    print(json.dumps({"seconds": seconds, "added_mib": added, "pictures_mib": (color.nbytes + depth.nbytes) / 2**20}))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--worlds", type=int, default=64)
    parser.add_argument("--rounds", type=int, default=7)
    parser.add_argument("--output", type=Path, default=HERE.parent / "target/worlds")
    parser.add_argument("--way", choices=WAYS, help=argparse.SUPPRESS)
    args = parser.parse_args()
    args.output.mkdir(parents=True, exist_ok=True)
    if args.way:
        return measure(args)

    peers = Path(os.environ["PEERS_HOME"], "venv/bin/python")
    runs = [
        {
            way: report([peers if way == "pyrender" else sys.executable, __file__, *sys.argv[1:], "--way", way])
            for way in WAYS
        }
        for _ in range(TURNS)
    ]
    ours, single, theirs = (np.load(args.output / f"{way}.npz") for way in WAYS)
    if not all(np.array_equal(ours[name], single[name]) for name in ("color", "depth")):
        sys.exit("the worlds differ from those that were drawn one by one")
    if np.mean(np.abs(ours["depth"] - theirs["depth"]) < 0.01) < 0.99:
        sys.exit("pyrender's depths differ from Tegula's")
    rates = {way: args.worlds / statistics.median(it for run in runs for it in run[way]["seconds"]) for way in WAYS}
    pictures = runs[0]["worlds"]["pictures_mib"]
    print(f"{args.worlds} worlds on {os.cpu_count()} cores; their pictures take {pictures:.1f} MiB")
    print(f"{'':12}{'pictures/s':>12}{'to pyrender':>13}{'added MiB':>11}")
    for way, rate in rates.items():
        print(f"{way:12}{rate:12.0f}{rate / rates['pyrender']:12.1f}x{runs[0][way]['added_mib']:11.1f}")


if __name__ == "__main__":
    main()
