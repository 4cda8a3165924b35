"""colossus, for real. Its own ΛCDM gives the expected values."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from astro_frwfree import DataDriven27, confidence

from ..cosmology.test_clients import client
from .test_pyccl import DRAW, SPECTRUM, Z


def halos(z=0.7):
    module = client("colossus.lss.mass_function")
    masses = np.array([1e12, 1e14])
    return module.massFunction(masses, z, mdef="500c", model="tinker08", q_out="dndlnM")


def everything(cosmo):
    concentration = client("colossus.halo.concentration").concentration
    return {
        "distance": (cosmo.luminosityDistance(Z), 1e-4),
        "E": (cosmo.Ez(Z), 1e-5),
        "age": (cosmo.age(Z), 1e-4),
        "dark energy": (cosmo.Ode(Z[:4]), 1e-3),
        "curvature": (cosmo.Ok0 + 1, 1e-6),
        "growth": (cosmo.growthFactor(Z[:4]), 2e-3),
        "unnormalised growth": (cosmo.growthFactorUnnormalized(Z), 1e-2),
        "halos": (halos(), 3e-3),
        "concentration": (concentration(1e14, "200c", 0.5, model="diemer19"), 3e-3),
    }


def test_a_twin_of_lcdm(twin, truth):
    theirs = client("colossus.cosmology.cosmology").fromAstropy(
        truth, sigma8=0.8, ns=0.96, cosmo_name="own", persistence=""
    )
    theirs.z_Nbins = 300  # with its usual 50, its own distances are off by 2e-4
    expected = everything(theirs)
    for name, (values, rtol) in everything(
        twin.to_format("colossus", **SPECTRUM)
    ).items():
        assert_allclose(values, expected[name][0], rtol, err_msg=name)


def test_a_draw_is_followed_and_becomes_current():
    module = client("colossus.cosmology.cosmology")
    DataDriven27.to_format("colossus", **SPECTRUM).age(1.0)  # which must leave no cache
    ours = DRAW.to_format("colossus", sigma8=0.7, n_s=1.0)
    assert module.getCurrent() is ours
    assert (ours.sigma(8.0, 0.0), ours.ns) == (pytest.approx(0.7, rel=1e-3), 1)
    assert_allclose(ours.age(Z), DRAW.age(Z).value, 1e-4)
    assert_allclose(ours.growthFactor(Z), DRAW.growth_factor(Z), 1e-5)
    rate = -(1 + Z) * ours.growthFactor(Z, derivative=1) / ours.growthFactor(Z)
    assert_allclose(rate, DRAW.growth_rate(Z), 1e-3)
    assert_allclose(
        ours.angularDiameterDistance(Z) / ours.h,
        DRAW.angular_diameter_distance(Z).value,
        1e-4,
    )
    assert_allclose(ours.Om(Z) + ours.Or(Z) + ours.Ode(Z), 1)


def test_a_band_of_a_mass_function():
    def abundance(cosmo):
        cosmo.to_format("colossus", **SPECTRUM)
        return halos(0.0)[0]

    def in_lcdm(cosmo):  # today, only the parameters matter
        own = {"H0": cosmo.H0.value, "Om0": cosmo.Om0, "Ob0": cosmo.Ob0}
        module.setCosmology("own", **own, sigma8=0.8, ns=0.96, persistence="")
        return halos(0.0)[0]

    module = client("colossus.cosmology.cosmology")
    ours, theirs = (
        confidence.band(DataDriven27, f, n_draws=5, rng=0) for f in (abundance, in_lcdm)
    )
    assert (ours.best, ours.std) == pytest.approx((theirs.best, theirs.std), rel=1e-3)
