"""Small results of every kind that can be saved, and a comparison to the last bit."""

import dataclasses
import warnings
from fractions import Fraction
from functools import cache
from pathlib import Path

import numpy as np

import pyceul
from pyceul import axisymmetric, nbody, taylor, threebody
from pyceul.axisymmetric import Potential
from pyceul.threebody import CR3BP, collinear_start, periodic_orbit

SAMPLES = sorted((Path(__file__).parent / "data").glob("*_format_*.npz"))
EARTH_MOON = CR3BP.named("earth-moon")
ELLIPSE = [[1, 0, 0, 0, 0.5, 0], [0] * 6]


def spring(t, y, k):
    return [y[1], -k * y[0]]


def crossing(t, y, *_):
    return y[0]


def never(t, y, *_):
    return y[0] - 1e6


def passes_two(t, y):
    return y[0] - 2


def every_operation(rho, z):
    r = np.sqrt(rho**2 + z**2)
    ripple = np.sin(r) + np.cos(z) + np.exp(-r) + np.expm1(-r) + np.tanh(r) + np.arctan(r)
    return -1 / r + 1e-3 * (ripple + np.log(r) + np.log1p(r) + np.arctan2(r, 2) + r**0.3 / rho**2)


def best_effort(call, *args, **options):
    try:
        call(*args, **options)
    except (pyceul.ConvergenceError, pyceul.IntegrationError) as error:
        return error.partial
    raise AssertionError("it did not fail")


def squares(**options):
    """Members of y' = y², the last of which blows up."""
    starts = [[0.25], [0.75], [2.5]]
    return taylor.ensemble(lambda t, y: y * y, (0, 1), starts, events=passes_two, **options)


# The sample of each kind in tests/data was made by the case of its name.
CASES = {
    "restricted_family": lambda: EARTH_MOON.family("lyapunov", point=1, jacobi=3.17, members=3),
    "restricted_orbit": lambda: EARTH_MOON.orbit("halo", point=1, jacobi=3.15),
    "three_body_orbit": lambda: periodic_orbit(
        [1, 1, 1], collinear_start(0.347, 0.533), 6.3, precision="double-double"
    ),
    "axisymmetric_family": lambda: Potential.point_mass().circular_orbit(1).family("planar", 0.25),
    "axisymmetric_orbit": lambda: (
        Potential.miyamoto_nagai(1, 1, 0.3).circular_orbit(2).periodic_orbit("spatial", 0.03)
    ),
    "solution": lambda: taylor.solve(
        spring,
        (0, 2),
        [1, 0],
        args=("1",),
        t_eval=[0.5, 2],
        events=[crossing, never],
        dense_output=True,
        stm=True,
        sensitivities=True,
        precision="double-double",
    ),
    "ensemble": lambda: squares(t_eval=[0.25, 0.5], precision="double-double"),
    "n_body_trajectory": lambda: nbody.integrate(
        [0, 1], ELLIPSE, [0.25, 1.5], dense_output=True, close_approach=0.2, tol=1e-9
    ),
    "nonlinear_chart": lambda: CR3BP(0.001).stability_map(
        a=[0.5, 0.95], e=[0, 0.1], revolutions=100
    ),
    "vertical family of an exact mu": lambda: CR3BP(Fraction(1, 11)).family(
        "vertical", point=2, amplitude=0.05, members=2
    ),
    "member of a restricted family": lambda: case("vertical family of an exact mu")[0],
    "restricted orbit that failed": lambda: best_effort(
        EARTH_MOON.correct, [0.8369, 0, 0, 0, 0, 0], 1.0
    ),
    "three bodies that failed": lambda: best_effort(
        periodic_orbit, [1, 2, 3], collinear_start(0.347, 0.533), 0.3
    ),
    "tilted three bodies in other units": lambda: periodic_orbit(
        [1e9] * 3,
        (
            collinear_start(0.347, 0.533).reshape(6, 3) @ [[0.6, 0, 0.8], [0, 1, 0], [-0.8, 0, 0.6]]
        ).reshape(3, 6)
        * 1e3,
        6.3,
    ),
    "orbit in a user's potential": lambda: (
        Potential(every_operation).circular_orbit(1.5).periodic_orbit("planar", 0.01)
    ),
    "member of an axisymmetric family": lambda: case("axisymmetric_family")[1],
    "plain solution": lambda: taylor.solve(spring, (0, 9), [1, 0], args=(2.0,)),
    "backward solution": lambda: taylor.solve(
        spring, (3, -9), [1, 0], args=(2,), dense_output=True, events=[]
    ),
    "solution at no times": lambda: taylor.solve(spring, (0, 1), [1, 0], args=(1,), t_eval=[]),
    "solution that blew up": lambda: best_effort(
        taylor.solve, lambda t, y: y * y, (0, 2), [1], dense_output=True
    ),
    "solution with odd arguments": lambda: taylor.solve(
        lambda t, y, *_: -y,
        (0, 1),
        [1],
        args=({"a": 1}, None, True, "text", np.nan, [[1], [2, 3]], np.eye(2), Fraction(1, 3), 7),
    ),
    "ensemble in doubles": squares,
    "ensemble of none": lambda: taylor.ensemble(lambda t, y: -y, (0, 1), np.empty((0, 2))),
    "bodies that touch": lambda: nbody.integrate(
        [0, 1], ELLIPSE, [[1, 2]], radii=[0.1, 0.15], precision="double-double", dense_output=True
    ),
    "bodies at one time": lambda: nbody.integrate([0, 1], ELLIPSE, -2.0, dense_output=True),
    "chart of survival alone": lambda: CR3BP(0.001).stability_map(
        a=[0.5], e=[0, 0.1], revolutions=10, indicator="survival"
    ),
}


@cache
def case(name):
    with warnings.catch_warnings(action="ignore", category=pyceul.PyceulWarning):
        return CASES[name]()


def bits(value):
    """Return all that a user can see of a result, with every type, in a form that compares."""
    if isinstance(value, np.ndarray | np.generic | float | complex):
        array = np.asarray(value)
        return type(value), array.dtype, array.shape, array.tobytes()
    if isinstance(value, list | tuple):
        return type(value), [bits(own) for own in value]
    if isinstance(value, dict):
        return [(key, bits(own)) for key, own in value.items()]
    if isinstance(value, pyceul.IntegrationError):
        return bits([str(value), value.time, value.state, value.partial])
    if isinstance(value, taylor.DenseOutput):
        return repr(value), bits(value.both_parts(np.linspace(value.t_min, value.t_max, 17)))
    if isinstance(value, Potential):
        return repr(value), bits(value.acceleration([0.7, 2.0], 0.3))
    if not dataclasses.is_dataclass(value):
        return type(value), value
    names = [entry.name for entry in dataclasses.fields(value) if not entry.name.startswith("_")]
    seen = {name: getattr(value, name) for name in names}
    if hasattr(value, "columns"):
        seen["columns"] = value.columns()
    if hasattr(value, "state_at"):
        seen["state_at"] = value.state_at(value.period * np.array([-0.3, 0.55, 7.1]))
    if isinstance(value, threebody.OrbitFamily | axisymmetric.OrbitFamily):
        seen["members"] = [value[0], value[-1]]
    return type(value), repr(value), bits(seen)
