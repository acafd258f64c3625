import json
import pickle
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose
from scipy.integrate import solve_ivp

from pyceul import IntegrationError, PyceulWarning
from pyceul.stability import hill_exponent
from pyceul.taylor import solve
from pyceul.threebody import CR3BP, HillProblem, variational_orbit, variational_series

# From a 40-digit recursion, and from shooting in 80-bit arithmetic.
REFERENCE = json.loads((Path(__file__).parents[1] / "data" / "lunar.json").read_text())
CASES = REFERENCE["hill_orbits"]["cases"]
HILL = HillProblem()


def hill_rates(_time, state):
    x, y, z, vx, vy, vz = state
    pull = np.sqrt(x * x + y * y + z * z) ** -3
    return [vx, vy, vz, 2 * vy + 3 * x - pull * x, -2 * vx - pull * y, -z - pull * z]


def by_scipy(start, times, rates=hill_rates):
    options = {"method": "DOP853", "rtol": 1e-13, "atol": 1e-14}
    return solve_ivp(rates, (0, times[-1]), start, t_eval=times, **options).y.T


def close(value, expected, rel):
    return value == pytest.approx(float(expected), rel=rel, abs=0)


class TestOrbit:
    @pytest.mark.parametrize("case", CASES, ids=lambda case: case["m"])
    def test_forty_digit_values(self, case):
        orbit = variational_orbit(float(case["m"]))
        assert close(orbit.state[0], case["xi0"], 3e-16)
        assert close(orbit.state[4], case["v0"], 3e-16)
        assert close(orbit.jacobi, case["C"], 3e-16)
        assert close(orbit.scale, case["a0"], 7e-16)
        for j, ratio in case["a_over_a0"].items():
            assert close(orbit.coefficients[int(j)], ratio, 1e-13)
        assert_allclose(orbit.hill_equations()[0][:4], np.float64(case["theta"]), rtol=1e-15)
        for method in ("monodromy", "determinant"):
            motion = orbit.precession(method=method)
            assert close(motion.anomalistic_frequency, case["c0"], 3e-16)
            assert close(motion.draconic_frequency, case["g0"], 3e-16)

    def test_the_moon(self):
        moon = variational_orbit()
        motion = moon.precession()
        assert f"{motion.anomalistic_frequency:.14f}" == "1.07158327741601"
        assert motion.perigee_rate == pytest.approx(0.00857257300486245, abs=1e-17)
        assert motion.node_rate == pytest.approx(-0.00399916455914498, abs=1e-17)
        assert close(hill_exponent(moon.hill_equations()[1]), CASES[0]["g0"], 3e-16)
        assert moon.stability.verdict == "stable"
        assert moon.closure < 1e-14

    def test_landmarks(self):
        cusp, limit, widest = (
            REFERENCE["hill_orbits"]["special"][name]
            for name in ("cusp", "stability_limit", "largest_xi0")
        )
        orbit = variational_orbit(cusp["m"])
        at_rest = [0, cusp["eta0"], 0, 0, 0, 0]
        assert_allclose(orbit.state_at(orbit.period / 4), at_rest, rtol=0, atol=1e-11)
        assert close(orbit.jacobi, cusp["C"], 1e-11)
        kinds = [variational_orbit(limit["m"] + step).stability.kind for step in (-1e-11, 1e-11)]
        assert kinds == ["elliptic", "divergent"]
        assert close(variational_orbit(widest["m"]).state[0], widest["xi0"], 1e-10)

    @pytest.mark.parametrize("m", [-0.95, -0.6, -0.2, 0.003, 0.39, 0.45, 0.8, 1.2])
    def test_the_path_and_its_fourier_series_solve_the_equations(self, m):
        orbit = variational_orbit(m)
        times = np.linspace(0, orbit.period / 2, 23)
        expected = by_scipy(orbit.state, times)
        assert_allclose(orbit.state_at(times), expected, rtol=0, atol=3e-9)
        assert_allclose(orbit.state_at(times - 1001 * orbit.period), expected, rtol=0, atol=3e-9)
        j, ratios = np.transpose(list(orbit.coefficients.items()))
        place = orbit.scale * np.exp(1j * np.outer(times / m, 2 * j + 1)) @ ratios
        assert_allclose(place, orbit.state_at(times)[:, :2] @ [1, 1j], rtol=0, atol=1e-13)

    @pytest.mark.parametrize("m", [-0.7, 0.1, 0.25, 0.5609573537028, 1.0])
    def test_multipliers_against_a_complex_step(self, m):
        orbit = variational_orbit(m)
        starts = orbit.state + 1e-30j * np.eye(6)
        ends = by_scipy(
            starts.T.ravel(),
            [orbit.period / 2],
            lambda t, y: np.ravel(hill_rates(t, y.reshape(6, 6))),
        )
        # The second half of the orbit is the first, turned about the z axis.
        half = np.diag([-1, -1, 1] * 2) @ ends.reshape(6, 6).imag * 1e30
        matrix = half @ half
        vertical = matrix[2, 2] + matrix[5, 5]
        motion = orbit.precession()
        traces = 2 * np.cos(
            2 * np.pi * np.array([motion.anomalistic_frequency, motion.draconic_frequency])
        )
        assert_allclose(traces, [np.trace(matrix) - vertical - 2, vertical], rtol=1e-7)
        assert close(orbit.stability.multipliers.sum().real, np.trace(matrix) - 2, 1e-7)
        assert_allclose(orbit.stability.monodromy[2:, 2:], matrix[2::3, 2::3], rtol=1e-7)

    def test_the_two_methods_agree(self):
        for m in np.random.default_rng(8).uniform(-0.99, 0.5, 8):
            orbit = variational_orbit(m)
            first, second = orbit.precession(), orbit.precession(method="determinant")
            assert first.perigee_rate == pytest.approx(second.perigee_rate, rel=1e-15, abs=0)
            assert first.node_rate == pytest.approx(second.node_rate, rel=1e-15, abs=0)

    @pytest.mark.parametrize("m", [1e-30, -1e-12, 0.9e-5, 1.1e-5])
    def test_slow_precession_keeps_its_digits(self, m):
        # Clairaut's and Delaunay's terms, in n'/n.
        ratio, motion = m / (1 + m), variational_orbit(m).precession()
        perigee = np.polyval([265493 / 2048, 4071 / 128, 225 / 32, 3 / 4, 0, 0], ratio)
        assert close(motion.perigee_rate, perigee, 1e-15)
        assert close(motion.node_rate, np.polyval([273 / 128, 9 / 32, -3 / 4, 0, 0], ratio), 1e-14)

    def test_shapes_pickles_and_pictures(self):
        orbit = pickle.loads(pickle.dumps(variational_orbit(0.15)))
        assert orbit.state_at([]).shape == (0, 6)
        assert orbit.state_at([[0], [1]])[0, 0].tolist() == orbit.state.tolist()
        assert "perigee rate" in str(orbit.precession())
        path = orbit.plot(Figure().add_subplot()).lines[0].get_xydata()
        assert close(path[:, 0].max(), CASES[4]["xi0"], 1e-15)

    @pytest.mark.parametrize("m", [0, -1, 2, np.nan])
    def test_bad_ratios(self, m):
        with pytest.raises(ValueError, match="m must be"):
            variational_orbit(m)

    def test_bad_methods(self):
        with pytest.raises(ValueError, match="method must be"):
            variational_orbit().precession(method="series")
        with pytest.raises(ValueError, match="singular at the cusps"):
            variational_orbit(0.56).precession(method="determinant")


