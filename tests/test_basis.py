"""Expected values: Gram-Schmidt in mpmath, on the closed-form Gram matrix."""

import mpmath as mp
import numpy as np
import pytest
from astro_frwfree.series import series_variable
from numpy.testing import assert_allclose

from astro_frwfree.basis import Basis

# Table 1 of the paper: the power of a in function k.
POWERS = {
    "eds": lambda k: mp.mpf(k) / 2 - 1,
    "lambda": lambda k: mp.mpf(k) - 2,
    "combined": lambda k: mp.mpf(k) / 2 - 2,
    "modified": lambda k: mp.mpf(k - 1) / 2,
}


@mp.workdps(120)
def gram_schmidt(name, n, z_max, z):
    powers, a_min = [POWERS[name](k) for k in range(n)], 1 / (1 + mp.mpf(z_max))

    def integral(p):
        return -mp.log(a_min) if p == -1 else (1 - a_min ** (p + 1)) / (p + 1)

    gram = mp.matrix([[integral(p + q) for q in powers] for p in powers])
    raw = mp.matrix([[(1 + mp.mpf(x)) ** -p for x in z] for p in powers])
    return np.array((mp.cholesky(gram) ** -1 * raw).T.tolist(), dtype=float)


@pytest.mark.parametrize("name", POWERS)
@pytest.mark.parametrize("n", [2, 6, 10])
@pytest.mark.parametrize("z_max", [0.1, 2.26])
def test_functions_are_those_of_gram_schmidt(name, n, z_max):
    z = np.linspace(0, z_max, 9)
    expected = gram_schmidt(name, n, z_max, z)
    assert_allclose(Basis(name, n, z_max)(z), expected, atol=1e-6 if n == 10 else 1e-9)


@pytest.mark.parametrize("name", POWERS)
@pytest.mark.parametrize("n", [2, 3, 6])
def test_series_is_the_comoving_distance_less_its_value_today(name, n):
    basis, z = Basis(name, n, 2.0), np.linspace(0, 2, 7)
    comoving = gram_schmidt(name, n, 2.0, z) / (1 + z[:, None])
    matrix = basis.to_series()
    terms = series_variable(z)[:, None] ** np.arange(1, len(matrix) + 1)
    series = (1 + z[:, None]) ** basis.power * terms @ matrix
    assert_allclose(series, comoving - comoving[0], atol=1e-9)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("legendre", 4, 1), "basis must be one of 'eds'"),
        (("eds", 1, 1), "from 2 to 10"),
        (("eds", 11, 1), "from 2 to 10"),
        (("eds", 4.5, 1), "whole number"),
        (("eds", 4, 0), "z_max must be positive"),
    ],
)
def test_bad_arguments(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        Basis(*arguments)
