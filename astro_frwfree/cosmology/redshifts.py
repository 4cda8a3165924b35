"""Redshifts at given distances."""

from functools import cached_property

import astropy.units as u
import numpy as np
from numpy.typing import ArrayLike

from .. import _checks
from .._rows import rowwise
from .._typing import Values
from ..expansion.blocks import blockwise
from ..expansion.inverse import Inverse
from .evaluator import Evaluator
from .formulas import SPEED_OF_LIGHT


class Redshifts:
    """The methods of `DataDrivenFLRW` that find the redshift of a distance."""

    evaluator: Evaluator

    @cached_property
    def _comoving_inverse(self) -> Inverse:
        return Inverse(self.evaluator.series, luminosity=False)

    @cached_property
    def _luminosity_inverse(self) -> Inverse:
        return Inverse(self.evaluator.series, luminosity=True)

    def _redshift(self, inverse: Inverse, distance: ArrayLike) -> Values:
        mpc, hubble = (
            _checks.unmasked(distance, "distances", u.Mpc),
            SPEED_OF_LIGHT / self.evaluator.H0,
        )
        low, high = np.min(mpc, initial=0), np.max(mpc, initial=0)
        if np.isnan(low):
            raise _checks.IncompleteError("a distance cannot be NaN")
        if not 0 <= low <= high <= inverse.horizon * hubble:
            raise ValueError(
                f"no redshift has a distance of {high if low >= 0 else low:g} Mpc: "
                f"they run from 0 to {inverse.horizon * hubble:g} Mpc"
            )
        if high > inverse.edge * hubble * (1 + 1e-12):
            self.evaluator.history(0.0, np.inf)
        return blockwise(lambda mpc: inverse(mpc / hubble), 1.0, mpc)

    @rowwise
    def z_at_comoving_distance(self, distance: ArrayLike) -> Values:
        """The redshift at a line-of-sight comoving distance.

        Parameters
        ----------
        distance : array_like or Quantity
            Line-of-sight comoving distances, in Mpc if they have no unit.

        Returns
        -------
        float or ndarray
            The redshifts.

        Examples
        --------
        >>> import astropy.units as u
        >>> from astro_frwfree import Pantheon18
        >>> Pantheon18.z_at_comoving_distance([1, 4] * u.Gpc).round(3)
        array([0.24 , 1.263])
        """
        return self._redshift(self._comoving_inverse, distance)

    @rowwise
    def z_at_luminosity_distance(self, distance: ArrayLike) -> Values:
        """The redshift at a luminosity distance.

        Parameters
        ----------
        distance : array_like or Quantity
            Luminosity distances, in Mpc if they have no unit.

        Returns
        -------
        float or ndarray
            The redshifts.

        Examples
        --------
        >>> from astro_frwfree import Pantheon18
        >>> Pantheon18.z_at_luminosity_distance([40, 5300]).round(3)
        array([0.009, 0.815])
        """
        return self._redshift(self._luminosity_inverse, distance)

    @rowwise
    def z_at_distmod(self, modulus: ArrayLike) -> Values:
        """The redshift at a distance modulus.

        Parameters
        ----------
        modulus : array_like or Quantity
            Distance moduli, in mag.

        Returns
        -------
        float or ndarray
            The redshifts.

        Examples
        --------
        >>> from astro_frwfree import Pantheon18
        >>> Pantheon18.z_at_distmod([35, 44]).round(3)
        array([0.022, 0.939])
        """
        magnitudes = _checks.unmasked(modulus, "distance moduli", u.mag)
        with np.errstate(over="ignore"):
            return self.z_at_luminosity_distance(10 ** (magnitudes / 5 - 5))
