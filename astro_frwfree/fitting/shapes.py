"""Distances that are linear in the weights of a fit, with their derivatives."""

from collections.abc import Callable, Iterator

import numpy as np

from .._typing import Array
from ..expansion import Series

#: A distance, and the derivatives of its logarithm by the weights and by Ok0.
Linearised = tuple[Array, Array, Array | float]


class Unphysical(Exception):
    """These weights give no expanding universe at the data's redshifts."""


class Shape:
    """The transverse distance as a `series` whose coefficients are ``matrix @ weights``."""

    def __init__(self, series: Series, matrix: Array) -> None:
        self.series, self.matrix, self.n_weights = series, matrix, matrix.shape[1]
        #: Each weight's share in c/H0.
        self.today: Array = series.slope_terms(np.zeros(1))[0] @ matrix
        self._designs: dict[tuple[int, bool], tuple[Array, Array]] = {}

    def design(self, z: Array, *, slope: bool = False) -> Array:
        """Each weight's share in the series or its slope. Mocks reuse it."""
        if (key := (id(z), slope)) not in self._designs:
            terms = self.series.slope_terms if slope else self.series.terms
            self._designs[key] = z, np.asfortranarray(terms(z) @ self.matrix)
        return self._designs[key][1]

    def _linear(self, z: Array, weights: Array, *, slope: bool) -> tuple[Array, Array]:
        design = self.design(z, slope=slope)
        values = design @ weights
        if not values.min() > 0:
            raise Unphysical
        return values, design / values[:, np.newaxis]

    def transverse(self, z: Array, weights: Array, Ok0: float) -> Linearised:
        """D_M."""
        return *self._linear(z, weights, slope=False), 0.0

    def radial(self, z: Array, weights: Array, Ok0: float) -> Linearised:
        """D_H."""
        distance, ln_distance = self._linear(z, weights, slope=False)
        slope, ln_slope = self._linear(z, weights, slope=True)
        d2 = (distance / (today := self.today @ weights)) ** 2
        if (cosine2 := 1 + Ok0 * d2).min() <= 0 or today <= 0:
            raise Unphysical
        bending = d2 / cosine2
        ln_slope -= Ok0 * bending[:, np.newaxis] * (ln_distance - self.today / today)
        return slope / np.sqrt(cosine2), ln_slope, -bending / 2

    def starts(self, curve: Callable[[Array], Array]) -> Iterator[Array]:
        """Weights near a curve, in as many of the functions as may keep it physical."""
        z = np.expm1(np.log1p(self.series.z_max) * np.linspace(0.02, 1, 50))
        relative = self.series.terms(z) @ self.matrix / curve(z)[:, np.newaxis]
        for n in range(self.n_weights, 0, -1):
            weights = np.zeros(self.n_weights)
            weights[:n] = np.linalg.lstsq(relative[:, :n], np.ones(len(z)))[0]
            yield weights
