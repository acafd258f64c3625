"""pyceul points."""

import json
from pathlib import Path

import pytest

from pyceul.cli import main


def test_json(capsys):
    assert main(["points", "--system", "Earth-Moon", "--jacobi", "3.18", "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert [point["verdict"] for point in found["points"]] == ["unstable"] * 3 + ["stable"] * 2
    assert found["points"][0]["position"] == [0.8369151257723572, 0, 0]
    assert found["points"][0]["growth_rate"] == pytest.approx(2.932055933642143, rel=1e-14)
    assert (found["region"]["shape"], found["region"]["open_necks"]) == ("joined", [1])
    assert found["units"]["length"] == 389703.2648292776


def test_a_planet_alone_names_its_pair_with_the_sun(capsys):
    assert main(["points", "--system", "Jupiter", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["name"] == "Sun-Jupiter"


def test_nonlinear_verdicts(capsys):
    assert main(["points", "--mu", "0.0242938971", "--nonlinear", "--json"]) == 0
    l4 = json.loads(capsys.readouterr().out)["points"][3]
    assert (l4["verdict"], l4["analysis"]) == ("stable", "linear")
    found = [l4["nonlinear"][key] for key in ("verdict", "analysis", "resonance")]
    assert found == ["unstable", "nonlinear", [1, 2]]
    assert main(["points", "--mu", "0.02", "--nonlinear"]) == 0
    assert "L5     stable             Arnold's determinant is -4.65875" in capsys.readouterr().out


def test_digits_are_those_of_the_decimal_that_was_typed(capsys):
    assert main(["points", "--mu", "0.00095388", "--digits", "20", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["points"][1]["jacobi"] == "3.0374888641354293988"


def test_table_and_picture(capsys):
    assert main(["points", "--masses", "1", "1", "-o", "points.svg"]) == 0
    out, err = capsys.readouterr()
    assert "L1     0.0 " in out
    assert "wrote points.svg" in err
    assert Path("points.svg").read_text().rstrip().endswith("</svg>")


@pytest.mark.parametrize(
    ("words", "status", "text"),
    [
        ([], 2, "--system --mu --masses"),
        (["--mu", "0.7"], 1, "at most 1/2"),
        (["--mu", "nan"], 1, "finite"),
        (["--mu", "half"], 2, "not a number"),
        (["--system", "vulcan"], 1, "choose from"),
        (["--mu", "0.1", "--digits", "0"], 1, "digits must be"),
        (["--mu", "0.1", "-o", "points.txt"], 1, "must end in"),
    ],
)
def test_bad_input(capsys, words, status, text):
    assert main(["points", *words]) == status
    out, err = capsys.readouterr()
    assert not out
    assert text in err
