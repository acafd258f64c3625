import json
import runpy
from pathlib import Path

import numpy as np
from numpy.testing import assert_allclose

ROOT = Path(__file__).parents[1]
# Half a unit of the last digit to which the independent values are given.
TOLERANCES = {"XI": 4e-4, "XII-XIV": 5e-9, "XVI": 5e-6, "XVII-XX": 5e-6, "XXII": 5e-9}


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
