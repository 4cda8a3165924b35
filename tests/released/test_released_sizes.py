"""No limit refuses what a release could do. Expected values: these calls in 20a2d9d, 0.2.0."""

import tracemalloc
from types import SimpleNamespace

import numpy as np
import pytest
from astropy.cosmology import FlatLambdaCDM

from astro_frwfree import DataDriven27, calibration, confidence, parametric, simulation
from astro_frwfree.confidence.monte_carlo import Ensemble
from astro_frwfree.time_delays import H0LICOW, Lens, infer_H0

MILLION = 1_000_000
LCDM = FlatLambdaCDM(70, 0.3)


@pytest.fixture
def peak_memory():
    """A function that gives the most bytes that the test has held so far."""
    tracemalloc.start()
    yield lambda: tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()


@pytest.mark.long
def test_infer_H0(peak_memory):
    posterior = infer_H0(DataDriven27, H0LICOW[0], n_draws=MILLION, rng=0)
    assert posterior.interval().value == pytest.approx(
        [64.955542060, 71.879520505], 1e-9
    )
    assert peak_memory() < 550e6


@pytest.mark.parametrize(
    ("cosmo", "error", "expected"),
    [
        (DataDriven27, 1e-3, [67.614964062313, 68.743055067278]),
        (LCDM, 1e-4, [69.355623075775, 69.355627674584]),
    ],
    ids=["with draws", "exact"],
)
def test_infer_H0_of_a_nearly_exact_distance(peak_memory, cosmo, error, expected):
    lens = Lens(0.5, 2, 3000, err_plus=error, err_minus=error)
    low, high = infer_H0(cosmo, lens, rng=0).interval().value
    assert [low, high] == pytest.approx(expected, abs=1e-4 * np.ptp(expected))
    assert peak_memory() < 200e6


@pytest.mark.long
def test_fit_lcdm(peak_memory):
    sample = simulation.pantheon_like(rng=0)
    band = parametric.fit_lcdm(sample, n_draws=MILLION, rng=0).band
    # The Monte-Carlo noise is 3e-5.
    expected = pytest.approx([0.01954692, 0.30377322, 0.34264273], abs=1e-6)
    assert [band.std, *band.interval()] == expected
    assert peak_memory() < 200e6


@pytest.mark.long
@pytest.mark.parametrize(
    ("method", "expected", "most_bytes"),
    [
        ("magnitude", [0.03544050154, 0.01263667564, 0.01730158605], 200e6),
        ("measure", [0.04217974829, 0.01965393512, 0.02384338430], 600e6),
    ],
)
def test_coverage(peak_memory, method, expected, most_bytes):
    sample = simulation.pantheon_like(rng=0)
    table = calibration.coverage(
        LCDM, sample, method=method, z=[1], n_mocks=2, n_draws=MILLION, rng=0
    )
    assert table["error"].tolist() == pytest.approx(expected, 2e-5)
    assert peak_memory() < most_bytes


@pytest.mark.long
def test_draws(monkeypatch):
    # Only the last becomes a cosmology, since all of them would take a minute and 3 GB.
    made = Ensemble.cosmologies
    monkeypatch.setattr(
        Ensemble, "cosmologies", lambda self, how: made(self, how, [self.n_draws - 1])
    )
    (last,) = confidence.draws(DataDriven27, 500_001, rng=0)
    assert last.H0.value == pytest.approx(67.8209888190794, 1e-9)


@pytest.mark.long
def test_parametric_band(monkeypatch):
    # Each model is only its Om0, since astropy would take a minute to make them all.
    monkeypatch.setattr(
        parametric, "quick_clone", lambda _, **own: SimpleNamespace(**own)
    )

    def efunc_at_1(model):
        return np.sqrt(1 + 7 * model.Om0)

    band = parametric.band(LCDM, {"Om0": 0.02}, efunc_at_1, n_draws=100_001, rng=0)
    expected = pytest.approx(
        [0.03980170482806, 1.72074075632779, 1.79958206120800], 1e-9
    )
    assert [band.std, *band.interval()] == expected
