"""The ranges of amplitude, or of a rotation's modulus, in which one body is unstable."""

import warnings
from collections.abc import Callable
from functools import partial

import numpy as np

from pyceul._arguments import Floats
from pyceul._errors import IntegrationError, PyceulWarning
from pyceul.rigidbody._cases import Cases
from pyceul.rigidbody._edges import edge_values, exact_edge_values
from pyceul.rigidbody._mobility import Bodies
from pyceul.rigidbody._motions import Motions
from pyceul.rigidbody._verdict import judge
from pyceul.stability._boundaries import roots_on_segments
from pyceul.stability._kinds import EPSILON, VERDICTS

_NEAREST_TO_AN_END = 1e-12
_LARGEST_FREQUENCY = 30
# The trace of a swing is a product of two entries.
_LARGEST_ENTRY = 1e150


def unstable_intervals(body: Bodies, *, rotates: bool) -> Floats:
    """Return the ends of each interval, with shape (intervals, 2)."""
    make = Motions.from_modulus if rotates else Motions.from_amplitude
    end = 1.0 if rotates else np.pi

    def cases(points: Floats) -> Cases:
        return Cases.flat(body, make(points.ravel()))

    mesh = _mesh(body, end)
    values = edge_values(cases(mesh), settle=True)
    in_range = (np.abs(values) <= (np.inf if rotates else _LARGEST_ENTRY)).all(axis=0)
    if not in_range.all():
        reached = int(np.argmin(in_range))
        if reached < 3:
            raise IntegrationError("a tilt of this body grows beyond the range of float64")
        mesh, values = mesh[:reached], values[:, :reached]
        message = (
            f"the search ends {end - mesh[-1]:.1e} short of the separatrix, where a tilt grows "
            "beyond the range of float64; the last interval may hide further edges"
        )
        warnings.warn(message, PyceulWarning, stacklevel=3)
    if len(dips := _dips(lambda points: edge_values(cases(points)), mesh, values)):
        order = np.argsort(np.append(mesh, dips))
        values = np.hstack([values, edge_values(cases(dips), settle=True)])[:, order]
        mesh = np.append(mesh, dips)[order]

    edges = _zeros(lambda points: exact_edge_values(cases(points)), mesh, values)
    ends = np.unique([0, *edges, end])
    gaps = np.column_stack([ends[:-1], ends[1:]])
    gaps = gaps[gaps[:, 1] - gaps[:, 0] > 8 * EPSILON * gaps[:, 1]]
    # Between two edges the verdict cannot change.
    kinds = judge(body, make(np.minimum(gaps, mesh[-1]).mean(axis=1))).spectra.kind
    intervals: Floats = gaps[VERDICTS[kinds] == "unstable"]
    return intervals


def _mesh(body: Bodies, end: float) -> Floats:
    """Return points that are even in the middle, and geometric towards both ends."""
    [across], [along], [coupling] = body.mobility((1,))
    with np.errstate(all="ignore"):
        frequency = np.sqrt(across) + np.sqrt(abs((across - 1) * (along - 1) - coupling**2))
    if not frequency <= _LARGEST_FREQUENCY:
        raise IntegrationError(
            f"a tilt of this body changes over {_LARGEST_FREQUENCY} times as fast as it swings, so "
            "its tongues are too many to list; ask for the stability of chosen motions"
        )
    count = int(48 * (1 + frequency))
    near = np.geomspace(_NEAREST_TO_AN_END, 4 / count * end, 40, endpoint=False)
    return np.concatenate([near, end * np.arange(4, count - 3) / count, end - near[::-1]])


def _dips(functions: Callable[[Floats], Floats], mesh: Floats, values: Floats) -> Floats:
    """Return where a function comes nearest to zero between samples: it may cross it twice."""
    from scipy.optimize.elementwise import find_minimum

    before, here, after = (
        np.sign(values[:, 1:-1]) * part for part in (values[:, :-2], values[:, 1:-1], values[:, 2:])
    )
    is_dip = (here > 0) & (before > here) & (after >= here) & (np.maximum(before, after) > 2 * here)
    which, step = np.nonzero(is_dip)
    if not len(which):
        return np.empty(0)
    found = find_minimum(
        partial(_one_of, functions),
        (mesh[step], mesh[step + 1], mesh[step + 2]),
        args=(which, np.sign(values[which, step + 1])),
    )
    points: Floats = found.x[found.f_x < 0]
    return points


def _one_of(
    functions: Callable[[Floats], Floats], points: Floats, which: Floats, sign: Floats
) -> Floats:
    return sign * functions(points)[which.astype(np.intp), np.arange(len(points))]


def _zeros(functions: Callable[[Floats], Floats], mesh: Floats, values: Floats) -> Floats:
    """Return a zero for each change between the signs that are known."""
    which, step = np.nonzero(values)
    signs = np.sign(values[which, step])
    changes = np.flatnonzero((which[1:] == which[:-1]) & (signs[1:] != signs[:-1]))

    def indicators(points: Floats) -> tuple[Floats, Floats]:
        found = functions(points)
        return found, np.ones_like(found)

    start, stop = mesh[step[changes], None], mesh[step[changes + 1], None]
    points, gates = roots_on_segments(indicators, which[changes], start, stop, tolerance=EPSILON)
    return points[gates >= 0, 0]
