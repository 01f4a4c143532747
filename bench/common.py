"""What the benchmarks share: running programs, and the view that a model is timed from."""

from __future__ import annotations

import json
import math
import os
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

HERE = Path(__file__).resolve().parent
TEGULA = os.environ.get("TEGULA", str(HERE.parent / "target/release/tegula"))
# What every peer can draw too.
PLAIN = [
    "--environment=none",
    "--model-lights=off",
    "--shadows=off",
    "--msaa=1",
    "--tonemap=none",
    "--background=#000000",
]

Json = dict[str, Any]


def environment() -> dict[str, str]:
    """Selects Mesa 25, the faster of the two drivers, if setup.sh unpacked it."""
    mesa = Path(os.environ.get("PEERS_HOME", ""), "mesa25")
    variables = os.environ | {"PEER_DRIVER": "llvmpipe"}
    if mesa.is_dir():
        variables["LD_LIBRARY_PATH"] = str(mesa / "usr/lib/x86_64-linux-gnu")
        variables["VK_ICD_FILENAMES"] = str(next(mesa.glob("usr/share/vulkan/icd.d/lvp*")))
    return variables


def run(command: Sequence[str | Path]) -> str:
    done = subprocess.run(command, env=environment(), capture_output=True, text=True)
    if done.returncode:
        sys.exit(f"{command[0]} {command[1]} failed: {done.stderr.strip()[-400:]}")
    return done.stdout


def report(command: Sequence[str | Path]) -> Json:
    found: Json = json.loads(run(command).splitlines()[-1])
    return found


def view_of(model: Path) -> Json:
    """The one that views.json has under the model's name, or else one that sees its whole box."""
    known: dict[str, Json] = json.loads((HERE / "views.json").read_text())
    if model.stem in known:
        return known[model.stem]
    low, high = json.loads(run([TEGULA, "info", model, "--json"]))["bounds"]
    middle, size = [(a + b) / 2 for a, b in zip(low, high)], math.dist(low, high)
    eye = [at + size * step for at, step in zip(middle, (0.5, 0.45, 1.1))]
    return {
        "eye": eye,
        "target": middle,
        "fov": 40,
        "near": size / 2,
        "far": size * 2,
        "sun": [-0.3, -0.5, -0.81],
        "sun_intensity": 3,
    }


def options(model: Path, size: str, view: Json) -> list[str]:
    """The words that Tegula and every peer take alike."""
    words = [str(model), "--size", size]
    for key, value in view.items():
        words += [f"--{key.replace('_', '-')}", ",".join(map(str, value)) if isinstance(value, list) else str(value)]
    return words
