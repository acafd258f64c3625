"""The stability of a symmetric periodic orbit, from the transfer matrix of one leg.

With that matrix [[a, b], [c, d]], the way there and back is [[ad + bc, 2 bd], [2 ac, ad + bc]].
Its half trace h obeys h^2 - 1 = 4 abcd, so each edge of an unstable range is the zero of one entry,
and no range is too thin to be found.
"""

import math
import warnings
from itertools import pairwise

import numpy as np

from pyceul._arguments import Floats
from pyceul._continuation import Corrector, Iterate
from pyceul._errors import ConvergenceError, PyceulWarning
from pyceul.stability._kinds import EPSILON
from pyceul.stability._pair import Discriminant
from pyceul.stability._result import Stability, make_stability

_THINNEST = 1e-9


def floquet_stability(
    transfer: Floats, error: Floats, frequency: Floats, period: Floats, legs_a_period: int
) -> Stability:
    """Judge orbits from matrices with their errors, whose rates are in units of `frequency`."""

    def way_back(matrix: Floats) -> Floats:
        return matrix[:, ::-1, ::-1].swapaxes(1, 2)

    with np.errstate(all="ignore"):
        monodromy, error = _product(way_back(transfer), way_back(error), transfer, error)
        if legs_a_period == 4:
            monodromy, error = _product(monodromy, error, monodromy, error)
        spectra = Discriminant.of_period(
            monodromy.T.reshape(4, -1), error.max(axis=(1, 2))
        ).spectra()
        monodromy[:, 0, 1] /= frequency
        monodromy[:, 1, 0] *= frequency
    return make_stability(spectra, period, monodromy, period.shape)


def _product(a: Floats, a_error: Floats, b: Floats, b_error: Floats) -> tuple[Floats, Floats]:
    b_size = np.abs(b) + b_error
    return a @ b, a_error @ b_size + np.abs(a) @ (b_error + EPSILON * b_size)


def edges(corrector: Corrector, members: list[Iterate], error: Floats) -> list[Iterate]:
    """Return the solutions, in order along a family, at which its stability changes."""
    found = []
    for (first, last), doubt in zip(pairwise(members), error[:-1] + error[1:], strict=True):
        before, after = first.equations.details, last.equations.details
        # An entry that is zero all along, as two are for a point mass, changes sign with its noise.
        crosses = (np.sign(before) * np.sign(after) < 0) & (np.abs(after - before) > 1e3 * doubt)
        crosses &= np.abs(after - before) > _THINNEST
        zeros = []
        for entry in range(4):
            if crosses.flat[entry]:
                zero = _zero(corrector, first, last, entry)
                if abs(zero.equations.details.flat[3 - entry]) > _THINNEST:
                    zeros.append((math.dist(first.point, zero.point), entry, zero))
                else:  # Both edges are here, as in a spherical field, so the range has no width.
                    crosses.flat[3 - entry] = False
        found += [zero for *_, zero in sorted(zeros)]
    return found


def _zero(corrector: Corrector, first: Iterate, last: Iterate, entry: int) -> Iterate:
    try:
        return corrector.locate(first, last, lambda found: found.equations.details.flat[entry])
    except ConvergenceError:
        message = "a change of stability could not be located, and is given as the next member"
        warnings.warn(message, PyceulWarning, stacklevel=6)
        return last
