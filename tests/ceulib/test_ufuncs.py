"""What every kernel owes to NumPy's users, whatever it computes."""

import doctest
import os
import pickle
import signal
import threading
import time
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from ceulib import ufuncs

COUNT = 300
rng = np.random.default_rng(9)
REAL = rng.normal(size=COUNT) * 10 ** rng.uniform(-3, 2.5, COUNT)
REAL[::50] = [0, 1e-250, 1e-12, 700, 1e12, 1e40]
UNIT = np.where(rng.random(COUNT) < 0.5, rng.random(COUNT), 1 - 10 ** rng.uniform(-9, 0, COUNT))
OPEN, ORDER = 1 / UNIT, rng.integers(-90, 90, COUNT).astype(float)
MIXED = np.where(rng.random(COUNT) < 0.3, OPEN, UNIT)
S, SLOPES = rng.choice([0.5, 1.5, 4.5, 0.7, 10], COUNT), rng.choice([0.0, 0, 1, 4, 8], COUNT)

# Valid arguments that take every path, and values of the last argument that are out of the domain.
SAMPLES = {
    "eccentric_anomaly": ((REAL, UNIT), [-1e-300, 1 + 1e-15]),
    "hyperbolic_anomaly": ((REAL, OPEN), [1 - 1e-15, -2]),
    "repulsive_anomaly": ((REAL, OPEN), [1 - 1e-15, -2]),
    "parabolic_anomaly": ((REAL,), []),
    "true_anomaly": ((REAL, MIXED), [-1e-300]),
    "true_anomaly_sincos": ((REAL, MIXED), [-1e-300]),
    "propagate": (
        (rng.normal(size=(COUNT, 6)), np.clip(REAL, -1e9, 1e9), rng.normal(size=COUNT)),
        [],
    ),
    "bessel_j": ((ORDER, REAL), []),
    "bessel_j_prime": ((ORDER, REAL), []),
    "bessel_j_table": ((REAL,), []),
    "laplace_b": ((S, ORDER, MIXED, SLOPES), [-1, 0.5, 1001]),
    "laplace_b_table": ((S, MIXED, SLOPES), [-1, 0.5, 1001]),
    "hansen": ((ORDER % 3 - 3, ORDER % 2, ORDER % 2 + 1, UNIT), [-0.1, 1]),
    "ellipj": ((REAL, np.round(UNIT, 8)), [-1e-300, 1 + 1e-15]),
    "ellipj_complement": ((REAL, 1 - UNIT), [-1e-300, 1 + 1e-15]),
}
SAMPLES |= {name: SAMPLES[name.removesuffix("_partials")] for name in ufuncs.__all__}
each_ufunc = pytest.mark.parametrize("name", ufuncs.__all__)


def call(name, *arguments):
    """Return all the results, with one row for each element."""
    ufunc = getattr(ufuncs, name)
    if name.endswith("_table"):
        return ufunc(*arguments, out=np.empty((*np.broadcast(*arguments).shape, 5)))
    results = ufunc(*arguments)
    return (
        results if name == "propagate" else np.stack(results if ufunc.nout > 1 else [results], -1)
    )


@each_ufunc
def test_it_is_a_ufunc_that_pickles_and_whose_example_runs(name):
    ufunc = getattr(ufuncs, name)
    assert isinstance(ufunc, np.ufunc)
    assert pickle.loads(pickle.dumps(ufunc)) is ufunc
    example = doctest.DocTestParser().get_doctest(ufunc.__doc__, {name: ufunc}, name, None, 0)
    outcome = doctest.DocTestRunner().run(example)
    assert outcome.attempted
    assert not outcome.failed


@pytest.mark.parametrize("shift", [0, 1, 5, 70])
@pytest.mark.parametrize("name", [n for n in ufuncs.__all__ if not getattr(ufuncs, n).signature])
def test_a_result_may_overwrite_an_argument_that_lies_ahead_of_it(each_isa, name, shift):
    # NumPy need not make a copy for this overlap.
    ufunc, (*others, last) = getattr(ufuncs, name), SAMPLES[name][0]
    shared = np.concatenate([np.zeros(shift), last])
    ufunc(*others, shared[shift:], out=(shared[:COUNT], *[None] * (ufunc.nout - 1)))
    np.testing.assert_array_equal(shared[:COUNT], call(name, *others, last)[:, 0])


@each_ufunc
def test_an_element_has_the_same_bits_whatever_its_neighbours(each_isa, name):
    arguments = SAMPLES[name][0]
    together = call(name, *arguments)
    assert np.isfinite(together).all()
    alone = [call(name, *row) for row in zip(*arguments, strict=True)]
    assert np.array_equal(alone, together)
    for count in [*range(18), 31, 33, 255, 256, 257]:
        assert np.array_equal(call(name, *(x[:count] for x in arguments)), together[:count])


@each_ufunc
def test_memory_layout_does_not_matter(name):
    arguments = SAMPLES[name][0]
    plain = call(name, *arguments)
    layouts = [
        lambda x: x[::-1].copy()[::-1],
        lambda x: np.asfortranarray(np.stack([x, x], -1))[..., 0],
        lambda x: np.stack([x, x], -1)[..., 1],
        lambda x: x.astype(">f8"),
        lambda x: np.frombuffer(b"?" + x.tobytes(), offset=1).reshape(x.shape),
        np.ndarray.tolist,
    ]
    for layout in layouts:
        assert np.array_equal(call(name, *map(layout, arguments)), plain)
    shared = [x if k == 0 else x[7] for k, x in enumerate(arguments)]
    assert np.array_equal(call(name, *shared)[7], plain[7])


