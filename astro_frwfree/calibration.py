"""Measure on mocks how often the bands hold the truth."""

from collections.abc import Callable, Sequence

import numpy as np
from astropy.cosmology import FLRW
from astropy.table import QTable
from numpy.typing import ArrayLike

from . import _checks, simulation
from ._typing import Seed
from .confidence.bands import LEVELS, sorted_quantiles
from .fitting.curves import Curves
from .fitting.problem import Problem
from .probes import BAOSample, SupernovaSample

__all__ = ["coverage"]


def coverage(
    truth: FLRW,
    sample: SupernovaSample | BAOSample | None,
    *,
    bao: BAOSample | Sequence[BAOSample] | None = None,
    basis: str = "eds",
    n_basis: int | None = None,
    method: str = "magnitude",
    Ok0: float | str | None = None,
    z: ArrayLike | None = None,
    z_lens: float | None = None,
    levels: Sequence[float] = LEVELS,
    n_mocks: int = 2000,
    n_draws: int = 1000,
    rng: Seed = None,
    progress: Callable[[], object] | None = None,
) -> QTable:
    """Fit noisy mocks of a known universe, and hold each fit's bands against it.

    Parameters
    ----------
    truth : FLRW
        The universe to simulate.
    sample : SupernovaSample or BAOSample
        The data whose redshifts and covariance the mocks have.
    bao : BAOSample or list of BAOSample, optional
        More of them.
    basis : str, optional
        As in `reconstruct`.
    n_basis : int, optional
        As in `reconstruct`.
    method : str, optional
        As in `reconstruct`.
    Ok0 : float or "free", optional
        As in `reconstruct`. The curvature defaults to the true one.
    z : array_like, optional
        Where to test, by default at 0.5, 1, 1.5 and 2 as far as the data reach, and
        at their highest redshift.
    z_lens : float, optional
        The lens for the lensing distance ratio D, by default 0.5.
    levels : sequence of float, optional
        The bands to test.
    n_mocks : int, optional
        The number of mocks.
    n_draws : int, optional
        The number of draws for each one's bands.
    rng : int or numpy.random.Generator, optional
        A seed or a generator.
    progress : callable, optional
        Called after each mock.

    Returns
    -------
    QTable
        A row for each of E, D_L and D at each redshift: the fraction of mocks whose
        band holds the truth (``coverage_68``, ...), the ``bias`` of the median fit and
        the ``scatter`` of the fits (68% half-width), both relative to the truth. Mocks
        whose best fit stalls stay in, and ``meta["n_stalled"]`` counts them.

    Examples
    --------
    >>> from astropy.cosmology import Planck18
    >>> from astro_frwfree import calibration, simulation
    >>> survey = simulation.pantheon_like()
    >>> table = calibration.coverage(Planck18, survey, z=[1], n_mocks=500, rng=0)
    >>> table["coverage_68"].round(2).tolist()
    [0.68, 0.65, 0.65]
    """
    problem = Problem.of(sample, bao, method, float(truth.Ok0) if Ok0 is None else Ok0)
    n_mocks = _checks.count(n_mocks, "n_mocks", 2)
    n_draws = _checks.count(n_draws, "n_draws", 2)
    z_max = problem.redshifts[-1]
    if z is None:
        z = [*(point for point in (0.5, 1.0, 1.5, 2.0) if point < z_max), z_max]
    curves = Curves(np.array(_checks.redshifts(z)[0], float, ndmin=1), z_lens, z_max)
    target = curves.of_cosmology(truth)
    half = np.array([_checks.level(level) for level in levels]) / 2
    fractions = [*(0.5 - half), *(0.5 + half)]

    exact = {
        k: simulation.mock(truth, p, noise=False) for k, p in problem.probes.items()
    }
    generator = np.random.default_rng(rng)
    held = np.zeros((len(half), len(target)))
    fitted = np.empty((n_mocks, len(target)))
    n_stalled = 0
    for i in range(n_mocks):
        mocks = {
            name: simulation.redraw(probe, generator) for name, probe in exact.items()
        }
        fit = problem.with_probes(mocks).fit(basis, n_basis)
        best = fit.series()
        fitted[i] = curves.of_series(best)
        n_stalled += bool(best.grows_until() < z_max)
        offsets = generator.standard_normal((n_draws, len(fit.modes)))
        draws = curves.of_series(fit.series(offsets))
        draws.sort(axis=1)
        low, high = np.split(sorted_quantiles(draws, fractions), 2)
        held += (low <= target) & (target <= high)
        if progress is not None:
            progress()

    low, median, high = np.quantile(fitted / target, [0.16, 0.5, 0.84], axis=0)
    meta = {"method": method, "n_mocks": n_mocks, "n_stalled": n_stalled}
    table = QTable({"quantity": curves.names, "z": curves.z}, meta=meta)
    table.meta["z_lens"] = curves.z_lens
    for level, count in zip(levels, held, strict=True):
        table[f"coverage_{100 * level:g}"] = count / n_mocks
    table["bias"], table["scatter"] = 1 / median - 1, (high - low) / 2 / median**2
    return table
