"""Print tables XI to XXII of Charlier's chapter on periodic orbits, beside pyceul's values.

The printed numbers, misprints included, are in charlier_tables.json. Charlier gives the larger body
the mass 1 and the smaller the mass `ratio`, so his frame turns at the rate sqrt(1 + ratio).
Table XI gives no masses, and those of Mercury and the Earth are chosen to fit it.
"""

import json
import math
from fractions import Fraction
from pathlib import Path

from scipy.optimize import newton

from pyceul.threebody import CR3BP, resonant_average, variational_orbit

JUPITER_E = 0.04825


def _system(ratio):
    ratio = Fraction(ratio)
    return CR3BP(float(ratio / (1 + ratio))), float(1 + ratio)


def _distances_from_the_sun(planet, reciprocal_mass):
    system = CR3BP.from_masses(reciprocal_mass, 1)
    first, second, third = (system.libration_point(number).distance for number in (1, 2, 3))
    return 1 - first, 1 + second, 1 - third


def _places(ratio, point):
    system, _ = _system(ratio)
    found = system.libration_point(point)
    x = found.position[0] + system.mu
    return abs(x), abs(x - 1), system.convert("jacobi", found.jacobi, to="charlier")


def _squared_exponents(ratio, point):
    system, n2 = _system(ratio)
    found = system.libration_point(point)
    return n2 * found.growth_rate**2, -n2 * found.frequencies["lyapunov"] ** 2


def _small_ellipses(ratio, point):
    system, n2 = _system(ratio)
    found = system.libration_point(point)
    omega, c2 = found.frequencies["lyapunov"], found.frequencies["vertical"] ** 2
    xx, yy, nu2, flat = (
        n2 * (1 + 2 * c2),
        n2 * (1 - c2),
        n2 * omega**2,
        found.axis_ratios["lyapunov"],
    )
    shape = 1 / flat, math.sqrt(1 - flat**2), 1 / omega, 360 / omega
    return xx, yy, nu2, nu2 + xx, nu2 + yy, *shape, xx - (nu2 + xx) ** 2 / (4 * n2)


def _satellites(months):
    orbit = variational_orbit(1 / months)
    quarter = orbit.state_at(orbit.period / 4)
    return orbit.state[0], quarter[1], orbit.state[4], -quarter[3], orbit.jacobi


def _variation(multiple):
    ratios, j = variational_orbit().coefficients, multiple // 2
    return ratios[j] + ratios[-j], ratios[j] - ratios[-j]


def _fixed_perihelion(p, alpha, guess):
    def slope(e):
        return resonant_average(p, 1, e, JUPITER_E, a1=alpha).derivatives["e1"]

    return [newton(slope, guess, tol=1e-10)]


def _far_from_resonance(alpha):
    # At 15:1 the resonant terms are of degree 14 in the eccentricities, which leaves the secular.
    return _fixed_perihelion(15, alpha, alpha * JUPITER_E)


def _in_resonance(p):
    # Hill allows for Jupiter's mass in the ratio of the axes, by this logarithm.
    return _fixed_perihelion(p, 10 ** (9.9998618 - 10) * p ** (-2 / 3), {3: 0.07, 2: 0.7}[p])


RECOMPUTE = {
    "XI": _distances_from_the_sun,
    "XII-XIV": _places,
    "XVI": _squared_exponents,
    "XVII-XX": _small_ellipses,
    "XXI": _satellites,
    "The Moon's variation": _variation,
    "XXII": _far_from_resonance,
    "Hill's orbits of the second sort": _in_resonance,
}

if __name__ == "__main__":
    tables = json.loads(Path(__file__).with_suffix(".json").read_text(encoding="utf-8"))
    for name, table in tables.items():
        print(f"\n{name:<58}{'printed':>16}{'recomputed':>20}")
        for case, printed in table["rows"]:
            label = ", ".join(f"{key.replace('_', ' ')} {value}" for key, value in case.items())
            values = RECOMPUTE[name](**case)
            for column, old, new in zip(table["columns"], printed, values, strict=True):
                print(f"  {label:<43}{column:<13}{old:>16.12g}{new:>20.12g}")
                label = ""
