"""JPL's catalogue of periodic orbits. The rows are NASA/JPL Solar System Dynamics'."""

import gzip
import json
import pickle
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from pyceul import FileFormatError, PyceulWarning
from pyceul.io import read_catalogue
from pyceul.io._catalogue_writing import write_catalogue

HEADER = (
    '"Id ","x0 (LU) ","y0 (LU) ","z0 (LU) ","vx0 (LU/TU) ","vy0 (LU/TU) ","vz0 (LU/TU) ",'
    '"Jacobi constant (LU2/TU2) ","Period (TU) ","Period (days) ","Stability index  ","Mass ratio"'
)
ROWS = [
    "1 8.2339081983651485E-1 -1.9017764504099543E-28 9.8941366235910004E-4 -2.3545391932685812E-15 "
    "1.2634272983881797E-1 2.2367029429442455E-16 3.1743435193301202E+0 2.7430007981241529E+0 "
    "1.2158772936893689E+1 1.1804065333857600E+3 1.215058560962404E-2",
    "2 8.2338324523847684E-1 -2.1988690376185316E-27 2.1125182451504600E-2 2.4402709571984728E-16 "
    "1.3342759055669282E-1 8.2728121716661776E-15 3.1705501240401599E+0 2.7460065704359753E+0 "
    "1.2172096484981772E+1 1.1056939942409299E+3 1.215058560962404E-2",
]
CELLS = [row.split() for row in ROWS]
NUMBERS = np.array(CELLS, dtype=float)
CSV = "\n".join([HEADER, *(",".join(f'"{cell}"' for cell in row) for row in CELLS)])
REPLY = {
    "system": {"name": "Earth-Moon", "mass_ratio": CELLS[0][11], "lunit": 389703.0, "tunit": "4e5"},
    "family": "halo",
    "libration_point": 1,
    "branch": "N",
    "count": "5731",
    "fields": ["x", "y", "z", "vx", "vy", "vz", "jacobi", "period", "stability"],
    "data": [[*(f" {cell}" for cell in row[1:8]), float(row[8]), float(row[10])] for row in CELLS],
}


def read(content, **options):
    Path("orbits").write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_catalogue("orbits", **options)


@pytest.mark.parametrize(
    "content",
    [
        CSV,
        CSV.replace("\n", "\r\n").encode("utf-16"),
        CSV.replace('"', "").replace(",", ";").replace(".", ","),
        "[Halo orbits]\n\n" + CSV.replace(",", "\t") + "\n\n",
        gzip.compress(CSV.encode()),
        json.dumps(REPLY),
        f"// saved today\n```json\n{json.dumps(REPLY)}\n```",
        CSV.replace("(", "\uff08").replace(")", "\uff09"),
    ],
)
def test_every_digit_is_read(content):
    found = pickle.loads(pickle.dumps(read(content)))
    assert (found.mu, found.system.name, len(found)) == (1.215058560962404e-2, "Earth-Moon", 2)
    assert_array_equal(found.states, NUMBERS[:, 1:7])
    assert_array_equal(
        [found.jacobi, found.periods, found.stability_indices], NUMBERS.T[[7, 8, 10]]
    )


def test_a_reply_says_more():
    found = read(json.dumps(REPLY))
    assert (found.family, found.point, found.branch) == ("halo", 1, "N")
    assert (found.system.units.length, found.system.units.time) == (389703, 4e5)


def test_a_rounded_mass_ratio_is_noticed_and_can_be_replaced():
    rounded = CSV.replace("1.215058560962404E-2", "1.22E-02")
    with pytest.warns(PyceulWarning, match="line 2: the state misses its Jacobi constant"):
        read(rounded)
    assert read(rounded, mu=1.215058560962404e-2).system.name == "Earth-Moon"


@pytest.mark.parametrize(
    ("content", "text"),
    [
        ("", "holds no table"),
        (HEADER, "no rows"),
        (CSV[:-60], "cut short"),
        (CSV[:-8], "line 3: the mass ratio is not above 0"),
        (CSV[:-2] + '3"', "line 3: the mass ratio is not the first row's"),
        (CSV.replace("Mass ratio", "Notes"), "give it as mu="),
        (CSV.replace("x0 (LU)", "x0 (km)"), "gives x in 'km'"),
        (CSV.replace("Period (TU)", "Notes"), "no header"),
        (CSV.replace(CELLS[1][3], ""), "line 3: no value for z"),
        (CSV.replace(CELLS[0][8], "soon"), "line 2: period is 'soon'"),
        (CSV.replace(CELLS[0][8], "0"), "line 2: the period is not positive"),
        (json.dumps(REPLY)[:-30], "cut short"),
        ('{"warning": "No matching records", "count": "0"}', "No matching records"),
        (json.dumps(REPLY | {"data": [[1, 2]]}), "row 1: it is not a list of 9"),
        (json.dumps(REPLY | {"fields": ["x"]}), "each of the fields"),
        (json.dumps(REPLY | {"system": None}), "no mass ratio"),
        ("[1, 2]", "no header"),
    ],
)
def test_bad_files(content, text):
    with pytest.raises(FileFormatError, match=text):
        read(content)


def test_what_is_written_is_jpls_layout():
    given = read(CSV)
    columns = given.states, given.periods, given.jacobi
    write_catalogue("out.csv", given.mu, *columns, given.stability_indices, given.system.units)
    header, *lines = Path("out.csv").read_text().splitlines()
    assert header == HEADER
    for line, cells in zip(lines, CELLS, strict=True):
        written = line.strip('"').split('","')
        assert float(written.pop(9)) == pytest.approx(float(cells[9]), rel=1e-14)
        assert written == cells[:9] + cells[10:]

    write_catalogue("out.csv", given.mu, *columns, [np.nan, 1], None)
    again = read_catalogue("out.csv")
    assert_array_equal(again.states, given.states)
    assert_array_equal(again.stability_indices, [np.nan, 1])
