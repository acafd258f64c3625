"""The pendulum chart as a user of heyoka would compute it at best: by pyceul's own formulation."""

import numpy as np
from chart_peers import heyoka_settings
from pendulum_workloads import ALONG, COUPLING, largest_multiplier
from scipy.special import ellipkm1

from pyceul.rigidbody._passage import _joined, _start


def pendulum_settings():
    """Return the settings worth trying; the benchmark keeps the fastest."""
    return [options | {"mirrored": way} for options in heyoka_settings() for way in (True, False)]


class HeyokaPendulumChart:
    """heyoka's batch integrator at its default tolerance. Compiling happens here, untimed.

    Half a period is two `mirrored` descents, as in pyceul, or else one run of half as many
    equations. The fixed mobilities are compiled in, and products of the other parameters are formed
    beforehand, since heyoka would expand them as series.
    """

    def __init__(self, batch, mirrored, **options):
        import heyoka

        sides = (1, 1, -1, -1) if mirrored else (1, 1)
        self.batch, self.mirrored, self.size = batch, mirrored, 2 + 3 * len(sides)
        r, slope, *columns = heyoka.make_vars(*(f"z{i}" for i in range(self.size)))
        energy, detuning, mixed, by_m2, *by_m1 = (heyoka.par[i] for i in range(6))
        system = [(r, slope), (slope, r * (energy - 0.5 * r**2))]
        for column, side in enumerate(sides):
            m1, m2, z = columns[3 * column : 3 * column + 3]
            d, u, v = side * COUPLING, r * m1, r * m2
            inner = heyoka.sum([d * (ALONG - 0.5) * u, mixed * v, -d * z])
            system += [
                (m1, detuning * v - d * u),
                (m2, heyoka.sum([(2 * ALONG - 1) * u, 2 * d * v, -z])),
                (z, heyoka.sum([r * inner, by_m1[side < 0] * m1, by_m2 * m2])),
            ]
        start = np.zeros((self.size, batch))
        self.integrator = heyoka.taylor_adaptive_batch(system, start, **options)

    def __call__(self, across, amplitude):
        integrator, batch = self.integrator, self.batch
        # A batch shares its amplitude, so that its members take like steps and end together.
        padded = np.pad(across, (0, -len(across) % batch), mode="edge").reshape(-1, batch)
        mixed = padded / 2 + ALONG * (1 - padded) + 2 * COUPLING**2
        parameters = np.empty((len(padded), 6, batch))
        parameters[:, 1], parameters[:, 2] = 1 - padded, mixed
        ends = np.empty((len(padded), self.size, batch))
        largest = np.empty((len(amplitude), len(across)))
        state, pars = integrator.state, integrator.pars
        for row, angle in enumerate(amplitude):
            *start, energy = _start(ALONG, COUPLING, np.cos(angle), np.sin(angle), 0.0, 1.0)
            start = np.repeat(np.array(start)[: self.size, None], batch, axis=1)
            parameters[:, 0], parameters[:, 3] = energy, -energy * padded
            parameters[:, 4], parameters[:, 5] = -energy * COUPLING, energy * COUPLING
            duration = float(ellipkm1(np.cos(angle / 2) ** 2)) * (1 if self.mirrored else 2)
            for end, values in zip(ends, parameters[:, : len(pars)], strict=True):
                integrator.set_time(0.0)
                state[:] = start
                pars[:] = values
                integrator.propagate_until(duration)
                end[:] = state
            y21, y12 = self._off_diagonal(angle, ends.swapaxes(0, 1).reshape(self.size, -1))
            largest[row] = largest_multiplier(y21, y12)[: len(across)]
        return largest.T

    def _off_diagonal(self, angle, end):
        if self.mirrored:
            return _joined(ALONG, COUPLING, 1.0, *end)[1:3]
        return np.cos(angle) * end[3] - np.sin(angle) * end[2], end[7]
