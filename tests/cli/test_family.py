import json
import shlex
from pathlib import Path

import pytest

from pyceul import io, load
from pyceul.cli import main

LYAPUNOV = "lyapunov --mu 0.012150585609624 --point L1 --jacobi 3.15 --members 5"


@pytest.fixture
def family(capsys):
    return lambda line: (main(["family", *shlex.split(line)]), *capsys.readouterr())


def test_a_table_a_picture_and_a_catalogue(family):
    status, out, _ = family(f"{LYAPUNOV} -o a.svg -o a.csv --view stability")
    assert status == 0
    assert "2.844831407" in out
    assert "branch" in out
    assert "<svg" in Path("a.svg").read_text()
    assert len(io.read_catalogue("a.csv").periods) == 5


def test_the_whole_family_is_saved(family):
    assert family(f"{LYAPUNOV} -o a.NPZ")[0] == 0
    assert load("a.NPZ")[4].period == pytest.approx(2.84483140679726, abs=1e-12)


def test_json(family):
    result = json.loads(family(f"{LYAPUNOV} --json")[1])
    assert result["members"][-1]["period"] == pytest.approx(2.84483140679726, abs=1e-12)
    assert result["bifurcations"][0]["jacobi"] == pytest.approx(3.174351954078, abs=1e-12)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("halo --system earth-moon", "needs a point"),
        ("short-period --mu 0.3 --point 4", "Routh"),
        ("dro --mu 0.7", "at most 1/2"),
        (f"{LYAPUNOV} -o a.txt", ".csv"),
    ],
)
def test_bad_input(family, line, message):
    status, out, err = family(line)
    assert (status, out) == (1, "")
    assert message in err
