"""The peak of resident memory, for a script that measures itself."""

import os
import resource
import sys


def forget_parents_peak():
    """Go on in a fork. A new process inherits its parent's peak, but a fork starts afresh."""
    if os.fork():
        sys.exit(os.waitstatus_to_exitcode(os.wait()[1]))


def peak_bytes():
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit
