#!/usr/bin/env python3
"""Builds the command's archive and the Python wheel for one target, from one run of Cargo.

It needs Python 3.11 or later with the packages of `requirements.txt`, and Rust's standard library for the target. A
Linux target can be built on any Linux. macOS and Windows build their own.
"""

import argparse
import json
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

from notices import third_party_notices

ROOT = Path(__file__).resolve().parent.parent
PACKAGES = ["-p", "tegula-cli", "-p", "tegula-py"]
# The oldest that Rust's standard library runs on. Zig links against its symbols, whatever the building machine has.
GLIBC = "2.17"
# The first with Apple's own processors.
MACOS = "11.0"


class Target(NamedTuple):
    """The wheel's platform tag, and the names of the files that Cargo builds."""

    tag: str
    command: str = "tegula"
    library: str = "libtegula_py.so"
    module: str = "_native.abi3.so"


TARGETS = {
    "x86_64-unknown-linux-gnu": Target(f"manylinux_{GLIBC.replace('.', '_')}_x86_64"),
    "aarch64-unknown-linux-gnu": Target(f"manylinux_{GLIBC.replace('.', '_')}_aarch64"),
    "aarch64-apple-darwin": Target(f"macosx_{MACOS.replace('.', '_')}_arm64", library="libtegula_py.dylib"),
    "x86_64-pc-windows-msvc": Target("win_amd64", "tegula.exe", "tegula_py.dll", "_native.pyd"),
}


def run(*words: str | Path) -> str:
    """Runs a program in the repository's root, and returns its output."""
    return subprocess.run(words, cwd=ROOT, check=True, stdout=subprocess.PIPE, encoding="utf-8").stdout


def compile_both(triple: str, flags: list[str]) -> None:
    """Builds the command and the extension together, so that they share every crate below them."""
    if "linux" in triple:
        build = ["zigbuild", "--target", f"{triple}.{GLIBC}"]
    else:
        build = ["build", "--target", triple]
        os.environ["MACOSX_DEPLOYMENT_TARGET"] = MACOS
        # Windows does not come with Visual C++'s library.
        os.environ["CARGO_TARGET_X86_64_PC_WINDOWS_MSVC_RUSTFLAGS"] = "-C target-feature=+crt-static"
    # A package runs on every processor of its architecture.
    for name in ("TEGULA_ONLY_SIMD", "RUSTFLAGS", "CARGO_ENCODED_RUSTFLAGS"):
        os.environ.pop(name, None)
    run("cargo", *build, "--release", "--locked", *PACKAGES, *flags)


def write_archive(command: Path, notices: Path, name: str, output: Path) -> Path:
    """Packs the command with its documentation and licences, in a folder called `name`."""
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary, name)
        shutil.copytree(ROOT / "docs", folder / "docs")
        for file in (command, notices, ROOT / "README.md", *ROOT.glob("LICENSE-*")):
            shutil.copy(file, folder)
        kind = "zip" if command.suffix == ".exe" else "gztar"
        return Path(shutil.make_archive(str(output / name), kind, temporary, name))


def write_wheel(library: Path, notices: Path, triple: str, output: Path) -> Path:
    """Packs the Python package. maturin writes its metadata, but would compile the extension again."""
    target = TARGETS[triple]
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary, "wheel")
        built_in_place = shutil.ignore_patterns("__pycache__", "*.so", "*.pyd")
        shutil.copytree(ROOT / "python/tegula", folder / "tegula", ignore=built_in_place)
        shutil.copy(library, folder / "tegula" / target.module)
        run("maturin", "pep517", "write-dist-info", "--metadata-directory", folder, "--target", triple)
        (metadata,) = folder.glob("*.dist-info")
        shutil.copy(notices, metadata / "licenses")
        run(sys.executable, "-m", "wheel", "pack", "--dest-dir", temporary, folder)
        (packed,) = Path(temporary).glob("*.whl")
        name = run(sys.executable, "-m", "wheel", "tags", "--platform-tag", target.tag, packed).strip()
        return Path(shutil.copy(packed.with_name(name), output))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--target", required=True, choices=TARGETS)
    parser.add_argument("--output", type=Path, default=ROOT / "dist", help="the folder for both files (default: dist)")
    parser.add_argument("-Z", action="append", default=[], metavar="FLAG", help="an unstable flag for Cargo")
    args = parser.parse_args()
    triple, target, output = args.target, TARGETS[args.target], args.output.resolve()

    compile_both(triple, [f"-Z{flag}" for flag in args.Z])
    metadata = json.loads(run("cargo", "metadata", "--format-version", "1", "--locked", "--filter-platform", triple))
    built = Path(metadata["target_directory"], triple, "release")
    version = next(package["version"] for package in metadata["packages"] if package["name"] == "tegula")

    tree = run("cargo", "tree", *PACKAGES, "--target", triple, "--edges", "normal,no-proc-macro", "--prefix", "none")
    linked = {tuple(line.split()[:2]) for line in tree.splitlines()}
    others = [
        crate for crate in metadata["packages"] if crate["source"] and (crate["name"], f"v{crate['version']}") in linked
    ]
    notices = built / "THIRD-PARTY.txt"
    notices.write_text(third_party_notices(others), encoding="utf-8")

    output.mkdir(parents=True, exist_ok=True)
    print(write_archive(built / target.command, notices, f"tegula-{version}-{triple}", output))
    print(write_wheel(built / target.library, notices, triple, output))


if __name__ == "__main__":
    main()
