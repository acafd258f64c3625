"""An axisymmetric potential with a plane of symmetry."""

from __future__ import annotations

import numbers
from collections.abc import Callable, Mapping
from typing import Any

from numpy.typing import ArrayLike

from pyceul._arguments import Floats, real_number
from pyceul._errors import TraceError
from pyceul.axisymmetric import _models, _points, _radii
from pyceul.axisymmetric._circular import CircularOrbit, circular_orbits
from pyceul.axisymmetric._models import EARTH, JUPITER, SATURN
from pyceul.axisymmetric._symmetry import (
    KINK,
    is_plainly_even,
    require_even,
    require_smooth,
    trial_radii,
)
from pyceul.taylor._formula import Formula


class Potential:
    """A potential phi(rho, z), even in z, in which the acceleration is -grad phi.

    Any consistent units work. Potentials can be added, summed and multiplied by a number, and they
    pickle whatever function they came from.

    Parameters
    ----------
    phi : callable
        Of the distance from the axis and the height. It is traced once, as by `pyceul.taylor`, and
        must be one smooth formula in arithmetic and NumPy's functions.

    Raises
    ------
    ValueError
        If it is not even in z, or has a kink in the plane z = 0.
    TraceError
        If it cannot be traced.

    Examples
    --------
    >>> import numpy as np
    >>> halo = Potential(lambda rho, z: 0.5 * np.log(rho**2 + (z / 0.8) ** 2))
    >>> orbit = halo.circular_orbit(2.0)
    >>> orbit.omega, orbit.vertical_frequency, orbit.stability.verdict
    (0.5, 0.625, 'stable')
    >>> halo + 2 * Potential.point_mass()
    <Potential phi(rho, z) + 2 (point_mass(1))>
    """

    __array_ufunc__ = None  # So that NumPy's numbers leave a product to this class.

    def __init__(self, phi: Callable[[Any, Any], Any]) -> None:
        if not callable(phi):
            raise TypeError(f"phi must be a function of rho and z, got {phi!r:.80}")
        name = getattr(phi, "__name__", "")
        self._name = f"{name if name.isidentifier() else 'phi'}(rho, z)"
        try:
            self._formula = Formula.of(phi, 2)
        except TraceError as error:
            if "abs" in str(error).partition("\n")[0]:
                error.add_note(f"Besides, {KINK}.")
            raise
        radii = trial_radii(self._formula)
        if not is_plainly_even(self._formula):
            require_even(self._formula, radii)
        require_smooth(self._formula, radii)

    @classmethod
    def _trusted(cls, phi: _models.Function, name: str, *values: float) -> Potential:
        listed = ", ".join(f"{float(value):.12g}" for value in values)
        return cls._of_formula(Formula.of(phi, 2), f"{name}({listed})" if values else name)

    @classmethod
    def _of_formula(cls, formula: Formula, name: str) -> Potential:
        potential = cls.__new__(cls)
        potential._formula, potential._name = formula, name
        return potential

    @classmethod
    def point_mass(cls, gm: float = 1.0) -> Potential:
        """Return Kepler's potential, -gm / r."""
        return cls._trusted(_models.point_mass(gm), "point_mass", gm)

    @classmethod
    def zonal(cls, gm: float, radius: float, harmonics: Mapping[int, float]) -> Potential:
        """Return a planet's potential, -(gm / r) (1 - sum of J_n (radius / r)^n P_n(z / r)).

        `harmonics` maps even degrees n, up to 100, to J_n. An oblate planet has J_2 > 0.

        Examples
        --------
        >>> Potential.zonal(1, 1, {2: 0.06}).stability_changes(0.1, 10)  # sqrt(3 J2 / 2)
        array([0.3])
        """
        return cls._trusted(_models.zonal(gm, radius, harmonics), "zonal", gm, radius)

    @classmethod
    def earth(cls, *, gm: float = EARTH.gm, radius: float = EARTH.radius) -> Potential:
        """Return the Earth's J2, J4 and J6, from EGM96 (Lemoine et al. 1998), in km and s.

        For other units, give `gm` and the reference `radius` in them.
        """
        return cls._trusted(_models.zonal(gm, radius, EARTH.harmonics), "earth", gm, radius)

    @classmethod
    def jupiter(cls, *, gm: float = JUPITER.gm, radius: float = JUPITER.radius) -> Potential:
        """Return Jupiter's even J2 to J10 (Iess et al. 2018), in km and s unless as for `earth`."""
        return cls._trusted(_models.zonal(gm, radius, JUPITER.harmonics), "jupiter", gm, radius)

    @classmethod
    def saturn(cls, *, gm: float = SATURN.gm, radius: float = SATURN.radius) -> Potential:
        """Return Saturn's even J2 to J12 (Iess et al. 2019), in km and s unless as for `earth`."""
        return cls._trusted(_models.zonal(gm, radius, SATURN.harmonics), "saturn", gm, radius)

    @classmethod
    def two_centres(cls, gm: float, c: float) -> Potential:
        """Return the potential of two fixed masses, gm / 2 each, at z = c and -c."""
        return cls._trusted(_models.two_centres(gm, c), "two_centres", gm, c)

    @classmethod
    def miyamoto_nagai(cls, gm: float, a: float, b: float) -> Potential:
        """Return Miyamoto and Nagai's (1975) disc, -gm / sqrt(rho^2 + (a + sqrt(z^2 + b^2))^2)."""
        return cls._trusted(_models.miyamoto_nagai(gm, a, b), "miyamoto_nagai", gm, a, b)

    def __call__(self, rho: ArrayLike, z: ArrayLike = 0.0) -> Any:
        """Return the potential. Where it is undefined the result is NaN, with a warning.

        The arguments broadcast. They may also be the traced values within another potential's
        function, or within a system for `pyceul.taylor`.
        """
        return _points.value(self._formula, rho, z)

    def acceleration(self, rho: ArrayLike, z: ArrayLike = 0.0) -> tuple[Any, Any]:
        """Return the components of -grad phi along rho and z, for arguments as in a call.

        Examples
        --------
        >>> Potential.point_mass(125).acceleration(3, 4)
        (-3.0, -4.0)
        """
        return _points.acceleration(self._formula, rho, z)

    def taylor_coefficients(
        self, rho: ArrayLike, z: ArrayLike = 0.0, *, degree: int, unit: ArrayLike = 1.0
    ) -> Floats:
        """Return c[..., i, j], the coefficient of u^i v^j in phi(rho + unit u, z + unit v).

        Those with i + j above `degree`, which is at most 100, are given as zero. A `unit` near
        rho keeps high degrees within the range of floats.

        Examples
        --------
        >>> Potential.point_mass().taylor_coefficients(1, degree=2) + 0
        array([[-1. ,  0. ,  0.5],
               [ 1. ,  0. ,  0. ],
               [-1. ,  0. ,  0. ]])
        """
        return _points.taylor_coefficients(self._formula, rho, z, degree, unit)

    def circular_orbit(
        self,
        radius: ArrayLike | None = None,
        *,
        angular_momentum: ArrayLike | None = None,
        between: tuple[float, float] | None = None,
    ) -> CircularOrbit:
        """Return the circular orbits in the plane z = 0 with given radii or angular momenta.

        Parameters
        ----------
        radius, angular_momentum : array_like
            One of the two, positive. Of several orbits with one angular momentum, the outermost
            that is radially stable is taken, or failing that the outermost.
        between : pair, optional
            The radii within which to seek an angular momentum; by default 1e-30 and 1e30.

        Raises
        ------
        ValueError
            Where there is no such orbit, as at a radius where the force does not point inwards.

        Examples
        --------
        >>> Potential.two_centres(1, 1).circular_orbit([1, 2]).stability.verdict.tolist()
        ['unstable', 'stable']
        >>> Potential.point_mass().circular_orbit(angular_momentum=3).radius
        9.0
        """
        if (radius is None) == (angular_momentum is None):
            raise TypeError("give either radius or angular_momentum")
        if angular_momentum is not None:
            radius = _radii.with_angular_momentum(self._formula, angular_momentum, between)
        elif between is not None:
            raise TypeError("between goes with angular_momentum, not with radius")
        return circular_orbits(self, radius)

    def stability_changes(self, inner: float, outer: float) -> Floats:
        """Return the radii in a range, rising, that part unstable circular orbits from others.

        Radii without a circular orbit are passed over.

        Examples
        --------
        >>> import numpy as np
        >>> Potential(lambda rho, z: -1 / (np.hypot(rho, z) - 2)).stability_changes(1, 100)
        array([6.])
        """
        return _radii.stability_changes(self._formula, inner, outer)

    def resonant_radii(
        self,
        inner: float,
        outer: float,
        *,
        orbital: float | None = None,
        radial: float | None = None,
        vertical: float | None = None,
    ) -> Floats:
        """Return the radii in a range, rising, at which two frequencies are in a given ratio.

        Name two of the three: ``radial=2, vertical=1`` asks where the radial frequency is twice the
        vertical one, and ``radial=0, orbital=1`` where it vanishes.

        Raises
        ------
        ValueError
            If the resonance holds throughout the range, as 1:1 does for a point mass.

        Examples
        --------
        >>> Potential.two_centres(1, 1).resonant_radii(0.1, 100, radial=2, vertical=1)
        array([2.])
        """
        return _radii.resonant_radii(self._formula, inner, outer, (orbital, radial, vertical))

    def __add__(self, other: Potential | float) -> Potential:
        if isinstance(other, Potential):
            name = f"{self._name} + {other._name}"
            return self._trusted(lambda rho, z: self(rho, z) + other(rho, z), name)
        if not isinstance(other, numbers.Real):
            return NotImplemented
        shift = real_number("a constant added to a potential", other)
        name = f"{self._name} + {shift:.12g}" if shift else self._name
        return self._trusted(lambda rho, z: self(rho, z) + shift, name)

    def __mul__(self, other: float) -> Potential:
        if not isinstance(other, numbers.Real):
            return NotImplemented
        factor = real_number("the factor of a potential", other)
        return self._trusted(lambda rho, z: factor * self(rho, z), f"{factor:.12g} ({self._name})")

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> Potential:
        return self * -1

    def __sub__(self, other: Potential | float) -> Potential:
        return self + -other

    def __truediv__(self, other: float) -> Potential:
        return self * (1 / real_number("the divisor of a potential", other))

    def __repr__(self) -> str:
        return f"<Potential {self._name if len(self._name) <= 200 else self._name[:196] + ' ...'}>"
