"""pyceul secular, and the tables that it reads."""

import json
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

from pyceul import FileFormatError
from pyceul.cli import main
from pyceul.io import read_planets
from pyceul.planets import secular

PLAIN = "name,mass,a,e,inc,varpi,node\nb,0.0001,1,0.05,1,30,10\nc,0.00003,3,0.02,2,100,40\n"
ANGLES = np.radians([[1, 2], [30, 100], [10, 40]])
ARCHIVE = """# COLUMN pl_name: Planet Name
pl_name,hostname,default_flag,sy_pnum,pl_orbper,pl_orbsmax,pl_bmassj,pl_bmassprov,pl_orbeccen,\
pl_orbeccenlim,pl_orblper,st_mass
K-1 b,K-1,0,3,300,0.9,0.3,Mass,0.2,0,,0.5
K-1 b,K-1,1,3,365.25,,0.1,Msini,0.1,1,90,1.0
K-1 c,K-1,1,3,,4,0.2,Mass,,,,1.0
K-2 b,K-2,1,2,10,,,,0.1,0,,0.8
K-2 c,K-2,1,2,50,,0.1,Mass,0.1,0,,0.8
"""


def written(text):
    Path("planets.csv").write_text(text, encoding="utf-8")
    return "planets.csv"


@pytest.mark.parametrize(
    "text",
    [
        PLAIN,
        PLAIN.replace(",", ";").replace(".", ","),
        PLAIN.replace("\nb", "\n,-,-,-,-,-,-\nb"),
        PLAIN.replace("\nb", "\nSun,1,,,,,\nb"),
        "m a e i omega Omega\n1e-4 1 .05 1 20 10\n3e-5 3 .02 2 60 40\n",
        "mass,M,a,e,i,\u03d6,\u03a9\n1e-4,200,1,.05,1,30,10\n3e-5,70,3,.02,2,100,40\n",
        "mass_earth,a [km],e,inc_deg,w,Omega_deg\n33.2946078,149597870.7,.05,1,20,10\n"
        "9.98838235,448793612.1,.02,2,60,40\n",
        "mass,period,e,i,varpi,node\nMsun,days,,rad,deg,deg\n1e-4,365.238637,.05,0.01745329252,30,10\n"
        "3e-5,1897.902049,.02,0.03490658504,100,40\n",
    ],
)
def test_ways_to_write_one_system(text):
    table = read_planets(written(text))
    found = [table.masses, table.a, table.e, table.inc, table.varpi, table.node]
    assert_allclose(found, [[1e-4, 3e-5], [1, 3], [0.05, 0.02], *ANGLES], rtol=1e-7)
    assert table.star_mass == 1


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        (PLAIN.replace("0.02", ""), {}, r"line 3 \(c\): no value for e"),
        (PLAIN.replace("0.02", "1.5"), {}, r"line 3 \(c\): e must be"),
        (PLAIN.replace("0.0001", "318"), {}, "name the unit in the heading"),
        (PLAIN.replace("mass", "mass [lb]"), {}, "gives mass in 'lb'"),
        (PLAIN.replace("inc", "inc [deg]"), {"angles": "radians"}, "in degrees, not in radians"),
        (PLAIN.replace("\nc", "\nb"), {}, "b on lines 2 and 3"),
        (PLAIN.replace(",3,", ",0,"), {}, "not below the star's"),
        (PLAIN, {"star": "Vega"}, "names no stars"),
        ("a,e\n1,0\n", {}, "columns mass and a"),
        (ARCHIVE, {}, "has 2 stars; choose the star from K-1, K-2"),
        (ARCHIVE, {"star": "K-3"}, "no star 'K-3'"),
        (ARCHIVE, {"star": "K-2"}, r"\(K-2 b\): no value for the planet's mass"),
    ],
)
def test_bad_tables(text, options, words):
    with pytest.raises(FileFormatError, match=words):
        read_planets(written(text), **options)


def test_archive_says_what_it_assumes():
    table = read_planets(written(ARCHIVE), star="k 1")
    assert (table.star, table.names, table.star_mass) == ("K-1", ("K-1 b", "K-1 c"), 1)
    assert_allclose(table.masses, np.array([0.1, 0.2]) / 1047.5655, rtol=1e-7)
    assert_allclose([table.a, table.e, table.varpi], [[1, 4], [0.1, 0], [np.pi / 2, 0]], rtol=1e-4)
    for words in (
        "K-1 b: pl_orbeccen is only an upper limit",
        "K-1 b: the minimum mass",
        "K-1 b: a is found from the period",
        "K-1 c: no eccentricity",
        "K-1 c: no longitude of pericentre",
        "no mutual inclinations",
        "the system has 3 known planets",
    ):
        assert any(line.startswith(words) for line in table.assumptions), words
    assert read_planets("planets.csv", star="K-2", planets=["c"]).names == ("K-2 c",)


def test_every_star_of_a_real_download(archive_table, capsys):
    for star, count in (("47 UMa", 3), ("HR 8799", 4), ("TRAPPIST-1", 7), ("Kepler-16", 1)):
        assert main(["secular", str(archive_table), "--star", star, "--json"]) == 0
        assert len(json.loads(capsys.readouterr().out)["g"]) == count


def test_json(capsys):
    assert main(["secular", written(PLAIN), "--star-mass", "0.7", "--relativity", "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    expected = secular(0.7, [1e-4, 3e-5], [1, 3], [0.05, 0.02], *ANGLES, relativity=True)
    assert_allclose([found["g"], found["s"]], [expected.g, expected.s], rtol=1e-14)
    assert_allclose([planet["e_max"] for planet in found["planets"]], expected.e_max, rtol=1e-14)
    assert "no unit is given for inc, node, varpi: read in degrees" in found["assumptions"]


def test_built_in(capsys):
    assert main(["secular", "--system", "Stockwell", "--resonances", "1.8", "4"]) == 0
    out, err = capsys.readouterr()
    assert all(words in out for words in ("22.46085", "0.2317", "Jupiter, Uranus", "1.95068"))
    assert "warning: Jupiter and Saturn are near the 5:2" in err


@pytest.mark.parametrize("view", ["eccentricity", "inclination", "precession"])
def test_pictures_keep_names_as_text(view):
    path = written(PLAIN.replace("\nb", "\n_$\\nonsense$"))
    assert main(["secular", path, "--view", view, "-o", "picture.svg"]) == 0
    assert "_$\\nonsense$" in Path("picture.svg").read_text()


def test_picture_shows_the_elements_and_their_bounds():
    system = read_planets(written(PLAIN)).secular()
    ax = system.plot(span=(0, 2e6), planets=["c"])
    millions, e = ax.lines[0].get_data()
    assert_allclose(e, system.elements(millions * 1e6).e[:, 1], rtol=1e-12)
    bounds = [segment[0, 1] for segment in ax.collections[0].get_segments()]
    assert bounds == [system.e_min[1], system.e_max[1]]


@pytest.mark.parametrize(
    ("words", "status", "text"),
    [
        ([], 2, "FILE --system"),
        (["missing.csv"], 1, "No such file"),
        (["--system", "stockwell", "--star-mass", "2"], 1, "--star-mass is for a file"),
        (["--system", "stockwell", "--planets", "Pluto"], 1, "no planet 'Pluto'"),
        (["--system", "stockwell", "--span", "0", "1e15", "-o", "x.png"], 1, "cycles"),
        (["--system", "stockwell", "--span", "2", "1", "-o", "x.png"], 1, "two rising numbers"),
    ],
)
def test_bad_usage(words, status, text, capsys):
    assert main(["secular", *words]) == status
    assert text in capsys.readouterr().err
