import json
import shlex
from pathlib import Path

import pytest

import pyceul
from pyceul.cli import main

EIGHT = "--collinear 0.347 0.533 --period 6.3"


@pytest.fixture
def orbit(capsys):
    return lambda line: (main(["orbit", "three-body", *shlex.split(line)]), *capsys.readouterr())


def test_the_figure_eight_with_a_picture_and_a_film(orbit):
    status, out, _ = orbit(f"{EIGHT} -o a.svg -o a.GIF")
    assert status == 0
    assert "period           6.3259139829" in out
    assert "stable (linear analysis)" in out
    assert "<svg" in Path("a.svg").read_text()
    assert Path("a.GIF").read_bytes().startswith(b"GIF89a")


def test_the_orbit_is_saved_as_a_table_and_whole(orbit):
    assert orbit(f"{EIGHT} -o a.csv -o a.npz")[0] == 0
    assert pyceul.load("a.npz").period == pytest.approx(6.32591398, abs=1e-8)  # Simó (2002)
    assert Path("a.csv").read_text().startswith("body,mass,x,")


def test_json_from_three_states(orbit):
    bodies = "--body -1 0 .347 .533 --body 1 0 0 .347 .533 0 --body 0 0 -.694 -1.066"
    result = json.loads(orbit(f"{bodies} --period 6.3 --keep period --json")[1])
    assert (result["period"], result["verdict"], len(result["states"])) == (6.3, "stable", 3)
    assert 6.3 * (-result["energy"]) ** 1.5 == pytest.approx(9.238, abs=5e-4)  # Li and Liao (2017)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (f"{EIGHT} --masses 2 1 1", "first two masses"),
        (f"{EIGHT} --rotation some", "number or 'free'"),
        (f"{EIGHT} -o a.mp4", ".gif"),
        ("--body 1 2 3 4 --period 1", "three times"),
        ("--body 1 2 3 --body 1 --body 2 --period 1", "4 or 6 numbers"),
        ("--collinear 1.2 1.2 --period 3", "no periodic orbit"),
    ],
)
def test_bad_input(orbit, line, message):
    status, out, err = orbit(line)
    assert (status, out) == (1, "")
    assert message in err
