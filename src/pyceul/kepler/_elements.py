"""Orbital elements, and their conversion to and from a state."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from pyceul._arguments import Floats, broadcast, real_array, require, require_memory
from pyceul._columns import Columns, flat_columns
from pyceul.kepler._arrays import elementwise_arguments, frozen, state_array
from pyceul.kepler._cartesian import analyse, synthesise
from pyceul.kepler._planar import Outline, Place, outline_from, place_from, rescaled

_SIZES = ("a", "q")
_PHASES = ("true_anomaly", "mean_anomaly", "time_from_pericentre")
_SHOWN = ("a", "q", "e", "inc", "node", "argp", *_PHASES, "gm")
_BYTES_PER_ORBIT = 400


class _Orbit(NamedTuple):
    """All that lies in the orbit's plane, and the names of the elements that defined it."""

    shape: tuple[int, ...]
    outline: Outline
    place: Place
    size_name: str
    phase_name: str

    def taken(self, members: Any) -> _Orbit:
        """Return the orbits at an array of flat indices, in the shape of that array."""
        flat = np.ravel(members)
        return self._replace(
            shape=np.shape(members),
            outline=Outline(*(part[flat] for part in self.outline)),
            place=Place(*(part[flat] for part in self.place)),
        )

    def members(self) -> Any:
        return np.arange(len(self.outline.e)).reshape(self.shape)


