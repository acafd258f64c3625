"""Put a member of a family on a target beyond the digits of a double.

Under a small secondary the Jacobi constant hardly changes along a family, so an orbit that met it
only to rounding would have multipliers far outside their error from those of the orbit asked for.
"""

from dataclasses import replace

import numpy as np

from pyceul._arguments import Floats
from pyceul._double_double import Pair
from pyceul._shooting import Shooting
from pyceul.threebody._families import _frame
from pyceul.threebody._families._frame import X, Y, Z
from pyceul.threebody._families._kinds import Kind
from pyceul.threebody._families._search import Target

_LONGEST_SLIDE, _LEAST_SLOPE = 1e-7, 1e-5


def aimed(kind: Kind, shooting: Shooting, along: Floats, target: Target) -> tuple[Shooting, Floats]:
    """Slide the mesh `along` its family, and return it with the normal that holds the target.

    Where the quantity turns back it does not single out a member, and the mesh stays.
    """
    value, gradient = _linearised(kind, shooting, target.name)
    normal = (gradient[:6] * shooting.units[0]) @ shooting.freedom[:6]
    normal += gradient[6] * shooting.span_units[0] * shooting.freedom[-1]
    miss, slope, size = (Pair(target.value) - value).high, normal @ along, np.linalg.norm(normal)
    if not abs(slope) > max(abs(miss) / _LONGEST_SLIDE, _LEAST_SLOPE * size):
        return shooting, along
    return replace(shooting, mesh=shooting.mesh_at(along * (miss / slope))), normal / size


def _linearised(kind: Kind, shooting: Shooting, name: str) -> tuple[Pair, Floats]:
    """Return a quantity, and its gradient by the start and the period."""
    starts, unit = shooting.mesh.nodes[:1], np.eye(7)
    if name == "period":
        return shooting.mesh.spans[0], unit[6]
    if name == "jacobi":
        gradient = _frame.jacobi_gradient(shooting.flow.rates_at(starts))
        return _frame.precise_jacobi(kind.mu, starts)[0], np.append(gradient, 0)
    axes = [X, Y] if kind.symmetry.is_planar else [Z]
    offsets = (starts[0] - Pair(kind.centre))[axes]
    amplitude = (offsets * offsets).total().sqrt()
    return amplitude, offsets.high @ unit[axes] / amplitude.high
