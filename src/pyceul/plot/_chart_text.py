"""The words on a chart's picture, for each problem."""

from pyceul.plot._style import SEPARATION
from pyceul.stability._chart import Chart
from pyceul.stability._nonlinear import NonlinearChart

STATE_LABELS = {
    **{name: f"{name}  ({SEPARATION})" for name in ("x", "y", "z")},
    **{name: f"{name}  (relative speed of the bodies = 1)" for name in ("vx", "vy", "vz")},
}
AXIS_LABELS = {
    **{("restricted", name): label for name, label in STATE_LABELS.items()},
    ("triangle", "beta"): r"mass parameter  $\beta = 27\,(m_1 m_2 + m_2 m_3 + m_3 m_1)\,/\,M^2$",
    ("triangle", "mu"): r"mass ratio  $\mu = m_2\,/\,(m_1 + m_2)$",
    ("triangle", "e"): "eccentricity  $e$",
    ("triangle", "exponent"): r"exponent  $N$  of the force  $1\,/\,r^N$",
    ("mathieu", "a"): "$a$",
    ("mathieu", "q"): "$q$",
    ("pendulum", "amplitude"): "amplitude  (radians)",
    ("pendulum", "modulus"): "modulus of the rotation  (0 is fast, 1 the separatrix)",
    ("pendulum", "inertia_x"): "moment of inertia  $A$",
    ("pendulum", "inertia_y"): "moment of inertia  $B$",
    ("pendulum", "inertia_z"): "moment of inertia about the axis of motion  $C$",
    ("pendulum", "centre_x"): "centre of mass  $x$",
    ("pendulum", "centre_y"): "centre of mass  $y$",
    ("pendulum", "direction"): "direction of the centre of mass  (radians from the $x$ axis)",
    ("pendulum", "mobility_across"): r"mobility across  $(C y^2/A + C x^2/B)\,/\,(x^2 + y^2)$",
    ("pendulum", "mobility_along"): r"mobility along  $(C x^2/A + C y^2/B)\,/\,(x^2 + y^2)$",
    ("pendulum", "mobility_coupling"): r"coupling  $(C/B - C/A)\,x y\,/\,(x^2 + y^2)$",
    ("restricted", "a"): f"semi-major axis  $a$  ({SEPARATION})",
    ("restricted", "e"): "eccentricity  $e$",
    ("restricted", "inc"): "inclination  (radians)",
    ("restricted", "longitude"): "mean longitude from the secondary  (radians)",
    ("restricted", "varpi"): "longitude of pericentre  (radians)",
    ("restricted", "jacobi"): "Jacobi constant  $C$",
}
_SUBJECTS = {
    "triangle": "Lagrange's triangle",
    "mathieu": "Mathieu's equation",
    "hill": "Hill's equation",
}
_SYMBOLS = {"inertia_x": "A", "inertia_y": "B", "inertia_z": "C", "centre_x": "x", "centre_y": "y"}


def default_title(chart: Chart) -> list[str]:
    """Return the lines that say what was charted, and what was held fixed."""
    if isinstance(chart, NonlinearChart):
        return _nonlinear_title(chart)
    if chart.problem == "pendulum":
        motion = "rotating" if "modulus" in (*chart.axes, *chart.inputs) else "swinging"
        fixed = (
            f"{_SYMBOLS.get(name, name.replace('_', ' '))} = {value:.4g}"
            for name, value in sorted(chart.inputs.items(), key=lambda item: _order(item[0]))
        )
        return [f"Linear stability of a {motion} rigid body", ",  ".join(fixed)]
    title = f"Linear stability of {_SUBJECTS.get(chart.problem, chart.problem)}"
    if chart.inputs.get("exponent", 2) != 2:
        title += f", force exponent {chart.inputs['exponent']:g}"
    elif "law" in chart.inputs:
        title += " under a given force law"
    elif "exponent" in chart.axes and "e" in chart.inputs:
        title += f", e = {chart.inputs['e']:g}"
    return [title]


def _nonlinear_title(chart: NonlinearChart) -> list[str]:
    fixed = {
        "mu": chart.inputs.get("mu"),
        "the bodies' e": chart.inputs.get("eccentricity") or None,
    }
    fixed |= chart.inputs.get("fixed", {})
    shown = "Survival" if chart.megno is None else "Chaos"
    return [
        f"{shown} within {chart.duration:g} revolutions of the {chart.problem} problem",
        ",  ".join(f"{name} = {value:.5g}" for name, value in fixed.items() if value is not None),
    ]


def _order(name: str) -> tuple[bool, str]:
    return name not in _SYMBOLS, _SYMBOLS.get(name, name)
