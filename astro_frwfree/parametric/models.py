"""Fit a parametric model to any probes, through the solver that `measure` uses."""

from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from .._typing import Array
from ..errors import FitError
from ..expansion import AllTimeSeries
from ..expansion.lcdm import lcdm_slope
from ..expansion.polynomials import gauss_legendre
from ..fitting.all_time import Z_EQ
from ..fitting.problem import Problem
from ..fitting.shapes import RadialShape
from ..fitting.solver import Blocks, Solution, Solver

_TERMS = 20  # of the series that stands for a model, which is then right to about 1e-9
LIMITS = {"Om0": (1e-3, 3.0)}


class Model(NamedTuple):
    """Flat ΛCDM. Om0 includes the radiation."""

    Om0: float = 0.3
    z_eq: float = Z_EQ

    def coefficients(self) -> Array:
        """The model as a series over all time, in units of c/H0."""
        t, _ = gauss_legendre(2 * _TERMS)
        slope = lcdm_slope(t, self.Om0, a_eq=1 / self.z_eq)
        return np.asarray(legendre.legfit(2 * t - 1, slope, _TERMS - 1))

    def derivative(self, name: str) -> Array:
        """That of the coefficients by one parameter."""
        value = getattr(self, name)
        up, down = (self._replace(**{name: value + step}) for step in (1e-5, -1e-5))
        return (up.coefficients() - down.coefficients()) / 2e-5


def solver_around(
    problem: Problem, model: Model, changes: Sequence[Array] = ()
) -> Solver:
    """A solver for the model's scale, and for small `changes` of its coefficients.

    Its first weight is the scale, and the others are that times the size of each change.
    """
    matrix = np.column_stack([model.coefficients(), *changes])
    series = AllTimeSeries(matrix[:, 0], z_max=problem.z_max, z_eq=model.z_eq)
    solver = Solver(problem.probes, RadialShape(series, matrix), 0.0)
    solver.advice = "check the data and their units"
    return solver


def solve(problem: Problem, model: Model) -> Solution:
    """Fit only the scales and the nuisance parameters."""
    solver = solver_around(problem, model)
    return solver.run(solver.layout.shape.series.comoving)


def linearised(
    problem: Problem, model: Model, solution: Solution, changes: Sequence[Array]
) -> tuple[Solver, Array, Blocks]:
    """The solver, the parameters and the data's blocks, for changes around a solved model."""
    solver = solver_around(problem, model, changes)
    point = np.insert(solution.parameters, 1, np.zeros(len(changes)))
    return solver, point, solver.linearise(point)[0]


class BestFit(NamedTuple):
    """A model with the least chi-square."""

    model: Model
    #: For its scales alone.
    solution: Solution
    #: The covariance of the model's free parameters.
    covariance: Array


def best_fit(problem: Problem, model: Model, free: Sequence[str]) -> BestFit:
    """Gauss-Newton on the `free` parameters, from a starting model."""
    low, high = np.transpose([LIMITS[name] for name in free])
    solution, own = solve(problem, model), slice(1, len(free) + 1)
    for _ in range(100):
        changes = [model.derivative(name) for name in free]
        solver, point, blocks = linearised(problem, model, solution, changes)
        step = solver.step(blocks, point)
        shifts, modes = step.shift[own] / point[0], step.modes[:, own] / point[0]
        values = np.array([getattr(model, name) for name in free])
        # No step goes more than halfway to a limit.
        room = np.where(shifts < 0, values - low, high - values) / 2
        if room.min() < 1e-4:
            name = free[int(room.argmin())]
            raise FitError(
                "the best {} is not between {} and {}".format(name, *LIMITS[name])
            )
        shifts /= max(1, np.max(np.abs(shifts) / room))
        chi2 = sum(solution.chi2.values())
        for length in 0.5 ** np.arange(12):
            moved = dict(zip(free, (values + length * shifts).tolist(), strict=True))
            with suppress(FitError):
                trial = solve(problem, model._replace(**moved))
                if sum(trial.chi2.values()) < chi2 + 1e-6:
                    model, solution = model._replace(**moved), trial
                    break
        if step.gain < 1e-7 or length < 1e-3:
            return BestFit(model, solution, modes.T @ modes)
    raise FitError(f"the fit of {', '.join(free)} did not converge")
