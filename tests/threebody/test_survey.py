import pytest

from pyceul.threebody import TRIANGLE_SYSTEMS, TriangleSystem, triangle_survey


def judge(mu, e, **limits):
    return triangle_survey([TriangleSystem("it", (1 - mu, mu, 0), e, **limits)])[0]


def test_the_built_in_mass_ratios_are_the_iaus():
    ratios = {
        "mercury": 6023600,
        "venus": 408523.719,
        "earth": 328900.5614,
        "mars": 3098703.59,
        "jupiter": 1047.348644,
        "saturn": 3497.9018,
        "uranus": 22902.98,
        "neptune": 19412.26,
    }
    for planet, ratio in ratios.items():
        sun, mass, _ = TRIANGLE_SYSTEMS[f"sun-{planet}"].masses
        assert sun / mass == pytest.approx(ratio, rel=2e-5, abs=0)


def test_an_upper_limit_gives_a_verdict_only_if_it_holds_all_the_way_down():
    assert judge(1e-3, 0.3, e_limit="upper", mass_limit="upper").stability.stable
    assert judge(0.2, 0.3, e_limit="upper").stability.verdict == "unstable"
    for row in (judge(1e-2, 0.6, e_limit="upper"), judge(0.037, 0.1, mass_limit="upper")):
        assert row.stability is None
        assert "only an upper limit" in row.reason


def test_a_minimum_mass_says_how_much_room_there_is():
    assert judge(0.01, 0, mass_limit="lower").notes == (
        f"minimum mass; the verdict holds to {0.75 / (27 * 0.01 * 0.99):.3g} times this beta",
    )


def test_impossible_values_mark_one_row_and_the_rest_finish():
    values = [
        ((1, -1, 0), 0.1),
        ((1, 1e-3, 0), 0.1),
        ((1, 1e-3, 0), 1.5),
        (None, 0.1),
        ((0, 0, 0), 0),
    ]
    rows = triangle_survey(TriangleSystem("it", *pair) for pair in values)
    assert [row.stability is not None for row in rows] == [False, True, False, False, False]
    assert "non-negative" in rows[0].reason
    assert "below 1, got 1.5" in rows[2].reason