class TestSeries:
    def test_exact_coefficients(self):
        series, known = variational_series(10), REFERENCE["hill_series"]["coefficients"]
        found = {f"a{j}/a0": series.coefficients[j] for j in (1, -1, 2, -2, 3, -3, 4, -4)} | {
            "a0/m^(2/3)": series.scale,
            "C*m^(2/3)": series.jacobi,
            "xi0/m^(2/3)": series.x_crossing,
            "eta0/m^(2/3)": series.y_crossing,
        }
        for name, own in found.items():
            assert list(own.coefficients) == list(map(Fraction, known[name])), name

    def test_high_orders_reach_the_forty_digit_values(self):
        series, case = variational_series(24), CASES[2]
        for name, key in (("anomalistic_frequency", "c0"), ("draconic_frequency", "g0")):
            assert abs(getattr(series, name)(Fraction(case["m"])) - Fraction(case[key])) < 2e-17

    @pytest.mark.parametrize("order", [0, 1, 2, 5])
    def test_a_low_order_is_the_start_of_a_high_one(self, order):
        low, high = variational_series(order), variational_series(7)
        for name in ("scale", "jacobi", "perigee_rate", "node_rate"):
            whole = list(getattr(high, name).coefficients)
            assert list(getattr(low, name).coefficients) == whole[: order + 1]

    @pytest.mark.parametrize("order", [-1, 10**6])
    def test_bad_orders(self, order):
        with pytest.raises(ValueError, match="order must be from 0"):
            variational_series(order)


class TestProblem:
    START = np.array([0.25, 0.02, 0.05, 0.1, 1.7, 0.3])

    def test_propagation_both_ways(self):
        back, forth = by_scipy(self.START, [-2.0]), by_scipy(self.START, [1.0, 3.0])
        expected = np.vstack([forth[1], back, self.START, forth[0]])
        for starts in (self.START, [self.START] * 4):
            found = HILL.propagate(starts, [3, -2, 0, 1])
            assert_allclose(found, expected, rtol=0, atol=1e-10)
            assert_allclose(HILL.jacobi(found), HILL.jacobi(self.START), rtol=1e-14)

    def test_libration_points_are_at_rest(self):
        states = np.pad(HILL.libration_points(), [(0, 0), (0, 3)])
        assert_allclose(hill_rates(0, states.T), 0, rtol=0, atol=2e-15)
        assert_allclose(HILL.jacobi(states), 3 ** (4 / 3), rtol=1e-15)

    def test_a_fall_onto_the_planet(self):
        falling = [0, 0, 0.1, 0, 0, 0]
        with pytest.raises(IntegrationError, match="collision"):
            HILL.propagate(falling, 1)
        with pytest.warns(PyceulWarning):
            ends = HILL.propagate([falling, self.START], 1)
        assert np.isnan(ends).all(axis=1).tolist() == [True, False]
        with pytest.raises(ValueError, match="distance"):
            HILL.propagate(np.zeros(6), 1)

    def test_it_is_the_limit_of_the_restricted_problem(self):
        system = CR3BP(1e-12)
        start = system.convert("state", self.START, source="hill", to="standard")
        end = system.trajectory(start, (0, 1)).y[:, -1]
        in_hill_units = system.convert("state", end, source="standard", to="hill")
        assert_allclose(
            solve(HILL.equations, (0, 1), self.START).y[:, -1], in_hill_units, rtol=0, atol=1e-3
        )
