"""A good call of each public function that its own example does not call, for the fuzzer.

Under the name of a class stand an expression that makes one, and then the calls of `it`.
"""

from pathlib import Path

import numpy as np

from pyceul import (  # noqa: F401
    axisymmetric,
    io,
    kepler,
    nbody,
    planets,
    rigidbody,
    separable,
    series,
    stability,
    taylor,
    threebody,
    twocentre,
)

STATES = np.array([[0, 0, 0, 0, 0, 0], [1, 0, 0.1, 0, 1, 0.1], [0, 4, 0.5, -0.5, 0, 0.1]])
STATE = np.array([0.3, 0.2, 0.1, 0.1, 0.9, 0.1])
MASSES = [1, 0.03, 0.02]
PAIR = np.array([0.1, 0.2])
BELT = """\
# centre: Sun
# plane: ecliptic
# units: au deg msun
name,epoch,a,e,i,node,peri,M,mass
Inner,2020-05-31,2.36,0.09,7.1,103.8,150.9,204.3,1e-9
Outer,2020-05-31,2.77,0.08,10.6,80.3,73.7,162.7,1e-9
"""


def written(text):
    Path("table.csv").write_text(text)
    return "table.csv"


def circle():
    return axisymmetric.Potential.point_mass().circular_orbit(1)


def two_planets():
    return planets.secular(1, [1e-4, 3e-5], [1, 3], [0.05, 0.02], [0, 0.02], [0, 1], [0, 2])


def kepler_in_polar():
    rows = [lambda r: [1, -1 / r**2], [0, 1]]
    return separable.StaeckelSystem(rows, [lambda r: -1 / r, 0], turns=[None, 2 * np.pi])


def about_both_centres():
    return twocentre.TwoCentres(1, 0.25, 1).orbit([0, 4, 0, 0.55, 0, 0])


