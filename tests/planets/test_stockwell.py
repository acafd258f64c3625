"""The Solar System against Stockwell's solution, and Charlier's tables of minor planets."""

import json
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from secular_oracles import ARCSECOND

from pyceul.planets import NodalResonance, jacobi_rotations, secular, secular_solar_system

BOOK = json.loads((Path(__file__).parents[1] / "data/stockwell.json").read_text())
GIVEN, BOUNDS, RECOMPUTED = BOOK["inputs"], BOOK["bounds"], BOOK["recomputed"]
G_ORDER, S_ORDER = np.argsort(BOOK["apsides"]["g"]), np.argsort(BOOK["nodes"]["s"])
SUN = secular_solar_system("stockwell")


def close(found, expected, within):
    assert_allclose(found, expected, rtol=0, atol=within)


def radians(dms):
    return np.radians(np.dot(dms, [1, 1 / 60, 1 / 3600]))


def from_inputs(inc=GIVEN["inc"], **options):
    masses = 1 / np.array(GIVEN["inverse_mass"])
    elements = GIVEN["a"], GIVEN["e"], inc, GIVEN["varpi"], GIVEN["node"]
    return secular(1, masses, *elements, warn=False, **options)


def from_tangents():
    """Stockwell starts from tan(inc), and reads his results as sines."""
    motions = np.array(GIVEN["mean_motion"]) * ARCSECOND
    return from_inputs(np.arcsin(np.tan(GIVEN["inc"])), mean_motions=motions)


def test_frequencies():
    for system, g_within, s_within in ((SUN, 6.7e-6, 9.5e-6), (from_inputs(), 5.4e-5, 6.1e-5)):
        close(system.g / ARCSECOND, np.sort(BOOK["apsides"]["g"]), g_within)
        close(system.s[:-1] / ARCSECOND, np.sort(BOOK["nodes"]["s"]), s_within)
        assert system.s[-1] == 0
    close(SUN.g / ARCSECOND, np.sort(RECOMPUTED["g"]), 1e-10)
    close(SUN.s[:-1] / ARCSECOND, np.sort(RECOMPUTED["s"]), 1e-10)


@pytest.mark.parametrize(
    ("convention", "error"),
    [
        ("canonical-heliocentric", 9e-6),
        ("jacobi-central", 6e-6),
        ("test-particle", 5e-3),
        ("heliocentric", 9e-3),
    ],
)
def test_conventions_differ_by_known_amounts(convention, error):
    fastest = from_inputs(convention=convention).g[-1] / ARCSECOND
    assert abs(fastest - 22.460848) == pytest.approx(error, rel=0.1, abs=0)


def test_amplitudes():
    table = BOOK["apsides"]["M"] * np.exp(1j * radians(BOOK["apsides"]["beta_dms"]))
    close(SUN.apsides.amplitudes, table[:, G_ORDER], 2e-6)
    table = BOOK["nodes"]["N"] * np.exp(1j * radians(BOOK["nodes"]["delta_dms"]))
    # His phases are good to 8 arcseconds, on an amplitude of 0.12.
    close(from_tangents().nodes.amplitudes[:, :-1], table[:, S_ORDER], 1e-6 + 0.12 * 8 * ARCSECOND)


def test_bounds_and_libration():
    system = from_tangents()
    close(SUN.e_max, BOUNDS["e_max"], 8.5e-7)
    close(SUN.e_min, BOUNDS["e_min"], 2.8e-6)
    close(system.inc_max, radians(BOUNDS["i_max_dms"]), 1.2 * ARCSECOND)
    close(system.inc_min, radians([x or [0] * 3 for x in BOUNDS["i_min_dms"]]), 1.7 * ARCSECOND)
    for modes, order, name, angle in (
        (SUN.apsides, G_ORDER, "g", "perihelion"),
        (system.nodes, S_ORDER, "s", "node"),
    ):
        dominant = [None if mode < 0 else order[mode] + 1 for mode in modes.dominant]
        assert dominant == BOUNDS[f"dominant_{name}_mode"]
        for planet, width in BOUNDS[f"{angle}_libration_dms"].items():
            close(modes.half_width[SUN.names.index(planet)], radians(width), 62 * ARCSECOND)
    pairs = [(p.first, p.second, p.centre) for p in (*SUN.locked_apsides, *SUN.locked_nodes)]
    assert pairs == [(4, 6, np.pi), (4, 5, np.pi)]


def test_mean_rates_without_a_dominant_mode():
    close(SUN.apsides.mean_rate[1:3] / ARCSECOND, [8.9, 10.4], 0.1)
    close(SUN.nodes.mean_rate[1:4] / ARCSECOND, [-15.6, -18.2, -17.4], 0.1)


def test_the_earth_over_the_ages():
    close(SUN.elements(RECOMPUTED["earth"]["year"]).e[:, 2], RECOMPUTED["earth"]["e"], 3e-6)


