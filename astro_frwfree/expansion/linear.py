"""Histories that are linear in their coefficients, and so can be fitted and drawn."""

import math
from abc import abstractmethod
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np

from .._typing import Array, Values
from .continuation import Bounded, Continuation


class LinearHistory(Bounded):
    """A distance as a sum of terms. Draws have a second axis of `coefficients`."""

    coefficients: Array
    #: Whether that distance is along the line of sight, and not transverse.
    line_of_sight: ClassVar[bool]

    def __init__(self, coefficients: Array, z_max: float, Ok0: Values) -> None:
        self.coefficients, self.z_max, self.Ok0 = coefficients, z_max, Ok0
        self.flat = not (Ok0 if isinstance(Ok0, float) else np.any(Ok0))

    @property
    def traced(self) -> Continuation:
        """The history at every redshift, continued from any place where it stalls."""
        return Continuation(self, self.grows_until())

    @property
    @abstractmethod
    def form(self) -> dict[str, Any]:
        """The arguments, of this class and of a cosmology, that choose the terms."""

    @abstractmethod
    def terms(self, z: Array) -> Array:
        """What each coefficient adds to the distance before it is scaled, in columns."""

    @abstractmethod
    def slope_terms(self, z: Array) -> Array:
        """The derivatives of `terms` by z."""

    @abstractmethod
    def grows_until(self, limit: float = math.inf) -> Values:
        """How far the distance keeps growing, as far as the series or a `limit` go."""

    @abstractmethod
    def spread(self, n: int) -> Array:
        """Redshifts that cover the data as evenly as this series can follow them."""

    @cached_property
    def today(self) -> Array:
        """What each coefficient adds to c/H0, before the distance is scaled."""
        return np.asarray(self.slope_terms(np.zeros(1))[0])

    def like(
        self, coefficients: Array, Ok0: Values, z_max: float | None = None
    ) -> Self:
        """The same form with other numbers."""
        make: Any = type(self)
        return make(coefficients, z_max=z_max or self.z_max, Ok0=Ok0, **self.form)  # type: ignore[no-any-return]

    def shifted(self, shifts: Array) -> Self:
        """Draws: one for each row of shifts of the coefficients and then of Ok0."""
        Ok0 = self.Ok0 + shifts[:, -1] if shifts[:, -1].any() else self.Ok0
        return self.like(
            np.ascontiguousarray((self.coefficients + shifts[:, :-1]).T), Ok0
        )
