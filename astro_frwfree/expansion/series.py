"""A series for the distance, as distances, E(z) and times.

Everything here is dimensionless: distances are in units of c/H0, times in 1/H0.

The same code evaluates one float, an array, and many Monte-Carlo draws. For draws,
the coefficients have a second axis, and arrays of redshifts a last axis of length
one that broadcasts against it.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cache, cached_property, partial

import numpy as np
from numpy.polynomial import polynomial as poly
from scipy.special import hyp2f1, roots_sh_legendre

from .._typing import Array, Values

__all__ = ["Continuation", "Expansion", "Series", "series_variable"]

MATTER_SLOPE = 1.5  # d ln E / d ln(1 + z) when matter dominates

_TINY = 1e-100  # stands in for zero where a formula has a finite limit there
_GROWTH_GRID = np.linspace(0, 1, 129)


def series_variable(z: Values) -> Values:
    """``t = 1 - sqrt(a)``, in a form that keeps its digits at small redshift."""
    return _variable(z, z + 1.0)


def _variable(z: Values, zp1: Values) -> Values:
    if isinstance(zp1, float):
        return z / (zp1 + math.sqrt(zp1))
    t = np.sqrt(zp1)
    t += zp1
    return np.divide(z, t, out=t)


def _polynomial(coefficients: Values, t: Values) -> Values:
    """Horner's rule in place for a list; one matrix product for an array of draws."""
    if not isinstance(coefficients, list):
        return t ** np.arange(len(coefficients)) @ coefficients
    if coefficients[-1] == 1 and len(coefficients) > 2:  # one pass fewer
        total, rest = t + coefficients[-2], coefficients[-3:0:-1]
        total *= t
    else:
        total, rest = t * coefficients[-1], coefficients[-2:0:-1]
    for coefficient in rest:
        total += coefficient
        total *= t
    if coefficients[0]:
        total += coefficients[0]
    return total


def _distance(coefficients: Values, power: int, z: Values) -> Values:
    """A polynomial in t, times ``(1 + z)**power``."""
    zp1 = z + 1.0
    distance = _polynomial(coefficients, _variable(z, zp1))
    if power < 0:
        distance /= zp1
    for _ in range(power):
        distance *= zp1
    return distance


def _prepared(coefficients: Array) -> Values:
    """Coefficients in the form in which `_polynomial` is fastest."""
    if coefficients.ndim > 1:
        return coefficients
    return coefficients.tolist() + [0.0] * (len(coefficients) == 1)


def _derivative(coefficients: Array) -> Array:
    if len(coefficients) == 1:
        return np.zeros_like(coefficients)
    return np.asarray((coefficients[1:].T * np.arange(1, len(coefficients))).T)


@cache
def gauss_legendre(n: int = 48) -> tuple[Array, Array]:
    """Nodes and weights on [0, 1]."""
    nodes, weights = roots_sh_legendre(n)
    return nodes, weights


