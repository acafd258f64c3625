import json
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal
from saved_cases import CASES, ELLIPSE, case, spring

from pyceul import kepler, nbody, taylor
from pyceul.axisymmetric import Potential
from pyceul.rigidbody import HeavyBody
from pyceul.stability import hill_chart, mathieu, mathieu_chart
from pyceul.threebody import CR3BP, triangle_chart


def frame(result):
    columns = result.columns()
    assert {(type(values), values.ndim) for values in columns.values()} == {(np.ndarray, 1)}
    return pd.DataFrame(columns)


@pytest.mark.parametrize("name", CASES)
def test_every_saved_result_is_a_table(name):
    assert list(frame(case(name))) == list(case(name).columns())


def test_a_family_has_a_row_for_each_member():
    family = case("restricted_family")
    table = frame(family)
    pd.testing.assert_frame_equal(table, pd.concat(map(frame, family), ignore_index=True))
    states = table[["x", "y", "z", "vx", "vy", "vz"]].to_numpy()
    assert_allclose(family.system.jacobi(states), table.jacobi, rtol=1e-14)
    ellipses = frame(case("axisymmetric_family"))
    assert_allclose(ellipses.period, 2 * np.pi * (-2 * ellipses.energy) ** -1.5, rtol=1e-14)


def test_a_solution_has_a_row_for_each_time():
    table = frame(taylor.solve(spring, (0, 3), [1, 0], args=(4.0,), stm=True))
    assert list(table) == ["t", "y_0", "y_1", "stm_0_0", "stm_0_1", "stm_1_0", "stm_1_1"]
    sine = np.sin(2 * table.t)
    assert_allclose([table.y_1, table.stm_0_1], [-2 * sine, sine / 2], rtol=0, atol=1e-14)
    assert {"t_low", "y_low_1", "sensitivities_low_1_0"} < set(frame(case("solution")))


def test_an_ensemble_has_a_row_for_each_member():
    table = frame(case("ensemble"))
    assert_allclose(table.y_0, [1 / 3, 3, np.nan], rtol=1e-15)
    assert table.status.tolist() == [0, 0, -1]


def test_a_trajectory_has_a_row_for_each_time_and_body():
    table = frame(nbody.integrate([0, 1], ELLIPSE, [[0.5, 0.1], [0.3, 0.2]]))
    moving = table[table.body == 0]
    assert moving.t.tolist() == [0.5, 0.1, 0.3, 0.2]
    expected = kepler.propagate(ELLIPSE[0], moving.t.to_numpy())
    assert_allclose(moving.loc[:, "x":"vz"], expected, rtol=0, atol=1e-14)


def test_arrays_of_any_shape_are_flattened_in_order():
    a, q = np.array([[1.0], [2.5]]), np.array([0.1, 0.5, 0.7])
    table = frame(mathieu(a, q))
    assert table.verdict.tolist() == ["unstable"] * 3 + ["stable"] * 3
    assert_allclose(table.multiplier_0 * table.multiplier_1, 1, rtol=1e-13)
    assert_allclose(frame(kepler.Elements(a=a, e=q)).q, (a * (1 - q)).ravel(), rtol=1e-15)
    circles = frame(Potential.point_mass().circular_orbit(a * q))
    assert_allclose(circles.omega, (a * q).ravel() ** -1.5, rtol=1e-15)


@pytest.mark.parametrize(("values", "rows"), [(1.0, 1), ([], 0)])
def test_one_value_or_none(values, rows):
    results = mathieu(values, 0.5), kepler.Elements(a=values), mathieu_chart(values, 0.5)
    for result in (*results, Potential.point_mass().circular_orbit(values)):
        assert len(frame(result)) == rows


def test_a_pendulum_adds_its_own_columns():
    table = frame(HeavyBody([2, 2, 1], [1, 0, 0]).pendulum_stability([1.0, 2.0]))
    assert_allclose(table.trace, table.multiplier_0 + table.multiplier_1, rtol=1e-12)


def test_a_section_has_a_row_for_each_crossing():
    system = CR3BP(0.001)
    table = frame(system.section(system.axis_start([0.5, 0.6], 3.1), 2))
    assert table.member.tolist() == [0, 0, 1, 1]
    assert_allclose(table.y, 0, rtol=0, atol=1e-14)


def test_a_chart_as_a_table_and_as_a_dataset():
    chart = triangle_chart([0.5, 0.9, 1.3], [0, 0.01], multipliers=True)
    table, cells = frame(chart), chart.to_xarray()
    assert ((table.verdict == "stable") == (table.beta < 1)).all()  # Routh's criterion
    assert cells.stable.dims == ("beta", "e")
    assert (cells.stable == (cells.beta < 1)).all()
    assert_array_equal(cells.multipliers.sel(beta=1.3, e=0), table.loc[4, "multiplier_0":])
    assert_array_equal(table.set_index(["beta", "e"]).to_xarray().growth_rate, cells.growth_rate)
    assert json.loads(cells.attrs["inputs"]) == {"exponent": 2.0}
    cells.max_multiplier[:] = 0
    assert chart.max_multiplier.all()


def test_a_dataset_goes_into_netcdf():
    cells = case("nonlinear_chart").to_xarray()
    cells.to_netcdf("chart.nc", engine="scipy")
    xr.testing.assert_identical(xr.load_dataset("chart.nc", engine="scipy"), cells)
    assert_array_equal(cells.megno, case("nonlinear_chart").megno)


def test_an_axis_named_like_a_quantity_hides_nothing():
    chart = hill_chart(lambda t, a, b: a + b, 1.0, [1], [2], names=("kind", "kind_"))
    assert frame(chart).loc[0, ["kind__", "kind_", "kind"]].tolist() == [1, 2, "elliptic"]
    assert chart.to_xarray().kind.dims == ("kind__", "kind_")


def test_without_xarray(monkeypatch):
    monkeypatch.setitem(sys.modules, "xarray", None)
    with pytest.raises(ModuleNotFoundError, match="pip install xarray"):
        mathieu_chart(1, 1).to_xarray()


def test_neither_package_is_imported():
    code = (
        "import sys, pyceul; chart = pyceul.stability.mathieu_chart(1, 1); chart.columns();"
        "pyceul.taylor.solve(lambda t, y: y, (0, 1), [1]).save('a.npz'); pyceul.load('a.npz');"
        "print({'pandas', 'xarray', 'matplotlib'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"
