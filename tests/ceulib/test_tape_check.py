import pickle

import numpy as np
import pytest

from ceulib._jets import Tape
from pyceul.taylor._stepping import Control, evaluate, in_parts, integrate
from pyceul.taylor._tracing import trace

# y' = 2 sin(y). The slots are y, t, 2, -1, 1, sin y, cos y, -sin y and 2 sin y. The rows are y, t,
# the histories of the sine and the cosine, and those two.
GOOD = {
    "literals": [2.0, -1.0, 1.0],
    "instructions": [[10, 0, 0], [11, 0, 0], [0, 0, 1], [0, 1, 1]],
    "terms": [[3, 5, -1], [2, 5, -1]],
    "outputs": [8],
    "group_sizes": [1],
    "waves": [],
    "histories": [[2, 0, 5, 4], [2, 0, 4, 4]],
    "part_counts": [2, 2, 1],
    "parts": [[6, 0], [4, 2], [7, 0], [3, 3], [2, 4]],
}


def build(**changes):
    tables = GOOD | changes
    typed = (np.array(v, float if k == "literals" else np.int32) for k, v in tables.items())
    return Tape(1, 0, 0, 0, 0, False, *(table.tobytes() for table in typed))


def test_a_good_tape_runs_and_pickles():
    tape = pickle.loads(pickle.dumps(build()))
    assert evaluate(tape, in_parts([[0.3, 0]], 1)).item() == pytest.approx(2 * np.sin(0.3))
    run = integrate(tape, in_parts([0.3], 1), np.empty((1, 0, 1)), in_parts(1.0))
    assert run.state.item() == pytest.approx(
        2 * np.arctan(np.tan(0.15) * np.exp(2)), rel=1e-15, abs=0
    )


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        ({"instructions": [[99, 0, 0]]}, "unknown operation"),
        ({"instructions": [[10, 5, 0]]}, "operand is not ready"),
        ({"instructions": [[1, 0, 77]]}, "operand is not ready"),
        ({"instructions": [[0, 1, 2**31 - 1]]}, "outside the terms"),
        ({"instructions": [[0, 0, 0]]}, "outside the terms"),
        ({"terms": [[8, 5, -1], [2, 5, -1]]}, "not ready"),
        ({"terms": [[3, 5, -2], [2, 5, -1]]}, "not ready"),
        ({"outputs": [9]}, "output is not a slot"),
        ({"outputs": [8, 8]}, "has no series"),
        ({"group_sizes": [2]}, "do not cover"),
        ({"histories": [[2, 0, 5, 4], [1, 0, 4, 4]]}, "out of order"),
        ({"histories": [[2, 0, 6, 4], [2, 0, 4, 4]]}, "history reads"),
        ({"histories": [[2, 2, 5, 4], [2, 0, 4, 4]]}, "history reads"),
        ({"histories": [[2, 0, 5, 4], [3, 0, 4, 4]]}, "lacks its partner"),
        ({"waves": [[5, 6, 3, 9]]}, "wave reads"),
        ({"part_counts": [2, 2, 2]}, "outside the parts"),
        ({"part_counts": [2, 1, 1]}, "no combination"),
        ({"parts": [[6, 4], *GOOD["parts"][1:]]}, "part reads"),
    ],
)
def test_a_malformed_tape_is_rejected(changes, fault):
    with pytest.raises(ValueError, match=fault):
        build(**changes)


def test_a_mutated_tape_is_rejected_or_runs_to_an_outcome():
    rng = np.random.default_rng(1)
    ran = 0
    for _ in range(300):
        name = rng.choice(["instructions", "terms", "outputs", "histories", "part_counts", "parts"])
        table = np.array(GOOD[name])
        table.flat[rng.integers(table.size)] = rng.integers(-2, 13)
        try:
            tape = build(**{name: table})
        except ValueError:
            continue
        run = integrate(
            tape,
            in_parts([0.3], 1),
            np.empty((1, 0, 1)),
            in_parts(0.1),
            control=Control(max_steps=99),
        )
        assert np.isfinite(run.state).all()
        ran += 1
    assert 30 < ran < 270


def test_arrays_of_the_wrong_shape_never_reach_the_kernel():
    with pytest.raises(ValueError, match="wrong number of parameters"):
        integrate(build(), in_parts([0.3], 1), np.empty((1, 2, 1)), in_parts(1.0))
    with pytest.raises(ValueError, match="one output for each"):
        integrate(build(part_counts=[]), in_parts([0.3], 1), np.empty((1, 0, 1)), in_parts(1.0))


@pytest.mark.parametrize("end", [np.nan, np.inf])
def test_a_member_with_no_finite_span_fails_alone(end):
    decay = trace(lambda _t, y: [-y[0]], [1], 0)
    run = integrate(decay, np.ones((1, 1)), np.empty((2, 0, 1)), np.array([[end, 0], [1, 0]]))
    assert run.failed.tolist() == [True, False]
    assert run.state[1, 0, 0] == pytest.approx(np.exp(-1), rel=1e-15, abs=0)
