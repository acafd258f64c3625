"""The reference values for mean-motion resonances."""

import json
from pathlib import Path

import pytest

REFERENCE = json.loads((Path(__file__).parent / "data/resonance_reference.json").read_text())
JUPITER = 1 / 1047

each_libration = pytest.mark.parametrize(
    "case",
    REFERENCE["librations"]["cases"],
    ids=lambda case: f"{case['p']}:{case['q']}-{case['mass_ratio']:.0e}",
)


def within(value, share):
    return pytest.approx(value, rel=share, abs=0)
