"""The paper's analyses on a mock. Its own numbers are in test_real_data.py."""

from astro_frwfree import paper, parametric, simulation


def test_the_estimator_and_the_monte_carlo_can_be_chosen():
    sample = simulation.pantheon_like(n=200, rng=0)
    numbers = paper.Paper(sample, method="magnitude", n_draws=9, seed=5).numbers()
    fit = parametric.fit_lcdm(sample, n_draws=9, rng=5)
    bounds = "{:.3f} to {:.3f}".format(*fit.band.interval())
    assert numbers["flat ΛCDM: 68% bounds on Om0"] == bounds
