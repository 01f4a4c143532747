"""The programs of docs/recipes.md."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

PAGE = (Path(__file__).parents[2] / "docs" / "recipes.md").read_text()
PROGRAMS = re.findall(r"```(python|sh)\n(.*?)```", PAGE, re.DOTALL)


@pytest.mark.parametrize("number", range(6))
def test_a_recipe_runs(boxes, tmp_path, number):
    assert len(PROGRAMS) == 6
    language, text = PROGRAMS[number]
    (tmp_path / "recipe.py").write_text(text)
    words = ["-m", *text.split()] if language == "sh" else ["-W", "error::UserWarning", "recipe.py"]
    done = subprocess.run([sys.executable, *words], cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
