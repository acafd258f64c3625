"""Mean elements, by filtering the osculating ones of the full restricted problem.

Times here are those of `CR3BP`, in which the perturber's longitude is the time.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from pyceul._arguments import Floats, require_memory
from pyceul.kepler import Elements, to_elements
from pyceul.planets._resonance._average import wrapped
from pyceul.planets._resonance._plane import Model

if TYPE_CHECKING:
    from pyceul.threebody import CR3BP

MOST_PERIODS = 1e6
_SAMPLES_A_TURN = 12
_BOXES = 4
_RESTORING = (1, 2 / 3, 7 / 15, 328 / 945)
"""The series of (arcsin(s) / s)**4 in s**2."""


class MeanElements(NamedTuple):
    """Elements without their short-period terms, from `Resonance.mean_elements`.

    Attributes
    ----------
    a, e, sigma : float or ndarray

    Examples
    --------
    >>> from pyceul.planets import Resonance
    >>> Resonance(3, 1, 1e-3).librates(*MeanElements(0.48, 0.2, 3.0))
    True
    """

    a: Any
    e: Any
    sigma: Any


class Filtered(NamedTuple):
    """Mean elements with the perturber's distance as the unit. `vector` is e exp(i varpi)."""

    a: Any
    vector: Any
    sigma: Any


def full_problem(model: Model) -> CR3BP:
    from pyceul.threebody import CR3BP

    return CR3BP(model.mass / (1 + model.mass))


def samples_a_period(model: Model) -> int:
    """Return how many even samples resolve the common period."""
    return _SAMPLES_A_TURN * (model.p + model.q)


def _window(model: Model, is_sharp: bool) -> tuple[Floats, Floats]:
    """Return even times about 0, and their weights.

    A plain mean over the common period damps a libration, and lets through the sidebands of the
    short periods, both by a share of the order of the mass. The sharp filter repeats that mean,
    which stops the sidebands, and undoes the damping with differences over whole periods.
    """
    count = samples_a_period(model)
    weights = box = np.full(count, 1 / count)
    if is_sharp:
        for _ in range(_BOXES - 1):
            weights = np.convolve(weights, box)
        squared_sine, taps = np.zeros(2 * count + 1), np.array(_RESTORING[-1:])
        squared_sine[::count] = -0.25, 0.5, -0.25
        for coefficient in _RESTORING[-2::-1]:
            taps = np.convolve(taps, squared_sine)
            taps[len(taps) // 2] += coefficient
        weights = np.convolve(weights, taps)
    places = np.arange(len(weights)) - (len(weights) - 1) / 2
    return 2 * np.pi * model.q / count * places, weights


def starting_states(model: Model, elements: Elements, longitude: Any) -> Floats:
    """Return rotating states, for elements in the user's units and the perturber at a longitude."""
    scaled = Elements(
        a=elements.a / model.length,
        e=elements.e,
        inc=elements.inc,
        node=elements.node - longitude,
        argp=elements.argp,
        mean_anomaly=elements.mean_anomaly,
    )
    return full_problem(model).from_elements(scaled)


def running_means(model: Model, states: Floats, times: Floats, *, is_sharp: bool) -> Filtered:
    """Return the means of rows of states, with a column for each time. An escape gives NaN."""
    system, (offsets, weights) = full_problem(model), _window(model, is_sharp)
    moments = times[:, None] + offsets
    require_memory(
        f"the means at {len(states) * len(times)} points", 600 * len(states) * moments.size
    )
    steps = 100_000 + int(300 * (1 + model.p / model.q) * np.abs(moments).max(initial=0))
    path = system.propagate(states[:, None], moments.ravel(), max_steps=steps, progress=False)
    path = system.to_inertial(np.nan_to_num(path, nan=2.0), moments.ravel(), centre="primary")
    own = to_elements(path.reshape(len(states), *moments.shape, 6), 1 / (1 + model.mass))

    def mean(values: Any) -> Any:
        return np.where((own.e < 1).all(axis=-1), (values * weights).sum(axis=-1), np.nan)

    perihelion = own.node + own.argp
    vector = mean(own.e * np.exp(1j * perihelion))
    longitudes = np.unwrap(model.p * moments - model.q * (perihelion + own.mean_anomaly))
    sigma = wrapped(mean(longitudes) - (model.p - model.q) * np.angle(vector))
    return Filtered(mean(np.sqrt(np.abs(own.a))) ** 2, vector, sigma)
