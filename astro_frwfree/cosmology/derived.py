"""How Om0, Ob0 and the sound horizon change from one Monte-Carlo draw to the next."""

from collections.abc import Callable
from typing import NamedTuple, Self

import numpy as np
from astropy.cosmology import FLRW

from .._typing import Array, Values

Maximum = Callable[[Values, Values], Values]

# A length that a draw would shrink to less than this share of its value is held there.
_SHORTEST = 0.1


class Derived(NamedTuple):
    """Om0, Ob0 and H0 r_d, as functions of ``shifts = x @ modes`` for standard-normal x.

    The sound horizon is a length, and so is ``c / (H0 sqrt(Om0))``, and the same with Ob0.
    Each is drawn linearly in the same unit as the distances. Its ratio to a distance then
    keeps its precision, however uncertain H0 is.
    """

    Om0: float
    #: The lower limit of a draw's Om0.
    least_Om0: float
    #: False if Om0 itself is drawn linearly, as for the short series.
    Om0_is_length: bool
    Ob0: float
    #: In km/s, or 0 without BAO.
    H0_rd: float
    #: A row for each mode. The columns are the relative shift of the series' slope today,
    #: the shift of Om0, and the relative shifts of H0 r_d and of Ob0.
    modes: Array

    @classmethod
    def of(cls, cosmo: FLRW) -> Self:
        """Take the values and the modes from a `DataDrivenFLRW`."""
        series = cosmo.series
        today = cosmo.mode_rows[:, :-2] @ series.today
        today /= series.today @ series.coefficients
        is_length = cosmo.Om0_origin in ("density", "measured") and cosmo.Om0 > 0
        fixed_baryons = 0.0 if cosmo.Ob0_modes.value.any() else cosmo.Ob0
        relative = cosmo.H0_rd_modes.value, cosmo.Ob0_modes.value
        return cls(
            cosmo.Om0,
            float(max(fixed_baryons, 0 if is_length else min(cosmo.Om0, 1e-3))),
            is_length,
            float(cosmo.Ob0),
            float(cosmo.H0_rd.value),
            np.column_stack([today, cosmo.Om0_modes, *relative]),
        )

    @staticmethod
    def _length(today: Values, shift: Values, maximum: Maximum) -> Values:
        """A draw's length in units of its c/H0, over the best fit's, from the first-order shift."""
        return maximum(1 + shift / (1 + today), _SHORTEST)

    def matter(self, shifts: Values, maximum: Maximum = max) -> Values:
        """The Om0 of a draw. For arrays, pass their library's ``maximum``."""
        if self.Om0_is_length:
            shift = -shifts[1] / (2 * self.Om0)
            Om0 = self.Om0 / self._length(shifts[0], shift, maximum) ** 2
        else:
            Om0 = self.Om0 + shifts[1]
        return maximum(Om0, self.least_Om0)

    def baryons(self, shifts: Values, Om0: Values, maximum: Maximum = max) -> Values:
        """The Ob0 of a draw, which never exceeds its `Om0`."""
        Ob0 = self.Ob0 / self._length(shifts[0], -shifts[3] / 2, maximum) ** 2
        return -maximum(-Ob0, -Om0)

    def is_held(self, Om0: Array) -> Values:
        """Which draws of Om0 lie on one of its bounds."""
        most = self.Om0 / _SHORTEST**2 if self.Om0_is_length else np.inf
        return (Om0 == self.least_Om0) | (Om0 == most)

    def horizon(self, shifts: Values, maximum: Maximum = max) -> Values:
        """The H0 r_d of a draw, in km/s."""
        return self.H0_rd * self._length(shifts[0], shifts[2], maximum)
