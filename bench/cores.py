#!/usr/bin/env python3
"""Simulates a frame on many cores, from the times of its tasks on one.

    bench/cores.py Sponza.gltf --size 1920x1080
    bench/cores.py FlightHelmet.gltf --size 512x512 --orbit 8

Prints the frame's work, the longest path through it, and its time on the simulated cores. All that the CPU device does
not deal out as tasks counts as serial, and so does the host's part. Nothing runs on more than one core.
"""

from __future__ import annotations

import argparse
import os
import statistics
from pathlib import Path

from common import PLAIN, TEGULA, options, report, view_of


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("models", nargs="+", type=Path)
    parser.add_argument("--size", default="1920x1080")
    parser.add_argument("--orbit", type=int, help="draw so many views around the model as one frame")
    parser.add_argument("--cores", type=int, default=64)
    parser.add_argument("--rounds", type=int, default=7)
    args = parser.parse_args()
    os.environ["TEGULA_SIMULATED_CORES"] = str(args.cores)
    for model in args.models:
        view = view_of(model)
        if args.orbit:
            view = {"orbit": args.orbit, "sun": view["sun"], "sun_intensity": view["sun_intensity"]}
        command = [TEGULA, "bench", *options(model, args.size, view), "--device=cpu", "--threads=1", "--frames=1"]
        for name, words in (("plain", PLAIN), ("default", [])):
            rounds = []
            for _ in range(args.rounds):
                found = report([*command, *words])
                work, dealt = found["frame_ms"]["median"], found["simulated_ms"]
                serial = work - dealt["tasks"]
                rounds.append((work, serial, serial + dealt["longest_path"], serial + dealt["on_cores"]))
            work, serial, path, on_cores = map(statistics.median, zip(*rounds))
            print(
                f"{model.stem} with {name} options: {work:.1f} ms of work, {serial:.2f} of it serial; the longest path "
                f"is {path:.2f} ms, or 1/{work / path:.0f}; {work / on_cores:.0f}x on {args.cores} simulated cores",
                flush=True,
            )


if __name__ == "__main__":
    main()
