"""One solution in double-double, at times of either sign and in any order."""

import numpy as np

from ceulib._jets import Tape
from pyceul._arguments import Floats, require_memory
from pyceul.taylor._stepping import Control, Records, Run, integrate


def sample(
    tape: Tape, start: Floats, parameters: Floats, times: Floats, control: Control
) -> tuple[Floats, Run | None]:
    """Return the states at times of shape (count, 2), and a run that fell short if one did.

    The states have the shape (count, dimension, 2), and are NaN where they were not reached.
    """
    require_memory(f"the motion at {len(times)} points", len(times) * (64 * len(start) + 400))
    states = np.tile(start, (len(times), 1, 1))
    rising = np.lexsort(times.T[::-1])
    stopped = None
    for sign, last in (-1, 0), (1, -1):
        chosen = rising[sign * times[rising, 0] > 0]
        if len(chosen):
            records = Records(sample_times=times[chosen])
            end = times[chosen[last]]
            run = integrate(tape, start, parameters[None], end, control=control, records=records)
            states[chosen] = run.samples[0]
            stopped = run if np.isnan(run.samples).any() else stopped
    return states, stopped
