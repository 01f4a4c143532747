"""Checks an installed wheel: it draws a square of known depth, and the demo scene as an archive's command drew it.

The argument is the picture of `tegula render --size 160x120 --device cpu`.
"""

import sys

import numpy as np

import tegula

renderer = tegula.Renderer(size=(160, 120), device="cpu")

square = tegula.Scene.from_arrays([[-1, -1, 0], [1, -1, 0], [1, 1, 0], [-1, 1, 0]], [[0, 1, 2], [0, 2, 3]])
depth = renderer.render(square, tegula.Camera(eye=(0, 0, 3), target=(0, 0, 0), ortho=4), aovs=["depth"]).depth
assert depth is not None
is_square = np.isclose(depth, 3)
assert is_square[30:90, 50:110].all() and is_square.sum() == 60 * 60, f"the square has {is_square.sum()} pixels"

difference = tegula.diff(renderer.render(tegula.Scene.demo()), sys.argv[1])
assert difference.alike, difference.findings
print(f"{tegula.__file__} draws within {difference.score:.2f} levels of {sys.argv[1]}")
