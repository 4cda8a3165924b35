"""The prior that cuts the series over all time softly, and the solver that uses it."""

from collections.abc import Mapping
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import Chebyshev, Legendre
from scipy.linalg import solve_triangular

from .._typing import Array
from ..errors import FitError
from ..probes import Probe
from .least_squares import r_factor
from .shapes import Shape
from .solver import Blocks, Solver, Step


class Prior(NamedTuple):
    """Each weight c_k is Gaussian around 0, with a width A ρ^k for one of a grid of A and ρ."""

    #: Columns of Legendre coefficients: 1, and then the function of each c_k.
    functions: Array
    #: The widths for A = 1: a row for each ρ, and a column for each k from 1.
    profiles: Array
    amplitudes: Array

    def posterior(self, r: Array, y: Array) -> tuple[Array, Array, Array]:
        """Average over the grid by evidence, for the data ``r @ c = y`` with unit errors.

        It gives the mean of c, a square root of its covariance, and the widths' rms.
        """
        left, strengths, axes = np.linalg.svd(r * self.profiles[:, np.newaxis])
        axes = axes * self.profiles[:, np.newaxis]
        along = (y @ left)[:, np.newaxis]
        signal = self.amplitudes[:, np.newaxis] * strengths[:, np.newaxis]
        total = 1 + signal**2  # with an axis each for ρ, A and the directions of c
        ln_evidence = -0.5 * np.sum(along**2 / total + np.log(total), axis=-1)
        weights = np.exp(ln_evidence - ln_evidence.max())
        weights /= weights.sum()

        means = (self.amplitudes[:, np.newaxis] * signal * along / total) @ axes
        mean = np.einsum("ra,rak->k", weights, means)
        variances = np.einsum("ra,rad->rd", weights * self.amplitudes**2, 1 / total)
        within = np.sqrt(variances)[..., np.newaxis] * axes
        between = np.sqrt(weights)[..., np.newaxis] * (means - mean)
        root = r_factor(
            np.concatenate([within, between], axis=1).reshape(-1, len(mean))
        )
        return mean, root, np.sqrt(weights @ self.amplitudes**2 @ self.profiles**2)


def _tapered(n: int) -> Array:
    """``(1 - t/2) T_k(2t - 1)``, less their means.

    Chebyshev's polynomials are as large in the middle of the range as at its ends, where
    Legendre's spend most of their width. The factor halves them at the big bang.
    """
    matrix = np.eye(n + 2, n + 1)
    for k in range(1, n + 1):
        product = Chebyshev([0.75, -0.25]) * Chebyshev.basis(k)
        matrix[1 : k + 2, k] = product.convert(kind=Legendre).coef[1:]
    return matrix


PRIORS = ("standard", "flexible")


@cache
def prior_called(name: str) -> Prior:
    """One of `PRIORS`. The flexible one was chosen on mocks, for bands of H that cover."""
    functions, lowest = (
        (np.eye(16), 0.6) if name == "standard" else (_tapered(12), 0.66)
    )
    profiles = np.linspace(lowest, 0.9, 7)[:, np.newaxis] ** np.arange(
        1, functions.shape[1]
    )
    return Prior(functions, profiles, np.geomspace(0.02, 3, 12))


def in_shape(parameters: Array, n: int) -> Array:
    """The matrix from shifts of (ln L, the rest, c_1 ...) to shifts of the parameters.

    The first `n` parameters are the weights ``L (1, c_1, ...)``.
    """
    matrix = np.eye(len(parameters))[:, [0, *range(n, len(parameters)), *range(1, n)]]
    matrix[:n] *= parameters[0]
    matrix[:n, 0] = parameters[:n]
    return matrix


def reduced(block: Array, parameters: Array, n: int) -> Array:
    """A probe's block in those shifts and in few rows. Its last column is for c itself."""
    r = r_factor(block)
    r[:, :-1] = r[:, :-1] @ in_shape(parameters, n)
    r[:, -1] += r[:, -n:-1] @ parameters[1:n] / parameters[0]
    return r


class SoftSolver(Solver):
    """The mean and covariance of the posterior, in place of the best fit."""

    tolerance = 1e-6
    advice = "check the data and their units, and fit each probe alone"

    def __init__(
        self, probes: Mapping[str, Probe], shape: Shape, Ok0: float | None, prior: Prior
    ) -> None:
        super().__init__(probes, shape, Ok0)
        self.prior = prior

    def triangle(self, blocks: Blocks, parameters: Array) -> Array:
        """All the data as one square system, with the flat parameters first."""
        n, size = self.layout.n_weights, len(parameters) + 1
        pin = np.zeros((size, size))
        pin[0, 0] = not self.layout.columns  # with no ruler at all, L means nothing
        return r_factor(
            np.vstack([*(reduced(b, parameters, n) for b in blocks.values()), pin])
        )

    def step(self, blocks: Blocks, parameters: Array) -> Step:
        """Leave the parameters with flat priors free, and apply the prior to the rest."""
        n, system = self.layout.n_weights, self.triangle(blocks, parameters)
        n_flat = len(parameters) - n + 1
        flat, mixed = system[:n_flat, :n_flat], system[:n_flat, n_flat:-1]
        if not np.all(np.abs(flat.diagonal()) > 1e-9 * np.linalg.norm(flat, axis=0)):
            raise FitError(
                "these data cannot tell their own scales and Ok0 apart: add more"
            )
        mean, root, _ = self.prior.posterior(
            system[n_flat:-1, n_flat:-1], system[n_flat:-1, -1]
        )

        inverse = solve_triangular(flat, np.eye(n_flat), check_finite=False)
        shift = np.append(
            inverse @ (system[:n_flat, -1] - mixed @ mean),
            mean - parameters[1:n] / parameters[0],
        )
        modes = np.zeros((len(parameters),) * 2)
        modes[:n_flat, :n_flat] = inverse.T
        modes[n_flat:] = np.hstack([-root @ (inverse @ mixed).T, root])
        gain = float(np.sum(np.linalg.solve(modes.T, shift) ** 2))
        matrix = in_shape(parameters, n)
        shift = matrix @ shift
        rise = sum(
            np.sum((b[:, -1] - b[:, :-1] @ shift) ** 2 - b[:, -1] ** 2)
            for b in blocks.values()
        )
        return Step(shift, modes @ matrix.T, gain, max(float(rise), 0.0) + 1.0)