def test_invariable_plane():
    plane, printed = SUN.invariable_plane, BOOK["plane"]
    close(plane.inc, radians(printed["inclination_dms"]), 0.5 * ARCSECOND)
    close(plane.node, radians(printed["node_dms"]), 11 * ARCSECOND)
    on_plane = secular_solar_system("stockwell", plane="invariable").elements()
    expected = np.sin(radians(printed["inc0_dms"])) * np.exp(1j * radians(printed["node0_dms"]))
    close(np.sin(on_plane.inc) * np.exp(1j * on_plane.node), expected, 0.6 * ARCSECOND)


def test_modern_elements():
    # Murray and Dermott's figures for Jupiter and Saturn alone, from elements of 1983.
    masses, a = [9.54786e-4, 2.85837e-4], [5.202545, 9.554841]
    pair = secular(1, masses, a, convention="heliocentric", warn=False)
    assert_allclose(np.degrees(pair.g), [9.63435e-4, 6.09908e-3], rtol=1e-3)
    today = secular_solar_system()
    assert_allclose(today.g[[2, 7]], SUN.g[[2, 7]], rtol=0.01)
    # Souami and Souchay (2012): 1.5787 and 107.582 degrees.
    close(np.degrees(today.invariable_plane.inc), 1.5787, 0.003)
    close(np.degrees(today.invariable_plane.node), 107.582, 0.05)
    assert "Jupiter and Saturn are near the 5:2" in today.cautions[0]


def test_jacobis_own_example():
    book = BOOK["jacobi"]
    two, whole = jacobi_rotations(book["matrix"], steps=2), jacobi_rotations(book["matrix"])
    assert two.pairs.tolist() == book["rotation_pairs"]
    close(np.degrees(two.angles), book["rotation_deg"], 0.005)
    close(two.eigenvalues, book["diagonal_after_two"], 0.0011)
    close(np.sort(whole.eigenvalues), np.linalg.eigvalsh(book["matrix"]), 1e-13)
    close(whole.eigenvectors * whole.eigenvalues @ whole.eigenvectors.T, book["matrix"], 1e-13)
    removed = whole.matrices[np.arange(len(whole.pairs)), *whole.pairs.T]
    close(-np.diff(whole.remainders), 2 * removed**2, 1e-13)
    assert "26.878" in str(two)


def test_minor_planet_tables():
    rates, forced, asteroids = (RECOMPUTED[name] for name in ("rates", "forced", "asteroids"))
    close(SUN.precession_rates(rates["a"])[0] / ARCSECOND, rates["b"], 1e-6)
    terms = SUN.minor_planets(forced["a"], warn=False).apsides.amplitudes[:, :-1]
    table = forced["G"] * np.exp(1j * radians(BOOK["apsides"]["beta_dms"]))
    close(terms, table[:, G_ORDER], 3e-7)
    e, varpi = np.sin(np.radians(asteroids["phi_deg"])), np.radians(asteroids["varpi_deg"])
    bodies = SUN.minor_planets(asteroids["a"], e, varpi=varpi, warn=False)
    close(bodies.g / ARCSECOND, asteroids["b"], 1e-5)
    assert np.array(asteroids["number"])[bodies.librates].tolist() == [147, 189, 205]
    assert (bodies.apsides.dominant[bodies.librates] == SUN.apsides.dominant[4]).all()


def test_resonances_of_the_belt():
    assert [(r.kind, round(r.a, 5)) for r in SUN.resonances(1.74, 4)] == [("nodal", 1.95068)]
    (nu6,) = SUN.resonances(1.74, 4, g=28.245 * ARCSECOND, s=[])
    close(nu6.a, 2.044, 5e-4)


def test_cubic_tables():
    cubic, forcing = RECOMPUTED["cubic"], RECOMPUTED["forcing"]
    giants = secular_solar_system("stockwell", planets=["jupiter", "saturn"])
    model = giants.nodal_resonance(cubic["a"])
    close([model.rate / ARCSECOND, model.cubic / ARCSECOND], [cubic["b"], cubic["c"]], 1e-5)
    close(giants.resonances(1, 3, g=[], s=SUN.s[0])[0].a, cubic["a_resonance"], 1e-5)
    model = from_tangents().nodal_resonance(forcing["a"], mode=0)
    assert_allclose(model.forcing / ARCSECOND, np.abs(forcing["F"]), rtol=3e-3)
    book = NodalResonance(
        rate=cubic["detuning"], cubic=cubic["printed_c"], frequency=0, forcing=0.15
    )
    for found, expected in zip(book.equilibria, cubic["K"], strict=True):
        close(np.sort(-found[np.isfinite(found)]), np.sort(expected), 1e-6)
    fold = giants.nodal_fold(2, frequency=SUN.s[0])
    close(fold.a, cubic["a_fold"], 2e-3)


def test_hungaria():
    b, c, s, push = np.array([25.834, 27.14, -25.9346, 0.135]) * ARCSECOND
    model = NodalResonance(rate=b, cubic=c, frequency=s, forcing=push, phase=radians([306, 19, 0]))
    close(
        np.degrees(model.inclination_range(*np.radians([22.01, 178.29]), 50)), [19.32, 22.59], 0.01
    )
