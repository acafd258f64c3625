"""The edges of the tongues of instability of swings, as values of the mobility across.

The angle through which a tilt turns in its phase plane during half a swing grows steadily with that
mobility. An entry of the half-period matrix is zero where the angle is a whole number of right
angles, and that number is the tongue's. So each edge is the one root of a rising function, at any
amplitude, and cannot be mistaken for its neighbour.
"""

import warnings
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ceulib._jets import Tape
from pyceul._arguments import Floats, broadcast, real_array, require, require_memory, whole_number
from pyceul._errors import PyceulWarning
from pyceul.rigidbody._motions import Motions
from pyceul.stability._kinds import EPSILON
from pyceul.taylor._stepping import in_parts, integrate
from pyceul.taylor._tracing import trace

_HIGHEST_TONGUE = 1000
_LARGEST_MOBILITY = 1000


def tongue_edges(
    number: int,
    amplitude: ArrayLike,
    mobility_along: ArrayLike,
    mobility_coupling: ArrayLike,
    *,
    series: bool = False,
) -> Floats:
    """Return the two values of `HeavyBody.mobility_across` between which swings are unstable.

    Parameters
    ----------
    number : int
        Of the tongue, from 1 to 1000. It starts at amplitude 0 from number² / 4. An odd tongue has
        multipliers beyond -1, and an even one beyond +1.
    amplitude : array_like
        In radians, from 0 to below pi.
    mobility_along, mobility_coupling : array_like
        The body's other two mobilities, at most 1000 in size. All three arrays broadcast.
    series : bool, optional
        Use the series in k = sin(amplitude / 2) up to k**4, for tongues 1 to 4, in place of the
        edges themselves. They correct those of Arkhangelsky (1959).

    Returns
    -------
    ndarray, shape (..., 2)
        The edge on which the periodic tilt is even in time about the turning point of positive
        angle, then that on which it is odd. Either may be the greater. A value that is not above
        ``mobility_coupling**2 / mobility_along`` belongs to no body.

    Warns
    -----
    PyceulWarning
        If an edge has run off beyond ``1e4 + 4 number**2 + 100 mobility_coupling**2``, or takes too
        many steps to reach. It is NaN.

    Examples
    --------
    >>> print(tongue_edges(1, 0.1, 0.4, 0.13))
    [0.26849118 0.22941379]
    >>> print(tongue_edges(1, 0.1, 0.4, 0.13, series=True))
    [0.26849103 0.22941399]
    """
    name = "number, for the series," if series else "number"
    number = whole_number(name, number, 1, 4 if series else _HIGHEST_TONGUE)
    amplitude, along, coupling = broadcast(
        amplitude=real_array("amplitude", amplitude),
        mobility_along=real_array("mobility_along", mobility_along),
        mobility_coupling=real_array("mobility_coupling", mobility_coupling),
    )
    require("mobility_along", along, (along >= 0) & (along <= _LARGEST_MOBILITY), "from 0 to 1000")
    require("mobility_coupling", coupling, abs(coupling) <= _LARGEST_MOBILITY, "from -1000 to 1000")
    require_memory(f"an array of {along.size} tongues", 2000 * along.size)
    motions = Motions.from_amplitude(amplitude.ravel())
    if series:
        edges = _series(number, motions.modulus[:, 0], along.ravel(), coupling.ravel())
    else:
        edges = _traced(number, motions, along.ravel(), coupling.ravel())
    return edges.reshape(*along.shape, 2)


def series_coefficients(number: int, g: Any, d: Any) -> tuple[list[Any], list[Any]]:
    """Return those of k^0 to k^4 for the even edge and the odd, from along g and coupling d."""
    s = d * d
    if number == 2:
        fourth = 512 * s * s - 160 * s * g + 48 * s - 32 * g * g + 86 * g - 39
        return [1, 0, 0, 0, 0], [1, 0, 16 * s - 8 * g + 5, 0, -fourth / 2]
    if number == 4:
        second = 8 * s - 25 * g + 25
        even = second * (32 * s + 3950 * g - 4325)
        odd = 256 * s * s + 18800 * s * g - 27800 * s - 58250 * g * g + 159625 * g - 94625
        return [4, 0, 2 * second / 5, 0, -even / 3000], [4, 0, 2 * second / 5, 0, -odd / 3000]
    if number == 1:
        fourth = 400 * s * s - 3808 * s * g + 4024 * s + 1552 * g * g + 856 * g - 311
        second, third = -5 * (4 * s + 4 * g - 1) / 8, -d * (60 * s - 100 * g - 7) / 16
        terms = [1 / 4, 3 * d, second, third, -fourth / 384]
    else:
        fourth = 634 * s * s - 10704 * s * g + 11060 * s + 14096 * g * g - 29480 * g + 14265
        second, third = (34 * s - 52 * g + 45) / 8, 5 * d * (12 * s - 20 * g + 13) / 16
        terms = [9 / 4, 0, second, third, fourth / 640]
    return terms, [term * (-1) ** power for power, term in enumerate(terms)]


