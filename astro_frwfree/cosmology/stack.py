"""Many Monte-Carlo draws of a cosmology as one object, whose parameters are arrays."""

from typing import Any

from astropy.cosmology import FLRW

from .._typing import Array
from ..expansion import LinearHistory
from .densities import Densities
from .distances import Distances
from .evaluator import Evaluator
from .evolution import Evolution
from .flrw import DataDrivenFLRW


class Stack(Distances, Evolution, Densities):
    """Draws of `cosmo`. Its methods take a column of redshifts, and give a column a draw."""

    def __init__(
        self, cosmo: FLRW, series: LinearHistory, H0: Array, Om0: Array, Ob0: Array
    ) -> None:
        self._cosmo, self.evaluator = cosmo, Evaluator(series, H0, Om0, "allow")
        self.Om0, self.Ob0, self.Odm0, self.Ok0 = Om0, Ob0, Om0 - Ob0, series.Ok0
        # The temperature fixes the density of radiation, so its share goes as 1 / H0².
        share = (cosmo.H0.value / H0) ** 2
        self.Ogamma0, self.Onu0 = cosmo.Ogamma0 * share, cosmo.Onu0 * share
        self.Ode0 = 1.0 - (Om0 + self.Ogamma0 + self.Onu0 + self.Ok0)

    def __getattr__(self, name: str) -> Any:
        """The temperatures and the neutrinos, which are the same in every draw."""
        return getattr(self._cosmo, name)

    @classmethod
    def has_method(cls, kind: type, name: str) -> bool:
        """Whether a stack's method gives what that of this class of cosmology gives."""
        return kind is DataDrivenFLRW and hasattr(cls, name)
