"""Every limit in the manual refuses its call, in little memory and little time."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from pyceul import IntegrationError, nbody

PAGE = Path(__file__).parents[1] / "docs" / "limits.md"
PROGRAM = """
import resource
resource.setrlimit(resource.RLIMIT_AS, (2**31, 2**31))
resource.setrlimit(resource.RLIMIT_CPU, (30, 30))
from fractions import Fraction
import numpy as np
from pyceul import *
from pyceul.threebody import *
for call in [{}]:
    try:
        call()
        print("accepted")
    except Exception as error:
        outcome = "refused:" if isinstance(error, ValueError) else "failed:"
        print(outcome, " ".join(str(error).split()))
"""


@pytest.mark.skipif("ASAN_OPTIONS" in os.environ, reason="the sanitizer reserves terabytes")
def test_each_limit_refuses_its_call():
    rows = re.findall(r"^\| .* \| (.*) \| `(.*)` \|$", PAGE.read_text(), re.MULTILINE)
    program = PROGRAM.format(", ".join(f"lambda: {call}" for _, call in rows))
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    child = subprocess.run(
        [sys.executable, "-c", program], capture_output=True, text=True, env=environment
    )
    assert child.stderr == ""
    assert len(rows) > 50
    faults = []
    for (limit, call), answer in zip(rows, child.stdout.splitlines(), strict=True):
        stated = re.search(r"\d[\d,e]*", limit)
        words = stated[0].replace(",", "") if stated else "too large"
        if not re.match(rf"refused.*\b{words}\b", answer.replace(",", "")):
            faults.append(f"{call}: {answer}")
    assert not faults, "\n".join(faults)


def test_a_call_without_max_steps_names_the_one_that_has_it():
    with pytest.raises(IntegrationError, match=r"nbody\.integrate with a larger max_steps"):
        nbody.propagate([1, 0], [[0] * 6, [1, 0, 0, 0, 1, 0]], 1e30)
