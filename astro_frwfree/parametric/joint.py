"""Flat ΛCDM for any probes, through the solver that `measure` uses."""

from collections.abc import Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import legendre

from .._typing import Array
from ..cosmology.formulas import SPEED_OF_LIGHT
from ..expansion import AllTimeSeries
from ..expansion.lcdm import lcdm_comoving, lcdm_slope
from ..expansion.polynomials import gauss_legendre
from ..fitting.all_time import Z_EQ
from ..fitting.layout import MPC
from ..fitting.shapes import RadialShape
from ..fitting.solver import Solution, Solver, named_values
from ..probes import Probe

OM0_RANGE = (0.01, 1.0)


def solve(probes: Mapping[str, Probe], Om0: float) -> Solution:
    """Fit the scales alone, with ΛCDM as a series over all time."""
    t, _ = gauss_legendre(40)
    own = legendre.legfit(2 * t - 1, lcdm_slope(t, Om0, a_eq=1 / Z_EQ), 19)
    z_max = max(float(probe.z.max(initial=1e-3)) for probe in probes.values())
    shape = RadialShape(AllTimeSeries(own, z_max=z_max, z_eq=Z_EQ), own[:, np.newaxis])
    return Solver(probes, shape, 0.0).run(
        partial(lcdm_comoving, Om0=Om0, a_eq=1 / Z_EQ)
    )


class Posterior(NamedTuple):
    """On a grid of Om0, for flat priors on it and on H0."""

    Om0: Array
    chi2: Array
    weights: Array
    #: H0 at each Om0 and its error, in two rows; None if the data fix no scale.
    H0: Array | None
    #: The mean and the error of each named parameter.
    nuisance: dict[str, tuple[Any, Any]]

    @classmethod
    def of(cls, probes: Mapping[str, Probe]) -> "Posterior":
        """Narrow the grid until it resolves the peak."""
        ends = OM0_RANGE
        for _ in range(8):
            grid, rows, named = np.linspace(*ends, 25), [], []
            for solution in map(partial(solve, probes), grid):
                distance, shifts = solution.scales.get(MPC, (np.nan, np.zeros(1)))
                volume = np.linalg.det(solution.modes) / solution.parameters[0]
                rate = SPEED_OF_LIGHT / distance
                error = rate * np.linalg.norm(shifts)
                named.append(named_values(solution.scales, solution.nuisance))
                rows.append([sum(solution.chi2.values()), abs(volume), rate, error])
            chi2, volumes, *H0 = np.array(rows).T
            inside = np.flatnonzero(chi2 < chi2.min() + 25)
            if len(inside) > 12:
                break
            ends = grid[max(inside[0] - 1, 0)], grid[min(inside[-1] + 1, 24)]
        weights = (
            np.exp((chi2.min() - chi2) / 2) * volumes * np.nan_to_num(H0[0], nan=1)
        )
        weights /= weights.sum()
        nuisance = {}
        for name in named[0]:
            mean = sum(w * own[name][0] for w, own in zip(weights, named, strict=True))
            variance = sum(
                w * ((own[name][0] - mean) ** 2 + own[name][1] ** 2)
                for w, own in zip(weights, named, strict=True)
            )
            nuisance[name] = mean, variance**0.5
        return cls(
            grid, chi2, weights, None if np.isnan(H0).any() else np.array(H0), nuisance
        )
