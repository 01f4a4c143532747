#!/usr/bin/env python3
"""Runs the guide's commands and programs, and makes its pictures from what they write.

Needs the `tegula` command on the PATH, the Python package and Pillow. The installing commands are not run.
"""

import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from PIL import Image

GUIDE = Path(__file__).resolve().parent


def run(page):
    for language, text in re.findall(r"```(python|sh)\n(.*?)```", (GUIDE / page).read_text(), re.DOTALL):
        if not text.startswith("cargo"):
            program = [sys.executable, "-c"] if language == "python" else ["sh", "-ec"]
            subprocess.run([*program, text.replace("docs/guide", f"'{GUIDE}'")], check=True)


def color(path):
    picture = Image.open(path).convert("RGBA")
    return np.asarray(Image.alpha_composite(Image.new("RGBA", picture.size, "white"), picture))[..., :3]


def depth(path):
    """Nearer is darker, with each grey equally common. The background is white."""
    depths = np.load(path)
    grey = np.interp(depths, np.quantile(depths[depths > 0], np.linspace(0, 1, 9)), np.linspace(30, 225, 9))
    return np.dstack([np.where(depths > 0, grey, 255)] * 3)


def normal(path):
    normals = np.load(path)
    return np.where(normals.any(axis=2, keepdims=True), 127.5 + 127.5 * normals, 255)


def objects(path):
    return np.array([(235, 235, 235), (213, 94, 0), (0, 114, 178), (0, 158, 115)])[np.load(path)]


def save(name, *rows, shrink=1):
    """Lays pictures out in rows, with a white border around each."""
    rows = [np.hstack([np.pad(cell, [(6, 6), (6, 6), (0, 0)], constant_values=255) for cell in row]) for row in rows]
    sheet = Image.fromarray(np.vstack(rows).astype(np.uint8)).reduce(shrink)
    sheet.save(GUIDE.parent / "images" / "guide" / name, quality=85, subsampling=0, optimize=True)


with tempfile.TemporaryDirectory() as folder:
    os.chdir(folder)
    for page in ("start.md", "previews.md", "picture-tests.md", "data-sets.md", "robots.md"):
        run(page)
    save("looks.jpg", map(color, ("plain.png", "mug.png", "studio.png")), shrink=2)
    save("thumbnails.jpg", map(color, sorted(Path("thumbnails").glob("*/*.png"))))
    save("diff.jpg", map(color, ("expected/vase.png", "found/vase.png", "heatmaps/vase.png")))
    outputs = [(color, "png"), (depth, "depth.npy"), (normal, "normal.npy")]
    save("outputs.jpg", *([show(f"mug.{view:03}.{ending}") for view in range(4)] for show, ending in outputs), shrink=2)
    save("robot.jpg", [color("camera.png"), depth("camera.depth.npy"), objects("camera.object.npy")])
    os.chdir(GUIDE)
