"""pyceul resonance."""

import json
from pathlib import Path

import pytest
from resonance_cases import within

from pyceul.cli import main


def test_json(capsys):
    words = "3:1 --mass-ratio 1e-5 --e 0.2 --a 0.4808 --sigma 3 --json"
    assert main(["resonance", *words.split()]) == 0
    found = json.loads(capsys.readouterr().out)
    [island] = found["resonances"][0]["islands"]
    assert island["period"] == within(617.926, 2e-6)
    assert island["half_width"] == within(0.000374606, 2e-6)
    assert (island["saddle"]["sigma"], island["saddle"]["period"]) == (0, None)
    assert found["motion"]["kind"] == "libration"


def test_table_and_picture(capsys):
    words = "2:1 --planet Jupiter --e 0.05 --direct -o portrait.svg"
    assert main(["resonance", *words.split()]) == 0
    out, err = capsys.readouterr()
    assert "au and Julian years" in out
    assert "no separatrix" in out
    assert "direct period" in out
    assert "wrote portrait.svg" in err
    assert Path("portrait.svg").read_text().rstrip().endswith("</svg>")


def test_a_warning_names_the_flag_that_mends_it(capsys):
    words = ["resonance", "3:2", "--planet", "jupiter", "--e", "0.1", "--direct", "--json"]
    assert main(words) == 0
    assert "use --mass-order 2" in capsys.readouterr().err
    assert main([*words, "--mass-order", "2"]) == 0
    out, err = capsys.readouterr()
    found = json.loads(out)
    [island] = found["resonances"][0]["islands"]
    assert (found["mass_order"], err) == (2, "")
    assert island["period"] == within(island["direct"]["period"], 0.002)


@pytest.mark.parametrize(
    ("words", "status", "text"),
    [
        ("3:1 --e 0.1", 2, "--planet --mass-ratio"),
        ("three --planet earth --e 0.1", 2, "not a ratio"),
        ("3:1 --planet vulcan --e 0.1", 2, "choose from"),
        ("3:1 --planet earth --e 0.1 --a 1", 2, "go together"),
        ("3:1 2:1 --planet earth --e 0.1 -o a.png", 2, "one resonance"),
        ("3:1 --planet earth --star-mass 2 --e 0.1", 2, "go with --mass-ratio"),
        ("3:1 --planet earth --e 0.1 --mass-order 3", 2, "choose from"),
        ("6:2 --planet earth --e 0.1", 1, "use 3:1"),
        ("3:1 --planet earth --e 1", 1, "below 1"),
        ("3:1 --mass-ratio nan --e 0.1", 1, "finite"),
        ("3:1 --planet earth --e 0.1 --widths a.txt", 1, "must end in"),
    ],
)
def test_bad_input(capsys, words, status, text):
    assert main(["resonance", *words.split()]) == status
    out, err = capsys.readouterr()
    assert not out
    assert text in err
