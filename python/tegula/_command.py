"""The `tegula` command, and the way to start it again as a batch's worker."""

from __future__ import annotations

import os
import sys

from . import _native

# A worker imports the extension alone: it needs no NumPy, and nothing in the working folder can stand in for it.
_BOOT = "import sys; sys.path[0] = sys.argv[1]; import _native; sys.exit(_native.main(sys.argv[2:], []))"


def launcher() -> list[str]:
    """The words that run the command in a new process."""
    return [sys.executable, "-S", "-c", _BOOT, os.path.dirname(os.path.abspath(_native.__file__))]


def main() -> int:
    """Runs the command. It takes over the process's signals."""
    return _native.main(sys.argv[1:], launcher())
