"""The stability of periodic orbits of a conservative system, less their trivial multipliers.

Each integral and each symmetry gives a multiplier 1. They go by structure: a perturbation is held
to the level of the integrals, and its part along the symmetries is dropped, after every leg.
"""

import numpy as np

from pyceul._arguments import Floats
from pyceul.stability._kinds import EPSILON, Complexes, Kind, Spectra, displacement

_PROBES = 3
_SAFETY = 4


def orbital_spectra(
    matrices: Floats, gradients: Floats, symmetries: Floats, doubt: Floats
) -> tuple[Spectra, Floats]:
    """Return the multipliers of some orbits, and their reduced monodromy matrices.

    The first axes run over orbits and over legs. The integrals' `gradients` and the directions of
    the `symmetries`, the flow first, are rows at the start of each leg. `doubt` is how far each
    orbit's nodes may be from the true ones. All are in units that make the state about 1.
    """
    trivial = np.concatenate([gradients, symmetries], axis=-2)
    trivial = trivial / np.linalg.norm(trivial, axis=-1, keepdims=True)
    frames, triangles = np.linalg.qr(trivial.swapaxes(-1, -2), "complete")
    bases = frames[..., trivial.shape[-2] :]
    reduced = np.roll(bases, -1, axis=1).swapaxes(-1, -2) @ matrices @ bases

    independence = np.abs(np.diagonal(triangles, axis1=-1, axis2=-2)).min(axis=(1, 2))
    relative = (2 * EPSILON + doubt) / independence + _defect(matrices, gradients, symmetries)
    uncertainty = relative[:, None] * np.abs(matrices).max(axis=(2, 3))
    # The same shakes for every orbit, so that its result does not depend on its company.
    shakes = np.random.default_rng(0).normal(size=(1 + _PROBES, 1, *reduced.shape[1:]))
    shakes[0] = 0
    factors = reduced + shakes * uncertainty[..., None, None]
    products = factors[:, :, 0]
    for leg in range(1, reduced.shape[1]):
        products = factors[:, :, leg] @ products
    multipliers = np.linalg.eigvals(products).astype(np.complex128)
    errors = _SAFETY * displacement(multipliers[0], multipliers[1:]).max(axis=0)
    return _classified(multipliers[0], errors + 2 * EPSILON * np.abs(multipliers[0])), products[0]


def _defect(matrices: Floats, gradients: Floats, symmetries: Floats) -> Floats:
    """Measure the matrices' relative error: they must carry the flow and the first integral."""
    flow, gradient = symmetries[..., 0, :, None], gradients[..., :1, :]
    misses = (
        (matrices @ flow - np.roll(flow, -1, axis=1), flow),
        (np.roll(gradient, -1, axis=1) @ matrices - gradient, np.roll(gradient, -1, axis=1)),
    )
    shares = [np.abs(miss).max(axis=(2, 3)) / np.abs(of).max(axis=(2, 3)) for miss, of in misses]
    defect: Floats = (np.maximum(*shares) / np.abs(matrices).max(axis=(2, 3))).max(axis=1)
    return defect


def _classified(multipliers: Complexes, errors: Floats) -> Spectra:
    order = np.argsort(-np.abs(multipliers))
    multipliers = np.take_along_axis(multipliers, order, 1)
    errors = np.take_along_axis(errors, order, 1)
    sizes, count = np.abs(multipliers), multipliers.shape[1]
    surest = np.argmax(sizes - errors, axis=1)[:, None]
    leading, slack = (np.take_along_axis(a, surest, 1)[:, 0] for a in (multipliers, errors))
    gaps = np.abs(multipliers[:, None] - multipliers[..., None])
    touching = gaps <= 3 * (errors[:, None] + errors[..., None])
    # A multiplier off the circle would have its mirror image beside it.
    is_elliptic = (touching.sum(axis=(1, 2)) == count) & (np.abs(sizes - 1) <= errors).all(axis=1)
    grows = np.abs(leading) - slack > 1
    kind = np.select(
        [is_elliptic, ~grows, np.abs(leading.imag) > slack, leading.real > 0],
        [Kind.ELLIPTIC, Kind.BOUNDARY, Kind.OSCILLATORY, Kind.DIVERGENT],
        Kind.PERIOD_DOUBLING,
    )
    multipliers[is_elliptic] /= sizes[is_elliptic]
    # Rounding in the large multipliers swamps the small ones, which are their reciprocals.
    for place in range(count // 2):
        is_large = sizes[:, place] > 2
        multipliers[is_large, -1 - place] = 1 / multipliers[is_large, place].conj()
    largest = np.where(is_elliptic, 1, sizes[:, 0])
    return Spectra(kind.astype(np.uint8), largest, errors.max(axis=1), multipliers)
