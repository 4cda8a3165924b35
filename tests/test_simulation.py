"""Mocks, and the two analyses that rest on them: selection and calibration."""

import numpy as np
import pytest
from astropy.cosmology import FlatLambdaCDM, Flatw0waCDM, LambdaCDM, Planck18
from numpy.testing import assert_allclose, assert_array_equal
from scipy.stats import chi2

from astro_frwfree import (
    FitError,
    SupernovaSample,
    calibration,
    confidence,
    reconstruct,
    selection,
    simulation,
)

THAWING = Flatw0waCDM(70, 0.3, w0=-0.75, wa=-0.86)


def test_noise_free_mocks_are_astropys_distances(bao_survey):
    like = SupernovaSample([0.1, 1], [0, 0], [1, 1], z_hel=[0.21, 1])
    mock = simulation.mock(Planck18, like, noise=False, M=-19)
    assert_allclose(
        mock.mag, Planck18.distmod([0.1, 1]).value - 19 + 5 * np.log10([1.1, 1])
    )
    bao = simulation.mock(Planck18, bao_survey, noise=False, r_d=100)
    assert bao.value[1] == pytest.approx(Planck18.comoving_distance(0.5).value / 100)
    assert bao.value[2] == pytest.approx(299792.458 / Planck18.H(0.5).value / 100)


def test_noise_is_seeded_and_has_the_right_size(survey, lcdm):
    assert_array_equal(simulation.mock(lcdm, survey, rng=1).mag, survey.mag)
    noise = survey.mag - simulation.mock(lcdm, survey, noise=False).mag
    assert (
        0.001
        < chi2.cdf(noise @ np.linalg.solve(survey.covariance, noise), 1048)
        < 0.999
    )


def test_the_table_of_bases(survey):
    table = selection.compare_bases(survey)
    row = table[(table["basis"] == "eds") & (table["n_basis"] == 4)][0]
    fit = reconstruct(survey, n_basis=4)
    assert (len(table), table["recommended"].sum()) == (20, 1)
    assert (row["aic"], row["bic"]) == pytest.approx(
        (fit.chi2 + 6, fit.chi2 + 3 * np.log(1048))
    )
    assert (row["c3"], row["sigma_c3"], row["c4"]) == (
        fit.coefficients[3],
        fit.errors[3],
        np.ma.masked,
    )

    truth = FlatLambdaCDM(67.74, 0.3089)
    exact = reconstruct(
        simulation.mock(truth, survey, noise=False), n_basis=4
    ).to_cosmology()
    inaccuracy = abs(exact.efunc(2.26) / truth.efunc(2.26) - 1)
    band = confidence.band(fit.to_cosmology(), "efunc", 2.26, n_draws=50_000, rng=0)
    assert row["inaccuracy"] == pytest.approx(inaccuracy)
    assert row["bias_ratio"] >= 0.98 * inaccuracy / band.imprecision()


def test_auto_takes_more_functions_from_better_data(survey, lcdm):
    sharp = simulation.mock(
        lcdm, SupernovaSample(survey.z, survey.mag, np.full(1048, 1e-6)), rng=0
    )
    assert (
        3
        < reconstruct(survey, n_basis="auto").n_basis
        < reconstruct(sharp, n_basis="auto").n_basis
    )


def test_a_grid_point_that_rounds_onto_the_lens(survey):
    near = survey.cut(z_max=0.09)
    sample = SupernovaSample(
        [*near.z, 0.0994], [*near.mag, 19.0], [0.01] * (len(near) + 1)
    )
    assert selection.compare_bases(sample, n_basis=[4])["inaccuracy"].max() < 0.01


def test_selection_on_too_few_data():
    sample = SupernovaSample([0.1, 0.4, 1], [19.1, 22.4, 24.9], [1e-6] * 3)
    assert selection.compare_bases(sample, bases="eds")["n_basis"].tolist() == [2, 3]
    with pytest.raises(FitError, match="meets the paper's criteria"):
        reconstruct(sample, n_basis="auto")


@pytest.mark.parametrize("truth", [FlatLambdaCDM(70, 0.3), THAWING])
def test_the_default_bands_cover(survey, truth):
    table = calibration.coverage(truth, survey, n_mocks=400, n_draws=400, rng=0)
    assert len(table) == 14
    assert_allclose(table["coverage_68"], 0.68, atol=0.07)  # three binomial errors
    assert_allclose(table["coverage_95"], 0.95, atol=0.035)
    assert np.all(np.abs(table["bias"]) < 0.3 * table["scatter"])


def test_the_bands_cover_with_free_curvature(survey, bao_survey):
    truth = LambdaCDM(70, 0.3, 0.6)
    table = calibration.coverage(
        truth, survey, bao=bao_survey, Ok0="free", n_mocks=400, n_draws=400, rng=0
    )
    assert_allclose(table["coverage_68"], 0.68, atol=0.07)


@pytest.mark.filterwarnings("ignore:these data are too precise")
def test_calibration_finds_bands_that_do_not_cover(survey, lcdm):
    options = {"z": [2.26], "n_mocks": 200, "n_draws": 200, "rng": 0}
    stiff = calibration.coverage(lcdm, survey, n_basis=3, **options)[0]
    exact = reconstruct(
        simulation.mock(lcdm, survey, noise=False), n_basis=3
    ).to_cosmology()
    assert stiff["coverage_68"] < 0.1
    assert stiff["bias"] == pytest.approx(
        exact.efunc(2.26) / lcdm.efunc(2.26) - 1, abs=0.01
    )
    assert (
        calibration.coverage(lcdm, survey, method="wagner19", **options)[
            "coverage_68"
        ].max()
        < 0.62
    )
    with pytest.raises(ValueError, match="inside the data"):
        calibration.coverage(lcdm, survey, z=[3])
