"""Time and memory at the usual sizes and at ten times those, and on each instruction set."""

import os
import subprocess
import sys

import scale_workloads
from kernel_tables import figure
from timing import table

import ceulib


def measured(work, size, isa=None):
    """Return the milliseconds, and the megabytes beyond the inputs, in a new process."""
    settings = {"CEULIB_ISA": isa or ceulib.isa(), "PYTHONPATH": os.pathsep.join(sys.path)}
    command = [sys.executable, scale_workloads.__file__, work.__name__, str(size)]
    seconds, rise = map(float, subprocess.check_output(command, env=os.environ | settings).split())
    return 1e3 * seconds, rise / 1e6


def print_tables():
    others = [isa for isa in ceulib.available_isas() if isa != ceulib.isa()]
    rows = []
    for work, (title, size) in scale_workloads.WORKLOADS.items():
        (time, memory), (longer, larger) = (measured(work, n) for n in (size, 10 * size))
        row = [title, f"{size:,}", figure(time), f"{memory:.0f}"]
        row += [f"{longer / time:.1f}", f"{larger:.0f}"]
        rows.append(row + [f"{measured(work, size, isa)[0] / time:.1f}" for isa in others])
    headings = ["work", "size", "ms", "MB", "tenfold: time ratio", "MB"]
    table("Ten times the size", headings + [f"{isa}: time ratio" for isa in others], rows)
