"""The priors that damp the higher terms of the series over all time."""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import Chebyshev, Legendre

from .._typing import Array
from .least_squares import r_factor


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