class Expansion(ABC):
    """An expansion history, and all that follows from five of its functions."""

    z_max: float
    Ok0: Values
    flat: bool

    @abstractmethod
    def transverse(self, z: Values) -> Values:
        """Transverse comoving distance."""

    @abstractmethod
    def comoving(self, z: Values) -> Values:
        """Line-of-sight comoving distance."""

    @abstractmethod
    def inv_efunc(self, z: Values) -> Values:
        """1 / E(z)."""

    @abstractmethod
    def log_slope(self, z: Values) -> Values:
        """The derivative of ln E by ln(1 + z)."""

    @abstractmethod
    def moment(self, z: Values, order: int) -> Values:
        """The integral of ``(1 + z)**order / E`` from 0 to z."""

    def luminosity(self, z: Values) -> Values:
        """Luminosity distance."""
        distance = self.transverse(z)
        distance *= z + 1.0
        return distance

    def angular(self, z: Values) -> Values:
        """Angular diameter distance."""
        distance = self.transverse(z)
        distance /= z + 1.0
        return distance

    def factored(self, kind: str) -> tuple[Callable[[Values], Values], float]:
        """One of the distances as a function times a constant.

        The caller has a constant to multiply by anyway, so whatever can move into it
        saves a pass over a long array.
        """
        return getattr(self, kind), 1.0

    def comoving_between(self, z1: Values, z2: Values) -> Values:
        """Line-of-sight comoving distance from z1 to z2, with its sign."""
        return self.comoving(z2) - self.comoving(z1)

    def transverse_between(self, z1: Values, z2: Values) -> Values:
        """Transverse comoving distance of z2 seen from z1."""
        return self.sin_k(self.comoving_between(z1, z2))

    def angular_between(self, z1: Values, z2: Values) -> Values:
        """Angular diameter distance of z2 seen from z1."""
        return self.transverse_between(z1, z2) / (z2 + 1.0)

    def time_delay(self, z_lens: Values, z_source: Values) -> Values:
        """Time-delay distance."""
        lens, source = self.comoving(z_lens), self.comoving(z_source)
        distance = self.sin_k(lens) * self.sin_k(source)
        distance /= self.sin_k(source - lens)
        return distance

    def lensing_ratio(self, z_lens: Values, z_source: Values) -> Values:
        """``D_l D_s / D_ls``."""
        distance = self.time_delay(z_lens, z_source)
        distance /= z_lens + 1.0
        return distance

    def volume(self, z: Values) -> Values:
        """Comoving volume within z."""
        chi = self.comoving(z)
        if self.flat:
            return 4 / 3 * np.pi * chi**3
        # The closed form cancels as x goes to 0, where its Taylor series takes over.
        x = 4 * self.Ok0 * chi**2
        small = np.abs(x) < 0.5
        taylor = poly.polyval(x, [1 / math.factorial(2 * n + 3) for n in range(8)])
        closed = (self.sin_k(2 * chi) - 2 * chi) / np.where(small, 1.0, self.Ok0)
        return np.pi * np.where(small, 8 * chi**3 * taylor, closed)

    def om_diagnostic(self, z: Values) -> Values:
        """``(E² - 1) / ((1 + z)³ - 1)``."""
        # The ratio cancels near z = 0, where that of the derivatives takes over.
        near = np.abs(z) < 1e-5
        z = np.where(near, z / 2, z)
        e2, cubed = self.inv_efunc(z) ** -2, (1 + z) ** 3
        limit = 2 / 3 * self.log_slope(z) * e2 / cubed
        return np.where(near, limit, (e2 - 1) / np.where(near, 1, cubed - 1))

    def sin_k(self, chi: Values) -> Values:
        """The transverse distance that belongs to a line-of-sight distance."""
        return chi if self.flat else self._curved(np.sinh, np.sin, chi)

    def _curved(self, hyperbolic: np.ufunc, circular: np.ufunc, x: Values) -> Values:
        """Apply the first function in open space and the second in closed space."""
        root = abs(self.Ok0) ** 0.5 + _TINY
        if isinstance(self.Ok0, float):
            return (hyperbolic if self.Ok0 > 0 else circular)(root * x) / root
        angle = root * x
        hyperbolic(angle, out=angle, where=self.Ok0 > 0)
        circular(angle, out=angle, where=self.Ok0 < 0)
        return angle / root


