"""Nothing counts twice in silence, and no scale is absurd in silence."""

import numpy as np
import pytest
from astropy.cosmology import FlatLambdaCDM

from astro_frwfree import (
    BAOSample,
    DataError,
    DataWarning,
    Observation,
    SupernovaSample,
    measure,
    parametric,
    simulation,
)

TRUTH = FlatLambdaCDM(70, 0.3)
Z = np.array([0.1, 0.3, 0.5, 0.9, 1.3])
H = TRUTH.H(Z).value * [1.02, 0.97, 1.01, 1.03, 0.98]


def test_equal_values_with_other_errors_are_two_measurements(survey):
    fit = measure(survey, *(Observation("H0", value=73, err=e) for e in (1, 5)))
    assert fit.H0_err.value == pytest.approx((1 + 1 / 25) ** -0.5, rel=1e-3)
    with pytest.raises(DataError, match="are the same data"):
        measure(survey, *(Observation("H0", value=73, err=1) for _ in "ab"))
    with pytest.warns(DataWarning, match="a and b have equal values"):
        measure(survey, *(Observation("H0", value=73, err=1, name=n) for n in "ab"))


def test_rows_that_repeat_or_are_rounded(survey):
    with pytest.warns(DataWarning, match="5 of its 10 rows repeat"):
        measure(survey, Observation("H", [*Z, *Z], value=[*H, *H], err=3))
    with pytest.raises(DataError, match="are the same data"):
        measure(survey, *(Observation("H", Z, value=v, err=3) for v in (H, H.round(1))))


def test_two_releases_of_one_survey(survey):
    z = np.array([0.295, 0.51, 0.706, 1.317])
    like = BAOSample(z, z, "DM", np.full(4, 0.04))
    first, second = (simulation.mock(TRUTH, like, rng=seed) for seed in (0, 1))
    measure(survey, first, second)  # mocks share nothing but their redshifts
    real = [
        BAOSample(z + dz, m.value, "DM", m.covariance)
        for dz, m in ((0, first), (0.002, second))
    ]
    with pytest.warns(DataWarning, match="4 redshifts in common"):
        measure(survey, real)


def test_a_release_is_recognised_in_a_file(data):
    table = data / "pantheon" / "lcparam_full_long_zhel.txt"
    with pytest.warns(DataWarning, match="both look like public compilations"):
        measure(SupernovaSample.read(table), "union3")


def test_an_absolute_magnitude_must_suit_the_sample():
    moduli = simulation.pantheon_like(noise=False, M=0)
    with pytest.raises(DataError, match="holds distance moduli, whose M is near 0"):
        measure(moduli, Observation("M", value=-19.25, err=0.03))
    assert measure(
        moduli, Observation("M", value=0, err=0.03)
    ).H0.value == pytest.approx(67.74, 0.01)


@pytest.mark.long
@pytest.mark.parametrize("fit", [measure, parametric.fit_lcdm])
@pytest.mark.parametrize(
    ("factor", "cause"),
    [(1e3, "in Gpc"), (1e-3, "in kpc"), (0.2, "magnitudes"), (3, "kind")],
)
def test_an_absurd_H0_names_its_likely_cause(survey, fit, factor, cause):
    with pytest.warns(DataWarning, match=f"far from any measured value: .*{cause}"):
        fit(survey, Observation("H", Z, value=factor * H, err=factor * 3))


@pytest.mark.long
@pytest.mark.filterwarnings("ignore::astro_frwfree.DataWarning")
def test_very_thin_data_always_give_an_expanding_universe():
    z = np.geomspace(0.8, 4, 12)
    bursts = SupernovaSample(z, z, np.full(12, 0.8**2))
    for seed in range(60):
        fit = measure(simulation.mock(TRUTH, bursts, rng=seed))
        assert fit.to_cosmology().series.grows_until() >= 4
        assert fit.chi2 < 40


def test_names_in_any_case():
    with pytest.warns(DataWarning, match="from the prior"):
        assert list(measure("h0LiCOW").probes) == ["lenses"]
    with pytest.raises(DataError, match="planck-rd is given twice"):
        measure("Planck-RD", "planck-rd")
