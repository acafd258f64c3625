import json
import shlex
from pathlib import Path

import numpy as np
import pytest

import pyceul
from pyceul.cli import main

TOP = "--inertia 2 2 1 --centre-of-mass 1 0"


@pytest.fixture
def run(capsys):
    return lambda line: (main(shlex.split(line)), *capsys.readouterr())


def test_one_swing(run):
    status, out, err = run(f"stability pendulum {TOP} --amplitude 2")
    assert (status, err) == (0, "")
    for text in "Kovalevskaya", "unstable (linear", "6.62913473393", "1.57079632679 to pi":
        assert text in out


def test_json_for_no_motion_one_and_several(run):
    body = json.loads(run(f"stability pendulum {TOP} 0 --json")[1])
    assert body["unstable_amplitudes"] == [[pytest.approx(np.pi / 2, rel=1e-15, abs=0), np.pi]]
    assert "verdict" not in body
    one = json.loads(run(f"stability pendulum {TOP} --weight 4 --modulus 0.5 --json")[1])
    assert (one["kind"], one["rotates"], one["amplitude"]) == ("period-doubling", True, None)
    assert one["trace"] == pytest.approx(-2.0512245450174, rel=1e-13, abs=0)
    assert one["period"] == pytest.approx(1.685750354812596 / 2, rel=1e-15, abs=0)
    several = json.loads(run(f"stability pendulum {TOP} --energy -0.5 0 0.5 --json")[1])
    assert [row["verdict"] for row in several] == ["stable", "marginal", "unstable"]


def test_a_table_and_a_warning(run):
    status, out, err = run("stability pendulum --inertia 1 1 3 --centre-of-mass 1 0 --rate 0.1 9")
    assert status == 0
    assert [line.split()[1] for line in out.splitlines()[-2:]] == ["swing", "rotation"]
    assert err.startswith("pyceul: warning: inertia (1.0, 1.0, 3.0) breaks the triangle")


def test_a_verdict_is_given_even_if_the_tongues_are_too_many_to_list(run):
    status, out, err = run("stability pendulum --inertia 1 1e-4 1 --centre-of-mass 1 0 --rate 0.1")
    assert (status, "verdict" in out, "intervals are left out" in err) == (0, True, True)


def test_the_default_chart_draws_the_tongues(run):
    status, out, _ = run("chart pendulum -o c.png -o c.npz --grid 20 10 --workers 1 --json")
    assert status == 0
    assert Path("c.png").read_bytes().startswith(b"\x89PNG")
    summary = json.loads(out)
    assert list(summary["axes"]) == ["mobility_across", "amplitude"]
    assert summary["stable_cells"] == pyceul.load("c.npz").stable.sum()
    points = np.concatenate([curve["points"] for curve in summary["boundaries"]])
    tips = np.unique(points[points[:, 1] == 0, 0].round(9))
    assert tips.tolist() == [0.25, 1, 2.25, 4]


@pytest.mark.parametrize(
    ("options", "axes"),
    [
        (f"{TOP} --inertia-z 0.5 2", "inertia_z,amplitude"),
        (TOP, "mobility_across,amplitude"),
        ("--modulus 0.1 0.9 --inertia 2 3 4 --direction -1 1", "modulus,direction"),
        ("--amplitude 1 --mobility-coupling -0.1 0.1", "mobility_across,mobility_coupling"),
    ],
)
def test_axes_follow_the_command_line(run, options, axes):
    assert run(f"chart pendulum -o c.csv --grid 3 2 --workers 1 {options}")[0] == 0
    assert Path("c.csv").read_text().startswith(f"{axes},verdict")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("stability pendulum --amplitude 1", "required"),
        (f"stability pendulum {TOP} --amplitude 1 --rate 1", "not allowed with"),
        (f"stability pendulum {TOP} --amplitude 3.141592653589793", "separatrix"),
        (f"stability pendulum {TOP} --amplitude 1 45", "in radians"),
        (f"stability pendulum {TOP} 0.5 --amplitude 1", "plane z = 0"),
        (f"stability pendulum {TOP} 0 0", "2 or 3 numbers"),
        ("stability pendulum --inertia 1 -1 1 --centre-of-mass 1 0", "positive, got -1"),
        ("chart pendulum -o c.gif", "must end in"),
        ("chart pendulum -o c.png --amplitude 2 1", "MIN below MAX"),
        ("chart pendulum -o c.png --amplitude 0 inf", "finite"),
        ("chart pendulum -o c.png --amplitude 0 1 2", "one value, or MIN MAX"),
        ("chart pendulum -o c.png --inertia-x 1 2", "must be given too"),
        ("chart pendulum -o c.png --centre-of-mass 1 0", "needs both"),
        (f"chart pendulum -o c.png {TOP} --inertia-x 1 2 --inertia-y 1 2", "give one --amplitude"),
        (f"chart pendulum -o c.png {TOP} --inertia-x 2", "those with it are: --amplitude"),
    ],
)
def test_bad_input_gets_one_line_and_writes_nothing(run, line, message):
    status, out, err = run(line)
    assert (bool(status), out, err.count("\n"), list(Path().iterdir())) == (True, "", 1, [])
    assert err.startswith("pyceul: error: ")
    assert message in err
