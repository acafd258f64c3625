import copy
import csv
import os
import pickle
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_array_equal
from saved_cases import CASES, EARTH_MOON, bits, case, crossing, spring

import pyceul
from pyceul import _disk_array, io, nbody, taylor
from pyceul.io._saved._formula import OPERAND_COUNTS
from pyceul.taylor._graph import FUNCTIONS

DRAWN = ["restricted_family", "restricted_orbit", "three_body_orbit"]
DRAWN += ["axisymmetric_family", "axisymmetric_orbit"]
UNDRAWN = ["solution", "ensemble", "n_body_trajectory"]


def reloaded(result):
    result.save("result.npz")
    return pyceul.load("result.npz")


@pytest.mark.parametrize("name", CASES)
def test_a_result_comes_back_whole(name):
    expected, loaded = bits(case(name)), reloaded(case(name))
    assert bits(loaded) == expected
    assert bits(reloaded(copy.deepcopy(pickle.loads(pickle.dumps(loaded))))) == expected
    assert [path.name for path in Path().iterdir()] == ["result.npz"]


@pytest.mark.parametrize("seed", range(12))
def test_any_choice_of_options_comes_back_whole(seed):
    rng = np.random.default_rng(seed)
    flags = (rng.random(6) < 0.5).tolist()
    end, scale = rng.uniform(-9, 9), 10 ** rng.uniform(-30, 30)
    precision = "double-double" if flags[0] else "double"
    times = np.sort(rng.uniform(0, 1, 3)) * end if flags[1] else None
    shared = {"t_eval": times, "events": crossing if flags[2] else None, "precision": precision}
    more = {"dense_output": flags[3], "stm": flags[4], "sensitivities": flags[5]}
    starts, gm = scale * rng.normal(size=(4, 2)), rng.permutation([1, 0.1, 0])
    for result in (
        taylor.solve(spring, (0, end), starts[0], args=(1.5,), **shared, **more),
        taylor.ensemble(spring, (0, end), starts, args=(rng.random(4),), **shared),
        nbody.integrate(
            gm,
            rng.normal(size=(3, 6)),
            end,
            precision=precision,
            dense_output=flags[3],
            close_approach=9,
        ),
    ):
        assert bits(reloaded(result)) == bits(result)


def test_a_loaded_family_finds_its_bifurcations_and_members():
    family = case("restricted_family")
    loaded = reloaded(family)
    assert [found.kind for found in loaded.bifurcations] == ["branch"]
    assert bits(loaded.bifurcations) == bits(family.bifurcations)
    assert bits(loaded.where(jacobi=3.18)) == bits(family.where(jacobi=3.18))
    assert loaded.where(jacobi=3.1) == []


def test_the_members_of_a_loaded_family_need_no_continuation(monkeypatch):
    family = case("restricted_family")
    monkeypatch.setattr("pyceul.threebody._families._family.Following", None)
    assert reloaded(family)[1].manifold(count=2, samples=3).states.shape == (2, 3, 6)


def test_an_exact_mass_ratio_keeps_its_digits():
    point = reloaded(case("vertical family of an exact mu")).system.libration_point(4, digits=40)
    assert abs(Fraction(point.jacobi) - (3 - Fraction(10, 121))) < 1e-38


def test_a_loaded_potential_does_new_work():
    circle = case("orbit in a user's potential").circular_orbit
    loaded = reloaded(case("orbit in a user's potential")).circular_orbit
    radii = [1.1, 3.0]
    assert bits(loaded.potential.circular_orbit(radii)) == bits(
        circle.potential.circular_orbit(radii)
    )
    assert loaded.series("planar").period(0.01) == circle.series("planar").period(0.01)
    with np.load("result.npz") as entries:
        assert set(entries["operations"].astype(str)) == set(OPERAND_COUNTS) >= set(FUNCTIONS)


def test_the_inputs_repeat_the_call():
    family = reloaded(case("restricted_family"))
    assert bits(family.system.family(**family.inputs)) == bits(family)
    family = reloaded(case("axisymmetric_family"))
    assert bits(family.circular_orbit.family(**family.inputs)) == bits(family)
    bodies = reloaded(case("n_body_trajectory"))
    assert bits(nbody.integrate(**bodies.inputs, dense_output=True)) == bits(bodies)
    members = reloaded(taylor.ensemble(spring, (0, [1, 2]), [1, 0], args=([3, 4],), tol=1e-9))
    assert bits(taylor.ensemble(**members.inputs | {"fun": spring})) == bits(members)


