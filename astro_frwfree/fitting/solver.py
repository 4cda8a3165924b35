"""Gauss-Newton on the likelihood of any probes."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.linalg import solve_triangular

from .._typing import Array
from ..cosmology.formulas import SPEED_OF_LIGHT
from ..errors import FitError
from ..expansion.lcdm import lcdm_distance
from ..probes import Probe
from .least_squares import least_squares
from .shapes import Shape, Unphysical
from .trial import MPC, Layout, Trial

Blocks = dict[str, Array]  # for each probe, whitened derivatives beside residuals


class Step(NamedTuple):
    """Where the linearised problem has its solution."""

    shift: Array
    #: Independent one-sigma shifts of the parameters, one a row.
    modes: Array
    #: The length of the step in sigma, squared.
    gain: float
    #: How far chi-square may rise along it, as it can under a prior.
    allowance: float = 0.0


class Solution(NamedTuple):
    """The best parameters, and how the data lie around them."""

    layout: Layout
    parameters: Array
    modes: Array
    blocks: Blocks
    residuals: dict[str, Array]

    @property
    def chi2(self) -> dict[str, float]:
        """That of each probe."""
        return _chi2(self.blocks)

    @property
    def scales(self) -> dict[str, tuple[float, Array]]:
        """c/H0 in units of each ruler, and how each mode shifts its logarithm."""
        pairs = {
            r: self.layout.hubble_distance(self.parameters, r)
            for r in self.layout.columns
        }
        return {
            ruler: (value, self.modes @ slope)
            for ruler, (value, slope) in pairs.items()
        }


class Solver:
    """Least squares for the parameters of a `Layout`."""

    #: The gain at which it stops: the step is then 1e-4 sigma long.
    tolerance = 1e-8
    advice = "lower n_basis, and check the data for outliers"

    def __init__(
        self, probes: Mapping[str, Probe], shape: Shape, Ok0: float | None
    ) -> None:
        self.probes, self.layout = probes, Layout(probes, shape, Ok0)

    def step(self, blocks: Blocks, parameters: Array) -> Step:
        """Solve the linearised problem."""
        shift, r, _ = least_squares(np.vstack(list(blocks.values())))
        modes = solve_triangular(r, np.eye(len(r)), check_finite=False).T
        return Step(shift, modes, float(np.sum((r @ shift) ** 2)))

    def linearise(self, parameters: Array) -> tuple[Blocks, dict[str, Array]]:
        """The blocks, and the plain residuals."""
        blocks: Blocks = {}
        residuals: dict[str, Array] = {}
        for name, probe in self.probes.items():
            model, derivatives = probe.linearise(Trial(self.layout, parameters, name))
            block = np.empty((len(model), len(parameters) + 1), order="F")
            block[:, :-1] = derivatives
            block[:, -1] = residuals[name] = probe.values - model
            blocks[name] = probe.covariance.whiten(block)
        return blocks, residuals

    def _scaled(self, weights: Array) -> Array:
        """Parameters with this shape, H0 = 70, and each ruler fitted to its median."""
        layout, n = self.layout, len(weights)
        parameters = np.append(weights, np.zeros(layout.n_free - n))
        offsets = {
            MPC: float(np.log(SPEED_OF_LIGHT / 70 / abs(layout.shape.today @ weights)))
        }
        for name, probe in self.probes.items():
            if (ruler := layout.rulers[name] or MPC) in offsets or probe.only_ruler:
                continue
            model, derivatives = probe.linearise(Trial(layout, parameters, name))
            misfit: Array = probe.values - model
            if not probe.logarithmic:  # the values go as a power of the scale
                misfit = model * np.log(np.abs(probe.values / model))
            power = derivatives[:, :n] @ weights
            moves = power != 0  # a calibrator does not
            offsets[ruler] = float(
                np.median(misfit[moves] / power[moves]) if moves.any() else 0
            )
        first = offsets[next(iter(layout.columns), MPC)]
        parameters[:n] *= np.exp(first)
        for ruler in layout.columns:
            parameters += layout.factor(ruler) * (offsets[ruler] - first)
        return parameters

    def starts(self, near: Callable[[Array], Array] | None) -> Iterator[Array]:
        """A linear fit if the data give distances, and then a curve in fewer functions."""
        shape, (probe, *others) = self.layout.shape, self.probes.values()
        if not (near or others) and (known := probe.distances()) is not None:
            system = np.column_stack([shape.design(probe.z), known[0]])
            yield least_squares(system / known[1][:, np.newaxis])[0]
        for weights in shape.starts(near or partial(lcdm_distance, Om0=0.3)):
            with suppress(Unphysical):
                yield self._scaled(weights)

    def run(self, near: Callable[[Array], Array] | None = None) -> Solution:
        """Start near a curve of distances, and halve any step that raises chi-square."""
        for parameters in self.starts(near):
            with suppress(Unphysical):
                blocks, residuals = self.linearise(parameters)
                break
        else:
            raise FitError(
                f"no expanding universe with Ok0 = {self.layout.Ok0 or 0:g} can be written "
                "in these functions over these redshifts"
            )
        for _ in range(200):
            step, chi2 = self.step(blocks, parameters), sum(_chi2(blocks).values())
            if step.gain < self.tolerance:
                break
            for length in 0.5 ** np.arange(30):
                with suppress(Unphysical):
                    trial = self.linearise(moved := parameters + length * step.shift)
                    if sum(_chi2(trial[0]).values()) < chi2 + step.allowance:
                        parameters, (blocks, residuals) = moved, trial
                        break
            else:  # rounding hides any further gain, unless the way is barred
                break
        if step.gain > 100 * self.tolerance * max(1.0, chi2):
            raise FitError(f"the fit did not converge: {self.advice}")
        return Solution(
            self.layout, parameters + step.shift, step.modes, blocks, residuals
        )


def _chi2(blocks: Blocks) -> dict[str, float]:
    return {probe: float(b[:, -1] @ b[:, -1]) for probe, b in blocks.items()}
