"""Print the time for all coefficients of a resonance through degree 4, against celmech.

Both sides compute the direct part: celmech 1.5.8 raises NameError in its indirect one.
"""

import json
import subprocess
import sys
import time
from functools import partial

import numpy as np
from timing import race, table

RESONANCES = [(2, 1), (3, 2), (3, 1), (5, 3), (4, 1), (5, 2), (7, 4), (5, 1), (7, 3)]
DEGREE = 4
FRESH_PROCESSES = 3
REPEATS = 30


def ours(p, q):
    """Return a function of alpha, with all that does not depend on alpha done in advance."""
    from pyceul.planets import DisturbingExpansion

    return partial(DisturbingExpansion.resonant(p, q, DEGREE).coefficients, part="direct")


def celmech(p, q):
    import celmech.disturbing_function as peer

    terms = peer.list_resonance_terms(p, p - q, max_order=DEGREE)
    sums = [peer.df_coefficient_Ctilde(*k, *nu, include_indirect=False) for k, nu in terms]
    # Plain floats are quicker to read than the NumPy scalars that it returns.
    sums = [{key: float(value) for key, value in each.items()} for each in sums]
    return lambda alpha: [peer.evaluate_df_coefficient_dict(each, alpha) for each in sums]


def nominal(p, q):
    return (q / p) ** (2 / 3)


def one_by_one(side, alphas):
    return [side(alpha) for alpha in alphas]


def first_calls(p, q):
    """Return the CPU seconds that each side takes in a new process, after its imports."""
    runs = [
        subprocess.run([sys.executable, __file__, str(p), str(q)], capture_output=True, check=True)
        for _ in range(FRESH_PROCESSES)
    ]
    return np.min([json.loads(run.stdout) for run in runs], axis=0)


def print_tables():
    rows = []
    for p, q in RESONANCES:
        sides = ours(p, q), celmech(p, q)
        found, expected = (np.sort(side(nominal(p, q))) for side in sides)
        alphas = (nominal(p, q) * np.linspace(0.99, 1.01, REPEATS)).tolist()
        again = race(*(partial(one_by_one, side, alphas) for side in sides), rounds=3)
        again = again.min(axis=1) / REPEATS
        row = [f"{p}:{q}", str(len(found)), f"{np.abs(found / expected - 1).max():.0e}"]
        for own, peer in (first_calls(p, q), again):
            row += [f"{1e3 * own:.3g}", f"{1e3 * peer:.3g}", f"{peer / own:.0f}"]
        rows.append(row)
    headings = ["resonance", "terms", "difference", "first: pyceul", "celmech", "ratio"]
    headings += ["repeated: pyceul", "celmech", "ratio"]
    table(f"Milliseconds for all coefficients through degree {DEGREE}", headings, rows)


def _time_first_calls(p, q):
    import celmech.disturbing_function as _peer  # noqa: F401

    import pyceul.planets  # noqa: F401

    seconds = []
    for side in (ours, celmech):
        start = time.process_time()
        side(p, q)(nominal(p, q))
        seconds.append(time.process_time() - start)
    print(json.dumps(seconds))


if __name__ == "__main__":
    _time_first_calls(*map(int, sys.argv[1:]))
