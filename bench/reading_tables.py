"""Reading an MPCORB file of the present size, against pandas.read_fwf on the same columns."""

import gzip
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from orbit_samples import mpcorb_line
from timing import table

SIZES, ROUNDS = (150_000, 500_000, 1_500_000), 3
# The epoch, the six elements and the name. pandas neither checks them nor makes states of them.
COLUMNS = [(20, 25), (26, 35), (37, 46), (48, 57), (59, 68), (70, 79), (92, 103), (166, 194)]
OPTIONS = f"colspecs={COLUMNS}, header=None, compression='infer'"
READERS = {
    "pyceul": ("from pyceul.io import read_orbits", "read_orbits(path)"),
    "pandas": ("import pandas", f"pandas.read_fwf(path, {OPTIONS})"),
}


def write_mpcorb(path, count, ending="\n"):
    random = np.random.default_rng(1)
    opened = gzip.open(path, "wb", 1) if path.suffix == ".gz" else path.open("wb")  # noqa: SIM115
    with opened as file:
        for first in range(0, count, 10_000):
            rows = random.uniform([1.5, 0, 0, 0, 0, 0], [5, 0.4, 30, 360, 360, 360], (10_000, 6))
            lines = (
                mpcorb_line(f"{number % 10**5:05}", f"({number}) Name", *row)
                for number, row in enumerate(rows.tolist(), start=first + 1)
            )
            file.write("".join(lines).replace("\n", ending).encode())


def measured(reader, path, count):
    """Return the seconds of one reading in a new process, and that process's peak in MB."""
    setup, call = READERS[reader]
    code = (
        "import time, peak_memory; peak_memory.forget_parents_peak(); "
        f"{setup}; path = {str(path)!r}; began = time.perf_counter(); "
        f"assert len({call}) == {count}; "
        "print(time.perf_counter() - began, peak_memory.peak_bytes() / 1e6)"
    )
    printed = subprocess.check_output([sys.executable, "-c", code], cwd=Path(__file__).parent)
    return [float(number) for number in printed.split()]


def row(label, path, count):
    runs = [[measured(reader, path, count) for reader in READERS] for _ in range(ROUNDS)]
    (ours, our_peak), (theirs, their_peak) = np.median(runs, axis=0)
    numbers = ours, 1e6 * ours / count, theirs, theirs / ours
    return [label, *(f"{n:.3g}" for n in numbers), f"{our_peak:.0f}", f"{their_peak:.0f}"]


def print_tables():
    cases = [(f"{count:,}", "MPCORB.DAT", count, "\n") for count in SIZES]
    cases.append((f"{SIZES[-1]:,}, CRLF and gzip", "MPCORB.DAT.gz", SIZES[-1], "\r\n"))
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for label, name, count, ending in cases:
            write_mpcorb(Path(folder, name), count, ending)
            rows.append(row(label, Path(folder, name), count))
    headings = "lines", "seconds", "µs a line", "pandas, seconds", "speed", "peak MB", "pandas, MB"
    table("Reading MPCORB", headings, rows)
