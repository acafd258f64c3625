"""The variational orbit as exact series in m."""

from dataclasses import dataclass
from fractions import Fraction

from pyceul._arguments import whole_number
from pyceul.series import PowerSeries
from pyceul.threebody._hill._exact import Terms
from pyceul.threebody._hill._expansion import expand

MAX_ORDER = 60


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class VariationalSeries:
    """Hill's variational orbit as power series in m, from `variational_series`.

    Each is a `series.PowerSeries` of fractions, and means what the attribute of the same name does
    in `VariationalOrbit` or `LunarPrecession`, but for the factors stated here.

    Attributes
    ----------
    order : int
    coefficients : dict
        The series of a_j / a_0 for each j, which is of the order of m^(2|j|) or smaller.
    scale : PowerSeries
        a_0 / |m|^(2/3).
    x_crossing, y_crossing : PowerSeries
        The distances at which the orbit crosses the axes, over |m|^(2/3).
    jacobi : PowerSeries
        C |m|^(2/3).
    anomalistic_frequency, draconic_frequency : PowerSeries
        c0 and g0.
    perigee_rate, node_rate : PowerSeries

    Examples
    --------
    >>> print(variational_series(4).node_rate)
    -3/4 x^2 + 57/32 x^3 - 123/128 x^4 + O(x^5)
    """

    order: int
    coefficients: dict[int, PowerSeries]
    scale: PowerSeries
    x_crossing: PowerSeries
    y_crossing: PowerSeries
    jacobi: PowerSeries
    anomalistic_frequency: PowerSeries
    draconic_frequency: PowerSeries
    perigee_rate: PowerSeries
    node_rate: PowerSeries

    def __repr__(self) -> str:
        return f"<VariationalSeries to m^{self.order}>"


def variational_series(order: int) -> VariationalSeries:
    """Return Hill's variational orbit and the motions of its perigee and node, as exact series.

    Parameters
    ----------
    order : int
        The highest power of m, from 0 to 60. The work grows as about its fifth power.

    Returns
    -------
    VariationalSeries

    Notes
    -----
    A series does not know where it converges. Those of the orbit do for |m| up to about 0.5, and
    that of the perigee only for |m| < 0.195. `variational_orbit` has no such limit.

    Examples
    --------
    >>> series = variational_series(5)
    >>> print(series.coefficients[1])
    3/16 x^2 + 1/2 x^3 + 7/12 x^4 + 11/36 x^5 + O(x^6)
    >>> print(series.anomalistic_frequency)
    1 + x - 3/4 x^2 - 201/32 x^3 - 2367/128 x^4 - 111749/2048 x^5 + O(x^6)
    """
    order = whole_number("order", order, 0, MAX_ORDER)
    found, m = expand(order), PowerSeries([0, Fraction(1)], order=order)
    x = _at(found.attraction, 1) ** Fraction(-1, 3)
    scale = x / _at(found.position, 1)
    speed = scale * _at(found.velocity, 1)
    anomalistic, draconic = PowerSeries(found.anomalistic), PowerSeries(found.draconic)
    return VariationalSeries(
        order=order,
        coefficients={
            j: PowerSeries([term[j] for term in found.position])
            for j in range(-(order // 2), order // 2 + 1)
        },
        scale=scale,
        x_crossing=x,
        y_crossing=scale * _at(found.position, -1),
        jacobi=3 * (m * x) ** 2 + 2 / x - speed**2,
        anomalistic_frequency=anomalistic,
        draconic_frequency=draconic,
        perigee_rate=1 - anomalistic / (1 + m),
        node_rate=1 - draconic / (1 + m),
    )


def _at(terms: Terms, zeta: int) -> PowerSeries:
    return PowerSeries([term.at(zeta) for term in terms])