class Series(Expansion):
    """The history inside the data, ``0 <= z <= z_max``.

    The transverse comoving distance is ``(1 + z)**power * sum(c[j] * t**(j + 1))``
    divided by its slope at z = 0, with ``t = 1 - sqrt(a)`` and `power` 0 or 1.
    """

    def __init__(
        self, coefficients: Array, *, z_max: float, power: int = 0, Ok0: Values = 0.0
    ) -> None:
        self.z_max, self.power, self.Ok0 = z_max, power, Ok0
        self.flat = not np.any(Ok0)
        self.coefficients = coefficients

        distance = np.zeros((len(coefficients) + 1, *coefficients.shape[1:]))
        distance[1:] = 2 * coefficients / coefficients[0]
        # With dt/dz = a**1.5 / 2, the slope dd/dz is a**(1.5 - 1.5 * power) times this.
        slope = _derivative(distance) / 2
        if power:
            derivative, slope = slope, distance.copy()
            slope[:-1] += derivative
            slope[1:] -= derivative
        self._distance = _prepared(distance)
        self._slope = _prepared(slope)
        self._bend = _prepared(_derivative(slope))

    def transverse(self, z: Values) -> Values:
        return _distance(self._distance, self.power, z)

    def luminosity(self, z: Values) -> Values:
        return _distance(self._distance, self.power + 1, z)

    def angular(self, z: Values) -> Values:
        return _distance(self._distance, self.power - 1, z)

    @cached_property
    def _monic(self) -> dict[str, tuple[Callable[[Values], Values], float]]:
        leading = self._distance[-1]
        if self.coefficients.ndim > 1 or abs(leading) < 1e-9:
            return {}
        monic = [c / leading for c in self._distance]
        return {
            kind: (partial(_distance, monic, self.power + power), leading)
            for kind, power in (("luminosity", 1), ("angular", -1))
        }

    def factored(self, kind: str) -> tuple[Callable[[Values], Values], float]:
        return self._monic.get(kind) or super().factored(kind)

    def slope(self, z: Values) -> Values:
        """The derivative of `transverse` by z."""
        t = series_variable(z)
        slope = _polynomial(self._slope, t)
        if not self.power:
            slope *= (1.0 - t) / (z + 1.0)
        return slope

    def comoving(self, z: Values) -> Values:
        distance = self.transverse(z)
        if self.flat:
            return distance
        # Only a stalled draw reaches the equator of closed space; it is held there.
        equator = (1 - 1e-15) / (np.maximum(-self.Ok0, 0.0) ** 0.5 + _TINY)
        return self._curved(np.arcsinh, np.arcsin, np.clip(distance, -equator, equator))

    def inv_efunc(self, z: Values) -> Values:
        if self.flat:
            return self.slope(z)
        cosine2 = 1.0 + self.Ok0 * self.transverse(z) ** 2
        return self.slope(z) / np.sqrt(np.maximum(cosine2, 1e-15))

    def log_slope(self, z: Values) -> Values:
        t = series_variable(z)
        bend = _polynomial(self._bend, t) / _polynomial(self._slope, t)
        result = 1.5 * (1 - self.power) - 0.5 * (1.0 - t) * bend
        if not self.flat:
            d = self.transverse(z)
            result += self.Ok0 * d * self.slope(z) * (z + 1.0) / (1 + self.Ok0 * d * d)
        return result

    def moment(self, z: Values, order: int) -> Values:
        if order == 0:
            return self.comoving(z)
        t = series_variable(z)
        if self.flat:
            # Term by term, t**j / (1 - t)**pole integrates to an incomplete beta
            # function. For the lookback time at power 0 that is a polynomial.
            pole = 2 * order + 3 * self.power
            return sum(
                2 * c * (t**j / j * hyp2f1(pole, j, j + 1, t))
                for j, c in enumerate(self._slope, start=1)
            )
        # Curved space has no closed form. Integrating by parts leaves a smooth
        # integrand even where E is close to zero.
        total = (z + 1.0) ** order * self.comoving(z)
        for node, weight in zip(*gauss_legendre(), strict=True):
            s = 1.0 - node * t
            chi = self.comoving(node * t * (1.0 + s) / s**2)
            total -= 2 * order * weight * t * s ** (-2 * order - 1) * chi
        return total

    def grows_until(self, limit: float = math.inf) -> Values:
        """How far the distance keeps growing, up to `z_max` or a lower `limit`.

        In closed space, reaching the equator counts as stalling.
        """
        z = _GROWTH_GRID * min(self.z_max, limit)
        column = z[:, np.newaxis] if self.coefficients.ndim > 1 else z
        grows = _polynomial(self._slope, series_variable(column)) > 0
        grows[0] &= self.coefficients[0] > 0
        if not self.flat:
            grows &= self.Ok0 * self.transverse(column) ** 2 > -1
        last = z[np.maximum(grows.argmin(axis=0) - 1, 0)]
        return np.where(grows.all(axis=0), z[-1], last)[()]

    def shifted(self, shifts: Array) -> "Series":
        """Draws: one for each row of shifts of the coefficients and then of Ok0."""
        return Series(
            np.ascontiguousarray((self.coefficients + shifts[:, :-1]).T),
            z_max=self.z_max,
            power=self.power,
            Ok0=self.Ok0 + shifts[:, -1] if shifts[:, -1].any() else self.Ok0,
        )

    @cached_property
    def continued(self) -> "Continuation":
        """The same history, extended to every redshift."""
        return Continuation(self)


class Continuation(Expansion):
    """A `Series` with E continued as a power of 1 + z on either side.

    Past the data matter dominates. Into the future the deceleration keeps today's
    value, so that E is smooth through z = 0.
    """

    def __init__(self, series: Series) -> None:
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
        rate = order + 1.0 - slope + _TINY
        tail = (edge + 1.0) ** (order + 1) * np.expm1(rate * beyond) / rate
        return self._series.moment(edge, order) + self._series.inv_efunc(edge) * tail

    def age(self, z: Values) -> Values:
        """Time since the big bang."""
        inside = self.moment(self.z_max, -1) - self.moment(
            np.minimum(z, self.z_max), -1
        )
        return inside + self.inv_efunc(np.maximum(z, self.z_max)) / MATTER_SLOPE
