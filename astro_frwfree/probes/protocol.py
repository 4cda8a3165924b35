"""What a kind of measurement must offer, and what a fit offers it in return."""

import copy
from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Any, ClassVar, Protocol, Self

import numpy as np
from astropy.cosmology import FLRW
from astropy.cosmology import units as cu
from numpy.typing import ArrayLike

from .._typing import Array
from ..covariance import Covariance, frozen_array, require
from ..errors import DataError

LN_PER_MAG = np.log(10) / 5  # the change in ln(distance) for one magnitude
_MAX_REDSHIFT = 100


class Trial(Protocol):
    """One step of a fit, as a probe sees it.

    Distances are in units of the probe's ruler: Mpc at M = 0, or r_d. Each comes with
    the derivatives of its logarithm, in a column for each parameter of the fit.
    """

    def transverse(self, z: Array) -> tuple[Array, Array]:
        """D_M."""

    def radial(self, z: Array) -> tuple[Array, Array]:
        """D_H, which is c / H."""


class Probe(ABC):
    """Values, their covariance, and their prediction from a cosmology, M and r_d."""

    #: What results call it.
    label: ClassVar[str]
    #: The unknown that its distances are tied to. All probes share "r_d", and each has
    #: its own "M".
    ruler: ClassVar[str]
    #: Whether the values are magnitudes, which a change of scale shifts.
    logarithmic: ClassVar[bool] = False
    #: Whether they change with Ok0 while the luminosity distance stays the same.
    sees_curvature: ClassVar[bool] = True
    #: The attribute that holds the values.
    holder: ClassVar[str]

    z: Array
    covariance: Covariance
    provenance: dict[str, str]

    def __len__(self) -> int:
        return len(self.z)

    @property
    def values(self) -> Array:
        """What was measured."""
        return getattr(self, self.holder)  # type: ignore[no-any-return]

    @abstractmethod
    def predict(self, cosmo: FLRW, M: float, r_d: float) -> Array:
        """The values in a cosmology.

        Parameters
        ----------
        cosmo : FLRW
            Any astropy cosmology.
        M, r_d : float
            The absolute magnitude of a supernova, and the sound horizon in Mpc.

        Returns
        -------
        ndarray
            In the unit of `values`.
        """

    @abstractmethod
    def linearise(self, trial: Trial) -> tuple[Array, Array]:
        """The values in one step of a fit, and their derivatives.

        Parameters
        ----------
        trial : Trial
            That step.

        Returns
        -------
        values, derivatives : ndarray
            The latter have a column for each parameter of the fit.
        """

    def with_values(self, values: Array, provenance: dict[str, str]) -> Self:
        """The same measurements with another outcome. The covariance is shared.

        Parameters
        ----------
        values : ndarray
            That outcome, in the unit of `values`.
        provenance : dict
            Where it came from.

        Returns
        -------
        Probe
            Of the same kind.
        """
        other = copy.copy(self)
        other.__dict__[self.holder] = frozen_array(values, self.holder, 1)
        other.__dict__["provenance"] = dict(provenance)
        return other

    def distances(self) -> tuple[Array, Array] | None:
        """Rough transverse distances, from which a fit can start.

        Returns
        -------
        tuple of ndarray, or None
            The distances in units of the ruler and their errors, if the values give them.
        """
        return None

    def doubts(self) -> Iterator[str]:
        """Signs that the values or their errors are not what they are taken for.

        Yields
        ------
        str
            A warning for each.
        """
        return iter(())


def measured_redshifts(z: ArrayLike, name: str) -> Array:
    """Redshifts at which something can have been measured."""
    values = frozen_array(z, name, 1, cu.redshift)
    if not values.size:
        raise DataError("the sample is empty")
    require(values > 0, values, name, "positive")
    require(values < _MAX_REDSHIFT, values, name, f"a redshift below {_MAX_REDSHIFT}")
    return values


def check_lengths(**parts: Any) -> None:
    """Refuse parts of a sample that differ in length."""
    lengths = {name: len(part) for name, part in parts.items() if part is not None}
    if len(set(lengths.values())) > 1:
        listed = ", ".join(f"{name} has {n}" for name, n in lengths.items())
        raise DataError(f"the shapes disagree in their number of rows: {listed}")
