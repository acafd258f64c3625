import json
import math
import shlex
from pathlib import Path

import pytest

from pyceul.cli import main


@pytest.fixture
def circular(capsys):
    return lambda line: (main(["stability", "circular", *shlex.split(line)]), *capsys.readouterr())


def test_one_radius(circular):
    status, out, err = circular("--point-mass 1 --point-mass 3 --radius 4")
    assert (status, err) == (0, "")
    assert "omega               0.25\n" in out
    assert "stable (nonlinear analysis)" in out


def test_a_range_with_a_resonance_and_a_picture(circular):
    line = "--two-centres 1 1 --range 1 4 --count 4 --resonance radial=2 vertical=1 -o a.svg"
    status, out, _ = circular(f"{line} -o b.svg")
    assert status == 0
    assert [row.split()[-1] for row in out.splitlines()[1:5]] == ["unstable", *["stable"] * 3]
    assert f"stability changes at: {math.sqrt(2)}\nresonance radial=2 vertical=1 at: 2.0" in out
    assert "<svg" in Path("a.svg").read_text()
    assert "<svg" in Path("b.svg").read_text()


def test_json(circular):
    result = json.loads(circular("--zonal 1 1 0.06 0 --range 0.25 4 --log --count 3 --json")[1])
    inner, middle, _ = result["orbits"]
    assert (inner["kind"], inner["radial_frequency"]) == ("radial", None)
    assert inner["radial_frequency_squared"] == pytest.approx(64 * -0.44, rel=1e-14, abs=0)
    assert middle["vertical_frequency"] == pytest.approx(math.sqrt(1.27), rel=1e-15, abs=0)
    assert result["stability_changes"] == pytest.approx([0.3], rel=1e-15, abs=0)


def test_a_planet(circular):
    [orbit] = json.loads(circular("--planet Earth --radius 42164.7 --json")[1])["orbits"]
    assert orbit["period"] == pytest.approx(86164.1, abs=0.1)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("--radius 1", "give a potential"),
        ("--point-mass 1", "--radius --range is required"),
        ("--point-mass 1 --radius -1", "radius must be positive"),
        ("--point-mass 1 --range 2 1", "above its MIN"),
        ("--point-mass 1 --range 1 2 --count 1", "--count must be from 2"),
        ("--point-mass 1 --range 1 2 -o a.txt", "must end in"),
        ("--point-mass 1 --radius 1 -o a.png", "need --range"),
        ("--point-mass 1 --range 1 2 --resonance radial=1 size=2", "needs two of"),
        ("--point-mass 1 --range 1 2 --resonance radial=1 orbital=1", "at every radius"),
        ("--zonal 1 1 --radius 1", "at least J2"),
        ("--zonal 1 1 -1 --radius 1", "no circular orbit"),
        ("--miyamoto-nagai 1 1 0 --radius 1", "kink"),
    ],
)
def test_bad_input_is_one_line(circular, line, message):
    status, out, err = circular(line)
    assert (status > 0, out, err.count("\n")) == (True, "", 1)
    assert message in err
