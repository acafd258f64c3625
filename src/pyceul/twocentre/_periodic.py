"""A periodic orbit with its stability, and the orbits of a given resonance."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from pyceul._arguments import Floats
from pyceul.stability._kinds import Kind, Spectra
from pyceul.stability._result import Stability, make_stability
from pyceul.twocentre._classes import TOLERANCE
from pyceul.twocentre._closed_form import Integrals, prepare
from pyceul.twocentre._curves import allowed_range, landmarks, whole_curves
from pyceul.twocentre._from_constants import state_with
from pyceul.twocentre._orbit import Orbit, make_orbit

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from pyceul.twocentre._centres import TwoCentres

KINDS = ("satellite", "lemniscate", "planetary")
# How near a dividing curve an orbit is sought, relative to the constants. The rotation number
# changes there as the logarithm of the distance, so rounding would keep a nearer one from closing.
_MARGIN = 1e-11


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class PeriodicOrbit:
    """An orbit that closes, or the equilibrium.

    Attributes
    ----------
    state : ndarray, shape (6,)
    period : float
        The time after which that state returns.
    stability : Stability
        The method that made the orbit says which perturbations it covers.
    orbit : Orbit
        The orbit through `state`, with its constants, its class and its later states.
    """

    state: Floats
    period: float
    stability: Stability
    orbit: Orbit

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw one period."""
        return self.orbit.plot(ax, duration=self.period)

    def __repr__(self) -> str:
        return (
            f"<PeriodicOrbit: {self.orbit._title}, period {self.period:.10g}, "
            f"{self.stability.verdict}>"
        )


def closed_orbit(orbit: Orbit, stability: Stability) -> PeriodicOrbit:
    """Return an orbit with the period of its stability."""
    return PeriodicOrbit(
        state=orbit.start, period=stability.period, stability=stability, orbit=orbit
    )


def resonant_orbit(
    centres: TwoCentres, energy: float, cycles: tuple[int, int], kind: str, centre: int
) -> PeriodicOrbit:
    """Implement `TwoCentres.periodic_orbit`."""
    from scipy.optimize import brentq

    lam_cycles, mu_cycles = (count // math.gcd(*cycles) for count in cycles)
    low, high = _interval(centres, energy, kind, centre)

    def start(alpha: float) -> Floats:
        return state_with(centres, Integrals(energy, alpha, 0), centre, outer=False)

    def rotation(alpha: float) -> float:
        facts, _ = prepare(centres, start(alpha))
        return float(facts["lam_half_period"] / facts["mu_half_period"])

    wanted, reached = mu_cycles / lam_cycles, sorted([rotation(low), rotation(high)])
    if not reached[0] < wanted < reached[1]:
        raise ValueError(
            f"no {kind} orbit of energy {energy} has the rotation number {mu_cycles}/{lam_cycles}: "
            f"those that can be resolved go from {reached[0]:.9g} to {reached[1]:.9g}"
        )
    resolution = 2.0**-54 * (high - low)
    alpha = brentq(lambda a: rotation(a) - wanted, low, high, xtol=resolution, maxiter=500)
    orbit = make_orbit(centres, start(alpha), TOLERANCE)

    # In a cycle of lam and mu, the axis is crossed at each end of a range that lies on it.
    crossings = {"satellite": lam_cycles + mu_cycles, "lemniscate": lam_cycles, "planetary": 0}
    rounds = 1 + crossings[kind] % 2
    times = lam_cycles * orbit._facts["lam_time"] + mu_cycles * orbit._facts["mu_time"]
    step = 1e-4 * min(alpha - low, high - alpha) + 4 * math.ulp(alpha)
    twist = (rotation(alpha + step) - rotation(alpha - step)) / (2 * step)
    monodromy = np.array([[1, 2 * np.pi * rounds * lam_cycles * twist], [0, 1]])
    codes = np.array([Kind.DEFECTIVE], np.uint8)
    spectra = Spectra(codes, np.ones(1), np.zeros(1), np.ones((1, 2), np.complex128))
    return closed_orbit(orbit, make_stability(spectra, 2 * rounds * times, monodromy, ()))


def _interval(centres: TwoCentres, energy: float, kind: str, centre: int) -> tuple[float, float]:
    """Return the separation constants of a kind, in which its rotation number is monotonic."""
    curves = {name: float(alpha) for name, alpha in whole_curves(centres, energy).items()}
    swings = energy < landmarks(centres)["hyperbola"]
    split = curves["hyperbola"] if swings else min(curves["ray 1"], curves["ray 2"])
    low, high = {
        "planetary": (float(allowed_range(centres, energy)[0]), curves["segment"]),
        "lemniscate": (curves["segment"], split),
        "satellite": (max(curves["segment"], split), curves[f"ray {centre}"]),
    }[kind]
    margins = [
        _MARGIN * max(abs(end), (centres.gm1 + centres.gm2) * centres.c) for end in (low, high)
    ]
    if not low + margins[0] < high - margins[1]:
        about = f" about centre {centre}" if kind == "satellite" else ""
        raise ValueError(f"there is no {kind} orbit{about} of energy {energy}")
    return low + margins[0], high - margins[1]
