import json
import shlex
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose
from two_centres_cases import REFERENCE, USUAL, distances

from pyceul.cli import main


@pytest.fixture
def run(capsys):
    def call(line):
        command, *rest = shlex.split(line)
        return main([command, "two-centres", *rest]), *capsys.readouterr()

    return call


def test_an_orbit_is_named_and_drawn(run):
    status, out, _ = run("orbit --state 0.28 0.96 0.6896 0.4372 --time 20 -o a.svg --duration 30")
    assert status == 0
    assert "lemniscate, class Ib-alpha" in out
    assert "rotation number      0.664079691372\n" in out
    assert "20  -0.263895273621" in out
    assert "<svg" in Path("a.svg").read_text()


def test_a_fly_by_as_json(run):
    case = REFERENCE["spatial"][3]
    record = json.loads(
        run(f"orbit --state {' '.join(map(str, case['state']))} --time 9 --json")[1]
    )
    assert (record["kind"], record["charlier_class"], record["periods"]) == (
        "unbounded",
        None,
        [None] * 2,
    )
    assert_allclose(record["states"], [case["final"]], rtol=0, atol=1e-13)
    assert record["fly_by"]["regularised_time"] == pytest.approx(case["tau_infinity"])


def test_orbits_from_constants_and_from_a_resonance(run):
    assert "class Ib-delta" in run("orbit --gm 2 8 -c 2 --constants -5.2 4.8 --centre 1")[1]
    record = json.loads(run("orbit --periodic lemniscate --energy -0.5 --cycles 1 1 --json")[1])
    assert record["period"] == pytest.approx(14.204191820594136)


def test_the_chart(run):
    status, out, _ = run("chart -o a.png --grid 4 3 --energy -1 0.5 --title '$x^' --json")
    summary = json.loads(out)
    assert (status, summary["curves"]["segment"]) == (0, [-0.25, -0.75, -1.25, -1.75])
    assert Path("a.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("orbit --state 1 0 0 1", "on centre 2"),
        ("orbit --state 1 2 3", "got 3 numbers"),
        ("orbit --state 1 2 3 4 -c 0", "c must be positive"),
        ("orbit --constants -0.5 9", "no motion"),
        ("orbit --periodic planetary", "needs --energy"),
        ("orbit --constants -0.5 0 -o a.txt", "must end in"),
        ("orbit --constants -0.5 0 -o a.png --duration 1e9", "2000 periods"),
        ("chart -o a.png --energy 1 0", "MIN below MAX"),
        ("chart -o a.png --grid 1000000 1000000", "too large for memory"),
    ],
)
def test_bad_input_gives_one_line_and_no_file(run, line, message):
    status, out, err = run(line)
    assert (status, out, err.count("\n")) == (1, "", 1)
    assert message in err
    assert not list(Path().iterdir())


@pytest.mark.parametrize(
    "case", [*REFERENCE["regular"][3:6:2], REFERENCE["regular"][9], REFERENCE["spatial"][1]]
)
def test_the_drawn_orbit_lies_within_the_drawn_boundaries(case):
    ax = USUAL.orbit(case["state"]).plot(Figure().add_subplot())
    limits = np.array([end or np.inf for end in case["lam_range"]] + case["mu_range"])
    for line in ax.lines:
        r1, r2 = distances(USUAL, np.pad(line.get_xydata(), [(0, 0), (0, 1)]))
        gaps = np.array([r1 + r2, r1 + r2, r1 - r2, r1 - r2]).T / 2 - limits
        if line.get_label() == "orbit":
            assert (gaps * [1, -1, 1, -1] > -1e-12).all()
        elif line.get_label() == "boundary":
            assert np.abs(gaps).max(axis=0).min() < 1e-12
    assert {"orbit", "boundary"} <= {line.get_label() for line in ax.lines}
