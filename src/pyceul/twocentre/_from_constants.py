"""A state that has given constants of the motion, and given phases."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from pyceul._arguments import Floats, real_array, require
from pyceul.twocentre._classes import NO_MOTION, TOLERANCE, classify_constants
from pyceul.twocentre._closed_form import (
    Integrals,
    checked_states,
    find_integrals,
    prepare,
    states_at_phases,
)
from pyceul.twocentre._coordinates import place_at
from pyceul.twocentre._curves import allowed_range

if TYPE_CHECKING:
    from pyceul.twocentre._centres import TwoCentres


def state_with(centres: TwoCentres, wanted: Integrals, centre: int, outer: bool) -> Floats:
    """Return a state well inside the allowed region, at which lam and mu are both growing."""
    c, (energy, alpha, spin) = centres.c, wanted
    lams, mus = _spatial_ranges(centres, wanted) if spin else _planar_ranges(centres, wanted)
    inner, furthest = lams[-1 if outer else 0]
    # Far out, the rounding of a state would blur its separation constant.
    lam = min((inner + furthest) / 2, 2 * inner)
    mu = sum(mus[0 if centre == 1 else -1]) / 2
    at = place_at(c, lam, mu)
    u_square = 2 * ((energy * lam + (centres.gm1 + centres.gm2)) * lam + alpha)
    v_square = -2 * ((energy * mu + (centres.gm1 - centres.gm2)) * mu + alpha)
    if spin:
        u_square -= (spin / at.sinh) ** 2
        v_square -= (spin / at.sin) ** 2
    u_rate = np.sqrt(max(u_square, 0)) if inner < furthest else 0
    v_rate = -np.sqrt(max(v_square, 0)) if at.sin else 0
    if not at.stretch:
        raise ValueError(
            f"the energy {energy} and the separation constant {alpha} allow no motion that can be "
            "told from a centre"
        )
    return checked_states(centres, at.state(c, u_rate, v_rate, spin))


def escaping(centres: TwoCentres, states: Floats) -> Floats:
    """Return states of zero energy, made just faster where rounding has left them bound."""
    lack = -np.expand_dims(find_integrals(centres, states).energy, -1)
    position, velocity = states[..., :3], states[..., 3:]
    square = (velocity**2).sum(axis=-1, keepdims=True)
    # A body that is all but at rest is left alone.
    mend = (lack > 0) & (lack < 1e-9 * square)
    gain = np.where(mend, lack / np.where(mend, square, 1) + 2.0**-51, 0)
    return np.concatenate([position, velocity * (1 + gain)], axis=-1)


def _planar_ranges(centres: TwoCentres, wanted: Integrals) -> list[Floats]:
    energy, alpha = np.array(wanted.energy), np.array(wanted.separation_constant)
    found = classify_constants(centres, energy, alpha, TOLERANCE)
    if found.kind == NO_MOTION:
        least, greatest = allowed_range(centres, energy)
        raise ValueError(
            f"the energy {energy} and the separation constant {alpha} allow no motion: at that "
            f"energy the constant must be from {least:.15g} to {greatest:.15g}"
        )
    return [ranges[~np.isnan(ranges[:, 0])] for ranges in (found.lam_ranges, found.mu_ranges)]


def _spatial_ranges(centres: TwoCentres, wanted: Integrals) -> list[Floats]:
    c, (energy, alpha, spin) = centres.c, wanted
    ranges = []
    for name, sign, low, high in (("lam", 1, 1, np.inf), ("mu", -1, -1, 1)):
        factor = np.array([energy * c, centres.gm1 + sign * centres.gm2, alpha / c])
        barrier = spin / c * spin / 2
        roots = np.roots(np.polysub(np.convolve([1, 0, -1], factor), [barrier])).real
        # A double root that rounding has made complex gives an interval of no length.
        ends = np.array([low, *np.sort(roots[(low < roots) & (roots < high)]), high])
        s = np.minimum((ends[:-1] + ends[1:]) / 2, 2 * np.abs(ends[:-1]) + 1)
        width = (s - 1) * (s + 1)
        excess = width * np.polyval(factor, s) - barrier
        slack = TOLERANCE * np.abs(width) * np.polyval(np.abs(factor), np.abs(s))
        is_open = excess >= -slack
        edges = np.flatnonzero(np.diff(is_open, prepend=False, append=False))
        if not len(edges):
            raise ValueError(
                f"the energy {energy}, the separation constant {alpha} and the angular momentum "
                f"{spin} allow no motion: no value of {name} is possible"
            )
        ranges.append(c * ends[edges].reshape(-1, 2))
    return ranges


def moved_to_phases(centres: TwoCentres, state: Floats, phases: ArrayLike) -> Floats:
    """Return states of the same orbit with z = 0 and y >= 0, at phases of shape (..., 2)."""
    wanted = real_array("phases", phases)
    if wanted.shape[-1:] != (2,):
        raise ValueError(
            f"phases must have a last axis of lam's and mu's, got shape {wanted.shape}"
        )
    require("phases", wanted, np.abs(wanted) < 1e9, "below 1e9 in size")
    facts, records = prepare(centres, state)
    if np.isinf(facts["lam_max"]):
        inside = np.abs(wanted[..., 0]) < np.pi
        require("the phase of an escaping lam", wanted[..., 0], inside, "between -pi and pi")
    x, y, z, vx, vy, vz = np.moveaxis(states_at_phases(records, wanted), -1, 0)
    rho = np.hypot(y, z)
    across = (vy + 1j * vz) * np.where(rho > 0, (y - 1j * z) / np.where(rho > 0, rho, 1), 1)
    states = np.stack([x, rho, 0 * x, vx, across.real, across.imag], axis=-1) + 0.0
    return checked_states(centres, states)
