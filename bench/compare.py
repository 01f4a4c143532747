#!/usr/bin/env python3
"""Times Tegula beside other renderers on the same pictures, in one run, and prints the ratios.

    PEERS_HOME=peers bench/setup.sh --mesa25
    cargo build --release
    PEERS_HOME=peers peers/venv/bin/python bench/compare.py MODEL.glb... [-- OPTIONS OF TEGULA]

A row counts only if Tegula's picture resembles three.js's.
"""

from __future__ import annotations

import argparse
import json
import os
import statistics
import sys
import time
from pathlib import Path

import numpy as np
from PIL import Image

import make_scene
from common import HERE, PLAIN, TEGULA, Json, options, report, run, view_of

NOON = [0.3, -0.93, 0.2]  # steep enough to reach Sponza's floor
MOST_DIFFERENCE = 5  # from three.js, on average, in 8-bit levels
ROW = "{row:32}{ms:10.1f}{peer:>12}{peer_ms:8.1f}{frame:7.1f}x{cold:7.1f}x{memory:8.0%}{difference:9.1f}"


def peer_command(peer: str) -> list[str | Path]:
    if peer == "three":
        return ["node", HERE / "peers/peer_three.mjs", "--strict-gltf"]
    return [Path(os.environ["PEERS_HOME"], "venv/bin/python"), HERE / f"peers/peer_{peer}.py"]


def measure(model: Path, size: str, work: str, args: argparse.Namespace) -> Json:
    stem = args.output / f"{model.stem}-{size}-{work}"
    common = options(model, size, view_of(model) | ({"sun": NOON} if work == "shadows" else {}))
    if work == "lights":
        Path(f"{stem}.json").write_text(json.dumps(make_scene.lights(64)))
        common += ["--point-lights", f"{stem}.json"]
    rivals = args.peers.split(",") if work == "plain" else ["three"]
    theirs = [*common, "--frames", "7", *(["--shadows"] if work == "shadows" else [])]
    peers = {
        name: report([*peer_command(name), *theirs, "--output", f"{stem}-{name}.png"])
        for name in sorted({"three", *rivals})
    }

    words = [*common, *PLAIN, *(["--shadows=on"] if work == "shadows" else []), *args.extra]
    ours = report([TEGULA, "bench", *words, "--frames", "15", "-o", f"{stem}-tegula.png"])
    started = time.perf_counter()
    run([TEGULA, "render", *words, "-o", f"{stem}-cold.png"])
    cold_ms = (time.perf_counter() - started) * 1e3

    a, b = (np.asarray(Image.open(f"{stem}-{name}.png").convert("RGB"), np.float32) for name in ("tegula", "three"))
    fastest = min(rivals, key=lambda name: peers[name]["frame_ms"]["median"])
    return {
        "row": f"{model.stem} {size} {work}",
        "work": work,
        "ms": ours["frame_ms"]["median"],
        "peer": fastest,
        "peer_ms": peers[fastest]["frame_ms"]["median"],
        "frame": peers[fastest]["frame_ms"]["median"] / ours["frame_ms"]["median"],
        "cold": min(peers[name]["load_ms"] + peers[name]["first_frame_ms"] for name in rivals) / cold_ms,
        "memory": ours["peak_rss_mb"] / min(peers[name]["peak_rss_mb"] for name in rivals),
        "difference": float(np.abs(a - b)[((a + b).max(2) > 0) | (work == "shadows")].mean()),
    }


def parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("models", nargs="+", type=Path, help="glTF files")
    parser.add_argument("--sizes", default="1920x1080,512x512")
    parser.add_argument("--peers", default="vtk,pyrender,three", help="also: pygfx")
    parser.add_argument(
        "--work", default="plain", help="plain; beside three.js alone: shadows, lights (placed for Sponza)"
    )
    parser.add_argument("--output", type=Path, default=Path("target/compare"), help="for the pictures and rows.json")
    end = sys.argv.index("--") if "--" in sys.argv else len(sys.argv)
    args = parser.parse_args(sys.argv[1:end])
    args.extra = ["--device=cpu", *sys.argv[end + 1 :]]
    if "PEERS_HOME" not in os.environ:
        parser.error("set PEERS_HOME to the folder that setup.sh filled")
    return args


def main() -> int:
    args = parse()
    args.output.mkdir(parents=True, exist_ok=True)
    rows = []
    print(f"{'':32}{'tegula ms':>10}{'fastest peer':>20}{'frame':>8}{'cold':>8}{'memory':>8}{'differs':>9}")
    for work in args.work.split(","):
        for model in args.models:
            for size in args.sizes.split(","):
                rows.append(row := measure(model, size, work, args))
                print(ROW.format(**row), "NOT THE SAME PICTURE" * (row["difference"] > MOST_DIFFERENCE), flush=True)
    (args.output / "rows.json").write_text(json.dumps(rows, indent=1))
    counted = [row for row in rows if row["difference"] <= MOST_DIFFERENCE]
    if plain := [row for row in counted if row["work"] == "plain"]:
        frames, cold = (statistics.geometric_mean(row[key] for row in plain) for key in ("frame", "cold"))
        print(f"plain frames: {frames:.1f}x geometric mean, {min(row['frame'] for row in plain):.1f}x at worst")
        print(f"cold start: {cold:.1f}x geometric mean")
    return int(len(counted) < len(rows))


if __name__ == "__main__":
    sys.exit(main())
