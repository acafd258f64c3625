"""Reference cases of the two fixed centres, and their plain Cartesian equations."""

import json
from pathlib import Path

import numpy as np
import pytest

from pyceul import taylor
from pyceul.twocentre import TwoCentres

REFERENCE = json.loads((Path(__file__).parent / "data/two_centres_reference.json").read_text())
USUAL = TwoCentres(1, 0.25, 1)


def each_case(*groups, having="state"):
    cases = [case for group in groups for case in REFERENCE[group] if having in case]
    return pytest.mark.parametrize("case", cases, ids=[case["name"] for case in cases])


def centres_of(case):
    return TwoCentres(*case["gm"], case["c"])


def cartesian(t, state, gm1, gm2, c):
    x, y, z, vx, vy, vz = state
    first = gm1 * ((x + c) ** 2 + y**2 + z**2) ** -1.5
    second = gm2 * ((x - c) ** 2 + y**2 + z**2) ** -1.5
    both = first + second
    return [vx, vy, vz, -first * (x + c) - second * (x - c), -both * y, -both * z]


def integrated(centres, state, end, **options):
    arguments = (centres.gm1, centres.gm2, centres.c)
    return taylor.solve(cartesian, (0, end), state, args=arguments, t_eval=[end], **options)


def distances(centres, states):
    return [np.linalg.norm(states[..., :3] + [x, 0, 0], axis=-1) for x in (centres.c, -centres.c)]
