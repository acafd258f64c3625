import json
import pickle
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

from pyceul import PyceulWarning
from pyceul.threebody import ThreeBodyOrbit, generating_orbits, resonant_average
from pyceul.threebody._sorts._balance import Balance, Mirror

# From the trapezoidal rule, and from shooting in 80-bit arithmetic.
REFERENCE = json.loads((Path(__file__).parents[1] / "data" / "sorts.json").read_text())
ORBITS = REFERENCE["poincare_sorts"]["cases"]
ELEMENTS = ("a1", "e1", "e2", "argp1", "argp2", "anomaly1", "anomaly2", "inclination")
JUPITER_E = 0.04825

found = cache(generating_orbits)


def nearest(orbits, e1):
    return min(orbits, key=lambda orbit: abs(orbit.e1 - e1))


def on_a_grid(p, q, a1, e1, e2, argp1, argp2, anomaly1, anomaly2, inclination, count=2000):
    """Return the disturbing function and the distance at even steps. Elements may be complex."""

    def place(a, e, argp, mean):
        eccentric = mean + 0.8 * e * np.sign(np.sin(mean.real))
        for _ in range(9):
            eccentric = eccentric - (eccentric - e * np.sin(eccentric) - mean) / (
                1 - e * np.cos(eccentric)
            )
        x, y = a * (np.cos(eccentric) - e), a * np.sqrt(1 - e * e) * np.sin(eccentric)
        return x * np.cos(argp) - y * np.sin(argp), x * np.sin(argp) + y * np.cos(argp)

    phase = 2 * np.pi * np.arange(count) / count
    x1, y1 = place(a1, e1, argp1, anomaly1 + p * phase)
    x2, y2 = place(1, e2, argp2, anomaly2 + q * phase)
    y1, z1 = y1 * np.cos(inclination), y1 * np.sin(inclination)
    distance = np.sqrt((x1 - x2) ** 2 + (y1 - y2) ** 2 + z1**2)
    return 1 / distance - (x1 * x2 + y1 * y2) / (x2 * x2 + y2 * y2) ** 1.5, distance


def slope_on_a_grid(p, q, elements, name, **options):
    moved = elements | {name: elements[name] + 1e-30j}
    return on_a_grid(p, q, **moved, **options)[0].mean(axis=-1).imag * 1e30


def by_scipy(rates, start, span):
    return solve_ivp(rates, span, start, "DOP853", rtol=1e-13, atol=1e-14).y[:, -1]


def restricted_rates(anomaly, state, mu, e):
    x, y, z, vx, vy, vz = state
    near, far = (
        m * ((x - at) ** 2 + y * y + z * z) ** -1.5 for m, at in ((1 - mu, -mu), (mu, 1 - mu))
    )
    pull = [x - near * (x + mu) - far * (x - 1 + mu), y - (near + far) * y, z - (near + far) * z]
    ax, ay, az = np.divide(pull, 1 + e * np.cos(anomaly))
    return np.array([vx, vy, vz, ax + 2 * vy, ay - 2 * vx, az - z])


