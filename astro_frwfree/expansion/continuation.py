"""An expansion history beyond its data."""

import numpy as np

from .._typing import Values
from .history import TINY, Expansion

MATTER_SLOPE = 1.5  # d ln E / d ln(1 + z) when matter dominates


class Continuation(Expansion):
    """A series with E continued as a power of 1 + z on either side.

    Past the data matter dominates. Into the future the deceleration keeps today's
    value, so that E is smooth through z = 0.
    """

    def __init__(self, series: Expansion) -> None:
        self._series = series
        self.z_max, self.Ok0, self.flat = series.z_max, series.Ok0, series.flat
        self._slope_today = series.log_slope(0.0)

    def _split(self, z: Values) -> tuple[Values, Values, Values]:
        """The nearest redshift inside the data, ln(1 + z) from there, and E's slope."""
        edge = np.clip(z, 0.0, self.z_max)
        slope: Values = MATTER_SLOPE
        if np.any(z < 0):
            slope = np.where(z < 0, self._slope_today, MATTER_SLOPE)
        return edge, np.log1p((z - edge) / (edge + 1.0)), slope

    def transverse(self, z: Values) -> Values:
        return self.sin_k(self.comoving(z))

    def comoving(self, z: Values) -> Values:
        return self.moment(z, 0)

    def inv_efunc(self, z: Values) -> Values:
        edge, beyond, slope = self._split(z)
        return self._series.inv_efunc(edge) * np.exp(-slope * beyond)

    def log_slope(self, z: Values) -> Values:
        edge, beyond, slope = self._split(z)
        return np.where(beyond == 0, self._series.log_slope(edge), slope)

    def moment(self, z: Values, order: int) -> Values:
        edge, beyond, slope = self._split(z)
        rate = order + 1.0 - slope + TINY
        tail = (edge + 1.0) ** (order + 1) * np.expm1(rate * beyond) / rate
        return self._series.moment(edge, order) + self._series.inv_efunc(edge) * tail

    def age(self, z: Values) -> Values:
        """Time since the big bang."""
        inside = self.moment(self.z_max, -1) - self.moment(
            np.minimum(z, self.z_max), -1
        )
        return inside + self.inv_efunc(np.maximum(z, self.z_max)) / MATTER_SLOPE
