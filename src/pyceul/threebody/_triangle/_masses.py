"""The mass parameters of three bodies, and conversions between them."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pyceul._arguments import Floats, real_array, real_number, require
from pyceul.taylor._precise import precisely
from pyceul.taylor._stepping import in_parts
from pyceul.threebody._arguments import checked_masses

MAX_BETA = 9.0
MAX_RESTRICTED_BETA = 6.75


def routh_parameter(masses: ArrayLike) -> Any:
    """Return beta = 27 (m1 m2 + m2 m3 + m3 m1) / M², where M is the total mass.

    The stability of Lagrange's triangle depends on the masses through beta alone.

    Parameters
    ----------
    masses : array_like, shape (..., 3)
        Finite, non-negative masses in any one unit, not all zero.

    Returns
    -------
    float or ndarray, shape (...)
        From 0, where one body has all the mass, to 9 for equal masses.

    Examples
    --------
    >>> print(routh_parameter([2, 1, 1]))
    8.4375
    """
    return np.minimum(27 * _pair_products(_scaled(masses)), MAX_BETA)


def beta_from_mu(mu: ArrayLike) -> Any:
    """Return beta = 27 mu (1 - mu) for the restricted problem, with masses (1 - mu, mu, 0).

    Parameters
    ----------
    mu : array_like
        The secondary's share of the mass, from 0 to 1/2.

    Examples
    --------
    >>> print(beta_from_mu(0.5))
    6.75
    """
    share = real_array("mu", mu)
    require("mu", share, (share >= 0) & (share <= 0.5), "from 0 to 0.5")
    return 27 * share * (1 - share)


def mu_from_beta(beta: ArrayLike) -> Any:
    """Return the mass ratio mu of the restricted problem that has the given beta.

    Parameters
    ----------
    beta : array_like
        From 0 to 9. Above 27/4 no restricted problem matches, and the result is NaN.

    Examples
    --------
    Routh's limit:

    >>> print(f"{mu_from_beta(1):.16f}")
    0.0385208965045514
    """
    return _lesser_root(checked_beta(beta), MAX_RESTRICTED_BETA)


def checked_beta(beta: ArrayLike) -> Floats:
    """Return beta as an array, refusing values that no masses give."""
    values = real_array("beta", beta)
    require("beta", values, (values >= 0) & (values <= MAX_BETA), "from 0 to 9")
    return values


def lambda_from_beta(beta: Floats) -> Floats:
    """Return Lyapunov's mass parameter, the root in [0, 1/2] of 36 lambda (1 - lambda) = beta."""
    return _lesser_root(beta, MAX_BETA)


def lambda_from_masses(masses: ArrayLike) -> Floats:
    """Return Lyapunov's mass parameter, keeping its digits for nearly equal masses too."""
    m = _scaled(masses)
    spread = np.sqrt(((m - np.roll(m, 1, axis=-1)) ** 2).sum(axis=-1) / 2) / m.sum(axis=-1)
    root: Floats = np.minimum(1.5 * _pair_products(m) / (1 + spread), 0.5)
    return root


def precise_lambda(masses: ArrayLike) -> Floats:
    """Return Lyapunov's mass parameter of three masses, in two parts."""
    m = _scaled(masses)
    return in_parts(0.5) if m[0] == m[2] else precisely(_lambda, *m)[0, 0]


def _lambda(a: Any, b: Any, c: Any) -> list[Any]:
    total, spread = a + b + c, np.sqrt(((a - b) ** 2 + (b - c) ** 2 + (c - a) ** 2) / 2)
    return [1.5 * (a * b + b * c + c * a) / (total * (total + spread))]


def masses_with(beta: float | None, mu: float | None, lam: float | None) -> list[float]:
    """Return masses of total 1 that have the one mass parameter that is given."""
    if sum(value is not None for value in (beta, mu, lam)) != 1:
        raise TypeError("give exactly one of beta, mu and lam")
    if mu is not None:
        beta_from_mu(mu := real_number("mu", mu))
        return [1 - mu, mu, 0.0]
    if beta is not None:
        lam = float(lambda_from_beta(checked_beta(real_number("beta", beta))))
    assert lam is not None
    lam = real_number("lam", lam)
    require("lam", lam, 0 <= lam <= 0.5, "from 0 to 0.5")
    return [(3 - 4 * lam) / 3, 2 * lam / 3, 2 * lam / 3]


def _scaled(masses: ArrayLike) -> Floats:
    """Return the masses, sorted so that their order cannot matter, with the largest near 1."""
    m = np.sort(checked_masses(masses), axis=-1)
    scaled: Floats = np.ldexp(m, -np.frexp(m[..., 2:])[1])
    return scaled


def _pair_products(m: Floats) -> Floats:
    share: Floats = (m * np.roll(m, 1, axis=-1)).sum(axis=-1) / m.sum(axis=-1) ** 2
    return share


def _lesser_root(beta: Floats, largest: float) -> Floats:
    """Solve 4 x (1 - x) = beta / largest without cancellation."""
    with np.errstate(invalid="ignore"):
        root: Floats = beta / (2 * largest * (1 + np.sqrt((largest - beta) / largest)))
    return root
