"""The five central configurations of three masses."""

from __future__ import annotations

import sys
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pyceul import kepler, threebody
from pyceul._arguments import Floats, real_number, require
from pyceul.kepler._arrays import frozen
from pyceul.nbody._states import one_of, system_gm
from pyceul.stability import Stability
from pyceul.threebody._central._collinear import collinear_stability
from pyceul.threebody._central._homographic import HomographicMotion
from pyceul.threebody._central._quintic import collinear_ratio

_LINES = {"L1": (0, 2, 1), "L2": (0, 1, 2), "L3": (2, 0, 1)}
_HEIGHTS = {"L4": np.sqrt(0.75), "L5": -np.sqrt(0.75)}
_NAMES = (*_LINES, *_HEIGHTS)
_SIZES, _ANGLES = ("a", "q"), ("inc", "node", "argp")
_PHASES = ("true_anomaly", "mean_anomaly", "time_from_pericentre")
_AT_COLLISION = (
    "on straight lines the bodies coincide at pericentre: give another time_from_pericentre, or "
    "for a parabola give q"
)


@dataclass(frozen=True, eq=False, kw_only=True)
class CentralConfiguration:
    """Three bodies placed so that each falls towards the barycentre in proportion to its distance.

    The side from body 0 to body 1 has length 1, and points along x.

    Attributes
    ----------
    name : str
        ``"L1"`` to ``"L5"``.
    gm : ndarray, shape (3,)
    middle : int or None
        The body that lies between the others, or None for a triangle.
    positions : ndarray, shape (3, 3)
        x, y, z of each body about the barycentre.
    sides : ndarray, shape (3,)
        The side opposite each body. These keep their digits where two bodies are very close.
    kepler_gm : float
        The side from body 0 to body 1 moves as if about a centre with this gm. At length r, a
        circular motion has the angular velocity sqrt(kepler_gm / r³).
    """

    name: str
    gm: Floats
    middle: int | None
    positions: Floats
    sides: Floats
    kepler_gm: float

    def motion(self, e: float = 0.0, **elements: float) -> HomographicMotion:
        """Return the exact motion in which the bodies keep this shape, on similar conics.

        Parameters
        ----------
        e : float, optional
            The eccentricity of all the conics, from 0 up.
        **elements
            The rest of the orbit of body 1 about body 0, as for `kepler.Elements`: `a` or `q`,
            `inc`, `node`, `argp`, and an anomaly or `time_from_pericentre` at time zero. By
            default q = 1, and the bodies start at pericentre in the x-y plane. With ``e=1`` and
            `a` they move along straight lines, by default from rest if `a` is positive.

        Examples
        --------
        >>> triangle = central_configuration([1, 2, 1], "L4")
        >>> print(triangle.motion(0.5, a=1).period / np.pi)
        1.0
        """
        for name in sorted(set(elements) - {*_SIZES, *_ANGLES, *_PHASES})[:1]:
            raise TypeError(f"motion takes e, {', '.join(_SIZES + _ANGLES + _PHASES)}; got {name}")
        given: dict[str, Any] = {"e": real_number("e", e)}
        given |= {name: real_number(name, value) for name, value in elements.items()}
        if given.keys().isdisjoint(_SIZES):
            given["q"] = 1.0
        if given["e"] == 1 and given.get("a", 0) > 0 and given.keys().isdisjoint(_PHASES):
            given["mean_anomaly"] = np.pi
        if given["e"] == 1 and not given.get("q") and not any(map(given.get, _PHASES)):
            raise ValueError(_AT_COLLISION)
        orbit = kepler.Elements(gm=self.kepler_gm, **given)
        motion = HomographicMotion(configuration=self, elements=orbit)
        if 0 in motion.collision_times:
            raise ValueError(_AT_COLLISION)
        return motion

    def stability(self, e: ArrayLike = 0.0) -> Stability:
        """Return the linear stability of the motion on ellipses, for 0 <= e < 1.

        This is `triangle_stability` or `collinear_stability`, which describe the result.
        """
        if self.middle is None:
            return threebody.triangle_stability(self.gm, e)
        return collinear_stability(self.gm[list(_LINES[self.name])], e)


def central_configuration(gm: ArrayLike, name: str) -> CentralConfiguration:
    """Return one of the five central configurations of three masses.

    Parameters
    ----------
    gm : array_like, shape (3,)
        G times each mass. They may be zero, but not two that are neighbours on a line.
    name : {"L1", "L2", "L3", "L4", "L5"}
        Where body 2 is: between the others (L1), beyond body 1 (L2), beyond body 0 (L3), or 60
        degrees ahead of body 1 (L4) or behind it (L5). With the masses in falling order, these are
        the usual names of the libration points.

    Returns
    -------
    CentralConfiguration

    Examples
    --------
    The Sun, the Earth and a spacecraft, in au:

    >>> point = central_configuration([1, 3.0404e-6, 0], "L2")
    >>> print(point.middle, f"{point.sides[0]:.8f}")
    1 0.01007820
    """
    masses, name = system_gm(gm), one_of("name", name, _NAMES)
    if len(masses) != 3:
        raise ValueError(f"gm must have shape (3,), got {masses.shape}")
    with np.errstate(all="ignore"):
        if name in _LINES:
            apart, kepler_gm = _line(masses, _LINES[name])
        else:
            corners = np.array([0, 1, 0.5 + 1j * _HEIGHTS[name]])
            apart, kepler_gm = corners[:, None] - corners, masses.sum()
        places = apart @ (masses / masses.sum())
    fits = sys.float_info.min <= kepler_gm < np.inf
    require("gm", masses.max(), fits, "in units in which the result fits in a double")
    return CentralConfiguration(
        name=name,
        gm=frozen(masses),
        middle=_LINES[name][1] if name in _LINES else None,
        positions=frozen(np.column_stack([places.real, places.imag, np.zeros(3)]) + 0.0),
        sides=frozen(np.abs(apart[[1, 2, 0], [2, 0, 1]]) if name in _LINES else np.ones(3)),
        kepler_gm=float(kepler_gm),
    )


def central_configurations(gm: ArrayLike) -> dict[str, CentralConfiguration]:
    """Return all five central configurations by name. `central_configuration` describes them.

    Examples
    --------
    >>> {name: found.middle for name, found in central_configurations([3, 2, 1]).items()}
    {'L1': 2, 'L2': 1, 'L3': 0, 'L4': None, 'L5': None}
    """
    return {name: central_configuration(gm, name) for name in _NAMES}


def _line(masses: Floats, order: tuple[int, int, int]) -> tuple[Floats, float]:
    """Return the matrix of x_i - x_j, and the square of the angular velocity."""
    (left, middle, right), ratio = order, collinear_ratio(masses[list(order)])
    apart = np.zeros((3, 3))
    apart[middle, left], apart[right, middle], apart[right, left] = 1, ratio, 1 + ratio
    apart = (apart - apart.T) / apart[1, 0]
    first, second, whole = apart[middle, left], apart[right, middle], apart[right, left]
    # From the two ends, since all their accelerations towards each other are positive.
    inward = masses[middle] / first / first + masses[middle] / second / second
    return apart, (inward + (masses[left] + masses[right]) / whole / whole) / whole
