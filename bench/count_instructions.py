#!/usr/bin/env python3
"""Counts the instructions of one frame of an Arm build under qemu, and says of which kinds they are.

It runs `tegula bench` for one frame and for two, on one thread, and takes the difference. Words after `--` go to that
command. It needs qemu-user, gcc and gcc-aarch64-linux-gnu.
"""

import argparse
import re
import subprocess
import tempfile
from collections import Counter
from pathlib import Path

PLUGIN = Path(__file__).with_suffix(".c")
VECTOR_REGISTER = re.compile(r"\b[qv]\d+\b")


def output_of(*words: str | Path) -> str:
    return subprocess.run(words, check=True, stdout=subprocess.PIPE, text=True).stdout


def count(program: Path, words: list[str]) -> Counter[int]:
    """How often each instruction runs in one frame, by its distance from the start of the program's code."""
    runs: Counter[int] = Counter()
    with tempfile.TemporaryDirectory() as folder:
        plugin, log = Path(folder, "plugin.so"), Path(folder, "log")
        output_of("gcc", "-O2", "-shared", "-fPIC", "-o", plugin, PLUGIN)
        qemu = f"qemu-aarch64 -cpu cortex-a53 -L /usr/aarch64-linux-gnu -d plugin -D {log} -plugin {plugin}".split()
        for frames, sign in (("1", -1), ("2", 1)):
            output_of(*qemu, program, "bench", "--device", "cpu", "--threads", "1", "--frames", frames, *words)
            for line in log.read_text().splitlines():
                start, instructions, times = map(int, line.split())
                for address in range(start, start + 4 * instructions, 4):
                    runs[address] += sign * times
    return runs


def kind_of(instruction: str) -> str:
    if not VECTOR_REGISTER.search(instruction):
        return "scalar"
    if not instruction.startswith(("ld", "st")):
        return "vector arithmetic and shuffles"
    return "vector loads and stores " + ("on the stack" if re.search(r"\[(sp|x29)\b", instruction) else "elsewhere")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("program", type=Path)
    parser.add_argument("words", nargs="*")
    args = parser.parse_intermixed_args()

    runs = count(args.program, args.words)
    segment = re.search(r"LOAD +\S+ +(\S+).* R E ", output_of("aarch64-linux-gnu-readelf", "-lW", args.program))
    assert segment, "a program has a segment of code"
    first = int(segment[1], 16)
    kinds: Counter[str] = Counter()
    for line in output_of("aarch64-linux-gnu-objdump", "-d", "--no-show-raw-insn", args.program).splitlines():
        address, is_instruction, instruction = line.partition(":\t")
        if is_instruction and (times := runs.get(int(address, 16) - first)):
            kinds[kind_of(instruction)] += times

    total = runs.total()
    kinds["in the C library"] = total - kinds.total()
    print(f"{total / 1e6:8.1f} million instructions in a frame")
    for name, times in kinds.most_common():
        print(f"{times / 1e6:8.1f} {times / total:4.0%} {name}")


if __name__ == "__main__":
    main()
