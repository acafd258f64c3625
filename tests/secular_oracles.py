"""Secular motion by other routes: an N-body run, and the equations in many digits."""

import mpmath
import numpy as np

from pyceul import kepler, nbody

G = (0.01720209895 * 365.25) ** 2
ARCSECOND = np.pi / 648_000


def nbody_vectors(masses, a, e, inc, varpi, node, times, tol=None):
    """Return e exp(i varpi) and sin(inc) exp(i node) along a run about one solar mass."""
    gm, convention = G * np.array([1, *masses]), "canonical-heliocentric"
    argp, anomalies = np.subtract(varpi, node), 2.0 * np.arange(len(a))
    start = kepler.Elements(a=a, e=e, inc=inc, node=node, argp=argp, mean_anomaly=anomalies)
    first = nbody.from_elements(gm, start, convention=convention)
    states = nbody.integrate(gm, first, times, tol=tol).states
    orbits = nbody.to_elements(gm, states, convention=convention)
    apsides = orbits.e * np.exp(1j * (orbits.node + orbits.argp))
    return apsides, np.sin(orbits.inc) * np.exp(1j * orbits.node)


def nbody_frequencies(masses, a, e, inc, varpi, node, years):
    """Return g and s of the linear map that carries runs over `years`. No theory enters.

    There is a run for each planet, with the longitudes turned so that the starts are independent.
    """
    count, width = len(a), 40 * max(a) ** 1.5
    window = np.arange(0, width, 0.3 * min(a) ** 1.5)
    times, weights = np.array([window, window + years]), np.hanning(len(window)) ** 2
    turns = 2 * np.pi * np.outer(range(count), range(count)) / count
    runs = [nbody_vectors(masses, a, e, inc, varpi + turn, node + turn, times) for turn in turns]
    before, after = np.average(runs, axis=3, weights=weights).transpose(2, 1, 0, 3)
    return np.sort(np.angle(np.linalg.eigvals(np.linalg.solve(before, after)))) / years


def precise_modes(masses, a, start, *, nodal, digits=80):
    """Return the rising frequencies, and the amplitudes, from Lagrange's unsymmetric equations."""
    with mpmath.workdps(digits):
        count, gravity = len(a), (mpmath.mpf("0.01720209895") * mpmath.mpf("365.25")) ** 2
        m, radii = ([mpmath.mpf(float(x)) for x in values] for values in (masses, a))
        matrix = mpmath.zeros(count)
        for j, k in np.argwhere(~np.eye(count, dtype=bool)).tolist():
            outer = max(radii[j], radii[k])
            alpha = min(radii[j], radii[k]) / outer
            size = mpmath.sqrt(gravity * (1 + m[j]) / radii[j]) * m[k] * alpha / (4 * outer)
            first = 3 * alpha * mpmath.hyp2f1(1.5, 2.5, 2, alpha**2)
            second = 3.75 * alpha**2 * mpmath.hyp2f1(1.5, 3.5, 3, alpha**2)
            matrix[j, j] += -size * first if nodal else size * first
            matrix[j, k] = size * first if nodal else -size * second
        values, vectors = mpmath.eig(matrix)
        strengths = mpmath.lu_solve(vectors, mpmath.matrix([complex(x) for x in start]))
        order = sorted(range(count), key=lambda mode: mpmath.re(values[mode]))
        amplitudes = [[complex(vectors[j, r] * strengths[r]) for r in order] for j in range(count)]
        return np.array([float(mpmath.re(values[r])) for r in order]), np.array(amplitudes)


def fitted_frequencies(masses, a, e, inc, varpi, node, years):
    """Return the g, and the s other than zero, that best fit one run of several secular periods."""
    from scipy.optimize import least_squares

    # Means of samples at random times hold no alias of the short periods.
    blocks, step = np.arange(400), years / 400
    times = step * (blocks[:, None] + np.sort(np.random.default_rng(0).random((400, 30))))
    run = nbody_vectors(masses, a, e, inc, varpi, node, times, tol=1e-9)
    apsides, nodes = np.mean(run, axis=2)
    weights = np.hanning(len(blocks))[:, None] ** 0.5

    def fit(vectors):
        def misfit(turns):
            waves = weights * np.exp(1j * np.outer(blocks, turns))
            left = weights * vectors - waves @ np.linalg.lstsq(waves, weights * vectors, None)[0]
            return np.ravel([left.real, left.imag]) / np.abs(vectors).max()

        start = np.angle(np.linalg.eigvals(np.linalg.lstsq(vectors[:-2], vectors[2:], None)[0])) / 2
        return np.sort(least_squares(misfit, start, method="lm").x) / step

    return fit(apsides), fit(nodes)[:-1]
