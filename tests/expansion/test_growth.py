"""Expected values: the hypergeometric solution of ΛCDM, and direct integration."""

import numpy as np
import pytest
from astropy.cosmology import Flatw0waCDM
from numpy.testing import assert_allclose
from scipy.integrate import solve_ivp
from scipy.special import hyp2f1

from astro_frwfree import DataDrivenFLRW, PantheonDESI, reconstruct, simulation

Z = np.array([0, 0.5, 1, 2, 2.26])


def lcdm_growth(z):
    a = 1 / (1 + z)
    return a * hyp2f1(1 / 3, 1, 11 / 6, -(a**3) * 0.7 / 0.3)


# With ten functions, only the error of the start at z_max is left.
@pytest.mark.parametrize(
    ("n_basis", "factor", "rate"), [(10, 1.5e-3, 5e-3), (5, 5e-3, 2.5e-2)]
)
def test_lcdm(lcdm, n_basis, factor, rate):
    cosmo = reconstruct(
        simulation.pantheon_like(lcdm, noise=False), n_basis=n_basis
    ).to_cosmology()
    assert_allclose(
        cosmo.growth_factor(Z, Om0=0.3), lcdm_growth(Z) / lcdm_growth(0), rtol=factor
    )
    expected = np.log(lcdm_growth(Z - 1e-6 * (1 + Z)) / lcdm_growth(Z)) / 1e-6
    assert_allclose(cosmo.growth_rate(Z, Om0=0.3), expected, rtol=rate)


@pytest.mark.parametrize("Om0", [1, 0.25])
def test_a_constant_matter_fraction_gives_a_power_law(Om0):
    cosmo = DataDrivenFLRW(70, coefficients=[1], z_max=1, extrapolate="allow")
    exponent = (np.sqrt(1 + 24 * Om0) - 1) / 4
    assert_allclose(cosmo.growth_factor(Z, Om0=Om0), (1 + Z) ** -exponent, rtol=1e-9)
    assert_allclose(cosmo.growth_rate(Z, Om0=Om0), exponent, rtol=1e-9)


def test_evolving_dark_energy():
    truth = Flatw0waCDM(70, 0.3, w0=-0.75, wa=-0.86)

    def textbook(ln_a, y):
        z = np.exp(-ln_a) - 1
        friction = 0.5 - 1.5 * truth.w(z) * truth.Ode(z)
        return y[1], 1.5 * truth.Om(z) * y[0] - friction * y[1]

    delta = solve_ivp(textbook, (-7, 0), [1, 1], rtol=1e-9, dense_output=True).sol(
        -np.log1p(Z)
    )[0]
    cosmo = reconstruct(
        simulation.pantheon_like(truth, noise=False), n_basis=10
    ).to_cosmology()
    assert_allclose(cosmo.growth_factor(Z, Om0=0.3), delta / delta[0], rtol=1.5e-3)


def test_bad_arguments():
    with pytest.raises(ValueError, match="Om0 must be positive"):
        PantheonDESI.growth_factor(1, Om0=0)
    with pytest.raises(ValueError, match="z >= 0"):
        PantheonDESI.growth_rate(-0.01)
