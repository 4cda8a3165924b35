"""The flat-ΛCDM fit that checks an estimator against published values."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, cast

import astropy.units as u
import numpy as np
from scipy.interpolate import CubicSpline
from scipy.optimize import minimize_scalar

from .. import _checks
from .._typing import Array, Seed
from ..confidence.bands import Band
from ..errors import FitError, MonteCarloWarning, warn
from ..expansion.lcdm import lcdm_distance
from ..fitting.goodness import judge
from ..fitting.least_squares import r_factor
from ..fitting.problem import Problem, gather
from ..fitting.short_problem import ShortProblem
from ..fitting.wagner19 import Distances
from ..probes import BAOSample, Probe, SupernovaSample
from . import joint

__all__ = ["LambdaCDMFit", "fit_lcdm"]

_OM0_RANGE = (1e-3, 3.0)


@dataclass(frozen=True)
class LambdaCDMFit:
    """The result of `fit_lcdm`, which has the example."""

    #: The best matter density.
    Om0: float
    #: Its distribution in refits of redrawn data.
    band: Band
    #: The chi-square, with the scale fitted too.
    chi2: float
    #: The same per degree of freedom.
    reduced_chi2: float
    #: The posterior mean of H0 in km/s/Mpc, or None if the data fix no scale.
    H0: u.Quantity | None = None
    #: Its standard deviation.
    H0_err: u.Quantity | None = None
    #: The posterior mean and error of each named parameter, as `Reconstruction.nuisance`.
    nuisance: Mapping[str, tuple[Any, Any]] = field(default_factory=dict)

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(
            {"nuisance": {}} | state
        )  # which version 0.1 did not pickle


class _Exact(NamedTuple):
    """Flat ΛCDM as a `Trial` with no parameters."""

    Om0: float

    def transverse(self, z: Array) -> tuple[Array, Array]:
        return lcdm_distance(z, self.Om0), np.empty((len(z), 0))

    def radial(self, z: Array) -> tuple[Array, Array]:
        return (self.Om0 * (1 + z) ** 3 + 1 - self.Om0) ** -0.5, np.empty((len(z), 0))


class _Profile:
    """Chi-square as a function of Om0, with the scale at its best value."""

    def __init__(self, probe: Probe, converted: Distances | None) -> None:
        self.probe, self.converted = probe, converted
        self.whiten: Callable[[Array], Array] = probe.covariance.whiten
        self.scatter: Callable[[Array], Array] = lambda x: r_factor(self.whiten(x))
        # The scale is an offset of magnitudes, and a factor of distances.
        self.additive = probe.logarithmic and converted is None
        if converted is not None:
            self.whiten, self.scatter = converted.whiten, converted.scatter
        elif self.additive:
            offset = probe.covariance.whiten(np.ones((len(probe), 1)))
            offset /= np.linalg.norm(offset)
            self.whiten = lambda x: _without(offset, probe.covariance.whiten(x))
        self.observed = self.whiten((converted or probe).values[:, np.newaxis])[:, 0]

    def model(self, Om0: float) -> Array:
        if self.converted is None:
            return self.probe.linearise(cast(Any, _Exact(Om0)))[0]
        return (1 + self.probe.z) * lcdm_distance(self.probe.z, Om0)

    def chi2(self, Om0: float) -> float:
        model = self.whiten(self.model(Om0)[:, np.newaxis])[:, 0]
        scale = 1 if self.additive else model @ self.observed / (model @ model)
        return float(np.sum((self.observed - scale * model) ** 2))

    def residuals(self, Om0: float) -> Array | None:
        """Observed minus fitted values, where the fit is to the values as they are."""
        model = self.model(Om0)
        if self.additive:
            return self.probe.values - model - np.median(self.probe.values - model)
        white = self.whiten(model[:, np.newaxis])[:, 0]
        scale = white @ self.observed / (white @ white)
        return None if self.converted else self.probe.values - scale * model

    def refits(self, grid: Array, n_draws: int, rng: Seed) -> Array:
        """The best Om0 for each redrawing of the data.

        Chi-square sees the noise only through its products with the models on the
        grid, so those are drawn instead of N numbers for each refit.
        """
        models = np.column_stack([self.model(Om0) for Om0 in grid])
        white, root = self.whiten(models), self.scatter(models)
        noise = np.random.default_rng(rng).standard_normal((n_draws, len(root))) @ root
        products, norms = self.observed @ white + noise, np.sum(white**2, axis=0)
        chi2 = norms - 2 * products if self.additive else -(products**2) / norms
        best = chi2.argmin(axis=1).clip(1, len(grid) - 2)
        left, middle, right = (chi2[np.arange(n_draws), best + i] for i in (-1, 0, 1))
        vertex = (left - right) / np.maximum(2 * (left - 2 * middle + right), 1e-300)
        return np.asarray(grid[best] + vertex.clip(-1, 1) * (grid[1] - grid[0]))


def _without(direction: Array, x: Array) -> Array:
    return x - direction @ (direction.T @ x)


def _jointly(probes: dict[str, Probe], n_draws: int, rng: Seed) -> LambdaCDMFit:
    grid, chi2, weights, H0, nuisance = joint.Posterior.of(probes)
    fine = np.linspace(grid[0], grid[-1], 2001)
    Om0 = float(fine[CubicSpline(grid, chi2)(fine).argmin()])
    solution = joint.solve(probes, Om0)
    n_free, total = len(solution.modes) + 1, sum(solution.chi2.values())
    Problem(probes).judge(solution.chi2, n_free, solution.residuals, solution.leverages)
    if max(weights[0], weights[-1]) > 0.05 * weights.max():
        warn(
            "the posterior reaches a bound of its prior, Om0 = {:g} or {:g}: these data hardly "
            "measure Om0".format(*joint.OM0_RANGE),
            MonteCarloWarning,
        )
    cdf = CubicSpline(grid, weights)(fine).clip(0).cumsum()
    draws = np.interp(np.random.default_rng(rng).random(n_draws), cdf / cdf[-1], fine)
    spread, scale = Band(Om0, draws[np.newaxis], n_draws=n_draws, name="Om0"), []
    if H0 is not None:
        mean = weights @ H0[0]
        error = np.sqrt(weights @ ((H0[0] - mean) ** 2 + H0[1] ** 2))
        scale = [mean, error] * _checks.HUBBLE_UNIT
        Problem(probes).judge_scale(scale[0])
    dof = max(sum(map(len, probes.values())) - n_free, 1)
    fit = LambdaCDMFit(Om0, spread, total, total / dof, *scale)
    return replace(fit, nuisance=nuisance)


def fit_lcdm(
    sample: Any,
    *more: Any,
    method: str = "magnitude",
    n_draws: int = 1000,
    rng: Seed = None,
) -> LambdaCDMFit:
    """Fit flat ΛCDM to the same data, as a check (section 4.3.1 of the paper).

    Parameters
    ----------
    sample, *more : probes, names of data sets, or lists of them
        The data, as for `measure`. Unless they are one sample without a scale, the errors
        are those of the posterior, for flat priors on H0 and on Om0 from 0.01 to 1.
    method : str, optional
        Whose chi-square and Monte Carlo to use, as in `reconstruct`.
    n_draws : int, optional
        The number of Monte-Carlo draws.
    rng : int or numpy.random.Generator, optional
        A seed or a generator.

    Returns
    -------
    LambdaCDMFit
        Om0 with its band, the chi-square, and H0 if the data fix a scale.

    Examples
    --------
    >>> from astro_frwfree import parametric, simulation
    >>> fit = parametric.fit_lcdm(simulation.pantheon_like(noise=False), rng=0)
    >>> print(f"{fit.Om0:.4f} ± {fit.band.std:.2f}")
    0.3089 ± 0.02
    """
    probes = Problem(gather([sample, *more])).checked().probes
    n_draws = _checks.count(n_draws, "n_draws", 2)
    sample, *others = probes.values()
    is_plain = isinstance(sample, SupernovaSample | BAOSample) and sample.ruler
    if others or not is_plain or sample.absolute or sample.z.max() > 100:
        if method != "magnitude":
            raise ValueError(
                f"method {method!r} cannot fit these data: use 'magnitude'"
            )
        return _jointly(probes, n_draws, rng)
    problem = ShortProblem.of(sample, None, method)
    if len(problem.redshifts) < 3:
        raise FitError("a fit of Om0 and a scale needs at least 3 distinct redshifts")
    ((name, probe),) = problem.probes.items()
    profile = _Profile(probe, problem.distances)
    result = minimize_scalar(profile.chi2, bounds=_OM0_RANGE, options={"xatol": 1e-8})
    Om0, chi2, step = float(result.x), float(result.fun), 1e-4
    if not _OM0_RANGE[0] + step < Om0 < _OM0_RANGE[1] - step:
        raise FitError(
            f"the best Om0 is not between {_OM0_RANGE[0]} and {_OM0_RANGE[1]}"
        )
    rise = profile.chi2(Om0 + step) + profile.chi2(Om0 - step) - 2 * chi2
    reach = 8 * step * np.sqrt(2 / max(rise, 1e-30))  # eight standard deviations
    grid = np.linspace(
        max(Om0 - reach, _OM0_RANGE[0]), min(Om0 + reach, _OM0_RANGE[1]), 65
    )
    refits = profile.refits(grid, n_draws, rng)
    judge(name, probe, chi2, 2, profile.residuals(Om0))
    if (
        held := np.mean((refits < grid[0] + 1e-9) | (refits > grid[-1] - 1e-9))
    ) > 0.005:
        warn(
            f"{held:.0%} of the draws are held at a bound, Om0 = {grid[0]:.3g} or "
            f"{grid[-1]:.3g}: these data hardly measure Om0, and its band is too narrow",
            MonteCarloWarning,
        )
    spread = Band(Om0, refits[np.newaxis], n_draws=n_draws, name="Om0")
    return LambdaCDMFit(Om0, spread, chi2, chi2 / (len(sample) - 2))
