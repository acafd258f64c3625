"""The result of a stability analysis, whatever the problem."""

from dataclasses import dataclass, field, fields, replace
from typing import Any, Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from pyceul._arguments import Floats
from pyceul._columns import Columns, flat_columns, numbered_columns
from pyceul.stability._kinds import EXPLANATIONS, LABELS, VERDICTS, Complexes, Spectra


@dataclass(frozen=True, eq=False, kw_only=True)
class Stability:
    """Whether a periodic motion is stable, with the evidence.

    For one motion the scalar attributes are plain Python values. For arrays of motions they are
    arrays of the broadcast shape, and indexing the result picks out members.

    Attributes
    ----------
    verdict : str
        ``"stable"``, ``"unstable"``, or ``"marginal"`` where the error estimate reaches the
        boundary between them.
    kind : str
        Why. Stable: ``"elliptic"`` or ``"damped"``. Unstable: ``"divergent"``,
        ``"period-doubling"``, ``"oscillatory"``, ``"radial"`` or ``"resonant"``. Marginal:
        ``"boundary"``, ``"defective"``, or ``"failed"`` for a member of an array that could not be
        computed.
    multipliers : complex ndarray, shape (..., n)
        The non-trivial Floquet multipliers, largest modulus first.
    max_multiplier : float
        The largest modulus.
    period : float
        The period that the multipliers refer to, in the problem's independent variable.
    error : float
        An estimate from above of the absolute error of the multipliers.
    monodromy : ndarray, shape (..., n, n)
        The matrix that carries a perturbation through one period.
    analysis : str
        ``"linear"``: the verdict is about infinitesimal perturbations. ``"nonlinear"``: it holds
        for the full equations.

    Examples
    --------
    >>> from pyceul.stability import mathieu
    >>> result = mathieu([1.0, 2.5], 0.5)
    >>> result.stable
    array([False,  True])
    >>> result[0].kind
    'period-doubling'
    """

    verdict: Any
    kind: Any
    multipliers: Complexes
    max_multiplier: Any
    period: Any
    error: Any
    monodromy: Floats = field(repr=False)
    analysis: str = "linear"

    @property
    def stable(self) -> Any:
        """True where the verdict is ``"stable"``; a marginal case is not stable."""
        return self.verdict == "stable"

    @property
    def exponents(self) -> Complexes:
        """The characteristic exponents, log(multipliers) / period, on the principal branch."""
        with np.errstate(divide="ignore", invalid="ignore"):
            exponents: Complexes = np.log(self.multipliers) / np.expand_dims(self.period, -1)
        return exponents

    @property
    def growth_rate(self) -> Any:
        """The largest real part of an exponent: e-foldings per unit of the period's variable."""
        with np.errstate(divide="ignore"):
            return plain(np.log(self.max_multiplier) / self.period)

    def columns(self) -> Columns:
        """Return a table for ``pandas.DataFrame``, with a row for each motion in C order.

        The multipliers are the complex columns ``multiplier_0``, ``multiplier_1`` and so on.

        Examples
        --------
        >>> from pyceul.stability import mathieu
        >>> mathieu([1.0, 2.5], 0.5).columns()["verdict"].tolist()
        ['unstable', 'stable']
        """
        shared = [entry.name for entry in fields(Stability)]
        further = [entry.name for entry in fields(self) if entry.name not in shared]
        names = ["verdict", "kind", "max_multiplier", "growth_rate", "period", "error", *further]
        multipliers = self.multipliers.reshape(np.size(self.verdict), self.multipliers.shape[-1])
        numbers = flat_columns(**{name: getattr(self, name) for name in names})
        return numbers | numbered_columns("multiplier", multipliers)

    def __getitem__(self, index: Any) -> Self:
        if isinstance(self.verdict, str):
            raise TypeError("this Stability is of one motion, and has no members")
        leading = index if isinstance(index, tuple) else (index,)
        members = {}
        for name in (entry.name for entry in fields(self)):
            if isinstance(values := getattr(self, name), np.ndarray):
                own_axes = [slice(None)] * (values.ndim - self.verdict.ndim)
                members[name] = plain(values[(*leading, *own_axes)])
        return replace(self, **members)

    def __bool__(self) -> bool:
        raise TypeError("a Stability is neither true nor false: use .stable or .verdict")

    def __str__(self) -> str:
        if not isinstance(self.verdict, str):
            counts = count_verdicts(self.verdict)
            return f"{type(self).__name__} of shape {self.verdict.shape}: {counts}"
        first, *others = (f"{q.real:+.12g} {q.imag:+.12g}i" for q in self.multipliers)
        lines = [
            f"verdict          {self.verdict} ({self.analysis} analysis)",
            f"kind             {self.kind}: {EXPLANATIONS[self.kind]}",
            f"multipliers      {first}",
            *(f"                 {text}" for text in others),
            f"largest modulus  {self.max_multiplier:.12g}",
            f"error            {self.error:.1e}",
            f"period           {self.period:.12g}",
            *(f"{label:<16} {text}" for label, text in self._details().items()),
        ]
        return "\n".join(lines)

    def _details(self) -> dict[str, str]:
        """Return the lines that a subclass adds to the printed form of one motion, by label."""
        return {}


Extended = TypeVar("Extended", bound=Stability)


def plain(values: ArrayLike) -> Any:
    """Return one value as a Python value, and more as an array."""
    array = np.asarray(values)
    return array.item() if array.ndim == 0 else array


def extended(result: Stability, subclass: type[Extended], **extras: ArrayLike) -> Extended:
    """Return a result as a subclass, whose own fields have one value for each motion."""
    shared = {entry.name: getattr(result, entry.name) for entry in fields(result)}
    shape = np.shape(result.verdict)
    own = {name: plain(np.reshape(values, shape)) for name, values in extras.items()}
    return subclass(**shared, **own)


def verdict_columns(stability: Stability | None) -> Columns:
    """Return what the table of some orbits shows of their stability, if they have any."""
    if stability is None:
        return {}
    return flat_columns(
        verdict=stability.verdict,
        stability_kind=stability.kind,
        max_multiplier=stability.max_multiplier,
        growth_rate=stability.growth_rate,
    )


def count_verdicts(verdicts: ArrayLike) -> str:
    """Return text such as '3 stable, 1 unstable, 0 marginal'."""
    names = ("stable", "unstable", "marginal")
    return ", ".join(f"{np.count_nonzero(np.asarray(verdicts) == name)} {name}" for name in names)


def make_stability(
    spectra: Spectra, period: ArrayLike, monodromy: Floats, shape: tuple[int, ...]
) -> Stability:
    """Turn a flat batch into a result of the given shape."""
    multipliers = spectra.multipliers
    with np.errstate(divide="ignore", invalid="ignore"):
        # Rounded, so that noise in the modulus does not decide the order on the unit circle.
        size = np.log(np.abs(multipliers)).round(13)
    order = np.lexsort((-multipliers.imag, np.abs(np.angle(multipliers)), -size))
    size_of_system = multipliers.shape[-1]
    return Stability(
        verdict=plain(VERDICTS[spectra.kind].reshape(shape)),
        kind=plain(LABELS[spectra.kind].reshape(shape)),
        multipliers=np.take_along_axis(multipliers, order, -1).reshape(*shape, size_of_system),
        max_multiplier=plain(spectra.max_multiplier.reshape(shape)),
        period=plain(np.broadcast_to(period, spectra.kind.shape).reshape(shape).copy()),
        error=plain(spectra.error.reshape(shape)),
        monodromy=monodromy.reshape(*shape, size_of_system, size_of_system),
    )