class TestAverage:
    @pytest.mark.parametrize("case", REFERENCE["resonant_average"]["cases"])
    def test_reference_values(self, case):
        p, q, e1, e2, argp, anomaly, tilt, expected = case.values()
        mean = resonant_average(p, q, e1, e2, argp1=argp, anomaly1=anomaly, inclination=tilt)
        assert mean.value == pytest.approx(expected, abs=6e-13)

    @pytest.mark.parametrize(("p", "q"), [(3, 1), (2, 5), (-2, 1), (7, 2)])
    def test_against_the_trapezoidal_rule(self, p, q):
        random = np.random.default_rng(abs(p))
        values = [abs(q / p) ** (2 / 3), *random.uniform(0, 0.3, 2), *random.uniform(-9, 9, 5)]
        elements = dict(zip(ELEMENTS, values, strict=True))
        mean = resonant_average(p, q, **elements)
        disturbance, distance = on_a_grid(p, q, **elements, count=20_000)
        assert mean.value == pytest.approx(disturbance.mean(), abs=5e-15)
        assert -1e-14 < distance.min() - mean.least_distance < 1e-5
        for name, slope in mean.derivatives.items():
            assert slope == pytest.approx(slope_on_a_grid(p, q, elements, name), abs=5e-14), name

    @pytest.mark.parametrize("upright", [False, True])
    def test_the_written_curvature_is_the_slope_of_the_traced_gradient(self, upright):
        mirror, shape, step = Mirror(5, 2, 1.0, -1, upright), np.array([0.3, 0.2, 0.4]), 1e-5
        e1, e2, versine = shape[:, None] + step * np.hstack(
            [np.eye(3), -np.eye(3), np.zeros((3, 1))]
        )
        tilt, argp = np.arccos(1 - versine), np.pi / 2 * upright
        slopes = resonant_average(
            5, 2, e1, e2, argp1=argp + np.pi, argp2=argp, inclination=tilt
        ).derivatives
        gradients = np.array([slopes["e1"], slopes["e2"], slopes["inclination"] / np.sin(tilt)])
        balance = Balance.of(mirror, shape[:, None])
        assert_allclose(balance.gradient[:, 0], gradients[:, -1], rtol=1e-13)
        differences = (gradients[:, :3] - gradients[:, 3:6]) / (2 * step)
        assert_allclose(balance.hessian[..., 0], differences, rtol=1e-7)

    def test_arrays_and_collisions(self):
        touching = 2 ** (2 / 3) - 1
        with pytest.warns(PyceulWarning, match="collide in 1 of 2"):
            mean = resonant_average(
                2, 1, [[touching - 1e-5], [touching]], argp1=np.pi, anomaly1=np.pi
            )
        assert np.isnan(mean.value).tolist() == [[False], [True]]
        assert_allclose(mean.least_distance[:, 0], [1e-5 / (1 + touching), 0], rtol=0, atol=1e-12)
        assert resonant_average(2, 1, []).value.shape == (0,)

    @pytest.mark.parametrize(
        ("arguments", "message"),
        [
            ((4, 2, 0.1), "use 2:1"),
            ((0, 1, 0.1), "p must"),
            ((41, 1, 0.1), "p must"),
            ((2, 1, 1), "e1 must"),
        ],
    )
    def test_bad_arguments(self, arguments, message):
        with pytest.raises(ValueError, match=message):
            resonant_average(*arguments)


