"""Tongue edges, and the intervals in which one body is unstable."""

import numpy as np
import pytest
from rigid_body_oracles import half_period_matrix

from pyceul import PyceulWarning
from pyceul.rigidbody import HeavyBody, tongue_edges
from pyceul.rigidbody._tongues import series_coefficients

pytestmark = pytest.mark.filterwarnings("ignore:.*triangle inequality")


def body_with(across, along, coupling):
    (a, b), axes = np.linalg.eigh([[along, coupling], [coupling, across]])
    return HeavyBody([1 / a, 1 / b, 1], [*axes[0], 0])


@pytest.mark.parametrize("number", [1, 2, 3, 4])
def test_every_coefficient_of_the_series(number):
    # Nine bodies fix the six terms in along and coupling^2 that a coefficient can have.
    along, coupling = (x.ravel() for x in np.meshgrid([0.3, 0.8, 1.4], [0.1, 0.3, 0.5]))
    k = 0.08 * np.cos(np.pi * (np.arange(20) + 0.5) / 20)[:, None]
    # A negative modulus is the mirrored body's swing.
    edges = tongue_edges(number, 2 * np.arcsin(np.abs(k)), along, np.sign(k) * coupling)
    fitted = np.polynomial.polynomial.polyfit(k[:, 0] / 0.08, edges.reshape(20, -1), 17)[:5]
    found = fitted.reshape(5, 9, 2) / 0.08 ** np.arange(5)[:, None, None]
    for edge, coefficients in enumerate(series_coefficients(number, along, coupling)):
        expected = np.broadcast_arrays(*coefficients, along)[:5]
        np.testing.assert_allclose(found[..., edge], expected, rtol=0, atol=1e-6)


@pytest.mark.parametrize(("number", "amplitude"), [(1, 0.6), (2, 2.0), (5, 2.6), (8, 1.2)])
def test_edges_at_finite_amplitude_are_zeros_of_the_half_period_matrix(number, amplitude):
    entries = [(0, 0), (1, 1)] if number % 2 else [(1, 0), (0, 1)]
    for across, entry in zip(tongue_edges(number, amplitude, 1.1, 0.3), entries, strict=True):
        matrix = half_period_matrix(across, 1.1, 0.3, amplitude)
        assert abs(matrix[entry]) < 1e-9 * np.abs(matrix).max()


def test_tongues_keep_their_order_and_hess_is_an_edge():
    amplitudes = np.linspace(0, 3.1, 8)
    edges = np.sort([tongue_edges(n, amplitudes, 1.1, 0.3) for n in range(1, 7)], axis=-1)
    assert np.all(edges[1:, :, 0] > edges[:-1, :, 1])
    np.testing.assert_allclose(edges[:, 0, 0], np.arange(1, 7) ** 2 / 4, rtol=1e-14)
    np.testing.assert_allclose(tongue_edges(2, amplitudes, 0.4, -0.2)[:, 0], 1, rtol=1e-14)
    assert np.ptp(tongue_edges(3, amplitudes, 1.1, 0), axis=-1).max() < 1e-14
    assert tongue_edges(1, [], 1, 0).shape == (0, 2)


def test_a_tongue_that_has_run_off_is_reported():
    with pytest.warns(PyceulWarning, match="2 of 4 edges"):
        edges = tongue_edges(7, [1.0, 3.0], 0.7, 0.15)
    assert np.isnan(edges).tolist() == [[False, False], [True, True]]


@pytest.mark.parametrize(
    ("arguments", "series", "message"),
    [
        ((0, 1, 1, 0), False, "from 1 to 1000"),
        ((5, 1, 1, 0), True, "for the series, must be from 1 to 4"),
        ((1, np.pi, 1, 0), True, "separatrix"),
        ((1, 1, -1, 0), False, "mobility_along"),
        ((1, [1, 2], [1, 2, 3], 0), False, "do not broadcast"),
    ],
)
def test_bad_tongues(arguments, series, message):
    with pytest.raises(ValueError, match=message):
        tongue_edges(*arguments, series=series)


def test_a_very_thin_tongue_is_found():
    across = tongue_edges(3, 0.3, 1.5, 1e-9).mean()
    low, high = body_with(across, 1.5, 1e-9).unstable_amplitudes()[0]
    assert 0.3 - 1e-9 < low < 0.3 < high < 0.3 + 1e-9


def test_a_tongue_that_is_only_grazed_is_found():
    amplitudes = np.linspace(0.31, 0.33, 41)
    edge = tongue_edges(1, amplitudes, 0.8, 0.15)[:, 0]
    assert 0 < edge.argmax() < 40
    low, high = body_with(edge.max() - 1e-9, 0.8, 0.15).unstable_amplitudes()[0]
    assert low < amplitudes[edge.argmax()] < high < low + 1e-3


@pytest.mark.parametrize(
    ("inertia", "centre"),
    [([3.6, 4.5, 1], [1, 1, 0]), ([0.05, 1, 1.03], [0.3, 1, 0]), ([1, 1, 2], [1, 0, 0])],
)
def test_intervals_agree_with_verdicts_up_to_their_edges(inertia, centre):
    body = HeavyBody(inertia, centre)
    for name, end, intervals in [
        ("amplitude", np.pi, body.unstable_amplitudes()),
        ("modulus", 1, body.unstable_moduli()),
    ]:
        edges = intervals[(intervals > 0) & (intervals < end)]
        points = np.concatenate([np.linspace(0, end, 101)[1:-1:3], edges - 1e-11, edges + 1e-11])
        inside = ((intervals[:, :1] < points) & (points < intervals[:, 1:])).any(axis=0)
        verdicts = body.pendulum_stability(**{name: points}).verdict
        assert verdicts.tolist() == np.where(inside, "unstable", "stable").tolist()
        assert np.all(body.pendulum_stability(**{name: edges}).verdict == "marginal")


def test_a_search_that_overflow_cuts_short_says_so():
    with pytest.warns(PyceulWarning, match="short of the separatrix"):
        intervals = HeavyBody([1, 1 / 40, 1], [1, 0, 0]).unstable_amplitudes()
    assert intervals[-1, 1] == np.pi