# Of the alternatives a and q, and of the three phases, none is a field. `dataclasses.replace` then
# passes on only those that its caller names, and the constructor can tell what is to change.
@dataclass(frozen=True, eq=False, init=False, repr=False)
class Elements:
    """The osculating elements of an orbit on any conic, or of an array of orbits.

    Give one of `a` and `q`, and at most one of the anomalies and the time; the default place is
    pericentre. Arguments broadcast. Angles are in radians, referred to the x-y plane and the x
    axis, and other units are those of `gm`. Each parameter is also an attribute.

    `dataclasses.replace` changes any of them and recomputes the others. It keeps the size and the
    phase that were given, which are `q` and `true_anomaly` for the result of `to_elements`.

    Parameters
    ----------
    a : array_like
        The semi-major axis, -gm / (2 energy). It is negative on an attractive hyperbola and
        positive under repulsion. It is infinite on a parabola, which must be given by `q`. A finite
        `a` with ``e=1`` is a radial orbit.
    q : array_like
        The pericentre distance. With ``q=0, e=1`` the motion is radial, at the speed of escape.
    e : array_like, default 0
        The eccentricity; at least 1 under repulsion.
    inc : array_like, default 0
        The inclination, from 0 to pi.
    node, argp : array_like, default 0
        The longitude of the ascending node, and the angle from it to pericentre in the direction
        of motion.
    true_anomaly : array_like
        The angle from pericentre. It cannot place a body on a radial orbit.
    mean_anomaly : array_like
        `mean_motion` times `time_from_pericentre`. On an ellipse, whole turns are kept.
    time_from_pericentre : array_like
        Negative before pericentre.
    gm : array_like, default 1
        The acceleration is -gm r / |r|³, so a negative value repels. Not zero.

    Examples
    --------
    >>> comet = Elements(q=0.5, e=1, inc=0.4, time_from_pericentre=3)
    >>> print(comet.a, round(comet.true_anomaly, 12), round(comet.distance, 12))
    inf 2.302578510014 3.013833004359
    >>> from dataclasses import replace
    >>> print(replace(comet, e=0.75).a)
    2.0
    """

    e: Any
    inc: Any
    node: Any
    argp: Any
    gm: Any
    _orbit: _Orbit

    def __init__(
        self,
        *,
        a: ArrayLike | None = None,
        q: ArrayLike | None = None,
        e: ArrayLike = 0.0,
        inc: ArrayLike = 0.0,
        node: ArrayLike = 0.0,
        argp: ArrayLike = 0.0,
        true_anomaly: ArrayLike | None = None,
        mean_anomaly: ArrayLike | None = None,
        time_from_pericentre: ArrayLike | None = None,
        gm: ArrayLike = 1.0,
        _orbit: _Orbit | None = None,
    ) -> None:
        size = _at_most_one(_SIZES, (a, q))
        phase = _at_most_one(_PHASES, (true_anomaly, mean_anomaly, time_from_pericentre))
        if _orbit is None and not size:
            raise TypeError("Elements needs the size of the orbit: give a or q")
        if a is not None and np.isinf(elementwise_arguments(a=a)[0]).any():
            raise ValueError("a must be finite, got inf: give q for a parabola")
        given = {"e": e, "inc": inc, "node": node, "argp": argp, "gm": gm, **size, **phase}
        arrays = {name: real_array(name, value) for name, value in given.items()}
        if _orbit is not None:
            arrays["elements"] = _orbit.members()
        arrays = dict(zip(arrays, broadcast(**arrays), strict=True))
        shape = arrays["e"].shape
        require_memory(f"a set of elements of shape {shape}", _BYTES_PER_ORBIT * arrays["e"].size)
        flat = {name: array.flatten() for name, array in arrays.items()}
        require("inc", flat["inc"], (flat["inc"] >= 0) & (flat["inc"] <= np.pi), "from 0 to pi")
        _require_force(flat["gm"])
        with np.errstate(all="ignore"):
            if _orbit is None:
                orbit = _built(shape, flat)
            else:
                orbit = _changed(_orbit.taken(arrays["elements"]), flat)
        self._hold(orbit, flat["inc"], flat["node"], flat["argp"])

    def _hold(self, orbit: _Orbit, inc: Floats, node: Floats, argp: Floats) -> Elements:
        object.__setattr__(self, "_orbit", orbit)
        fields = {"e": orbit.outline.e, "inc": inc, "node": node, "argp": argp}
        for name, values in (fields | {"gm": orbit.outline.gm}).items():
            object.__setattr__(self, name, self._shaped(values))
        return self

    def _shaped(self, values: Floats) -> Any:
        return frozen(np.reshape(values, self.shape))

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape of each attribute. Indexing the elements picks out members."""
        return self._orbit.shape

    @property
    def a(self) -> Any:
        """The semi-major axis, -gm / (2 energy)."""
        return self._shaped(self._orbit.outline.a)

    @property
    def q(self) -> Any:
        """The pericentre distance."""
        return self._shaped(self._orbit.outline.q)

    @property
    def true_anomaly(self) -> Any:
        """The angle from pericentre to the body."""
        return self._shaped(self._orbit.place.true_anomaly)

    @property
    def mean_anomaly(self) -> Any:
        """M of Kepler's equation, or of Barker's where `a` is infinite."""
        return self._shaped(self._orbit.place.mean_anomaly)

    @property
    def time_from_pericentre(self) -> Any:
        """The time since pericentre. Unlike the mean anomaly, it is continuous through e = 1."""
        return self._shaped(self._orbit.place.time_from_pericentre)

    @property
    def distance(self) -> Any:
        """The distance from the centre."""
        return self._shaped(self._orbit.place.distance)

    @property
    def radial_speed(self) -> Any:
        """The rate of change of the distance."""
        return self._shaped(self._orbit.place.radial_speed)

    @property
    def mean_motion(self) -> Any:
        """The rate of the mean anomaly: sqrt(|gm / a³|), or sqrt(gm / (2 q³)) on a parabola."""
        with np.errstate(all="ignore"):
            return self._shaped(self._orbit.outline.mean_at(1.0))

    @property
    def period(self) -> Any:
        """The time of one revolution; infinite on an open orbit."""
        outline = self._orbit.outline
        bound = (outline.gm > 0) & (outline.a > 0) & np.isfinite(outline.a)
        with np.errstate(all="ignore"):
            return self._shaped(np.where(bound, outline.time_at(2 * np.pi), np.inf))

    @property
    def energy(self) -> Any:
        """The energy per unit mass, v²/2 - gm/r."""
        return self._shaped(0.0 - self._orbit.outline.gm / self._orbit.outline.a / 2)

    @property
    def angular_momentum(self) -> Any:
        """The size of the angular momentum per unit mass."""
        return self._shaped(self._orbit.place.distance * self._orbit.place.transverse_speed)

    def canonical(self, t: ArrayLike = 0.0) -> Floats:
        """Return Jacobi's canonical elements, all of which are constants of the motion.

        Parameters
        ----------
        t : array_like, optional
            The time at which the body is where these elements put it.

        Returns
        -------
        ndarray, shape (..., 6)
            The energy, the angular momentum and its z component; then their conjugates, which are
            minus the time of pericentre, `argp` and `node`.

        Examples
        --------
        >>> Elements(a=4, argp=0.3, node=0.2, time_from_pericentre=1).canonical(t=10).tolist()
        [-0.125, 2.0, 2.0, -9.0, 0.3, 0.2]
        """
        now, since = broadcast(t=real_array("t", t), elements=np.array(self.time_from_pericentre))
        momentum = self.angular_momentum
        momenta = self.energy, momentum, momentum * np.cos(self.inc)
        return np.stack(np.broadcast_arrays(*momenta, since - now, self.argp, self.node), axis=-1)

    def columns(self) -> Columns:
        """Return a table for ``pandas.DataFrame``, with a row for each orbit in C order.

        Examples
        --------
        >>> Elements(a=[1, 2], e=0.5).columns()["q"]
        array([0.5, 1. ])
        """
        return flat_columns(**{name: getattr(self, name) for name in _SHOWN})

    def __getitem__(self, index: Any) -> Elements:
        if not self.shape:
            raise TypeError("these Elements are of one orbit, and have no members")
        orbit = self._orbit.taken(self._orbit.members()[index])
        return _assembled(orbit, self.inc[index], self.node[index], self.argp[index])

    def __reduce__(self) -> tuple[Any, ...]:
        # A plain copy would make the arrays writable.
        return _assembled, (self._orbit, self.inc, self.node, self.argp)

    def __repr__(self) -> str:
        if self.shape:
            return f"<Elements of shape {self.shape}>"
        return f"Elements({', '.join(f'{name}={getattr(self, name)!r}' for name in _SHOWN)})"

    def __str__(self) -> str:
        def text(values: Any) -> str:
            if not self.shape:
                return f"{values:.15g}"
            return np.array2string(values, max_line_width=100, threshold=12, prefix=" " * 22)

        return "\n".join(f"{name:22}{text(getattr(self, name))}" for name in _SHOWN)


def to_elements(state: ArrayLike, gm: ArrayLike = 1.0) -> Elements:
    """Return the osculating elements of a state, on any conic.

    Parameters
    ----------
    state : array_like, shape (..., 6)
        x, y, z, vx, vy, vz, relative to the centre of force and not at it.
    gm : array_like, optional
        In the units of the state. Negative for repulsion; not zero.

    Returns
    -------
    Elements
        `inc` is in [0, pi], `node` and `argp` are in [0, 2 pi), and `true_anomaly` is in
        [-pi, pi]. The mean anomaly and the time count from the nearest pericentre.

    Notes
    -----
    An angle that the state leaves undefined is zero, and the next one takes its part.

    - Equatorial (`inc` is 0 or pi): `node` is 0, so `argp` counts from the x axis.
    - Circular (e below 2e-15): `e` and `argp` are 0, so the anomalies count from the node.
    - Radial (position and velocity parallel to within their rounding): `e` is 1, and the plane is
      the least inclined one through the line, or the x-z plane for the z axis. `true_anomaly` is
      pi, or -pi while falling, or 0 under repulsion.

    Examples
    --------
    >>> orbit = to_elements([0, 1, 0, -1.25, 0, 0])
    >>> print(orbit.q, orbit.e, orbit.inc, orbit.node, round(orbit.argp, 6), orbit.true_anomaly)
    1.0 0.5625 0.0 0.0 1.570796 0.0
    """
    states, strength = state_array("state", state), real_array("gm", gm)
    _require_force(strength)
    _, strength = broadcast(state=states[..., 0], gm=strength)
    shape = strength.shape
    require_memory(f"a set of elements of shape {shape}", _BYTES_PER_ORBIT * strength.size)
    rows = np.broadcast_to(states, (*shape, 6)).reshape(-1, 6)
    angles, outline, place = analyse(rows, strength.ravel())
    return _assembled(_Orbit(shape, outline, place, "q", "true_anomaly"), *angles)


def from_elements(elements: Elements, gm: ArrayLike | None = None) -> Floats:
    """Return the state that elements describe.

    Parameters
    ----------
    elements : Elements
    gm : array_like, optional
        By default, the one that the elements carry. Another value acts as it would in
        ``dataclasses.replace(elements, gm=gm)``.

    Returns
    -------
    ndarray, shape (..., 6)
        x, y, z, vx, vy, vz.

    Examples
    --------
    >>> from_elements(Elements(a=4, inc=np.pi), gm=9).tolist()
    [4.0, 0.0, 0.0, 0.0, -1.5, 0.0]
    """
    if not isinstance(elements, Elements):
        raise TypeError(f"elements must be an Elements, got {elements!r:.80}")
    if gm is not None:
        elements = replace(elements, gm=gm)
    inc, node, argp = (np.ravel(angle) for angle in (elements.inc, elements.node, elements.argp))
    return synthesise(inc, node, argp, elements._orbit.place).reshape(*elements.shape, 6)


def outline_of(elements: Elements) -> Outline:
    """Return the conics of `elements` as flat arrays, with all the digits of 1 - e."""
    return elements._orbit.outline


def _assembled(orbit: _Orbit, inc: Floats, node: Floats, argp: Floats) -> Elements:
    return object.__new__(Elements)._hold(orbit, inc, node, argp)


def _at_most_one(names: tuple[str, ...], values: tuple[Any, ...]) -> dict[str, Any]:
    given = {name: value for name, value in zip(names, values, strict=True) if value is not None}
    if len(given) > 1:
        raise TypeError(f"give only one of {' and '.join(given)}: each fixes the other")
    return given


def _require_force(gm: Floats) -> None:
    require("gm", gm, gm != 0, "non-zero (with no force the path is a line, and e is infinite)")


def _named(names: tuple[str, ...], given: dict[str, Floats], default: str) -> str:
    return next((name for name in names if name in given), default)


def _built(shape: tuple[int, ...], given: dict[str, Floats]) -> _Orbit:
    size_name, e = _named(_SIZES, given, "q"), given["e"]
    outline = outline_from(size_name, given[size_name], e, 1 - e, given["gm"])
    turning = outline.angular_momentum().all()
    phase_name = _named(_PHASES, given, "true_anomaly" if turning else "mean_anomaly")
    place = place_from(phase_name, given.get(phase_name, np.zeros_like(e)), outline)
    return _Orbit(shape, outline, place, size_name, phase_name)


def _changed(old: _Orbit, given: dict[str, Floats]) -> _Orbit:
    """Return `old` with some elements replaced, keeping every digit that they do not affect."""
    size_name = _named(_SIZES, given, old.size_name)
    phase_name = _named(_PHASES, given, old.phase_name)
    old_size = getattr(old.outline, size_name)
    e, gm, size = given["e"], given["gm"], given.get(size_name, old_size)
    same_form = (e == old.outline.e) & ((gm > 0) == (old.outline.gm > 0))
    same_size = same_form & (size == old_size)

    outline = Outline(gm, *(part.copy() for part in old.outline[1:]))
    gap = np.where(same_form, old.outline.gap, 1 - e)
    new = ~same_size
    _put(outline, new, outline_from(size_name, size[new], e[new], gap[new], gm[new]))

    place = Place(*(part.copy() for part in rescaled(old.outline, old.place, outline, size_name)))
    if phase_name in given:
        new = np.ones_like(same_form)
    elif phase_name == "time_from_pericentre":
        new = ~same_size | (gm != old.outline.gm)
    else:
        # A size that was zero or infinite gives no ratio to scale by.
        new = ~same_size & ~(same_form & np.isfinite(old_size) & (size / old_size > 0))
        new |= ~np.isfinite(place.distance)
    if phase_name == "true_anomaly" and phase_name not in given:
        was_radial = old.place.transverse_speed == 0
        if (new & was_radial).any():
            raise ValueError(
                "a radial orbit has no true anomaly to keep when its form changes: "
                "give mean_anomaly or time_from_pericentre as well"
            )
    phase = given.get(phase_name, getattr(old.place, phase_name))
    _put(place, new, place_from(phase_name, phase[new], Outline(*(part[new] for part in outline))))
    return _Orbit(old.shape, outline, place, size_name, phase_name)


def _put(whole: tuple[Floats, ...], where: Any, some: tuple[Floats, ...]) -> None:
    for part, values in zip(whole, some, strict=True):
        part[where] = values
