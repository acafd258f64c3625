"""A nodal secular resonance, with the cubic term that keeps the inclination finite."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from pyceul._arguments import Floats, broadcast, real_array, require, require_memory
from pyceul.nbody import InvariablePlane
from pyceul.planets._secular._arrays import locked, longitude
from pyceul.planets._secular._coupling import free_rates, massive, particle_rates
from pyceul.planets._secular._inputs import Orbits, Planets, checked_axes
from pyceul.planets._secular._minor_planets import forcing
from pyceul.planets._secular._plane import referred_to
from pyceul.planets._secular._resonances import zeros_between
from pyceul.planets._units import G
from pyceul.special import laplace_b

if TYPE_CHECKING:
    from pyceul.planets._secular._system import SecularSystem

_COEFFICIENTS = ("rate", "cubic", "frequency", "forcing", "phase")
# Rounding splits a double root by the square root of the precision.
_REAL_ENOUGH = 1e-7


@dataclass(frozen=True, eq=False, kw_only=True)
class NodalResonance:
    """A massless body on a circular orbit, near resonance with one mode of the planets' nodes.

    With ``w = tan(inc) exp(i node)`` on the invariable plane, the model is::

        dw/dt = -i (rate - cubic |w|²) w + i forcing exp(i (frequency t + phase))

    `SecularSystem.nodal_resonance` gives one, or the coefficients may be given here. They
    broadcast, and are in radians a year.

    Parameters
    ----------
    rate : array_like
        How fast the node of an orbit in the plane moves backwards.
    cubic : array_like
        Positive.
    frequency : array_like
        That of the mode, which is negative. The linear resonance is at ``rate + frequency = 0``.
    forcing : array_like
        Not negative.
    phase : array_like, default 0
    a, mode : optional
        The semi-major axis and the mode's index, for the record.
    plane : nbody.InvariablePlane, optional
        The plane of the model, in the frame of the elements that `inclination_range` is given.

    Examples
    --------
    >>> model = NodalResonance(rate=8, cubic=100, frequency=-1, forcing=0.6)
    >>> model.equilibria.round(12).tolist(), model.stable.tolist()
    ([0.1, 0.2, -0.3], [True, False, True])
    """

    rate: Any
    cubic: Any
    frequency: Any
    forcing: Any
    phase: Any = 0.0
    a: Any = None
    mode: Any = None
    plane: InvariablePlane | None = None

    def __post_init__(self) -> None:
        arrays = broadcast(
            **{name: real_array(name, getattr(self, name)) for name in _COEFFICIENTS}
        )
        for name, array in zip(_COEFFICIENTS, arrays, strict=True):
            object.__setattr__(self, name, locked(array.copy()))
        require("cubic", self.cubic, self.cubic > 0, "positive")
        require("forcing", self.forcing, self.forcing >= 0, "at least 0 (add pi to the phase)")

    @property
    def equilibria(self) -> Floats:
        """The K of the solutions ``w = K exp(i (frequency t + phase))``, on a last axis of three.

        The first continues the linear solution from large rates, the second is the saddle, and
        both are NaN beyond the fold at which they meet. The third always exists, and is negative.
        """
        detuning, push, scale = self._scaled()
        third, half = detuning / 3, push / 2
        excess = half * half - third**3
        # At a fold that was found to the last bit, the two roots are still there.
        has_three = (third > 0) & (excess <= 1e-11 * half * half)
        with np.errstate(all="ignore"):
            angle = np.arccos(np.minimum(half / third**1.5, 1)) / 3
            cube = np.cbrt(half + np.sqrt(excess))
            # Cardano's two cube roots cancel when the detuning is negative; this form does not.
            lone = -push / (cube * cube - third + (third / cube) ** 2)
            far = np.where(has_three, -2 * np.sqrt(third) * np.cos(angle), lone)
            far = np.where((push == 0) & ~has_three, 0.0, far)
            saddle = np.where(has_three, 2 * np.sqrt(third) * np.cos(np.pi / 3 - angle), np.nan)
            roots: Floats = np.stack([-push / (far * saddle), saddle, far], axis=-1)
        roots *= scale[..., None]
        return roots

    @property
    def stable(self) -> Any:
        """Which of `equilibria` exist and are centres of libration."""
        return np.isfinite(self.equilibria) & np.array([True, False, True])

    def inclination_range(self, inc: ArrayLike, node: ArrayLike, t: ArrayLike = 0.0) -> Any:
        """Return the least and the greatest inclination that a body ever has in the model.

        They come from the model's integral, and are inclinations to the invariable plane.

        Parameters
        ----------
        inc, node : array_like
            The body's elements, in the frame in which the planets' were given.
        t : array_like, default 0
            The time of these elements, in years.

        Returns
        -------
        least, greatest : ndarray
        """
        given = {"inc": inc, "node": node, "t": t}
        arrays = {name: real_array(name, value) for name, value in given.items()}
        tilt, node, t, _ = broadcast(**arrays, resonance=np.asarray(self.rate))
        require_memory(f"the ranges of {tilt.size} bodies", 500 * tilt.size)
        require("inc", tilt, np.abs(tilt) <= np.pi, "in radians, at most pi in size")
        if self.plane is not None:
            flat = referred_to(self.plane, Orbits(*map(np.ravel, (tilt, tilt, node, node))))
            tilt, node = flat.inc.reshape(t.shape), flat.node.reshape(t.shape)
        require("inc", tilt, np.abs(tilt) < np.pi / 2, "below pi/2 on the invariable plane")
        start = np.tan(tilt) * np.exp(1j * (node - self.frequency * t - self.phase))
        detuning, push, scale = self._scaled(np.abs(start))
        least, greatest = _radial_range(detuning, push, start / scale)
        return np.arctan(least * scale), np.arctan(greatest * scale)

    def _scaled(self, size: Any = 0.0) -> tuple[Any, Any, Any]:
        """Return the detuning and forcing for a cubic term of 1, in a unit of w that suits them."""
        detuning, push = (self.rate + self.frequency) / self.cubic, self.forcing / self.cubic
        scale = np.maximum(np.maximum(np.sqrt(np.abs(detuning)), np.cbrt(push)), size)
        scale = np.where(scale > 0, scale, 1.0)
        return detuning / scale**2, push / scale**3, scale


def _radial_range(detuning: Floats, push: Floats, start: Any) -> tuple[Floats, Floats]:
    """Return the range of |W| on a level curve of detuning |W|²/2 - |W|⁴/4 - push Re W.

    |W| turns only where W is real, at the roots of a quartic. In order of size, they bound one
    range or two.
    """
    radius = np.abs(start)
    level = detuning * radius**2 / 2 - radius**4 / 4 - push * start.real
    companion = np.zeros((*radius.shape, 4, 4))
    companion[..., [1, 2, 3], [0, 1, 2]] = 1
    companion[..., 0, 1:] = np.stack([2 * detuning, -4 * push, -4 * level], axis=-1)
    roots = np.linalg.eigvals(companion)
    is_real = np.abs(roots.imag) <= _REAL_ENOUGH * np.abs(roots)
    ends = np.sort(np.where(is_real, np.abs(roots), np.inf), axis=-1)
    is_outer = ends[..., 2] - radius < radius - ends[..., 1]
    least, greatest = (np.where(is_outer, ends[..., 2 + k], ends[..., k]) for k in (0, 1))
    greatest = np.where(np.isfinite(greatest), greatest, radius)
    return np.minimum(least, radius), np.maximum(greatest, radius)


def nodal_resonance(
    system: SecularSystem, a: ArrayLike, mode: int | None, frequency: float | None
) -> NodalResonance:
    """Implement `SecularSystem.nodal_resonance`."""
    radii = checked_axes("a", real_array("a", a))
    require("a", radii, ~np.isin(radii, massive(system._planets)[1]), "unequal to a planet's")
    require_memory(f"a model at {radii.size} places", 80 * radii.size * len(system.names))
    flat = radii.ravel()
    turning = particle_rates(system._planets, 1, flat)
    rate = -free_rates(system._planets, flat, turning)[1]
    real, imaginary = forcing(system, turning, nodal=True)
    pushes, is_plane = real + 1j * imaginary, system.nodes._is_plane[0]
    if is_plane.all() or (mode is not None and is_plane[mode]):
        raise ValueError("the mode of the invariable plane does not move, and has no resonance")
    is_idle = is_plane | ~system._forcing_modes(nodal=True)
    if is_idle.all() or (mode is not None and is_idle[mode]):
        raise ValueError("the mode of a massless planet forces nothing, and has no resonance")
    if mode is not None:
        modes = np.full(flat.shape, mode)
    elif frequency is not None:
        modes = np.full(flat.shape, np.where(is_idle, np.inf, abs(system.s - frequency)).argmin())
    else:
        response = np.abs(pushes) / (np.abs(rate + system.s[:, None]) + 1e-16 * rate)
        modes = np.where(is_idle[:, None], -1, response).argmax(axis=0)
    push = pushes[modes, np.arange(len(flat))].reshape(radii.shape)
    has_plane = is_plane.any() or system.plane == "invariable"
    return NodalResonance(
        rate=rate.reshape(radii.shape),
        cubic=_cubic_coefficient(system._planets, flat).reshape(radii.shape),
        frequency=system.s[modes].reshape(radii.shape) if frequency is None else frequency,
        forcing=np.abs(push),
        phase=longitude(push),
        a=locked(radii.copy()),
        mode=locked(modes.reshape(radii.shape)),
        plane=system.invariable_plane if has_plane else None,
    )


def nodal_fold(
    system: SecularSystem, near: float, mode: int | None, frequency: float | None
) -> NodalResonance:
    """Implement `SecularSystem.nodal_fold`."""
    mode = int(nodal_resonance(system, near, mode, frequency).mode)

    def excess(a: Floats) -> Floats:
        model = nodal_resonance(system, a, mode, frequency)
        critical = 3 * np.cbrt(model.cubic) * np.cbrt(model.forcing / 2) ** 2
        share: Floats = (model.rate + model.frequency - critical) / model.rate
        return share

    radii = massive(system._planets)[1]
    low = radii[radii < near].max(initial=max(near / 100, 1e-12))
    high = radii[radii > near].min(initial=min(near * 100, 1e12))
    # The nodes crowd towards the planets, where everything changes fastest.
    nodes = low * (high / low) ** (1 / (1 + np.exp(-np.linspace(-12, 12, 4001))))
    nodes = nodes[(nodes > low) & (nodes < high)]
    changes = np.flatnonzero(np.diff(excess(nodes) > 0))
    if not len(changes):
        raise ValueError(f"mode {mode} has no fold between {low:.6g} and {high:.6g} au")
    folds = zeros_between(excess, nodes[changes], nodes[changes + 1])
    return nodal_resonance(system, folds[np.abs(folds - near).argmin()], mode, frequency)


def _cubic_coefficient(planets: Planets, a: Floats) -> Floats:
    masses, radii = (values[:, None] for values in massive(planets))
    outer = np.maximum(a, radii)
    alpha = np.minimum(a, radii) / outer
    rings = masses * alpha**2 * (2 * laplace_b(2.5, 0, alpha) + laplace_b(2.5, 2, alpha)) / outer
    # The bulge turns a node at a rate proportional to cos(inc).
    return sum(
        3 / 32 * np.sqrt(G / (planets.star.mass * a)) * rings, planets.star.oblate_rate(a) / 2
    )
