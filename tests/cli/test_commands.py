import json
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

import pyceul
from pyceul.cli import main

TABLE = "name,m1,m2,e\nlight,1,0.001,0.1\nheavy \x1b[31m$x$,1,0.2,0.1\nlost,1,0.001,\n"


@pytest.fixture
def run(capsys):
    def run(line):
        return main(shlex.split(line)), *capsys.readouterr()

    Path("table.csv").write_text(TABLE)
    return run


def test_one_system_prints_verdict_multipliers_and_boundary(run):
    status, out, err = run("stability triangle --masses 1 9.546e-4 0 --e 0.0484")
    assert (status, err) == (0, "")
    assert "stable (linear analysis)" in out
    assert "+0.999792727709 +0.0203593128852i" in out
    assert "nearest boundary" in out


def test_one_system_as_json(run):
    record = json.loads(run("stability triangle --mu 0.03 --e 0.1 --json")[1])
    assert (record["verdict"], record["kind"]) == ("unstable", "period-doubling")
    assert record["boundary_mu"] == pytest.approx(0.0343638, abs=1e-7)
    assert len(record["multipliers"]) == 4
    assert json.loads(run("stability triangle --masses 1 1 1 --json")[1])["mu"] is None


@pytest.mark.parametrize(
    ("options", "verdict"),
    [
        ("sun-jupiter", "stable"),
        ("Earth_Moon", "stable"),
        ("neptune", "stable"),
        ("pluto-charon", "unstable"),
        ("sun-jupiter --e 0.9", "unstable"),
        ("sun-jupiter --e 0 --exponent 4", "unstable"),
    ],
)
def test_named_systems(run, options, verdict):
    assert json.loads(run(f"stability triangle --json --system {options}")[1])["verdict"] == verdict


def test_a_file_gives_one_answer_for_each_row(run):
    records = json.loads(run("stability triangle table.csv --json")[1])
    assert [record["verdict"] for record in records] == ["stable", "unstable", None]
    assert (records[2]["name"], records[2]["reason"]) == ("lost", "line 4: no value for e")
    status, out, _ = run("stability triangle table.csv")
    assert status == 0
    assert "1 stable, 1 unstable, 0 marginal, 1 without a verdict" in out
    assert "\x1b" not in out


def test_every_kind_of_output(run):
    starts = {
        "png": b"\x89PNG",
        "svg": b"<?xml",
        "pdf": b"%PDF",
        "npz": b"PK",
        "csv": b"mu,e,verdict",
    }
    outputs = " ".join(f"-o chart.{ending}" for ending in starts)
    status, out, err = run(
        f"chart triangle {outputs} --axis mu --grid 30 20 --json --mark table.csv solar-system"
    )
    assert status == 0
    assert "lost is not marked" in err
    for ending, start in starts.items():
        assert Path(f"chart.{ending}").read_bytes().startswith(start)
    chart = pyceul.load("chart.npz")
    assert chart.stable.shape == (30, 20)
    assert chart.axes["mu"][0] < 1.6e-7 < 0.2 / 1.2 < chart.axes["mu"][-1]
    assert json.loads(out)["stable_cells"] == chart.stable.sum()


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("", "required"),
        ("stability triangle", "required"),
        ("stability triangle --masses 1 -1e-3 0", "non-negative, got -0.001"),
        ("stability triangle --masses 1 nan 0", "finite"),
        ("stability triangle --masses 0 0 0", "not all be zero"),
        ("stability triangle --masses 1 x 0", "invalid float"),
        ("stability triangle --masses 1 1 0 --e 1", "below 1"),
        (
            "stability triangle --mu 0.1 --jsn",
            "--jsn (see 'pyceul stability triangle --help')",
        ),
        ("stability triangle --mu 0.7", "from 0 to 0.5"),
        ("stability triangle --system earth-moon --exponent 3", "no periodic motion"),
        ("stability triangle --system vulcan", "choose from sun-mercury"),
        ("stability triangle absent.csv", "absent.csv: No such file"),
        ("stability triangle .", "Is a directory"),
        ("stability triangle table.csv --e 0.1", "their own e"),
        ("stability triangle table.csv --encoding klingon", "encoding"),
        ("chart triangle -o chart.gif", "must end in"),
        ("chart triangle -o absent/chart.png", "folder does not exist"),
        ("chart triangle -o table.csv --mark table.csv", "would overwrite"),
        ("chart triangle -o c.png --grid 10000000000 10000000000", "too large for memory"),
        (f"chart triangle -o c.png --grid 1{'0' * 400} 2", "too large for memory"),
        ("chart triangle -o c.png --grid 1 50", "at least 2"),
        ("chart triangle -o c.png --e 0 1", "below 1, got 1"),
        ("chart triangle -o c.png --beta 2 1", "MIN below MAX"),
        ("chart triangle -o c.png --beta 0 inf", "finite"),
        ("chart triangle -o c.png --beta 0 1 --scale log", "above 0"),
        ("chart triangle -o c.png --beta 0 1 --axis mu", "contradicts"),
        ("chart triangle -o c.png --exponent 3.2", "no periodic motion"),
        ("chart triangle -o c.png --workers 0", "workers"),
        ("chart triangle -o c.png --mark vulcan", "neither a file nor"),
    ],
    ids=lambda text: text[:60],
)
def test_bad_input_gets_one_line_and_writes_nothing(run, line, message):
    status, out, err = run(line)
    assert status != 0
    assert out == ""
    assert err.startswith("pyceul: error: ")
    assert err.count("\n") == 1
    assert message in err
    assert [(path.name, path.read_text()) for path in Path().iterdir()] == [("table.csv", TABLE)]


def test_an_overflow_gets_one_line(run, monkeypatch):
    monkeypatch.setattr("pyceul.rigidbody.HeavyBody.pendulum", lambda *_, **__: 10.0**400)
    status, out, err = run("stability pendulum --inertia 2 2 1 --centre-of-mass 1 0 --rate 1")
    assert (status, out, err.count("\n")) == (1, "", 1)


def test_without_matplotlib_a_picture_is_refused_and_data_still_works():
    hidden = "import sys; sys.modules['matplotlib'] = None; from pyceul.cli._main import run; run()"
    command = [sys.executable, "-c", hidden, "chart", "triangle", "--grid", "5", "5", "-o"]
    refused = subprocess.run([*command, "c.png"], capture_output=True, text=True)
    assert refused.returncode == 1
    assert refused.stderr.startswith("pyceul: error: pictures need matplotlib")
    assert subprocess.run([*command, "c.csv"], capture_output=True).returncode == 0
