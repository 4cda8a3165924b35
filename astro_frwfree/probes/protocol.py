"""What a kind of measurement must offer, and what a fit offers it in return."""

import copy
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from typing import Any, ClassVar, Protocol, Self

import numpy as np
from astropy.cosmology import FLRW
from astropy.cosmology import units as cu
from numpy.typing import ArrayLike

from .._typing import Array
from ..confidence.ensemble import Ensemble
from ..covariance import Covariance, frozen_array, require
from ..errors import DataError

LN_PER_MAG = np.log(10) / 5  # the change in ln(distance) for one magnitude


class Trial(Protocol):
    """One step of a fit, as a probe sees it.

    Distances are in units of the probe's ruler: Mpc at M = 0, or r_d. Each comes with
    the derivatives of its logarithm, in a column for each parameter of the fit.
    """

    def transverse(self, z: Array) -> tuple[Array, Array]:
        """D_M."""

    def radial(self, z: Array) -> tuple[Array, Array]:
        """D_H, which is c / H."""

    def ruler(self) -> tuple[float, Array]:
        """The logarithm of a Mpc in those units, for a probe that is `absolute`."""

    def differentiate(
        self, predict: Callable[[Ensemble], Array]
    ) -> tuple[Array, Array]:
        """Values that come in a column for each cosmology, and their own derivatives."""


class Probe(ABC):
    """Values, their covariance, and their prediction from a cosmology, M and r_d."""

    #: What results call it.
    label: str
    #: The unit of its distances: "Mpc", or the unknown "r_d", which all probes share, or
    #: the unknown "M", of which each has its own. None if no scale changes its values.
    ruler: str | None
    #: Whether it measures that unknown too; and if so, whether that is all that it does.
    absolute = only_ruler = False
    #: Whether the values are magnitudes, which a change of scale shifts.
    logarithmic: ClassVar[bool] = False
    #: Whether they change with Ok0 while the luminosity distance stays the same.
    sees_curvature = True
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

    @property
    def noise_free(self) -> bool:
        """Whether it is a mock without noise."""
        return "noise-free" in self.provenance.get("simulated", "")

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

    def linearise(self, trial: Trial) -> tuple[Array, Array]:
        """The values in one step of a fit, and their derivatives.

        Parameters
        ----------
        trial : Trial
            That step.

        Returns
        -------
        values, derivatives : ndarray
            The latter have a column for each parameter of the fit. By default they
            are finite differences of `predict`.
        """
        return trial.differentiate(
            lambda many: np.transpose(
                [self.predict(c, 0.0, 1.0) for c in many.cosmologies("allow")]
            )
        )

    @classmethod
    def pooled(cls, probes: Sequence[Self]) -> Sequence["Probe"]:
        """Several of this kind, as a fit should take them.

        Parameters
        ----------
        probes : sequence of Probe
            All that there are of it.

        Returns
        -------
        sequence of Probe
            By default the same.
        """
        return probes

    def overlap(self, other: "Probe") -> str | None:
        """What another probe has in common with this one, which would count twice.

        Parameters
        ----------
        other : Probe
            Of any kind.

        Returns
        -------
        str or None
            That, in words.
        """
        if self is not other and (self.label != other.label or self.noise_free):
            return None
        shared = np.intersect1d(self.z + 1j * self.values, other.z + 1j * other.values)
        if len(shared) == len(self) == len(other):
            return "are the same data"
        return (
            f"share the measurement at z = {shared[0].real:g}" if shared.size else None
        )

    def points(self, residuals: Array) -> dict[str, tuple[Array, Array, Array]]:
        """The data as points to draw on a fit's curves.

        Parameters
        ----------
        residuals : ndarray
            Observed minus fitted values.

        Returns
        -------
        dict
            For any of "H", "D_M" and "D_V": redshifts, relative residuals and errors.
        """
        return {}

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


def measured_redshifts(z: ArrayLike, name: str, limit: float = 100) -> Array:
    """Redshifts at which something can have been measured."""
    values = frozen_array(z, name, 1, cu.redshift)
    if not values.size:
        raise DataError("the sample is empty")
    require(values > 0, values, name, "positive")
    require(values < limit, values, name, f"a redshift below {limit}")
    return values


def check_lengths(**parts: Any) -> None:
    """Refuse parts of a sample that differ in length."""
    lengths = {name: len(part) for name, part in parts.items() if part is not None}
    if len(set(lengths.values())) > 1:
        listed = ", ".join(f"{name} has {n}" for name, n in lengths.items())
        raise DataError(f"the shapes disagree in their number of rows: {listed}")
