#!/usr/bin/env python3
"""Times Tegula against itself: thread counts, instruction sets, techniques or any other options.

    bench/variants.py MODEL... --variant="--threads 1" --variant="--threads 2"

Prints the median frame of each variant in milliseconds, and how many times as fast as the first it is. The variants
take turns, so that a machine whose speed drifts treats them alike.
"""

from __future__ import annotations

import argparse
import shlex
import statistics
from pathlib import Path

from common import PLAIN, TEGULA, options, report, view_of


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("models", nargs="+", type=Path)
    parser.add_argument("--variant", action="append", required=True, help="options of `tegula bench`")
    parser.add_argument("--size", default="1920x1080")
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--defaults", action="store_true", help="start from the default options, not the plain ones")
    args = parser.parse_args()
    for model in args.models:
        command = [
            TEGULA,
            "bench",
            *options(model, args.size, view_of(model)),
            "--device=cpu",
            *([] if args.defaults else PLAIN),
        ]
        rounds = [
            [report([*command, *shlex.split(variant)])["frame_ms"]["median"] for variant in args.variant]
            for _ in range(args.rounds)
        ]
        for index, variant in enumerate(args.variant):
            time = statistics.median(times[index] for times in rounds)
            ratio = statistics.median(times[0] / times[index] for times in rounds)
            print(f"{model.stem:20}{time:9.1f} ms{ratio:7.2f}x  {variant}", flush=True)


if __name__ == "__main__":
    main()
