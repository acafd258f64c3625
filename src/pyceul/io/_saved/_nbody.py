"""Trajectories of point masses."""

import numpy as np

from ceulib._jets import MOST_PAIRS
from pyceul._arguments import whole_number
from pyceul.io._saved._entries import ANY, Entries
from pyceul.io._saved._shared import dense_entries, input_entries, read_dense, read_inputs
from pyceul.nbody import Encounter, Integrals, Trajectory


def trajectory_entries(trajectory: Trajectory) -> Entries:
    drift, collision = trajectory.drift, trajectory.collision
    met = [*trajectory.approaches, *([] if collision is None else [collision])]
    each = trajectory.states.shape[-2:]
    arrays = {
        "t": trajectory.t,
        "states": trajectory.states,
        "states_low": trajectory.states_low,
        "drift_energy": drift.energy,
        "drift_momentum": drift.momentum,
        "drift_angular_momentum": drift.angular_momentum,
        "drift_centre_of_mass": drift.centre_of_mass,
        "encounter_times": np.array([own.t for own in met]),
        "encounter_bodies": np.array([own.bodies for own in met], np.int64).reshape(-1, 2),
        "encounter_distances": np.array([own.distance for own in met]),
        "encounter_speeds": np.array([own.speed for own in met]),
        "encounter_states": np.array([own.states for own in met]).reshape(-1, *each),
    }
    own = Entries({"steps": trajectory.steps, "collision": collision is not None}, arrays)
    return own | dense_entries(trajectory.sol) | input_entries(trajectory.inputs)


def read_trajectory(entries: Entries) -> Trajectory:
    times = entries.floats("t", ...)
    states = entries.floats("states", *times.shape, ANY, 6)
    bodies = whole_number("the number of bodies", states.shape[-2], 1, MOST_PAIRS)
    met, has_collision = _read_encounters(entries, bodies), entries.value("collision", bool)
    if has_collision and not met:
        raise ValueError("it has a collision, but no encounters")
    return Trajectory(
        t=times[()],
        states=states,
        states_low=entries.floats_if_any("states_low", *states.shape),
        drift=Integrals(
            energy=entries.floats("drift_energy")[()],
            momentum=entries.floats("drift_momentum", 3),
            angular_momentum=entries.floats("drift_angular_momentum", 3),
            centre_of_mass=entries.floats("drift_centre_of_mass", 3),
        ),
        approaches=tuple(met[:-1] if has_collision else met),
        collision=met[-1] if has_collision else None,
        sol=read_dense(entries, bodies, 6, time_first=True),
        steps=entries.value("steps", int),
        inputs=read_inputs(entries),
    )


def _read_encounters(entries: Entries, bodies: int) -> list[Encounter]:
    times = entries.floats("encounter_times", ANY).tolist()
    rows = zip(
        times,
        entries.indices("encounter_bodies", bodies, len(times), 2).tolist(),
        entries.floats("encounter_distances", len(times)).tolist(),
        entries.floats("encounter_speeds", len(times)).tolist(),
        entries.floats("encounter_states", len(times), bodies, 6),
        strict=True,
    )
    return [
        Encounter(t=t, bodies=tuple(pair), distance=distance, speed=speed, states=states)
        for t, pair, distance, speed, states in rows
    ]
