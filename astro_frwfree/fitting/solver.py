"""Gauss-Newton on the likelihood of any probes."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.linalg import solve_triangular

from .._typing import Array
from ..errors import FitError
from ..expansion.lcdm import lcdm_distance
from ..probes import Probe
from .least_squares import least_squares
from .shapes import Linearised, Shape, Unphysical


class Solution(NamedTuple):
    """The best parameters, and how the data lie around them."""

    parameters: Array
    #: Independent one-sigma shifts of the parameters, one a row.
    modes: Array
    chi2: dict[str, float]
    residuals: dict[str, Array]


class Solver:
    """The parameters are the weights of a `Shape`, the rulers, and Ok0 if that is None.

    The weights give distances in units of the first probe's ruler. Each further ruler's
    parameter is the logarithm of the factor that converts them to its own units.
    """

    def __init__(
        self, probes: Mapping[str, Probe], shape: Shape, Ok0: float | None
    ) -> None:
        self.probes, self.shape, self.Ok0 = probes, shape, Ok0
        rulers = {k: "r_d" if p.ruler == "r_d" else k for k, p in probes.items()}
        further = list(dict.fromkeys(rulers.values()))[1:]
        #: The index of the parameter for each probe's ruler.
        self.columns = {
            k: shape.n_weights + further.index(r)
            for k, r in rulers.items()
            if r in further
        }
        self.n_free = shape.n_weights + len(further) + (Ok0 is None)

    def curvature(self, parameters: Array) -> float:
        """Ok0, given or fitted."""
        return float(parameters[-1]) if self.Ok0 is None else self.Ok0

    def hubble_distance(self, solution: Solution, name: str) -> tuple[float, Array]:
        """c/H0 in units of a probe's ruler, and the shifts of its logarithm."""
        n, parameters = self.shape.n_weights, solution.parameters
        today = float(self.shape.today @ parameters[:n])
        shifts = solution.modes[:, :n] @ self.shape.today / today
        if (column := self.columns.get(name)) is None:
            return today, shifts
        return today * np.exp(parameters[column]), shifts + solution.modes[:, column]

    def _linearise(
        self, parameters: Array
    ) -> tuple[dict[str, Array], dict[str, Array]]:
        """For each probe, whitened derivatives beside residuals; and the plain residuals."""
        blocks: dict[str, Array] = {}
        residuals: dict[str, Array] = {}
        for name, probe in self.probes.items():
            model, derivatives = probe.linearise(_Trial(self, parameters, name))
            block = np.empty((len(model), self.n_free + 1), order="F")
            block[:, :-1] = derivatives
            block[:, -1] = residuals[name] = probe.values - model
            blocks[name] = probe.covariance.whiten(block)
        return blocks, residuals

    def _scaled(self, weights: Array) -> Array:
        """Parameters with this shape, and with each ruler fitted to the median."""
        parameters = np.append(weights, np.zeros(self.n_free - len(weights)))
        offsets: dict[int | None, float] = {}
        for name, probe in self.probes.items():
            model, derivatives = probe.linearise(_Trial(self, parameters, name))
            misfit: Array = probe.values - model
            if not probe.logarithmic:  # the values go as a power of the scale
                misfit = model * np.log(np.abs(probe.values / model))
            misfit /= derivatives[:, : len(weights)] @ weights
            offsets.setdefault(self.columns.get(name), float(np.median(misfit)))
        first = offsets.pop(None)
        parameters[: len(weights)] *= np.exp(first)
        for column, offset in offsets.items():
            parameters[column] = offset - first
        return parameters

    def _starts(self, near: Callable[[Array], Array] | None) -> Iterator[Array]:
        """A linear fit if the data give distances, and then a curve in fewer functions."""
        probe, *others = self.probes.values()
        if not (near or others) and (known := probe.distances()) is not None:
            system = np.column_stack([self.shape.design(probe.z), known[0]])
            yield least_squares(system / known[1][:, np.newaxis])[0]
        for weights in self.shape.starts(near or partial(lcdm_distance, Om0=0.3)):
            with suppress(Unphysical):
                yield self._scaled(weights)

    def run(self, near: Callable[[Array], Array] | None = None) -> Solution:
        """Start near a curve of distances, and halve any step that raises chi-square."""
        for parameters in self._starts(near):
            with suppress(Unphysical):
                blocks, residuals = self._linearise(parameters)
                break
        else:
            raise FitError(
                f"no expanding universe with Ok0 = {self.Ok0 or 0:g} can be written in "
                "these functions over these redshifts"
            )
        for _ in range(200):
            step, r, _ = least_squares(np.vstack(list(blocks.values())))
            chi2 = sum(_chi2(blocks).values())
            # What a step would still gain, in chi-square: here, it is 1e-4 sigma long.
            if (gain := np.sum((r @ step) ** 2)) < 1e-8:
                break
            for length in 0.5 ** np.arange(30):
                with suppress(Unphysical):
                    trial = self._linearise(parameters + length * step)
                    if sum(_chi2(trial[0]).values()) < chi2:
                        parameters, (blocks, residuals) = (
                            parameters + length * step,
                            trial,
                        )
                        break
            else:  # rounding hides any further gain, unless the way is barred
                break
        if gain > 1e-6 * max(1.0, chi2):
            raise FitError(
                "the fit did not converge: lower n_basis, and check the data for outliers"
            )
        modes = solve_triangular(r, np.eye(self.n_free)).T
        return Solution(parameters + step, modes, _chi2(blocks), residuals)


class _Trial:
    """The solver's parameters as one probe sees them."""

    def __init__(self, solver: Solver, parameters: Array, name: str) -> None:
        self._solver, self._point = solver, parameters
        self._column = solver.columns.get(name)
        self._arguments = (
            parameters[: solver.shape.n_weights],
            solver.curvature(parameters),
        )

    def _placed(self, linearised: Linearised) -> tuple[Array, Array]:
        distance, by_weights, by_curvature = linearised
        if by_weights.shape[1] == len(self._point):
            return distance, by_weights
        derivatives = np.zeros((len(distance), len(self._point)), order="F")
        derivatives[:, : by_weights.shape[1]] = by_weights
        if self._solver.Ok0 is None:
            derivatives[:, -1] = by_curvature
        if self._column is not None:
            derivatives[:, self._column] = 1
            distance = distance * np.exp(self._point[self._column])
        return distance, derivatives

    def transverse(self, z: Array) -> tuple[Array, Array]:
        return self._placed(self._solver.shape.transverse(z, *self._arguments))

    def radial(self, z: Array) -> tuple[Array, Array]:
        return self._placed(self._solver.shape.radial(z, *self._arguments))


def _chi2(blocks: dict[str, Array]) -> dict[str, float]:
    return {probe: float(b[:, -1] @ b[:, -1]) for probe, b in blocks.items()}
