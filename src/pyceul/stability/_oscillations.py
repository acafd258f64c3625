"""The stability of a motion whose perturbations are uncoupled harmonic oscillations."""

import numpy as np

from pyceul._arguments import Floats
from pyceul.stability._kinds import EPSILON, Codes, Spectra
from pyceul.stability._result import Stability, make_stability


def oscillation_stability(
    kind: Codes,
    squares: Floats,
    errors: Floats,
    period: Floats,
    period_error: Floats,
    shape: tuple[int, ...],
) -> Stability:
    """Return the multipliers of a flat batch whose kinds are known.

    `squares` are the squared frequencies, with a row for each oscillation, and `errors` are theirs.
    The error of the period is relative. The monodromy matrix acts on each coordinate and its rate.
    """
    with np.errstate(all="ignore"):
        rate = np.sqrt(np.abs(squares))
        angle, grows = rate * period, squares < 0
        outer = np.where(grows, np.exp(angle), np.exp(1j * angle))
        inner = np.where(grows, np.exp(-angle), outer.conj())
        size = np.where(grows, outer.real, 1)
        angle_error = period * np.fmin(errors / rate, np.sqrt(2 * errors)) + angle * period_error
        error = size * (np.expm1(angle_error) + EPSILON)
        error = np.where(squares > errors, np.minimum(error, 2), error)  # The circle's diameter.
        cosine = np.where(grows, np.cosh(angle), np.cos(angle))
        sine = np.where(grows, np.sinh(angle), np.sin(angle))
        blocks = [[cosine, np.where(rate > 0, sine / rate, period)], [rate * sine, cosine]]
    blocks[1][0] *= np.where(grows, 1, -1)
    monodromy = np.zeros((len(period), 2 * len(squares), 2 * len(squares)))
    for k, block in enumerate(np.transpose(blocks, (2, 3, 0, 1))):
        monodromy[:, 2 * k : 2 * k + 2, 2 * k : 2 * k + 2] = block
    spectra = Spectra(kind, size.max(axis=0), error.max(axis=0), np.vstack([outer, inner]).T)
    return make_stability(spectra, period, monodromy, shape)
