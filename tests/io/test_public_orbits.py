"""Files as JPL and the Minor Planet Center gave them, where the public data is at hand."""

import csv
import re
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from orbit_samples import PUBLIC, misfit

from pyceul import FileFormatError, kepler, nbody
from pyceul.io import read_orbits

pytestmark = pytest.mark.skipif(not PUBLIC.is_dir(), reason="needs the public files")
SAMPLES = {
    "horizons/ceres_vectors_csv.txt": (4, "Sun", "ecliptic"),
    "horizons/ceres_elements_csv.txt": (4, "Sun", "ecliptic"),
    "horizons/ceres_elements_text.txt": (2, "Sun", "equator"),
    "horizons/hale_bopp_vectors_text.txt": (1, "Solar System Barycenter", "equator"),
    "horizons/mercury_vectors_text.txt": (31, "Sun", "ecliptic"),
    "horizons/jupiter_vectors_text.txt": (73, "Sun", "equator"),
    "horizons/saturn_vectors_text.txt": (73, "Sun", "equator"),
    "small_bodies/MPCORB_excerpt.DAT": (4, "Sun", "ecliptic"),
    "small_bodies/CometEls.txt": (59, "Sun", "ecliptic"),
    "small_bodies/sbdb_comets.csv": (89, "Sun", "ecliptic"),
    "small_bodies/sbdb_distant.csv": (45, "Sun", "ecliptic"),
}


def read(part):
    [name] = [name for name in SAMPLES if part in name]
    return read_orbits(PUBLIC / name)


@pytest.mark.parametrize("name", SAMPLES)
def test_each_sample(name):
    orbits = read(name)
    assert (len(orbits), orbits.centre, orbits.plane) == SAMPLES[name]
    assert np.isfinite([*orbits.states.ravel(), *orbits.epochs, orbits.gm]).all()


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("horizons/chiron_observer_table.txt", "line 48.*sky positions.*Vector Table"),
        ("published/outer_solar_system.csv", "units='au day msun'"),
        ("exoplanets/pscomppars.csv", "Exoplanet Archive"),
        ("cr3bp/earth_moon_l1_lyapunov.csv", "read_catalogue"),
        ("cr3bp/earth_moon_l1_halo_north_api.json", "read_catalogue"),
        ("three_body/li_liao_planar.csv", "no header"),
    ],
)
def test_refusals(name, cause):
    with pytest.raises(FileFormatError, match=cause):
        read_orbits(PUBLIC / name)


def test_the_vectors_of_ceres_give_its_elements():
    text = (PUBLIC / "horizons/ceres_elements_csv.txt").read_text()
    rows = [line.split(",")[2:14] for line in re.findall(r"(?m)^24\d+\..*", text)]
    e, q, inc, node, argp, tp, _, mean, true, a, _, period = np.array(rows, float).T
    found = read("ceres_vectors").columns(elements=True)
    expected = {"e": e, "q": q, "a": a, "tp": tp, "period": period}
    angles = {"inc": inc, "node": node, "argp": argp, "mean_anomaly": mean, "true_anomaly": true}
    for name, values in (expected | {n: np.radians(own) for n, own in angles.items()}).items():
        assert_allclose(found[name], values, rtol=1e-13)
    assert misfit(read("ceres_elements_csv").states, read("ceres_vectors").states) < 1e-14


def test_ceres_from_the_mpc_and_from_horizons_on_the_equator():
    horizons = read("ceres_elements_text")
    moved = read("MPCORB")[0].propagate(horizons.epochs, planets=read("jupiter"))
    # In 114 days, Saturn, Venus and the Earth each change the velocity by a part in 100,000.
    assert misfit(moved.in_plane("equator").states, horizons.states) < 4e-5


def test_mercury_in_kilometres_keeps_to_its_conic():
    mercury = read("mercury")
    assert misfit(mercury[0].propagate(mercury.epochs).states, mercury.states) < 2e-5


def test_the_databases_columns_that_were_not_used():
    with (PUBLIC / "small_bodies/sbdb_distant.csv").open() as file:
        rows = list(csv.DictReader(file))
    found = read("sbdb_distant").columns(elements=True)
    for name, heading in (("q", "q"), ("period", "per"), ("tp", "tp")):
        assert_allclose(found[name], [float(row[heading]) for row in rows], rtol=1e-13)


def test_comets_have_their_conics_and_agree_between_sources():
    for part, parabolas, hyperbolas in (("CometEls", 1, 8), ("sbdb_comets", 69, 20)):
        e = read(part).elements().e
        assert (np.sum(np.abs(e - 1) < 1e-14), np.sum(e > 1 + 1e-14)) == (parabolas, hyperbolas)
    mpc, jpl = (read(part)["C/2021 L3 (Borisov)"] for part in ("CometEls", "sbdb_comets"))
    assert misfit(jpl.propagate(mpc.epochs).states, mpc.states) < 2e-3


def test_jupiter_and_saturn_follow_their_records():
    jupiter, saturn = read("jupiter"), read("saturn")
    pair = read_orbits([PUBLIC / f"horizons/{n}_vectors_text.txt" for n in ("jupiter", "saturn")])
    truth, first = pair.states.reshape(2, 73, 6)[..., :3], pair[[0, 73]]

    def gaps(start, planets):
        moved = start.propagate(jupiter.epochs, planets=planets)
        return moved.states.reshape(2, 73, 6)[..., :3] - truth

    alone, together = (np.linalg.norm(gaps(first, own), axis=2).max(axis=1) for own in (None, []))
    assert alone[1] > 2
    assert (together < [0.25, 0.16]).all()

    # The records are of the planets' centres, which moons swing by some metres a second. That much
    # in the first velocities is nearly all of the misfit.
    step, shifts = 1e-9, np.eye(12).reshape(12, 2, 6)[[3, 4, 5, 9, 10, 11]]
    base = gaps(first, [])
    slopes = [
        (gaps(replace(first, states=first.states + step * s), []) - base).ravel() for s in shifts
    ]
    change = np.linalg.lstsq(np.transpose(slopes) / step, -base.ravel(), rcond=None)[0]
    mended = replace(first, states=first.states + np.tensordot(change, shifts, 1))
    assert np.linalg.norm(change.reshape(2, 3), axis=1).max() * 1.731e6 < 3  # in m/s
    assert (np.linalg.norm(gaps(mended, []), axis=2).max(axis=1) < [2e-4, 5e-3]).all()
    assert saturn.body_gm[0] / saturn.gm == pytest.approx(1 / 3498.77, rel=1e-5, abs=0)


def test_the_outer_planets_have_the_published_energy():
    planets = read_orbits(PUBLIC / "published/outer_solar_system.csv", units="au day msun")
    assert planets.centre == "Sun"
    energy = nbody.integrals(planets.body_gm, planets.states).energy / 2.95912208286e-4
    assert energy == pytest.approx(-3.215453183208e-8, rel=2e-11, abs=0)
    assert isinstance(planets[1:].elements(), kepler.Elements)