_VALUES = "values = it.from_cartesian(STATES)"
_FORM = (_VALUES, "it.to_cartesian(values)", "it.integrals(values)", "it.rates(values)")
_CALLS = {
    "axisymmetric.CircularOrbit": (
        "circle()",
        "it.series('planar', order=3)",
        "it.periodic_orbit('planar', 0.01)",
        "it.family('planar', 0.02)",
        "it = axisymmetric.Potential.point_mass().circular_orbit([1, 2])",
        "it[0]",
    ),
    "axisymmetric.LyapunovSeries": (
        "circle().series('planar', order=3)",
        "it.advance(PAIR), it.precession(PAIR)",
    ),
    "axisymmetric.OrbitFamily": ("circle().family('planar', 0.02)", "it[0]"),
    "axisymmetric.PeriodicOrbit": ("circle().periodic_orbit('planar', 0.01)", "it.state_at(PAIR)"),
    "axisymmetric.Potential": (
        "axisymmetric.Potential.earth()",
        "it.jupiter(), it.saturn(), it.two_centres(1, 0.5), it.miyamoto_nagai(1, 1, 0.3)",
        "it(PAIR, PAIR)",
    ),
    "io.Orbits": (
        "io.read_orbits(written(BELT))",
        "it[0]",
        "it.nearest(2459000.5), it.propagate(2459010.5 + PAIR, planets=[])",
        "it.secular(tolerance=1e-12), it.proper_elements()",
    ),
    "io.PlanetTable": (
        "io.read_planets(written('mass,a\\n1e-3,1\\n1e-3,3\\n'))",
        "it.secular(tolerance=1e-12)",
    ),
    "kepler.AnomalySeries": ("kepler.anomaly_series(0.0, 0.5, 10)", "it(PAIR)"),
    "kepler.CollisionSeries": ("kepler.collision_series(4)", "it(PAIR, -0.5)"),
    "kepler.EccentricitySeries": ("kepler.eccentricity_series('v - M', 3)", "it(PAIR, PAIR)"),
    "kepler.Elements": ("kepler.Elements(a=[1, 2])", "it[0]"),
    "kepler.FourierSeries": ("kepler.fourier_series('r/a', 0.1)", "it(PAIR)"),
    "nbody.CanonicalElements": (
        "nbody.CanonicalElements(MASSES, 'poincare', convention='jacobi-interior')",
        *_FORM,
        "it.to_elements(values)",
    ),
    "nbody.Coordinates": ("nbody.Coordinates(MASSES, 'jacobi')", *_FORM),
    "nbody.InvariablePlane": (
        "nbody.invariable_plane(MASSES, STATES)",
        "it.to_plane(STATES), it.from_plane(STATES)",
    ),
    "planets.DisturbingExpansion": (
        "planets.DisturbingExpansion.secular(2)",
        "it.complete(1, 2), it.of_argument([2, -1, -1, 0, 0, 0], 1)",
        "it[0]",
    ),
    "planets.MinorPlanets": ("two_planets().minor_planets([1.8, 2.0], e=0.1)", "it.elements(PAIR)"),
    "planets.NodalResonance": (
        "planets.NodalResonance(rate=8, cubic=100, frequency=-1, forcing=0.6)",
        "it.inclination_range(PAIR, PAIR)",
    ),
    "planets.Perturbations": (
        "planets.perturbations(1, [0, 1e-3], [1, 3])",
        "it.periodic(0, 'a'), it.secular_rate(0, 'a'), it.change(0, 'a', PAIR)",
    ),
    "planets.ResonantPendulum": (
        "planets.Resonance(3, 1, 1e-5).pendulum(0.2)",
        "it.librates(it.a, PAIR), it.mean_square_offset(it.a, PAIR), it.state_at(PAIR, it.a, 3.0)",
    ),
    "planets.SecularModes": ("two_planets().apsides", "it.at(PAIR)"),
    "planets.SecularSystem": (
        "planets.secular(1, [[1e-4, 3e-5]] * 2, [1, 3], 0.1)",
        "it[0].plot()",
    ),
    "planets.ThreeToOneMotion": (
        "planets.Resonance(3, 1, 1 / 1047).closed_form(0.4805, 0.08, 2.5)",
        "it.e_at(PAIR)",
    ),
    "planets.TrigonometricSeries": ("planets.TrigonometricSeries(PAIR, PAIR, 0.7)", "it(PAIR)"),
    "rigidbody.PendulumStability": (
        "rigidbody.HeavyBody([2, 2, 1], [1, 0, 0]).pendulum_stability(PAIR)",
        "it[0]",
    ),
    "separable.Motion": ("separable.motion(lambda q: 1 - q**2, 0)", "it.plot()"),
    "separable.StaeckelMotion": (
        "kepler_in_polar().motion([1, 0], [0.1, 1])",
        "it.angles_at(PAIR), it.state_at(PAIR), it.state_from_angles(PAIR)",
        "it.resonances(), it.common_period(), it.fourier_series(0, 2), it.plot()",
    ),
    "separable.StaeckelSystem": (
        "separable.two_centres(1, 0.25, 1)",
        "motion = it.motion_from_cartesian([0, 4, 0.1, 0.55, 0, 0.1])",
        "it.motion_with_integrals(motion.integrals, motion.state_at(0.0)[:3])",
    ),
    "separable.TorusSeries": (
        "kepler_in_polar().motion([1, 0], [0.1, 1]).fourier_series(0, 2)",
        "it(PAIR), it.largest()",
    ),
    "series.BirkhoffForm": (
        "series.birkhoff(lambda q, p: p**2 / 2 - np.cos(q), 4)",
        "it.from_normal(PAIR, PAIR)",
    ),
    "series.FourierSeries": ("series.FourierSeries([0, 1, 2])", "it(PAIR), it.truncated(1)"),
    "series.LindstedtForm": (
        "series.lindstedt(lambda x, y, eps: x**2 / 2 + eps * np.cos(y), 2, actions=1)",
        "it.from_normal(1, PAIR, 0.01), it.propagate(1, 0, 0.01, PAIR)",
    ),
    "series.PoissonSeries": (
        "series.PoissonSeries.variables('e', order=2) * np.cos(series.PoissonSeries.angles('M'))",
        "it(e=PAIR, M=PAIR), it.truncated(1)",
    ),
    "series.PowerSeries": ("series.PowerSeries([1, 2, 3])", "it(PAIR), it.truncated(1)"),
    "stability.NonlinearChart": (
        "threebody.CR3BP(0.001).stability_map(a=[0.5, 0.6], e=[0, 0.1], revolutions=2)",
        "it.plot()",
    ),
    "stability.Stability": ("stability.mathieu(PAIR, 0.5)", "it[0]"),
    "taylor.DenseOutput": (
        "taylor.solve(lambda t, y: y, (0, 2), [1], dense_output=True).sol",
        "it(PAIR), it.both_parts(PAIR)",
    ),
    "taylor.Taylor": ("taylor.Taylor(lambda t, y: -y, 0.0, PAIR, 1.0)",),
    "threebody.CR3BP": ("threebody.CR3BP(0.01)", "it.from_inertial(STATE), it.to_elements(STATE)"),
    "threebody.CentralConfiguration": (
        "threebody.central_configuration(MASSES, 'L2')",
        "it.stability()",
    ),
    "threebody.ER3BP": (
        "threebody.ER3BP(0.001, 0.05)",
        "it.equations(0.5, STATE), it.from_inertial(STATE)",
    ),
    "threebody.ForceLaw": (
        "threebody.ForceLaw.powers({2: 1, 4: 0.5})",
        "it(PAIR), it.power(), it.solvable(1, 2)",
    ),
    "threebody.HillProblem": ("threebody.HillProblem()", "it.equations(0.0, STATE)"),
    "threebody.HillRegion": ("threebody.CR3BP(0.01).region(3.18)", "it.allows(STATE[:3])"),
    "threebody.HomographicMotion": (
        "threebody.central_configuration(MASSES, 'L4').motion(0.5, a=1)",
        "it.state_at(PAIR)",
    ),
    "threebody.LyapunovForm": ("threebody.LyapunovForm(MASSES)", *_FORM, "it.propagate(values, 1)"),
    "threebody.MassFamily": (
        "threebody.generating_orbits('first', 2.6, problem='circular')[0].continue_in_mass([1e-4])",
        "it[0]",
    ),
    "threebody.OrbitFamily": (
        "threebody.CR3BP(0.01).family('lyapunov', point=1, amplitude=0.01, members=2)",
        "it[0]",
    ),
    "threebody.PeriodicOrbit": (
        "threebody.CR3BP(0.01).orbit('lyapunov', point=1, amplitude=0.01)",
        "it.state_at(PAIR)",
    ),
    "threebody.ReducedForm": (
        "threebody.ReducedForm(MASSES, convention='jacobi-interior')",
        *_FORM,
        "it.hamiltonian(values), it.gradient(values), it.to_elements(values)",
    ),
    "threebody.ThreeBodyOrbit": (
        "threebody.periodic_orbit([1, 1, 1], threebody.collinear_start(0.347, 0.533), 6.3)",
        "it.animate('eight.gif', frames=2)",
    ),
    "threebody.Triangle": (
        "threebody.Triangle(MASSES)",
        "it.invariants(), it.small_mass_criterion(0.1), it.series_in_e(2), it.local_constants()",
    ),
    "threebody.TriangleMotion": (
        "threebody.Triangle(MASSES).motion(0.3)",
        "it.angle_at(PAIR), it.time_at(PAIR), it.side_at(PAIR), it.tide_at(PAIR)",
    ),
    "twocentre.DoubleFourierSeries": ("about_both_centres().fourier_series('x', 2)", "it(PAIR)"),
    "twocentre.Orbit": (
        "about_both_centres()",
        "it.plot(duration=1.0)",
        "it = twocentre.TwoCentres(1, 0.25, 1).orbit([STATE, STATE])",
        "it[0]",
    ),
}
CALLS = {f"pyceul.{name}": calls for name, calls in _CALLS.items()}
EXEMPT = {
    "pyceul.threebody.LibrationStability.__getitem__": "it is of one point, and has no members"
}
