"""The paper's analyses on a mock. Its own numbers are in datasets/test_releases.py."""

import numpy as np
import pytest

from astro_frwfree import SupernovaSample, paper, simulation

PAPERS_OM0 = 0.3089


@pytest.mark.filterwarnings("ignore::astro_frwfree.MonteCarloWarning")
@pytest.mark.parametrize(
    ("method", "has_systematics"), [("magnitude", 1), ("wagner19", 0)]
)
def test_the_bounds_on_Om0_are_those_of_the_estimator(method, has_systematics):
    """The paper's Monte Carlo leaves systematics out. Expected: Fisher's matrix by astropy."""
    sample, truth = (
        simulation.pantheon_like(n=300, noise=False),
        simulation.paper_lcdm(),
    )
    nudged = type(truth)(truth.H0, PAPERS_OM0 + 1e-4)
    slope = (nudged.distmod(sample.z) - truth.distmod(sample.z)).value / 1e-4
    design = np.column_stack([slope, np.ones(len(sample))])
    matrix = (
        sample.covariance if has_systematics else np.diag(sample.covariance.statistical)
    )
    error = np.linalg.inv(design.T @ np.linalg.solve(matrix, design))[0, 0] ** 0.5

    numbers = paper.Paper(sample, method=method, n_draws=2000, seed=5).numbers()
    low, high = map(float, numbers["flat ΛCDM: 68% bounds on Om0"].split(" to "))
    assert (low + high) / 2 == pytest.approx(PAPERS_OM0, abs=0.003)
    assert (high - low) / 2 == pytest.approx(error, rel=0.08)


def test_the_seed_and_the_number_of_draws_are_used():
    mock = simulation.pantheon_like(n=200, rng=0)
    sample = SupernovaSample(mock.z, mock.mag, mock.covariance.statistical)
    bounds = [
        paper.Paper(sample, n_draws=n, seed=seed).numbers()[
            "flat ΛCDM: 68% bounds on Om0"
        ]
        for n, seed in ((9, 5), (9, 5), (9, 6), (19, 5))
    ]
    assert bounds[0] == bounds[1]
    assert len(set(bounds)) == 3
