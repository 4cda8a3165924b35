"""Choose a basis and its number of functions (sections 3.4 and 4.2 of the paper)."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from astropy.cosmology import FLRW, LambdaCDM
from astropy.table import QTable
from scipy.special import chdtri, ndtri

from . import simulation
from ._typing import Array
from .basis import BASES
from .errors import FitError
from .fitting.curves import Curves
from .fitting.problem import Problem
from .fitting.result import Reconstruction
from .probes.bao import BAOSample
from .probes.supernovae import SupernovaSample

__all__ = ["compare_bases"]

# The largest bias that a recommended fit may have, in half-widths of its 68% band. At
# the paper's 1 such a band holds the truth 48% of the time, and at a third 65%.
_TOLERATED_BIAS = {"wagner19": 1.0, "magnitude": 1 / 3}


def compare_bases(
    sample: SupernovaSample | BAOSample | None,
    *,
    bases: Iterable[str] = tuple(BASES),
    n_basis: Iterable[int] = range(2, 7),
    method: str = "magnitude",
    bao: BAOSample | Sequence[BAOSample] | None = None,
    Ok0: float | str = 0.0,
    reference: FLRW | None = None,
) -> QTable:
    """The paper's Table 3 for any sample, with a recommendation.

    Parameters
    ----------
    sample, method, bao, Ok0
        As in `reconstruct`. The paper's table needs ``method="wagner19"``.
    bases, n_basis
        The bases and the numbers of functions to try. A number that the data cannot
        support gets no row.
    reference
        The model on which truncation is measured, by default the paper's ΛCDM.

    Returns
    -------
    QTable
        One row a fit. ``inaccuracy`` is the largest relative error of E, D_L and
        D(0.5, z) in a fit to a noise-free mock of `reference`, and ``imprecision`` their
        mean relative 68% half-width in the fit to the data. ``bias_ratio`` is the
        largest ratio of the two at any one redshift, and the paper's "P>A",
        ``precision_exceeds_inaccuracy``, holds where it is below 1. ``recommended``
        marks at most one row.

    Notes
    -----
    The recommended row is the most precise one that passes P>A, keeps growing, and
    whose chi-square no larger fit in its basis improves on at 99% confidence. With
    the default estimator its ``bias_ratio`` must also be below a third, so that its
    bands keep their coverage.

    Examples
    --------
    >>> from astro_frwfree import selection, simulation
    >>> table = selection.compare_bases(simulation.pantheon_like(rng=0), bases=["eds"])
    >>> print(table["n_basis", "precision_exceeds_inaccuracy", "recommended"][1:])
    n_basis precision_exceeds_inaccuracy recommended
    ------- ---------------------------- -----------
          3                        False       False
          4                         True       False
          5                         True        True
          6                         True       False
    """
    problem = Problem.of(sample, bao, method, Ok0)
    if reference is None:
        flat = simulation.paper_lcdm()
        reference = (
            LambdaCDM(flat.H0, flat.Om0, flat.Ode0 - problem.Ok0)
            if problem.Ok0
            else flat
        )
    truncation = Truncation(problem, reference)
    z_max = problem.redshifts[-1]

    rows: list[dict[str, Any]] = []
    failure = FitError("there is no basis to compare")
    numbers = list(n_basis)
    for basis in [bases] if isinstance(bases, str) else bases:
        for n in numbers:
            try:
                fit = problem.fit(basis, n)
                inaccuracy, imprecision, ratio = truncation(fit)
            except FitError as error:
                failure = error
                continue
            rows.append(
                {
                    "basis": basis,
                    "n_basis": n,
                    "chi2": fit.chi2,
                    "reduced_chi2": fit.reduced_chi2,
                    "aic": fit.chi2 + 2 * fit.n_free,
                    "bic": fit.chi2 + np.log(fit.n_data) * fit.n_free,
                    "inaccuracy": inaccuracy.max(),
                    "imprecision": imprecision.mean(),
                    "bias_ratio": ratio,
                    "precision_exceeds_inaccuracy": ratio < 1,
                    "growing": bool(fit._series().grows_until() == z_max),
                    "recommended": False,
                    "fit": fit,
                }
            )
    if not rows:
        raise failure

    if eligible := [row for row in rows if _is_eligible(row, rows, method)]:
        min(eligible, key=lambda row: row["imprecision"])["recommended"] = True
    fits = [row.pop("fit") for row in rows]
    table = QTable(rows, meta={"method": method})
    for prefix, values in (
        ("c", [f.coefficients for f in fits]),
        ("sigma_c", [f.errors for f in fits]),
    ):
        for k in range(max(map(len, values))):
            column = [v[k] if k < len(v) else np.nan for v in values]
            table[f"{prefix}{k}"] = np.ma.masked_invalid(column)
    return table


class Truncation:
    """What the shortness of a series costs on these data, in a reference universe."""

    def __init__(self, problem: Problem, reference: FLRW) -> None:
        self._mock = problem.with_data(
            problem.sample and simulation.mock(reference, problem.sample, noise=False),
            problem.bao and simulation.mock(reference, problem.bao, noise=False),
            reweight=False,  # the paper fits its mock with the data's converted covariance
        )
        z_max = problem.redshifts[-1]
        # The paper scales by H at the lowest redshift, where E then has no error to judge.
        z_scale = float(problem.redshifts[0]) if problem.method == "wagner19" else 0.0
        self._curves = Curves(np.linspace(z_scale, z_max, 51)[1:], None, z_max, z_scale)
        self._truth = self._curves.of_cosmology(reference)

    def __call__(self, fit: Reconstruction) -> tuple[Array, Array, float]:
        """A fit's inaccuracy and imprecision along the curves, and their largest ratio."""
        exact = self._mock.fit(fit.basis, fit.n_basis)
        imprecision = _imprecision(fit, self._curves)
        inaccuracy = np.abs(self._truth / self._curves.of_series(exact._series()) - 1)
        # Two functions can fix the shape altogether, and then have no imprecision.
        ratio = float(np.max(inaccuracy / np.maximum(imprecision, 1e-6)))
        return inaccuracy, imprecision, ratio


def _imprecision(fit: Reconstruction, curves: Curves) -> Array:
    """Relative half-widths of the 68% bands.

    The reciprocal curves are as good as linear in the coefficients, so their
    percentiles follow without draws, whose noise would decide a close case by chance.
    """
    best, step = curves.of_series(fit._series()), 1e-4
    nudged = curves.of_series(fit._series(step * np.eye(len(fit.modes))))
    half = ndtri(0.84) * np.linalg.norm(nudged / best[:, np.newaxis] - 1, axis=1) / step
    widths: Array = np.full_like(half, np.inf)
    np.divide(half, 1 - half**2, out=widths, where=half < 1)
    return widths


def _is_eligible(row: dict[str, Any], rows: list[dict[str, Any]], method: str) -> bool:
    bettered = any(
        row["chi2"] - other["chi2"] > chdtri(other["n_basis"] - row["n_basis"], 0.01)
        for other in rows
        if other["basis"] == row["basis"] and other["n_basis"] > row["n_basis"]
    )
    return (
        row["bias_ratio"] < _TOLERATED_BIAS[method] and row["growing"] and not bettered
    )