class TestGeneratingOrbits:
    @pytest.mark.parametrize(
        "case", REFERENCE["resonant_average"]["elliptic_restricted_roots"]["cases"]
    )
    def test_every_root_of_each_class(self, case):
        orbits = found("second", case["p"], problem="elliptic", e2=JUPITER_E, largest_e=0.9)
        angles = [np.radians(case["dvarpi"]), 0, np.radians(case["l1"]), 0]
        own = [o.e1 for o in orbits if [o.argp1, o.argp2, o.anomaly1, o.anomaly2] == angles]
        assert own == pytest.approx(case["e1"], abs=1e-11)

    @pytest.mark.parametrize(
        ("p", "q", "ratio", "e2"), [(5, 2, 0.3, 0.1), (3, 1, 2.0, 0.05), (1, 4, 0.7, 0.2)]
    )
    def test_a_scan_of_all_eight_phases_meets_each_orbit_twice(self, p, q, ratio, e2):
        a1, e1, crossings = (q / p) ** (2 / 3), np.linspace(0.002, 0.3, 75)[:, None], []
        for phases in np.pi * np.array(list(np.ndindex(2, 2, 2))):
            values = a1, e1, e2, phases[0], 0, phases[1], phases[2], 0
            elements = dict(zip(ELEMENTS, values, strict=True))
            first, second = (slope_on_a_grid(p, q, elements, e, count=160) for e in ("e1", "e2"))
            e = e1[:, 0]
            gap = ratio * np.sqrt((1 - e * e) / a1) * first / e - np.sqrt(1 - e2**2) * second / e2
            crossings += e[:-1][gap[:-1] * gap[1:] < 0].tolist()
        own = [o.e1 for o in found("second", p, q, mass_ratio=ratio, e2=e2, largest_e=0.3)]
        assert own
        assert_allclose(np.repeat(own, 2), np.sort(crossings) + 0.002, rtol=0, atol=0.0021)

    def test_either_eccentricity_may_be_given(self):
        orbits = generating_orbits("second", 5, 2, mass_ratio=0.3, e1=0.2516890968, largest_e=0.2)
        assert min(abs(orbit.e2 - 0.1) for orbit in orbits) < 1e-10

    def test_inclined_orbits_keep_their_perihelia(self):
        orbits = found("third", 5, 2, mass_ratio=0.3, inclination=np.radians(6), largest_e=0.1)
        assert sorted(round(np.degrees(orbit.argp1)) % 180 for orbit in orbits) == [0, 0, 90, 90]
        for orbit in orbits:
            elements = {name: getattr(orbit, name) for name in ELEMENTS}
            by_tilt, e = (
                slope_on_a_grid(5, 2, elements, "inclination"),
                np.array([orbit.e1, orbit.e2]),
            )
            momenta = np.sqrt([orbit.a1, 1] * (1 - e * e)) * [1, 0.3]
            cotangents = (momenta / momenta[::-1] + np.cos(orbit.inclination)) / np.sin(
                orbit.inclination
            )
            slopes = [slope_on_a_grid(5, 2, elements, name) for name in ("e1", "e2")]
            assert_allclose((1 - e * e) * slopes, e * cotangents * by_tilt, rtol=1e-11)

    def test_circles_are_degenerate_where_eccentric_orbits_branch_from_them(self):
        def curvature(tilt):
            elements = dict(
                zip(ELEMENTS, [3 ** (-2 / 3), 1e-6, 0, np.pi, 0, 0, 0, tilt], strict=True)
            )
            by_e, by_tilt = (
                slope_on_a_grid(3, 1, elements, n, count=200) for n in ("e1", "inclination")
            )
            return by_e * 1e6 - by_tilt / np.tan(tilt)

        def opposed_circle(tilt):
            orbits = generating_orbits(
                "third", 3, problem="circular", inclination=tilt, largest_e=0.01
            )
            return next(orbit for orbit in orbits if orbit.e1 == 0 and orbit.argp1)

        critical = brentq(curvature, 1, 2)
        assert not opposed_circle(critical + 1e-3).degenerate
        with pytest.raises(ValueError, match="multiple root"):
            opposed_circle(critical).continue_in_mass(1e-4)

    @pytest.mark.parametrize(
        ("arguments", "options", "message"),
        [
            (("fourth", 2), {}, "sort must be"),
            (("first", 2.5), {}, "takes mass_ratio; got only p and q"),
            (("first", 1), {"mass_ratio": 1}, "never pass"),
            (("first", -1), {"mass_ratio": 1}, "collide"),
            (("first", 2.5), {"problem": "elliptic"}, "only the second sort"),
            (("second", 2), {"mass_ratio": 1, "e1": 0.1, "e2": 0.1}, "or mass_ratio and e2; got"),
            (("second", 2), {"mass_ratio": 0, "e1": 0.1}, "mass_ratio must"),
            (("second", 2), {"problem": "circular", "e1": 1}, "e1 must"),
            (("third", 2), {"mass_ratio": 1, "inclination": 30}, "inclination must"),
            (("third", 20, 19), {"mass_ratio": 1, "inclination": 1}, "largest_e must"),
        ],
    )
    def test_bad_arguments(self, arguments, options, message):
        with pytest.raises(ValueError, match=message):
            generating_orbits(*arguments, **options)


