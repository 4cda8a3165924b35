"""A new kind of measurement, written here and nowhere else."""

import numpy as np
import pytest
from astropy.cosmology import Flatw0waCDM

from astro_frwfree import DiagonalCovariance, simulation
from astro_frwfree.fitting.short_problem import ShortProblem
from astro_frwfree.probes import Probe, named


class Angles(Probe):
    """The angle of the sound horizon, r_d / D_M."""

    label, ruler, holder = "angles", "r_d", "angle"

    def __init__(self, z):
        self.z, self.angle, self.provenance = z, np.ones(len(z)), {}
        self.covariance = DiagonalCovariance(np.full(len(z), 1e-7))

    def predict(self, cosmo, M, r_d):
        return r_d / cosmo.comoving_transverse_distance(self.z).value

    def linearise(self, trial):
        distance, derivatives = trial.transverse(self.z)
        return 1 / distance, -derivatives / distance[:, None]


def test_it_is_simulated_fitted_and_recorded(survey):
    truth = Flatw0waCDM(70, 0.3, w0=-0.8)
    likes = survey, Angles(np.linspace(0.3, 2, 6))
    mocks = [simulation.mock(truth, like, noise=False, r_d=150) for like in likes]
    fit = ShortProblem(named(mocks), Ok0=0.0).fit("eds", 7)
    assert fit.H0_rd.value == pytest.approx(70 * 150, rel=1e-4)
    assert fit.to_cosmology().efunc(1) == pytest.approx(truth.efunc(1), rel=1e-4)
    assert fit.to_cosmology().meta["angles"]["n"] == 6
