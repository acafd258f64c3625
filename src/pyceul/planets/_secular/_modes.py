"""Sums of rotating vectors: their values, their bounds and their libration."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pyceul._arguments import Floats, real_array, require, require_memory
from pyceul.planets._secular._arrays import Complexes, Flags, inclination, locked, longitude
from pyceul.planets._secular._mean_rate import shares_of_rotation

_EDGE = 1 - 1e-13


@dataclass(frozen=True, eq=False, kw_only=True)
class SecularElements:
    """The elements that secular theory follows.

    Attributes
    ----------
    e, inc : ndarray
    varpi, node : ndarray
        The longitudes of pericentre and of the ascending node, in [0, 2 pi).
    """

    e: Any
    inc: Any
    varpi: Any
    node: Any


@dataclass(frozen=True, kw_only=True)
class LockedPair:
    """Two planets whose apsides, or nodes, librate about each other.

    Attributes
    ----------
    first, second : int
        The planets' indices.
    mode : int
        The index of the mode that dominates both.
    centre : float
        The mean difference of their longitudes: 0 if they are aligned, and pi if opposed.
    half_width : float
        How far the difference strays from `centre`. It is exact for two modes, and for more is an
        upper bound.
    """

    first: int
    second: int
    mode: int
    centre: float
    half_width: float


@dataclass(frozen=True, eq=False, repr=False)
class SecularModes:
    """The vectors ``e exp(i varpi)``, or ``sin(inc) exp(i node)``, as sums of uniform rotations.

    Bounds, libration and mean rates leave out the mode of the invariable plane, and so refer to
    that plane. They assume that the frequencies have no rational relation.

    Attributes
    ----------
    amplitudes : ndarray of complex, shape (..., bodies, modes)
        Each mode's part of each body's vector at time 0. Where frequencies are equal, the last of
        those modes holds their sum.
    """

    amplitudes: Complexes
    _rates: Floats  # broadcasts against the amplitudes, as does the next
    _is_plane: Flags

    @property
    def frequencies(self) -> Floats:
        """The frequency of each of `amplitudes`, in radians a year."""
        return np.broadcast_to(self._rates, self.amplitudes.shape)

    @property
    def largest(self) -> Any:
        """The upper bound on each body's e, or sin(inc): the sum of its amplitudes."""
        _, leading, rest = self._ranking
        return leading + rest

    @property
    def smallest(self) -> Any:
        """The lower bound: the greatest amplitude less all the others, or zero."""
        _, leading, rest = self._ranking
        return np.maximum(leading - rest, 0)

    @property
    def dominant(self) -> Any:
        """The index of the mode that outweighs all the others together, or -1 if none does."""
        mode, leading, rest = self._ranking
        return np.where(leading > rest, mode, -1)[()]

    @property
    def half_width(self) -> Any:
        """How far the longitude strays from that of the dominant mode; NaN if there is none."""
        _, leading, rest = self._ranking
        return np.arcsin(rest / np.where(leading > rest, leading, np.nan))

    @cached_property
    def mean_rate(self) -> Any:
        """The mean motion of the longitude, in radians a year; NaN for a vector that stays zero.

        It is the dominant mode's frequency. Without one it is the weighted mean of Bohl and Weyl,
        within 1e-4 of the spread of the frequencies, which takes milliseconds for each such body.
        """
        mode, leading, rest = self._ranking
        rates = np.take_along_axis(self.frequencies, mode[..., None], axis=-1)[..., 0]
        rates = np.where(leading > rest, rates, np.nan)
        is_open = (leading <= rest) & (leading > 0) & np.isfinite(rest)
        shares = shares_of_rotation(self._sizes()[is_open])
        rates[is_open] = (shares * self.frequencies[is_open]).sum(axis=-1)
        return locked(rates)

    def at(self, t: ArrayLike) -> Complexes:
        """Return the complex vectors after `t` years, with shape ``t.shape + (..., bodies)``."""
        times, shape = real_array("t", t), self.amplitudes.shape[:-1]
        require("t", times, np.abs(times) <= 1e100, "at most 1e100 years in size")
        require_memory(f"the output at {times.size} times", 96 * times.size * int(np.prod(shape)))
        vectors = np.zeros((*times.shape, *shape), complex)
        for mode in range(self.amplitudes.shape[-1]):
            phases = np.multiply.outer(times, self._rates[..., mode])
            vectors += self.amplitudes[..., mode] * np.exp(1j * phases)
        return vectors[()]

    def __repr__(self) -> str:
        *bodies, modes = self.amplitudes.shape
        return f"<SecularModes: {modes} modes for bodies of shape {tuple(bodies)}>"

    def _sizes(self) -> Floats:
        return np.where(self._is_plane, 0.0, np.abs(self.amplitudes))

    @cached_property
    def _ranking(self) -> tuple[Any, Any, Any]:
        """The greatest amplitude's mode and size, and the sum of the others."""
        sizes = self._sizes()
        mode = np.asarray(sizes.argmax(axis=-1))
        leading = sizes.max(axis=-1)
        np.put_along_axis(sizes, mode[..., None], 0, axis=-1)
        rest = sizes.sum(axis=-1)
        # An orbit that starts circular often lies just on the edge, which rounding must not tip.
        return (
            mode,
            leading,
            np.where((rest < leading) & (rest > _EDGE * leading), leading, rest)[()],
        )

    def _taken(self, index: Any) -> SecularModes:
        return SecularModes(
            locked(self.amplitudes[index]), self._rates[index], self._is_plane[index]
        )

    def _about_plane(self) -> SecularModes:
        return SecularModes(self.amplitudes * ~self._is_plane, self._rates, self._is_plane)


def elements_of(eccentricity_vectors: Any, inclination_vectors: Any) -> SecularElements:
    """Return the elements that these complex vectors stand for."""
    return SecularElements(
        e=locked(np.abs(eccentricity_vectors)),
        inc=locked(inclination(np.abs(inclination_vectors))),
        varpi=locked(longitude(eccentricity_vectors)),
        node=locked(longitude(inclination_vectors)),
    )


def locked_pairs(modes: SecularModes) -> tuple[LockedPair, ...]:
    """Return the pairs of one system's planets that have the same dominant mode."""
    dominant, widths, sizes = modes.dominant.tolist(), modes.half_width, modes._sizes()
    pairs = []
    for first, second in combinations(range(len(dominant)), 2):
        if (mode := dominant[first]) < 0 or mode != dominant[second]:
            continue
        one, other = (modes.amplitudes[k] / modes.amplitudes[k, mode] for k in (first, second))
        minor = [k for k in np.flatnonzero(sizes[first] + sizes[second]) if k != mode]
        width = widths[first] + widths[second]
        if len(minor) == 1:
            width = _two_mode_width(one[minor[0]], other[minor[0]])
        centre = abs(np.angle(modes.amplitudes[first, mode] / modes.amplitudes[second, mode]))
        # Only a multiple root can hold two vectors at another angle than 0 or pi.
        nearest = np.pi * round(centre / np.pi)
        centre = nearest if abs(centre - nearest) < 1e-12 else centre
        pairs.append(
            LockedPair(
                first=first, second=second, mode=mode, centre=float(centre), half_width=float(width)
            )
        )
    return tuple(pairs)


def _two_mode_width(one: complex, other: complex) -> float:
    """Return half the angle that (1 + one x) / (1 + other x) sweeps as x goes round the circle."""
    return float(np.arcsin(min(abs(one - other) / abs(1 - one * other.conjugate()), 1)))
