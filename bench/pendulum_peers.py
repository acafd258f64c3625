"""The pendulum chart as a user of heyoka would compute it at best: by pyceul's own formulation."""

import numpy as np
from chart_peers import heyoka_settings
from pendulum_workloads import ALONG, COUPLING, largest_multiplier
from scipy.special import ellipkm1

from pyceul.rigidbody._passage import _joined, _start


def pendulum_settings():
    """Return the settings worth trying; the benchmark keeps the fastest."""
    *_, widest = settings = heyoka_settings()
    return [*settings, widest | {"batch": 32}, widest | {"batch": 64}]


class HeyokaPendulumChart:
    """heyoka's batch integrator at its default tolerance. Compiling happens here, untimed.

    Both mirrored descents make half a period. The fixed mobilities are compiled in, and products
    of the other parameters are formed beforehand, since heyoka would expand them as series.
    """

    def __init__(self, batch, **options):
        import heyoka

        r, slope, *columns = heyoka.make_vars(*(f"z{i}" for i in range(14)))
        energy, detuning, mixed, by_m2, *by_m1 = (heyoka.par[i] for i in range(6))
        system = [(r, slope), (slope, r * (energy - 0.5 * r**2))]
        for column, side in enumerate((1, 1, -1, -1)):
            m1, m2, z = columns[3 * column : 3 * column + 3]
            d, u, v = side * COUPLING, r * m1, r * m2
            inner = heyoka.sum([d * (ALONG - 0.5) * u, mixed * v, -d * z])
            system += [
                (m1, detuning * v - d * u),
                (m2, heyoka.sum([(2 * ALONG - 1) * u, 2 * d * v, -z])),
                (z, heyoka.sum([r * inner, by_m1[side < 0] * m1, by_m2 * m2])),
            ]
        self.batch = batch
        self.integrator = heyoka.taylor_adaptive_batch(system, np.zeros((14, batch)), **options)

    def __call__(self, across, amplitude):
        integrator, batch = self.integrator, self.batch
        # A batch shares its amplitude, so that its members take like steps and end together.
        padded = np.pad(across, (0, -len(across) % batch), mode="edge").reshape(-1, batch)
        mixed = padded / 2 + ALONG * (1 - padded) + 2 * COUPLING**2
        parameters = np.empty((len(padded), 6, batch))
        parameters[:, 1], parameters[:, 2] = 1 - padded, mixed
        ends, largest = np.empty((len(padded), 14, batch)), np.empty((len(amplitude), len(across)))
        state, pars = integrator.state, integrator.pars
        for row, angle in enumerate(amplitude):
            *start, energy = _start(ALONG, COUPLING, np.cos(angle), np.sin(angle), 0.0, 1.0)
            start = np.repeat(np.array(start)[:, None], batch, axis=1)
            parameters[:, 0], parameters[:, 3] = energy, -energy * padded
            parameters[:, 4], parameters[:, 5] = -energy * COUPLING, energy * COUPLING
            duration = float(ellipkm1(np.cos(angle / 2) ** 2))
            for end, values in zip(ends, parameters, strict=True):
                integrator.set_time(0.0)
                state[:] = start
                pars[:] = values
                integrator.propagate_until(duration)
                end[:] = state
            entries = _joined(ALONG, COUPLING, 1.0, *ends.swapaxes(0, 1).reshape(14, -1))
            largest[row] = largest_multiplier(*entries[1:3])[: len(across)]
        return largest.T
