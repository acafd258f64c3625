"""Maps of MEGNO and of survival."""

import csv
import pickle
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose, assert_array_equal
from scipy.integrate import solve_ivp

import pyceul
from pyceul.stability import Chart, NonlinearChart
from pyceul.threebody import CR3BP, ER3BP, triangle_stability

JUPITER = CR3BP.named("sun-jupiter")
GRID = {"longitude": [0.3, 1.05, 1.6], "a": [0.9, 1.0, 1.02, 1.08]}


def leading(_, state):
    return state[1]


@pytest.fixture(scope="module", params=["megno", "survival"])
def trojans(request):
    return JUPITER.stability_map(**GRID, revolutions=100, within=leading, indicator=request.param)


def test_trojans_stay_within_the_tadpole(trojans):
    # The tadpole reaches to 23.9 degrees from the planet, and sqrt(8 mu / 3) = 0.05 in a.
    assert trojans.stable.tolist() == [[False] * 4, *[[False, True, True, False]] * 2]
    assert set(trojans.kind[trojans.stable]) == {"survived" if trojans.megno is None else "regular"}
    assert_array_equal(trojans.survival_time == 100, trojans.stable)
    assert isinstance(trojans, Chart)
    assert trojans.analysis == "nonlinear, finite-time"


def test_survival_times_are_scipys(trojans):
    def crossing(t, state):
        return leading(t, state)

    crossing.terminal = True
    start = JUPITER.from_elements(pyceul.kepler.Elements(a=0.9, e=0, mean_anomaly=1.05))
    run = solve_ivp(
        JUPITER.equations, (0, 99), start, "DOP853", events=crossing, rtol=1e-11, atol=1e-12
    )
    assert trojans.survival_time[1, 0] == pytest.approx(run.t[-1] / (2 * np.pi), rel=1e-8)


def test_megno_is_two_on_tori_and_large_where_resonances_overlap():
    chart = JUPITER.stability_map(a=[0.45, 0.55, 0.86], e=[0.05], revolutions=200)
    assert_allclose(chart.megno[:2], 2, rtol=0, atol=0.1)
    assert chart.verdict.ravel().tolist() == ["stable", "stable", "unstable"]


@pytest.mark.parametrize(("mu", "e"), [(0.03, 0.1), (0.045, 0.0)])
def test_growth_at_an_unstable_point_is_floquets(mu, e):
    linear = triangle_stability([1 - mu, mu, 0], e)
    chart = ER3BP(mu, e).stability_map(x=[0.5 - mu], y=[np.sqrt(0.75)], revolutions=30)
    assert chart.kind[0, 0] == "chaotic"
    assert chart.growth_rate[0, 0] == pytest.approx(linear.growth_rate, abs=0.02)


def test_cells_with_no_orbit_claim_nothing():
    system = CR3BP(0.1)
    chart = system.stability_map(
        x=[-0.1, -1.0, 0.2, 3], vx=[0], jacobi=3.7, escape_radius=2, revolutions=1
    )
    assert chart.kind[[1, 3], 0].tolist() == ["forbidden", "escaped"]
    assert not chart.stable[[0, 1, 3]].any()
    assert_array_equal(chart.survival_time[1:, 0], [np.nan, 1, 0])
    assert np.isnan(chart.megno[[0, 1, 3]]).all()
    assert system.stability_map(x=[], y=[1.0]).kind.shape == (0, 1)


def test_an_encounter_ends_at_keplers_time():
    states = np.array([[[0, 0, 0.5, 0, 0, 0], [0, 0, 0, 0, 0, 0]]])
    options = {"states": states, "height": [0], "case": [0, 1], "revolutions": 1}
    chart = CR3BP(1e-20).stability_map(**options, encounter_radii=(0.25, 1e-9))
    assert chart.kind.tolist() == [["encounter"] * 2]
    assert_allclose(chart.survival_time, [[0.125 * (np.pi / 2 + 1) / (2 * np.pi), 0]], 1e-11)
    with pytest.warns(pyceul.PyceulWarning, match="1 of 2 orbits met a singularity"):
        chart = CR3BP(1e-300).stability_map(**options, encounter_radii=(1e-100, 1e-9))
    assert (chart.verdict[0, 0], chart.kind[0, 0]) == ("marginal", "failed")


def test_results_do_not_depend_on_how_the_work_is_shared(capsys):
    grid = {"a": np.linspace(0.7, 0.9, 10), "e": np.linspace(0, 0.3, 12), "revolutions": 3}
    alone = JUPITER.stability_map(**grid, workers=1)
    with ProcessPoolExecutor(1) as pool:
        shared = JUPITER.stability_map(**grid, workers=3, executor=pool, progress=True)
    assert_array_equal(alone.megno, shared.megno)
    assert "120" in capsys.readouterr().err
    one = JUPITER.stability_map(a=grid["a"][3:4], e=grid["e"][5:6], revolutions=3)
    assert one.megno[0, 0] == alone.megno[3, 5]


def test_a_map_saves_loads_and_pickles(trojans):
    trojans.save("map.npz")
    for copy in (pyceul.load("map.npz"), pickle.loads(pickle.dumps(trojans))):
        assert type(copy) is NonlinearChart
        assert (repr(copy), copy.inputs, copy.boundaries) == (repr(trojans), trojans.inputs, ())
        for name in ("kind", "megno", "survival_time", "max_multiplier"):
            assert_array_equal(getattr(copy, name), getattr(trojans, name))
    trojans.save("map.csv")
    rows = list(csv.DictReader(Path("map.csv").read_text().splitlines()))
    assert [float(row["survival_time"]) for row in rows] == trojans.survival_time.ravel().tolist()
    assert {row["duration"] for row in rows} == {"100.0"}


def test_the_picture_says_what_was_computed(trojans):
    ax = trojans.plot(Figure().add_subplot(), marks={"L4": (np.pi / 3, 1)})
    assert "within 100 revolutions" in ax.get_title()
    keys = {text.get_text() for text in ax.get_legend().get_texts()}
    assert keys == ({"survived"} if trojans.megno is None else {"regular", "escaped"})


@pytest.mark.parametrize("indicator", ["megno", "survival"])
@pytest.mark.parametrize("options", [{"jacobi": 9}, {"escape_radius": 0.1}])
def test_a_map_with_no_orbits_can_be_drawn(indicator, options):
    chart = JUPITER.stability_map(x=[0.5, 0.6], vx=[0, 1], indicator=indicator, **options)
    figure = Figure(figsize=(3, 2))
    chart.plot(figure.add_subplot())
    figure.savefig("empty.png")
    assert not chart.stable.any()


@pytest.mark.parametrize(
    ("arguments", "error", "text"),
    [
        ({"a": [1, 2]}, ValueError, "two one-dimensional arrays"),
        ({"a": [1], "x": [1]}, TypeError, "the starts must be given by"),
        ({"a": [1], "e": [1]}, ValueError, "e must be from 0 to below 1"),
        (GRID | {"revolutions": 0}, ValueError, "revolutions must be positive"),
        (GRID | {"indicator": "fli"}, ValueError, "indicator must be one of"),
        (GRID | {"encounter_radii": 0.1}, ValueError, "two numbers"),
        (GRID | {"states": np.ones((2, 2, 6))}, ValueError, r"shape \(3, 4, 6\)"),
        ({"x": np.ones(10**6), "y": np.ones(10**6)}, ValueError, "too large for memory"),
    ],
)
def test_bad_arguments(arguments, error, text):
    with pytest.raises(error, match=text):
        JUPITER.stability_map(**arguments)