class TestFullProblem:
    @pytest.mark.parametrize("name", ["first", "second", "third_circular", "third_eccentric"])
    def test_reference_orbits(self, name):
        case = ORBITS[name]
        known, ratio = case.get("generating"), round(case["m2"] / case["m1"], 9)
        if name == "first":
            [start] = generating_orbits("first", 2.6, mass_ratio=ratio)
        else:
            options = {"e2": 0.1, "largest_e": 0.3}
            if name != "second":
                options = {"inclination": np.radians(known["J_deg"]), "largest_e": 0.1}
            orbits = found(name.split("_")[0], known["p"], known["q"], mass_ratio=ratio, **options)
            start = nearest(orbits, known["e1"])
            assert [start.e1, start.e2] == pytest.approx([known["e1"], abs(known["e2"])], abs=1e-12)
            turn = start.precession * start.period * ratio
            assert turn == pytest.approx(known["rotation_angle_over_m1_first_order"], abs=1e-11)
        [orbit] = start.continue_in_mass(case["m2"])
        assert isinstance(orbit, ThreeBodyOrbit)
        assert_allclose(orbit.masses, [1, case["m1"], case["m2"]], rtol=3e-16)
        assert_allclose(
            (orbit.states[1:] - orbit.states[0]).ravel(), case["state"], rtol=0, atol=1e-13
        )
        assert orbit.period == pytest.approx(case["period"], abs=2e-15)
        assert abs(np.exp(1j * orbit.rotation) - np.exp(1j * case["rotation_angle"])) < 1e-14
        assert orbit.closure < 1e-13

    @pytest.mark.parametrize("sort", ["second", "third"])
    def test_retrograde_and_upright_orbits_close_under_newtons_law(self, sort):
        if sort == "second":
            start = generating_orbits(sort, -2, mass_ratio=1, e2=0.3, largest_e=0.15)[0]
        else:
            start = found(sort, 5, 2, mass_ratio=0.3, inclination=np.radians(6), largest_e=0.1)[0]
            assert start.argp2 == np.pi / 2
        light, orbit = start.continue_in_mass([1e-9, 1e-5])
        assert light.rotation / light.period == pytest.approx(
            1e-9 * start.precession, rel=1e-5, abs=0
        )

        def rates(_time, flat):
            states = flat.reshape(3, 6)
            sides = states[:, :3] - states[:, None, :3]
            cubes = ((sides**2).sum(axis=-1) + np.eye(3)) ** 1.5
            return np.hstack(
                [states[:, 3:], (sides * (orbit.masses / cubes)[..., None]).sum(axis=1)]
            ).ravel()

        end = by_scipy(rates, orbit.states.ravel(), (0, orbit.period)).reshape(6, 3)
        vectors = orbit.states.reshape(6, 3)
        turned = vectors[:, :2] @ [1, 1j] * np.exp(1j * orbit.rotation)
        assert_allclose(
            end, np.transpose([turned.real, turned.imag, vectors[:, 2]]), rtol=0, atol=1e-10
        )

    def test_a_heavy_triple_whose_outer_osculating_orbit_is_open(self):
        [orbit] = generating_orbits("first", 5.5, mass_ratio=1)[0].continue_in_mass(0.3)
        outer = orbit.states[2] - orbit.states[0]
        assert outer[4] ** 2 > 2 * 1.3 / outer[0]
        assert orbit.closure < 1e-13

    @pytest.mark.parametrize(("p", "q"), [(2, 1), (1.5, 1), (1, 2), (4 / 3, 1), (20, 21)])
    def test_the_first_sort_is_refused_at_first_order_resonances(self, p, q):
        for options in ({"mass_ratio": 1}, {"problem": "circular"}):
            with pytest.raises(ValueError, match=r"\(j \+ 1\)/j"):
                generating_orbits("first", p, q, **options)[0].continue_in_mass(1e-6)

    def test_a_family_that_folds_returns_what_it_found(self):
        start = generating_orbits("second", 2, mass_ratio=1, e2=0.001, largest_e=0.01)[0]
        with pytest.warns(PyceulWarning, match="fold"):
            family = start.continue_in_mass([1e-9, 1e-3])
        family = pickle.loads(pickle.dumps(family))
        assert (family.complete, family.masses.tolist(), len(family)) == (False, [1e-9], 1)
        assert 1e-9 < family.last_mass == family.last_orbit.masses[2] < 1e-3
        assert start.continue_in_mass(0.999 * family.last_mass).complete
        with pytest.raises(IndexError, match="fold"):
            family[1]

    @pytest.mark.parametrize("masses", [0, -1, 0.6, [], [1e-3, 1e-4], [[1e-3]], np.nan])
    def test_bad_masses(self, masses):
        with pytest.raises(ValueError, match="masses"):
            generating_orbits("first", 2.6, mass_ratio=0.5)[0].continue_in_mass(masses)


