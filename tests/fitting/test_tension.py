"""Expected values: differences of independent Gaussians, and the half-normal law."""

import numpy as np
import pytest
from scipy.stats import halfnorm, kstest

from astro_frwfree import DataWarning, Observation, measure, reconstruct, simulation


def test_two_values_of_one_quantity(survey):
    first = Observation("H0", value=70, err=0.3, name="a")
    fit = measure(survey, first, Observation("H0", value=71, err=0.4, name="b"))
    table = fit.tension()
    assert table["probe"].tolist() == ["supernovae", "a", "b"]
    assert table["sigma"][1:].tolist() == pytest.approx([2, 2], abs=0.01)
    assert fit.comparison("b") == pytest.approx((2, 1), abs=0.01)
    with pytest.warns(DataWarning, match=r"a by 3\.2 sigma, b by 3\.2 sigma"):
        measure(survey, first, Observation("H0", value=71.6, err=0.4, name="b"))


def test_what_nothing_else_measures_is_not_compared(survey, bao_survey):
    assert tuple(measure(survey).tension()[0]) == ("supernovae", 0, 0)
    assert tuple(measure(survey, bao_survey, "planck-rd").tension()[-1]) == (
        "planck-rd",
        0,
        0,
    )


def test_what_only_the_prior_predicts_can_still_disagree(survey, bao_survey):
    with pytest.warns(DataWarning, match="age by"):
        measure(
            survey,
            bao_survey,
            "planck-acoustic",
            "planck-rd",
            Observation("age", 0, value=12.9, err=0.05),
        )


@pytest.mark.filterwarnings("ignore::astro_frwfree.DataWarning")  # by chance
@pytest.mark.parametrize("short", [False, True])
@pytest.mark.long
def test_on_consistent_mocks_it_is_half_normal(bao_survey, short):
    truth, rng = simulation.universe("evolving"), np.random.default_rng(0)
    likes = [simulation.pantheon_like(n=500), bao_survey]
    if not short:
        likes += [
            Observation("H0", value=70, err=1),
            Observation("r_d", value=147, err=0.3),
        ]
    fit = (lambda sample, bao: reconstruct(sample, bao=bao)) if short else measure
    sigmas = np.array(
        [
            fit(*(simulation.mock(truth, x, rng=rng) for x in likes)).tension()["sigma"]
            for _ in range(300)
        ]
    )
    for column in sigmas.T:
        assert kstest(column, halfnorm.cdf).pvalue > 0.005
