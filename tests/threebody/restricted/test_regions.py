"""Zero-velocity curves and Hill stability."""

import json
from pathlib import Path

import mpmath
import numpy as np
import pytest
from matplotlib.figure import Figure
from matplotlib.path import Path as Outline
from numpy.testing import assert_allclose
from scipy import ndimage

from pyceul import taylor
from pyceul.kepler import Elements
from pyceul.threebody import CR3BP, hill_distance_bounds

REFERENCE = json.loads((Path(__file__).parents[2] / "data/libration_reference.json").read_text())
JUPITER = CR3BP.from_masses(1047, 1)
CURVES = {"separate": 3, "joined": 2, "horseshoe": 1, "islands": 2, "open": 0}


def levels(system):
    """Return a constant of each shape, then each point's own, and the doubles beside those."""
    own = np.array([system.libration_point(number).jacobi for number in (1, 2, 3, 4)])
    between = [2 * own[0] - own[3], *(own[1:] + own[:-1]) / 2, 2.5]
    return [*between, *own, *np.nextafter(own, 9), *np.nextafter(own, 0), 100.0]


def area(curve):
    x, y = (curve - curve[0]).T
    return (x[:-1] * y[1:] - x[1:] * y[:-1]).sum() / 2


@pytest.mark.parametrize("mu", [1e-15, 1e-9, 3e-6, 0.012, 0.3, 0.4999, 0.5])
def test_curves_are_closed_and_lie_on_their_level(mu):
    system = CR3BP(mu)
    for jacobi in levels(system):
        region = system.region(jacobi)
        assert len(region.curves) == CURVES[region.shape]
        for curve in region.curves:
            assert (curve[0] == curve[-1]).all()
            assert 60 < len(curve) < 5000
            states = np.pad(curve, [(0, 0), (0, 4)])
            # Rounding x by the secondary changes C by its slope there.
            slope = 2 * mu / np.maximum(np.hypot(curve[:, 0] - 1 + mu, curve[:, 1]), 1e-17) ** 2
            if slope.max() < 1e12:
                assert (np.abs(system.jacobi(states) - jacobi) < 2e-15 * (5 * jacobi + slope)).all()
        if region.shape == "horseshoe":
            assert np.ptp(region.curves[0][:, 1]) > 1.9


@pytest.mark.parametrize("mu", [0.012, 1 / 11, 0.4])
def test_shapes_and_outlines_agree_with_a_grid(mu):
    system = CR3BP(mu)
    grid = np.stack(np.meshgrid(*[np.linspace(-2.2, 2.2, 301)] * 2), axis=-1)
    pieces = {"separate": (3, 1), "joined": (2, 1), "horseshoe": (1, 1), "islands": (1, 2)}
    for shape, jacobi in zip(pieces, levels(system), strict=False):
        region = system.region(jacobi)
        allowed = region.allows(grid)
        assert region.shape == shape
        assert (ndimage.label(allowed)[1], ndimage.label(~allowed)[1]) == pieces[shape]
        points = grid[::3, ::3].reshape(-1, 2)
        winding = sum(np.sign(area(c)) * Outline(c).contains_points(points) for c in region.curves)
        assert np.count_nonzero(winding != ~region.allows(points)) <= 6


def test_curves_meet_at_a_points_own_constant():
    system = CR3BP(0.1)
    for number in (1, 2, 3):
        point = system.libration_point(number)
        region = system.region(point.jacobi)
        assert number not in region.open_necks
        gaps = np.hypot(*(np.concatenate(region.curves) - point.position[:2]).T)
        assert np.count_nonzero(gaps < 1e-15) >= 2


@pytest.mark.parametrize("mu", [1e-6, 0.012, 0.5])
def test_bounds_are_the_extremes_of_the_curves(mu):
    system = CR3BP(mu)
    separate, joined = levels(system)[:2]
    beside = 1 - mu + 0.1 * mu ** (1 / 3)
    cases = [(separate, 0.1 - mu, "primary", 0), (separate, beside, "secondary", 1)]
    cases += [(separate, 3, "outside", 2), (joined, beside, "both", 0), (joined, -3, "outside", 1)]
    for jacobi, x, name, index in cases:
        found = system.confinement(system.axis_start(x, jacobi))
        assert found.region == name
        assert found.confined == (name != "outside")
        assert found.hill_stable == (name != "both")
        curve = system.region(jacobi).curves[index]
        for body, centre in (("primary", -mu), ("secondary", 1 - mu)):
            r = np.hypot(curve[:, 0] - centre, curve[:, 1])
            expected = [0 if name in (body, "both") else r.min(), r.max()]
            expected[1] = np.inf if name == "outside" else expected[1]
            assert_allclose(getattr(found, f"{body}_distance"), expected, rtol=1e-9)


@pytest.mark.parametrize("mu", [0.001, 0.3])
def test_orbits_in_space_keep_their_bounds(mu):
    system, random = CR3BP(mu), np.random.default_rng(2)
    sizes = np.repeat([0.3, 0.4 * mu ** (1 / 3), 1.5], 150)[:, None]
    states = random.normal(size=(450, 6)) * [1, 1, 0.3, 1, 1, 0.3]
    states[:, :3] *= sizes
    states[:, 3:] *= np.where(sizes > 1, 0.4, sizes * 2)
    states[:, 0] += np.repeat([-mu, 1 - mu, 0], 150)
    found = system.confinement(states)
    assert set(found.region) == {"primary", "secondary", "both", "outside", "open"}
    held = found.region != "open"
    paths = taylor.ensemble(
        system.equations, (0, 3), states[held], t_eval=np.linspace(0, 3, 100), tol=1e-11
    ).y_eval
    for centre, limits in ((-mu, found.primary_distance), (1 - mu, found.secondary_distance)):
        r = np.linalg.norm(paths[..., :3] - [centre, 0, 0], axis=-1)
        assert (r.min(axis=1) >= limits[held, 0]).all()
        assert (r.max(axis=1) <= limits[held, 1]).all()


