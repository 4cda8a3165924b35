"""Expected values: Einstein-de Sitter by hand, and the paper."""

import astropy.units as u
import numpy as np
import pytest
from astropy.cosmology import FlatLambdaCDM
from numpy.testing import assert_allclose

from astro_frwfree import (
    DataDrivenFLRW,
    ExtrapolationWarning,
    Pantheon18,
    PantheonDESI,
    Wagner19,
    lensing,
)

C, G, MPC, SUN, ARCSEC = (
    299792458,
    6.6743e-11,
    3.0856775815e22,
    1.98841e30,
    np.pi / 648000,
)


@pytest.mark.parametrize(
    "cosmo", [FlatLambdaCDM(70, 1), DataDrivenFLRW(70, coefficients=[1], z_max=9)]
)
def test_einstein_de_sitter(cosmo):
    # At z = 3 and 8 the comoving distances are 1 and 4/3 of c / H0, so D_dt is 4.
    hubble = C / 70e3 * MPC
    assert u.isclose(lensing.lensing_distance_ratio(cosmo, 3, 8), hubble * u.m)
    assert u.allclose(lensing.time_delay_distance(cosmo, [3, 3], 8), 4 * hubble * u.m)
    days = 4 * hubble / C * ARCSEC**2 / 86400
    assert_allclose(lensing.time_delay(cosmo, 3, 8, [1, -2]).value, [days, -2 * days])
    assert u.isclose(
        lensing.fermat_difference(cosmo, 3, 8, 24 * days * u.h), 1 * u.arcsec**2
    )
    density = C**2 / (4 * np.pi * G) * 16 / hubble * u.kg / u.m**2
    assert u.isclose(lensing.critical_surface_density(cosmo, 3, 8), density)


def test_the_error_budget():
    assert lensing.ErrorBudget(0.01, 0.01, 0.01).total == pytest.approx(0.017, abs=5e-4)
    assert lensing.ErrorBudget(0.01, 0.001, 0.01).total == pytest.approx(
        0.014, abs=5e-4
    )
    budget = lensing.error_budget(
        Wagner19, 0.5, 1, -30 * u.day, 14.4 * u.h, 0.015, n_draws=20_000, rng=0
    )
    assert (budget.redshift, budget.distance, budget.delay) == pytest.approx(
        (0.01, 0.017, 0.02), abs=5e-4
    )


def test_the_redshifts_error_moves_the_distances_too():
    budget = lensing.error_budget(PantheonDESI, 0.5, 1, 30, 0.3, 0.015, rng=0)
    assert (budget.total, budget.paper_total) == pytest.approx((0.062, 0.018), abs=6e-4)
    z = np.random.default_rng(0).normal(0.5, 0.001, 20_000)
    scatter = np.log(lensing.fermat_difference(PantheonDESI, z, 1, 30).value).std()
    whole = (budget.redshift + budget.redshift_in_distance) / 15
    assert whole == pytest.approx(scatter, rel=0.02)
    with_H0 = lensing.error_budget(PantheonDESI, 0.5, 1, 30, 0.3, H0_err=2, rng=0)
    expected = np.hypot(budget.distance, 2 / 67.74)
    assert with_H0.distance == pytest.approx(expected, rel=0.08)


def test_bad_lensing_arguments(lcdm):
    for call, cause in [
        (lambda: lensing.time_delay(lcdm, 1, 0.5, 1), "behind the lens"),
        (lambda: lensing.time_delay(lcdm, 0.5, 1, 1 * u.arcsec), "not convertible"),
        (lambda: lensing.fermat_difference(lcdm, 0.5, 1, np.inf), "must be finite"),
        (lambda: lensing.error_budget(Wagner19, 0.5, 1, 0, 1), "cannot be zero"),
    ]:
        with pytest.raises(ValueError, match=cause):
            call()
    with pytest.warns(ExtrapolationWarning) as caught:
        lensing.critical_surface_density(Wagner19, 2.5, 3)
    assert len(caught) == 1


def test_a_missing_delay_leaves_the_other_rows_right():
    found = lensing.fermat_difference(Pantheon18, 0.5, 2, [30, np.nan])
    assert found[0] == lensing.fermat_difference(Pantheon18, 0.5, 2, 30)
    assert np.isnan(found[1])
