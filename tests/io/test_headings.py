"""Tables of planets and of orbits spell their elements and their units in the same ways."""

from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

from pyceul.io import read_orbits, read_planets

ROW = "2,0.1,3,40,50,60"
# From the IAU's nominal values of 2015.
JUPITER, EARTH = 1.2668653e17 / 1.3271244e20, 3.986004e14 / 1.3271244e20


def written(*lines):
    Path("table.csv").write_text("\n".join(lines) + "\n", encoding="utf-8")
    return "table.csv"


@pytest.mark.parametrize(
    "headings",
    [
        "sma,ecc,incl,raan,aop",
        "semi-major axis (astronomical units),e,i (degs),lon. node,Arg. of periastron",
        "a_au,e,inc_deg,Omega_Deg,omega_Deg",
        "a,e,i°,Ω°,ω°",
    ],
)
def test_both_readers_know_the_same_elements(headings):
    path = written(f"{headings},mean anomaly,mass (M_Jup)", f"{ROW},1")
    planets = read_planets(path)
    orbit = read_orbits(path, units="au deg", centre="Sun").elements()
    expected = [[2], [0.1], *np.radians([[3], [40], [90]])]
    assert_allclose([planets.a, planets.e, planets.inc, planets.node, planets.varpi], expected)
    assert_allclose([orbit.a, orbit.e, orbit.inc, orbit.node, orbit.node + orbit.argp], expected)


@pytest.mark.parametrize(
    ("heading", "unit"),
    [
        *((heading, JUPITER) for heading in ("MassMJup", "mjup", "mass [Jupiter]", "m_jupiter")),
        *((heading, EARTH) for heading in ("M⊕", "mass_m⊕", "Mp (M_Earth)", "msini_earth")),
        *((heading, 1) for heading in ("M☉", "mass (Ms)", "mass_solar", "#mass*")),
    ],
)
def test_a_mass_is_read_in_the_unit_of_its_heading(heading, unit):
    table = read_planets(written(f"a,{heading}", "1,0.25"))
    assert_allclose(table.masses, [0.25 * unit], rtol=1e-15)


@pytest.mark.parametrize("other", ["peri", "in", "pd", "am", "mass_err", "a_deg", "prad"])
def test_a_doubtful_heading_is_no_column_of_planets(other):
    table = read_planets(written(f"mass,a,{other}", "0.001,2,0.5"))
    assert (table.a[0], table.inc[0], table.varpi[0]) == (2, 0, 0)


def test_a_planet_is_a_unit_only_where_a_mass_is_expected():
    path = written("name,a,e,i,node,argp,M,mass (Earth)", f"b,{ROW},2")
    orbits = read_orbits(path, units="au deg", centre="Sun")
    assert_allclose(orbits.body_gm / orbits.centre_gm, [2 * EARTH], rtol=1e-9)
    with pytest.raises(ValueError, match="units must be"):
        read_orbits(path, units="au deg Earth", centre="Sun")


@pytest.mark.parametrize("typed", ["Be\u0301lier", "B\u00e9lier.", "\uff22\u00e9lier"])
def test_a_star_is_one_however_its_name_is_typed(typed):
    path = written("name,star,mass,a", "K b,B\u00e9lier,1e-3,1", f"K\u00a0c,{typed},1e-3,2")
    assert read_planets(path).names == ("K b", "K c")