@pytest.mark.parametrize("mu", [1e-15, 1e-7, 0.012, 0.5])
def test_rounding_never_closes_a_neck(mu):
    system = CR3BP(mu)
    at_rest = np.pad(system.libration_points(), [(0, 0), (0, 3)])
    found = system.confinement(at_rest)
    assert not found.hill_stable.any()
    assert found.region[1:].tolist() == ["open"] * 4
    assert abs(found.margin[0]) < 1e-14 * mu ** (1 / 3)


def test_the_margin_keeps_its_digits_for_a_tiny_secondary():
    mu = 1e-15
    system = CR3BP(mu)
    x = 1 + 3e-6
    with mpmath.workdps(50):
        m, first = mpmath.mpf(mu), mpmath.mpf(str(system.libration_point(1, digits=40).jacobi))
        exact = mpmath.mpf(x) ** 2 + 2 * (1 - m) / (x + m) + 2 * m / (x - 1 + m) - first
    found = system.confinement([x, 0, 0, 0, 0, 0])
    assert found.region == "secondary"
    assert found.margin == pytest.approx(float(exact), rel=1e-10, abs=0)


def test_charliers_asteroids():
    def constant(state):
        return JUPITER.convert("jacobi", JUPITER.jacobi(state), to="charlier")

    first = JUPITER.libration_point(1)
    assert first.distance == pytest.approx(0.0666878874623, abs=1e-13)
    assert constant([*first.position, 0, 0, 0]) == pytest.approx(3.04262578957, abs=1e-11)
    elements = Elements(a=0.6, e=0.3, true_anomaly=1.1, argp=2.0 - 1.1)
    assert constant(JUPITER.from_elements(elements)) == pytest.approx(3.1480414079019, abs=1e-13)
    radii, squares, constants = np.transpose(REFERENCE["circular_starts"])
    starts = JUPITER.from_elements(Elements(a=radii, e=0))
    assert_allclose(JUPITER.convert("state", starts, to="charlier")[:, 4] ** 2, squares, 1e-11)
    assert_allclose(constant(starts), constants, 1e-11)
    # The constants at 0.9 and 0.95 are below L2's, which is 3.0413.
    assert JUPITER.confinement(starts).region.tolist() == [
        *["primary"] * 8,
        "open",
        "open",
        "secondary",
    ]
    assert_allclose(JUPITER.unprotected_radii()[0], [0.816470152786, 0.953206992911], 1e-11)
    assert JUPITER.unprotected_radii(np.pi)[0, 0] == pytest.approx(0.801424343681, abs=1e-12)


def test_the_gap_tends_to_hills_limit():
    mu = 1e-15
    [gap] = CR3BP(mu).unprotected_radii(2.0)
    assert_allclose(gap - 1, 2 * 3 ** (1 / 6) * mu ** (1 / 3) * np.array([-1, 1]), rtol=1e-4)


def test_bounds_for_a_planet_without_mass():
    a, inner, outer = np.transpose(REFERENCE["distance_bounds"])
    assert_allclose(hill_distance_bounds(a), [inner, outer], 1e-11)
    elements = Elements(a=[0.4, 3.0], e=0.2, inc=0.3, node=1, mean_anomaly=2)
    system = CR3BP(1e-14)
    limits = system.confinement(system.from_elements(elements)).primary_distance
    inner, outer = hill_distance_bounds(elements.a, 0.2, 0.3)
    assert_allclose([inner[0], outer[1]], [limits[0, 1], limits[1, 0]], 1e-12)
    assert np.isnan(hill_distance_bounds(0.9, 0.5)).all()
    assert hill_distance_bounds(1 + 2**-30)[1] - 1 == pytest.approx(2**-31, rel=1e-6, abs=0)


def test_the_picture_shades_what_is_forbidden():
    from matplotlib.backends.backend_agg import FigureCanvasAgg

    canvas = FigureCanvasAgg(Figure())
    ax = CR3BP(0.1).region(4).plot(canvas.figure.add_subplot())
    canvas.draw()
    image = np.asarray(canvas.buffer_rgba())[::-1]
    places = ax.transData.transform([[-0.1, 0.3], [-0.5, 1], [1.5, 1.5]]).astype(int)
    assert [image[y, x, 0] < 250 for x, y in places] == [False, True, False]


def test_a_name_stays_text():
    figure = Figure()
    ax = CR3BP(0.1, name=r"$\bad$").plot(figure.add_subplot(), around="secondary")
    figure.savefig("system.png")
    assert ax.get_title().startswith(r"$\bad$")


def test_bad_arguments():
    system = CR3BP(0.1)
    with pytest.raises(ValueError, match=r"state\[1\] lies on the secondary"):
        system.confinement([[0.5, 0, 0, 0, 0, 0], [0.9, 0, 0, 0, 0, 0]])
    with pytest.raises(ValueError, match="at most 1e9"):
        system.region(1e300)
    with pytest.raises(ValueError, match="e must be from 0 to below 1"):
        hill_distance_bounds(2, 1)
    with pytest.raises(TypeError, match="neither true nor false"):
        bool(system.confinement([0.5, 0, 0, 0, 0, 0]))
    assert system.confinement(np.empty((0, 6))).primary_distance.shape == (0, 2)
