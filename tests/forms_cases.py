"""Systems and comparisons shared by the tests of the forms of the equations."""

import numpy as np

from pyceul import kepler, nbody

CONVENTIONS = ("heliocentric", "canonical-heliocentric", "jacobi-central", "jacobi-interior")


def planets(seed, bodies=4, shape=(), *, inc=(0.2, 0.9), heaviest=0.02):
    """Return gm and barycentric states of well-spaced bodies on eccentric orbits."""
    rng, size = np.random.default_rng(seed), (*shape, bodies - 1)
    gm = np.array([1, *heaviest * rng.uniform(0.3, 1, bodies - 1)])
    node, argp, mean = rng.uniform(0, 2 * np.pi, (3, *size))
    orbits = kepler.Elements(
        a=3.5 ** np.arange(bodies - 1),
        e=rng.uniform(0.2, 0.35, size),
        inc=rng.uniform(*inc, size),
        node=node,
        argp=argp,
        mean_anomaly=mean,
    )
    return gm, nbody.from_elements(gm, orbits, convention="jacobi-interior")


def about_body_0(relative):
    """Return three rows of states from (x1, x2, v1, v2)."""
    return np.vstack([np.zeros(6), np.hstack(np.reshape(relative, (2, 2, 3)))])


def mismatch(found, expected):
    """Return the largest error of a position or a velocity, over the largest of its kind."""
    assert found.shape == expected.shape
    vectors = (*expected.shape[:-1], 2, 3)
    errors, sizes = (
        np.linalg.norm(x.reshape(vectors), axis=-1).max(axis=-2)
        for x in (found - expected, expected)
    )
    return (errors / sizes).max()


def in_units(gm, states, length, time):
    return np.multiply(gm, length**3 / time**2), states * np.repeat([length, length / time], 3)


def differenced_rates(form, states, step=1e-3):
    """Return the rates of a form's variables, by differences along a Cartesian run."""
    near = form.from_cartesian(nbody.propagate(form.gm, states, step * np.array([-2, -1, 1, 2])))
    return (8 * (near[2] - near[1]) - (near[3] - near[0])) / (12 * step)