class TestRestrictedProblems:
    @pytest.mark.parametrize("name", ["elliptic_3_1", "elliptic_2_1"])
    def test_elliptic_reference_orbits(self, name):
        case = ORBITS[name]
        orbits = found(
            "second", case["generating"]["p"], problem="elliptic", e2=JUPITER_E, largest_e=0.9
        )
        [orbit] = orbits[0].continue_in_mass(case["m2"] / (1 + case["m2"]))
        state = orbit.system.to_inertial(orbit.state, centre="primary")
        state[3:] *= np.sqrt(1 + case["m2"])
        assert_allclose(state, case["state"][:6], rtol=0, atol=1e-13)
        assert orbit.period == 2 * np.pi

    @pytest.mark.parametrize(
        "case",
        [
            REFERENCE["restricted_sorts"]["first_sort"],
            *REFERENCE["restricted_sorts"]["second_sort_moving_perihelion"],
        ],
    )
    def test_circular_reference_orbits(self, case):
        if "n" in case:
            [start] = generating_orbits("first", case["n"], problem="circular")
            [orbit] = start.continue_in_mass(case["mu"], keep="distance")
        else:
            orbits = generating_orbits(
                "second", case["p"], case["q"], problem="circular", e1=case["e"]
            )
            [start] = (
                o for o in orbits if abs(o.precession - case["k_over_mu_first_order"]) < 1e-12
            )
            assert len(orbits) == 2
            [orbit] = start.continue_in_mass(case["mu"])
        assert_allclose(orbit.state, case["state"], rtol=0, atol=1e-14)
        assert [orbit.period, orbit.jacobi] == pytest.approx(
            [case["period"], case["jacobi"]], abs=1e-14
        )
        assert orbit.stability.max_multiplier == pytest.approx(case["max_multiplier"], abs=1e-10)
        assert orbit.stability.stable == (case["max_multiplier"] == 1)

    @pytest.mark.parametrize("sort", ["first", "second", "third"])
    def test_paths_and_multipliers_against_scipy(self, sort):
        start = {
            "first": lambda: generating_orbits(sort, 2.01, problem="circular")[0],
            "second": lambda: generating_orbits(
                sort, 3, 2, problem="elliptic", e2=0.2, largest_e=0.4
            )[0],
            "third": lambda: generating_orbits(
                sort, 2, 3, problem="circular", inclination=0.3, largest_e=0.44
            )[-1],
        }[sort]()
        orbit = pickle.loads(pickle.dumps(start.continue_in_mass(0.001)[0]))
        begin = getattr(orbit, "start", 0)
        assert begin == (np.pi if sort == "second" else 0)

        def rates(time, flat):
            return restricted_rates(time, flat.reshape(6, -1), 0.001, start.e2).ravel()

        starts = (orbit.state[:, None] + 1e-30j * np.eye(6)).ravel()
        ends = by_scipy(rates, starts, (begin, begin + orbit.period)).reshape(6, 6)
        assert_allclose(ends[:, 0].real, orbit.state, rtol=0, atol=1e-10)
        multipliers = [*orbit.stability.multipliers, 1, 1][:6]
        assert_allclose(np.poly(multipliers), np.poly(ends.imag * 1e30), rtol=0, atol=1e-6)
        later = by_scipy(rates, orbit.state, (begin, begin + 1))
        assert_allclose(orbit.state_at(begin + 1 - 9 * orbit.period), later, rtol=0, atol=1e-11)
        path = orbit.plot(Figure().add_subplot()).lines[0].get_xydata()
        assert_allclose(path[0], path[-1], rtol=0, atol=1e-12)
        assert np.ptp(path) > 1

    def test_a_start_too_near_resonance_says_so(self):
        start = generating_orbits("second", 2, problem="circular", e1=1e-6)[0]
        with pytest.warns(PyceulWarning, match="far from its generator"):
            family = start.continue_in_mass(1e-3)
        assert (len(family), family.last_mass, family.last_orbit) == (0, 0, None)
        with pytest.raises(ValueError, match="keep is only"):
            start.continue_in_mass(1e-3, keep="period")