def _series(number: int, k: Floats, along: Floats, coupling: Floats) -> Floats:
    edges = series_coefficients(number, along, coupling)
    return np.column_stack([sum(c * k**power for power, c in enumerate(edge)) for edge in edges])


def _traced(number: int, motions: Motions, along: Floats, coupling: Floats) -> Floats:
    from scipy.optimize.elementwise import bracket_root, find_root

    cos, sin, *_, duration = motions.descent[..., 0]
    columns = [np.repeat(values, 2) for values in (along, coupling, cos, sin, duration)]
    arguments = (*columns, np.tile([0.0, 1.0], len(along)), number)
    tip = np.full(2 * len(along), number**2 / 4)
    reach = 1e4 + 4 * number**2 + 100 * columns[1] ** 2
    around = bracket_root(
        _clipped_turn, tip - number, tip + number, args=(reach, *arguments), factor=4, maxiter=16
    )
    bracket = np.clip(around.bracket, -reach, reach)
    found = find_root(
        _excess_turn, (bracket[0], bracket[1]), args=arguments, tolerances={"xatol": EPSILON}
    )
    lost = ~(around.success & found.success)
    if lost.any():
        message = (
            f"{np.count_nonzero(lost)} of {lost.size} edges were not found within "
            f"{reach[lost].min():.0e} of zero, and are NaN: a tongue "
            "can run off to infinity at a finite amplitude"
        )
        warnings.warn(message, PyceulWarning, stacklevel=3)
    return np.where(lost, np.nan, found.x).reshape(-1, 2)


def _clipped_turn(across: Floats, reach: Floats, *arguments: Floats) -> Floats:
    """Return `_excess_turn` within reach, and then NaN, which ends the search on that side."""
    values = np.full(len(across), np.nan)
    wanted = np.abs(across) < 5 * reach
    if wanted.any():
        within = np.clip(across, -reach, reach)[wanted]
        values[wanted] = _excess_turn(within, *(argument[wanted] for argument in arguments))
    return values


def _excess_turn(across: Floats, *arguments: Floats) -> Floats:
    """Return the angle turned in half a swing by the even or the odd tilt, less the tongue's."""
    along, coupling, cos, sin, duration, is_odd, number = arguments
    # The ascent is the mirrored body's descent, backwards, from the angle wanted at the far end.
    first, last = np.pi / 2 * is_odd, np.pi / 2 * ((is_odd + number) % 2)
    # Any scale of the momentum keeps right angles; this one makes the angle turn most evenly.
    scale = np.sqrt(np.maximum(np.abs(across), 0.25))
    run = integrate(
        _angle_tape(),
        in_parts(np.column_stack([0 * sin, sin, cos, first, last]), 1),
        in_parts(np.column_stack([across, along, coupling, scale]), 1),
        in_parts(duration),
    )
    turned = run.state[:, 3:, 0].sum(axis=1) - first - last
    return np.where(run.failed, np.nan, turned - number * np.pi / 2)


@cache
def _angle_tape() -> Tape:
    def rates(_time: Any, y: list[Any], *parameters: Any) -> list[Any]:
        across, along, coupling, scale = parameters
        r, sin, cos = y[:3]
        turning = []
        for angle, side in zip(y[3:], (1, -1), strict=True):
            # The angle turns at twice the Hamiltonian, on a unit circle of tilt and momentum.
            tilt, momentum = np.cos(angle), -np.sin(angle) / scale
            m1, m2 = sin * momentum - r * cos * tilt, cos * momentum + r * sin * tilt
            kinetic = along * m1 * m1 + 2 * side * coupling * m1 * m2 + across * m2 * m2
            turning.append(scale * (kinetic + cos * tilt * tilt))
        return [-sin, r * cos, -r * sin, *turning]

    return trace(rates, [3, 2], 4)
