"""A spreadsheet's row of totals is never taken for a body."""

from pathlib import Path

import pytest

from pyceul import FileFormatError, io


def test_among_triangles_it_has_a_reason_and_no_masses():
    Path("a.csv").write_text("name,m1,m2,m3,e\nA,1,0.001,0,0.1\nTOTAL:,1,0.001,0,0.1\n")
    first, total = io.read_triangle_systems("a.csv")
    assert (first.reason, total.masses) == (None, None)
    assert "row of totals" in total.reason


def test_among_planets_it_is_refused():
    rows = "A,1e-3,1,.1,0,0,0\nB,1e-3,3,.1,0,0,0\nSum,2e-3,4,.2,0,0,0\n"
    Path("a.csv").write_text(f"name,mass,a,e,inc,varpi,node\n{rows}")
    with pytest.raises(FileFormatError, match=r"line 4.*row of totals"):
        io.read_planets("a.csv", star_mass=1, angles="degrees")


@pytest.mark.parametrize("star", ["", "Total"])
def test_among_the_planets_of_a_named_star_it_is_refused(star):
    Path("a.csv").write_text(f"name,star,mass,a\nA,Vega,1e-3,1\nTotal,{star},1e-3,1\n")
    with pytest.raises(FileFormatError, match=r"line 3.*row of totals"):
        io.read_planets("a.csv")


def test_among_orbits_it_is_refused():
    Path("a.csv").write_text("name,x,y,z,vx,vy,vz\nA,1,0,0,0,.017,0\nTotal,1,0,0,0,.017,0\n")
    with pytest.raises(FileFormatError, match=r"line 3.*row of totals"):
        io.read_orbits("a.csv", units="au day")
