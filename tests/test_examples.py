import json
import re
import runpy
import sys
from pathlib import Path

import numpy as np
import pytest
from matplotlib.image import imread
from numpy.testing import assert_allclose

ROOT = Path(__file__).parents[1]
# Half a unit of the last digit to which the independent values are given.
TOLERANCES = {"XI": 4e-4, "XII-XIV": 5e-9, "XVI": 5e-6, "XVII-XX": 5e-6, "XXII": 5e-9}
PICTURES = {
    script: f"{script.stem.replace('_', '-')}.png"
    for script in sorted((ROOT / "examples").glob("*.py"))
    if script.stem != "charlier_tables"
}


def test_every_picture_in_the_docs_has_its_script():
    by_bench = re.findall(r"\(([\w-]+\.png)\)", (ROOT / "docs/performance.md").read_text("utf-8"))
    by_demo = "chart.png"
    shown = {path.name for path in (ROOT / "docs").glob("*.png")}
    assert shown - {*by_bench, by_demo} == set(PICTURES.values())


@pytest.mark.parametrize("script", PICTURES, ids=lambda script: script.stem)
def test_a_script_draws_its_picture(script, monkeypatch):
    monkeypatch.setattr(sys, "argv", [str(script), "--quick"])
    runpy.run_path(str(script), run_name="__main__")
    name = PICTURES[script]
    assert [path.name for path in Path.cwd().iterdir()] == [name]
    drawn = imread(name)[..., :3]
    # Old versions of matplotlib round a size in pixels down, and new ones to the nearest.
    assert set(np.subtract(imread(ROOT / "docs" / name).shape[:2], drawn.shape[:2])) <= {0, 1}
    assert np.ptp(drawn) > 0.5


def test_charliers_tables(capsys):
    runpy.run_path(str(ROOT / "examples" / "charlier_tables.py"), run_name="__main__")
    tables = capsys.readouterr().out.strip().split("\n\n")
    expected = json.loads((ROOT / "tests" / "data" / "charlier_recomputed.json").read_text())
    for text, (name, rows) in zip(tables, expected.items(), strict=True):
        heading, *lines = text.splitlines()
        printed, recomputed = np.float64([line.split()[-2:] for line in lines]).T
        assert heading.startswith(name)
        assert_allclose(recomputed, np.ravel(rows), rtol=TOLERANCES.get(name, 1e-9), err_msg=name)
        assert np.median(np.abs(printed - recomputed)) < 2e-3