def test_integers_and_float32_are_computed_in_double():
    exact = ufuncs.eccentric_anomaly(np.arange(9.0), 0.5)
    assert np.array_equal(
        ufuncs.eccentric_anomaly(np.arange(9, dtype="i1"), np.float32(0.5)), exact
    )


def test_out_and_where():
    M = REAL.copy()
    ufuncs.eccentric_anomaly(M, UNIT, out=M, where=REAL > 0)
    assert np.array_equal(M, np.where(REAL > 0, ufuncs.eccentric_anomaly(REAL, UNIT), REAL))
    x = REAL.copy()
    assert np.array_equal(ufuncs.bessel_j(ORDER, x, out=x), ufuncs.bessel_j(ORDER, REAL))


@each_ufunc
def test_outside_the_domain_is_nan_with_a_warning_and_spares_the_neighbours(each_isa, name):
    arguments, outside = SAMPLES[name]
    arguments = [x[:21] for x in arguments]
    good, others = call(name, *arguments), np.arange(21) != 9
    faults = [(k, bad) for k in range(len(arguments)) for bad in (np.inf, -np.inf, np.nan)]
    for k, bad in faults + [(-1, bad) for bad in outside]:
        spoilt = [x.copy() for x in arguments]
        spoilt[k][9] = bad
        if np.isnan(bad):
            found = call(name, *spoilt)
        else:
            with pytest.warns(RuntimeWarning, match="invalid value"):
                found = call(name, *spoilt)
        assert np.isnan(found[9]).all()
        assert np.array_equal(found[others], good[others])


@pytest.mark.parametrize(
    ("name", "arguments"),
    [
        ("bessel_j", (0.5, 1)),
        ("laplace_b", (-0.51, 1, 0.5, 0)),
        ("laplace_b", (1001, 1, 0.5, 0)),
        ("laplace_b", (0.5, 1.5, 0.5, 0)),
        ("laplace_b", (0.5, 100_001, 0.5, 0)),
        ("laplace_b", (0.5, 1, -0.5, 0)),
        ("hansen", (0.5, 1, 1, 0.5)),
        ("hansen", (1, 301, 1, 0.5)),
        ("hansen", (1, 1, 100_001, 0.5)),
    ],
)
def test_errstate_can_make_a_bad_argument_an_error(name, arguments):
    with np.errstate(invalid="raise"), pytest.raises(FloatingPointError, match=name):
        call(name, *arguments)


@each_ufunc
def test_extreme_arguments_end_and_do_not_spread(each_isa, name):
    extremes = [
        0,
        -0.0,
        5e-324,
        1e-160,
        1e-17,
        0.5,
        1 - 1e-16,
        1,
        1 + 3e-16,
        2,
        -3,
        1e17,
        1e160,
        1.7e308,
    ]
    choose = np.random.default_rng(10).choice
    arguments = [choose(extremes, (1500, *x.shape[1:])) for x in SAMPLES[name][0]]
    order = np.argsort(choose(1500, 1500))
    with np.errstate(all="ignore"):
        found, shuffled = call(name, *arguments), call(name, *(x[order] for x in arguments))
    assert np.array_equal(found[order], shuffled, equal_nan=True)


def test_only_the_result_is_allocated():
    M = np.linspace(0, 9, 10**6)[::2]
    tracemalloc.start()
    ufuncs.eccentric_anomaly(M, 0.5)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1.05 * 8 * len(M)


def test_threads_get_the_same_results():
    arguments = [np.tile(x, 5) for x in SAMPLES["laplace_b"][0]]
    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(lambda _: ufuncs.laplace_b(*arguments), range(8)))
    assert all(np.array_equal(result, ufuncs.laplace_b(*arguments)) for result in results)


HOURS_OF_WORK = np.broadcast_to(1.0, (2000, 1000))


@pytest.mark.parametrize(
    "work",
    [
        lambda: ufuncs.bessel_j(1e6, 999_000 * HOURS_OF_WORK),
        lambda: ufuncs.laplace_b(900.3, 1e5, HOURS_OF_WORK - 3e-5, 0),
        lambda: ufuncs.laplace_b(0.5, 1e5, HOURS_OF_WORK - 1e-5, 0),
        lambda: ufuncs.laplace_b_table(
            0.1, HOURS_OF_WORK[0, :9] - 1e-4, 0, out=np.empty((9, 10**5))
        ),
        lambda: ufuncs.hansen(-300, 300, 1e5, HOURS_OF_WORK / 2),
    ],
)
def test_another_thread_runs_meanwhile_and_ctrl_c_stops_a_long_call(work):
    def press():
        time.sleep(0.15)
        os.kill(os.getpid(), signal.SIGINT)

    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    finger = threading.Thread(target=press)
    try:
        finger.start()
        with np.errstate(all="ignore"), pytest.raises(KeyboardInterrupt):
            work()
    finally:
        finger.join()
        signal.signal(signal.SIGINT, previous)
    assert ufuncs.bessel_j(0, 0) == 1