def test_inputs_that_are_not_plain_numbers():
    args = reloaded(case("solution with odd arguments")).inputs["args"]
    assert args[:4] + args[5:6] + args[8:] == ("<dict>", None, True, "text", "<list>", 7)
    assert np.isnan(args[4])
    assert_array_equal(args[6], np.eye(2))
    assert abs(Fraction(args[7]) - Fraction(1, 3)) < 1e-32

    def stop(t, y):
        return y[1]

    stop.terminal = True
    path = EARTH_MOON.trajectory(
        ["0.5", 0, 0, 0, "0.9", 0], (0, np.inf), events=stop, precision="double-double"
    )
    inputs = reloaded(path).inputs
    assert "mu=0.01215058560962404" in inputs["fun"]
    assert (inputs["events"], inputs["t_span"].tolist()) == (("stop",), [0, np.inf])
    assert abs(Fraction(inputs["y0"][4]) + Fraction(inputs["y0_low"][4]) - Fraction(9, 10)) < 1e-32


def test_inputs_do_not_follow_the_callers_arrays():
    start, rates, times = np.ones((2, 1)), np.ones(2), np.array([0.5])
    found = taylor.ensemble(lambda t, y, k: k * y, (0, 1), start, args=(rates,), t_eval=times)
    before = bits(found.inputs)
    start[:], rates[:], times[:] = 7, 7, 7
    assert bits(found.inputs) == before


@pytest.mark.parametrize("name", DRAWN)
def test_a_loaded_result_draws_the_same_picture(name):
    first, second = (own.plot(Figure().add_subplot()) for own in (case(name), reloaded(case(name))))
    assert first.get_title() == second.get_title()
    assert first.lines
    assert bits([line.get_xydata() for line in first.lines]) == bits(
        [line.get_xydata() for line in second.lines]
    )


def test_the_ending_chooses_a_picture():
    case("restricted_orbit").save("orbit.SVG")
    assert "<svg" in Path("orbit.SVG").read_text()


@pytest.mark.parametrize("name", UNDRAWN)
def test_a_result_without_a_picture_says_so(name):
    with pytest.raises(ValueError, match=r"no picture.*\.npz or \.csv"):
        case(name).save("result.png")
    assert not list(Path().iterdir())


@pytest.mark.parametrize("name", [*DRAWN[2:], *UNDRAWN, "ensemble of none", "nonlinear_chart"])
def test_a_table_holds_the_columns_to_the_last_bit(name):
    case(name).save("table.csv")
    headings, *rows = csv.reader(Path("table.csv").read_text().splitlines())
    columns = case(name).columns()
    assert headings == list(columns)
    for i, values in enumerate(columns.values()):
        assert_array_equal(np.array([row[i] for row in rows]).astype(values.dtype), values)


@pytest.mark.parametrize("name", DRAWN[:2])
def test_restricted_orbits_are_tabled_as_a_catalogue(name):
    case(name).save("table.csv")
    for heading, values in io.read_catalogue("table.csv").columns().items():
        assert_array_equal(values, case(name).columns()[heading])


@pytest.mark.parametrize("ending", ["npz", "csv"])
@pytest.mark.parametrize("name", DRAWN + UNDRAWN)
def test_a_failed_save_keeps_the_old_file(name, ending, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    (path := Path(f"result.{ending}")).write_text("old")
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(OSError, match="No space"):
        case(name).save(path)
    assert [(own, own.read_text()) for own in Path().iterdir()] == [(path, "old")]


@pytest.mark.parametrize("name", DRAWN + UNDRAWN)
def test_large_arrays_are_streamed_and_stay_in_the_file(name, monkeypatch):
    expected = bits(case(name))
    monkeypatch.setattr(_disk_array, "LARGEST_LOADED", 200)
    monkeypatch.setattr(_disk_array, "WINDOW_BYTES", 100)
    assert bits(reloaded(case(name))) == expected


def test_the_samples_of_a_large_ensemble_are_not_loaded(monkeypatch):
    monkeypatch.setattr(_disk_array, "LARGEST_LOADED", 5000)
    times = np.linspace(0, 1, 500)
    found = taylor.ensemble(spring, (0, 1), np.eye(2), args=(1,), t_eval=times[::-1])
    loaded = reloaded(found)
    assert not loaded.y_eval.flags.writeable
    assert_array_equal(loaded.y_eval, found.y_eval)
