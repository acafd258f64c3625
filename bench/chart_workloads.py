"""pyceul's side of the benchmarks. Each chart returns the largest multiplier of every cell."""

import numpy as np

from pyceul.threebody import mu_from_beta, triangle_chart, triangle_stability
from pyceul.threebody._triangle._law import force_law
from pyceul.threebody._triangle._masses import lambda_from_beta
from pyceul.threebody._triangle._orbit import find_orbits
from pyceul.threebody._triangle._shape import quick_spectra


def axes(count):
    return np.linspace(0, 1.4, count), np.linspace(0, 0.9, count)


def our_chart(beta, e):
    return triangle_chart(beta, e, multipliers=True, workers=1).max_multiplier


def each_cell_integrated(beta, e):
    """The stepper and the jet alone, for a like-for-like view of the integrators."""
    law = force_law(2, None, 1)
    orbits, lam = find_orbits(law, e), lambda_from_beta(beta)
    rows, columns = np.divmod(np.arange(len(beta) * len(e)), len(e))
    chunks = np.array_split(np.arange(len(rows)), 1 + len(rows) // 8192)
    parts = [quick_spectra(law, orbits[columns[c]], lam[rows[c]]).max_multiplier for c in chunks]
    return np.concatenate(parts).reshape(len(beta), len(e))


def exact_chart(beta, e):
    """From double-double, which the tests hold to mpmath."""
    mu = mu_from_beta(beta)
    return triangle_stability(np.column_stack([1 - mu, mu, 0 * mu])[:, None], e).max_multiplier
