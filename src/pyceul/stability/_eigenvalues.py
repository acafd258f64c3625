"""A verdict from a general monodromy matrix that is known only to some accuracy."""

from collections.abc import Callable

import numpy as np

from pyceul._arguments import Floats
from pyceul.stability._kinds import EPSILON, Complexes, Kind, Spectra, displacement

_LARGEST_SEARCHED = 16
_PROBES = 12
_SAFETY = 3


def classify_matrix(
    monodromy: Floats, uncertainty: float, is_conservative: Callable[[], bool]
) -> Spectra:
    """Classify a matrix whose entries may each be wrong by `uncertainty`.

    The error of each multiplier is how far it moves when the entries are shaken by that much.
    Unlike a condition number, this stays right at a repeated multiplier.
    """
    multipliers = np.linalg.eigvals(monodromy).astype(np.complex128)
    shakes = np.random.default_rng(0).normal(scale=uncertainty, size=(_PROBES, *monodromy.shape))
    shaken = np.linalg.eigvals(monodromy + shakes).astype(np.complex128)
    errors = _SAFETY * displacement(multipliers, shaken).max(axis=0)
    sizes = np.abs(multipliers)
    errors += 2 * EPSILON * sizes

    if np.any(sizes - errors > 1):
        kind = _kind_of_growth(multipliers, errors)
        if np.any(errors > 1e-10 * sizes) and is_conservative():
            multipliers = _with_small_ones_as_reciprocals(multipliers)
    elif np.all(sizes + errors < 1):
        kind = Kind.DAMPED
    else:
        touching = np.abs(multipliers - multipliers[:, None]) <= 3 * (errors + errors[:, None])
        on_circle = sizes + errors >= 1
        clusters = [multipliers[row] for row in touching[on_circle] if row.sum() > 1]
        if any(_is_defective(monodromy, cluster, uncertainty) for cluster in clusters):
            kind = Kind.DEFECTIVE
        elif not clusters and on_circle.all() and is_conservative():
            # A multiplier off the circle would have its mirror image beside it.
            errors += np.abs(sizes - 1)  # Friction below rounding passes for none.
            kind, multipliers, sizes = Kind.ELLIPTIC, multipliers / sizes, np.ones_like(sizes)
        else:
            kind = Kind.BOUNDARY
    return Spectra(
        np.array([kind], np.uint8),
        sizes.max(keepdims=True),
        errors.max(keepdims=True),
        multipliers[None],
    )


def _kind_of_growth(multipliers: Complexes, errors: Floats) -> Kind:
    largest = np.argmax(np.abs(multipliers) - errors)
    if abs(multipliers[largest].imag) > errors[largest]:
        return Kind.OSCILLATORY
    return Kind.DIVERGENT if multipliers[largest].real > 0 else Kind.PERIOD_DOUBLING


def _with_small_ones_as_reciprocals(multipliers: Complexes) -> Complexes:
    """Recompute the multipliers that rounding in the large ones has swamped."""
    ordered = multipliers[np.argsort(-np.abs(multipliers))]
    count = min(int(np.count_nonzero(np.abs(ordered) > 2)), len(ordered) // 2)
    return np.concatenate([ordered[: len(ordered) - count], 1 / ordered[:count].conj()])


def _is_defective(monodromy: Floats, cluster: Complexes, uncertainty: float) -> bool:
    shifted = monodromy - cluster.mean() * np.eye(len(monodromy))
    singular_values = np.linalg.svd(shifted, compute_uv=False)
    return bool(singular_values[-len(cluster)] > 1e3 * len(monodromy) * uncertainty)


def has_reciprocal_multipliers(forward: Floats, backward: Floats) -> bool:
    """Say whether samples of A(t) and A(-t) show a structure that pairs each q with 1/q.

    That is so if a constant invertible G satisfies A(t)^T G + G A(t) = 0, which covers
    Hamiltonian systems in any constant basis, or A(-t) G + G A(t) = 0, which is reversibility.
    """
    size = forward.shape[-1]
    if size > _LARGEST_SEARCHED or _expands(forward, backward):
        return False
    identity = np.eye(size)
    for partners in (forward.swapaxes(1, 2), backward):
        equations = np.concatenate(
            [
                np.kron(partner, identity) + np.kron(identity, sample.T)
                for partner, sample in zip(partners, forward, strict=True)
            ]
        )
        _, weights, directions = np.linalg.svd(equations, full_matrices=False)
        solutions = directions[weights <= 64 * EPSILON * weights[0]]
        # If any solution is invertible, almost every combination is.
        mixed = np.random.default_rng(0).normal(size=len(solutions)) @ solutions
        if np.linalg.matrix_rank(mixed.reshape(size, size), tol=1e-7) == size:
            return True
    return False


def _expands(forward: Floats, backward: Floats) -> bool:
    """Say whether volumes grow, however slowly. Either structure makes the trace of A odd in t.

    The search for G would take a feeble negative friction for the rounding of the larger entries.
    """
    diagonals = np.hstack([np.diagonal(part, axis1=1, axis2=2) for part in (forward, backward)])
    return bool(diagonals.sum() > 64 * EPSILON * len(diagonals) * np.abs(diagonals).max())
