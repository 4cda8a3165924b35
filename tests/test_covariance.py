"""Expected values: numpy's dense linear algebra."""

import tracemalloc

import astropy.units as u
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from astro_frwfree import (
    DataError,
    DenseCovariance,
    DiagonalCovariance,
    LowRankCovariance,
    SupernovaSample,
    reconstruct,
    simulation,
)


def make(kind, n, k, seed):
    rng = np.random.default_rng(seed)
    variances, modes = rng.uniform(0.01, 2, n), rng.normal(size=(n, k))
    if kind == "diagonal":
        return DiagonalCovariance(variances), np.diag(variances)
    matrix = np.diag(variances) + modes @ modes.T
    if kind == "dense":
        return DenseCovariance(matrix), matrix
    return LowRankCovariance(variances, modes), matrix


KINDS = ["diagonal", "low rank", "dense"]


@given(
    st.sampled_from(KINDS), st.integers(1, 12), st.integers(0, 15), st.integers(0, 999)
)
def test_operations_are_those_of_the_matrix(kind, n, k, seed):
    covariance, matrix = make(kind, n, k, seed)
    inverse, white = np.linalg.inv(matrix), covariance.whiten(np.eye(n))
    assert_allclose(np.asarray(covariance), matrix)
    assert_allclose(covariance.diagonal(), matrix.diagonal())
    assert_allclose(white.T @ white, inverse, atol=1e-9)
    assert_allclose(covariance.solve(np.ones(n)), inverse.sum(axis=1), atol=1e-9)
    rows = np.arange(n)[::-2]
    assert_allclose(covariance.take(rows), matrix[np.ix_(rows, rows)])


@pytest.mark.parametrize("kind", KINDS)
def test_noise_has_the_covariance(kind):
    covariance, matrix = make(kind, 4, 2, 0)
    rng = np.random.default_rng(0)
    noise = [covariance.noise(rng) for _ in range(20_000)]
    assert_allclose(np.cov(np.transpose(noise)), matrix, atol=0.04 * matrix.max())


def test_rounding_is_averaged_and_the_input_left_alone():
    matrix = np.array([[1, 0.50001], [0.5, 1]])
    assert_allclose(DenseCovariance(matrix), [[1, 0.500005], [0.500005, 1]], rtol=1e-14)
    assert_array_equal(matrix, [[1, 0.50001], [0.5, 1]])


def test_units_are_converted():
    assert_allclose(DiagonalCovariance([1e4] * u.mmag**2).diagonal(), 0.01)


@pytest.mark.parametrize(
    ("matrix", "cause"),
    [
        ([[1, 2], [2, 1]], "not positive definite .*row 2"),
        ([[1, 1], [1, 1]], "not positive definite"),
        ([[1, 0], [0, -1]], "positive definite"),
        ([[1, 0.5], [0, 1]], "not symmetric: row 1, column 2"),
        ([[1, np.nan], [0, 1]], r"finite, but covariance\[0, 1\] = nan"),
        (np.ones((2, 3)), "square"),
        (np.eye(2) * (1 + 1j), "complex"),
        (np.broadcast_to(1.0, (40_000, 40_000)), "above the limit of 30,000"),
    ],
)
def test_bad_matrices(matrix, cause):
    with pytest.raises(DataError, match=cause):
        DenseCovariance(matrix)


def test_asymmetry_is_found_in_any_tile():
    matrix = np.eye(700)
    matrix[650, 20] = 0.1
    with pytest.raises(DataError, match="row 21, column 651"):
        DenseCovariance(matrix)


def test_bad_low_rank():
    with pytest.raises(DataError, match="modes has 1 rows for 2 variances"):
        LowRankCovariance([1, 1], [[1, 1]])
    with pytest.raises(DataError, match=r"variances\[1\] = 0"):
        LowRankCovariance([1, 0], [[1], [1]])


@pytest.mark.parametrize(("n_modes", "method"), [(40, "magnitude"), (0, "wagner19")])
def test_a_large_sample_is_never_made_dense(n_modes, method, lcdm):
    mock = simulation.pantheon_like(lcdm, n=50_000, noise=False)  # dense: 20 GB
    modes = 0.003 * np.cos(np.outer(mock.z, np.arange(n_modes)))
    variances = mock.covariance.statistical
    tracemalloc.start()
    covariance = LowRankCovariance(variances, modes) if n_modes else variances
    fit = reconstruct(
        SupernovaSample(mock.z, mock.mag, covariance), n_basis=6, method=method
    )
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 60e6
    assert fit.to_cosmology().efunc(1) == pytest.approx(lcdm.efunc(1), rel=2e-3)


def test_the_statistical_part_of_a_dense_matrix():
    assert DenseCovariance(np.eye(2), [0.5, 0.25]).statistical.tolist() == [0.5, 0.25]
    with pytest.raises(DataError, match="3 statistical variances do not match"):
        DenseCovariance(np.eye(2), [1, 1, 1])


def test_modes_that_overflow():
    with pytest.raises(DataError, match="modes are too large"):
        LowRankCovariance([1e-200], [[1e200]])
