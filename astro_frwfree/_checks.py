"""Turn what users pass into plain numbers, or say why that cannot be done."""

import math
from collections.abc import Collection
from numbers import Integral, Real
from typing import Any

import astropy.units as u
import numpy as np
from astropy.cosmology import units as cu
from numpy.typing import ArrayLike

from ._typing import Values

HUBBLE_UNIT = u.km / (u.s * u.Mpc)


class IncompleteError(ValueError):
    """Some values are NaN or masked. What works row by row goes on without those rows."""


def choice(value: Any, name: str, options: Collection[str]) -> str:
    """One of a few words."""
    if not isinstance(value, str) or value not in options:
        listed = ", ".join(map(repr, options))
        raise ValueError(f"{name} must be one of {listed}, not {value!r}")
    return str(value)


def count(value: Any, name: str, least: int, most: int = 10_000_000) -> int:
    """A whole number within limits."""
    if not isinstance(value, Integral) or not least <= int(value) <= most:
        raise ValueError(
            f"{name} must be a whole number from {least} to {most:,}, not {value!r}"
        )
    return int(value)


def level(value: float) -> float:
    """A confidence level."""
    if not 0 < value < 1:
        raise ValueError(
            f"a confidence level lies between 0 and 1, like 0.68, not {value!r}"
        )
    return float(value)


def number(value: Any, name: str, unit: u.UnitBase = u.one) -> float:
    """A finite scalar in `unit`, which a bare number is taken to have."""
    if isinstance(value, u.Quantity):
        try:
            value = value.to_value(unit)
        except u.UnitsError:
            raise u.UnitConversionError(
                f"{name} must be in {str(unit) or 'no unit'}, "
                f"not in {str(value.unit) or 'a dimensionless unit'}"
            ) from None
    if not isinstance(value, float):
        if np.ndim(value):
            raise ValueError(f"{name} is a non-scalar quantity")
        try:
            value = float(value)
        except ValueError:
            raise ValueError(f"{name} must be a number, not {value!r}") from None
    if not math.isfinite(value):
        raise ValueError(f"{name} must be finite, not {value}")
    return float(value)


def positive(value: Any, name: str, unit: u.UnitBase = u.one) -> float:
    """Like `number`, and above zero."""
    result = number(value, name, unit)
    if result <= 0:
        raise ValueError(f"{name} must be positive, not {result:g}")
    return result


def non_negative(value: Any, name: str, unit: u.UnitBase = u.one) -> float:
    """Like `number`, and not below zero."""
    result = number(value, name, unit)
    if result < 0:
        raise ValueError(f"{name} cannot be negative.")
    return result


def curvature(Ok0: Any) -> float | None:
    """A curvature, or None for "free"."""
    if not isinstance(Ok0, str):
        return number(Ok0, "Ok0")
    choice(Ok0, "Ok0, if no number,", ["free"])
    return None


def equality_redshift(z_eq: Any) -> float:
    """The redshift at which matter and radiation were equal; infinite for no radiation."""
    if z_eq == math.inf:
        return math.inf
    if (value := number(z_eq, "z_eq", cu.redshift)) < 100:
        raise ValueError(f"z_eq is near 3400, and at least 100, not {value:g}")
    return value


def has_mask(values: Any) -> bool:
    """Whether a numpy or astropy masked array hides any entry."""
    mask = getattr(values, "mask", None)
    return isinstance(mask, np.ndarray | np.bool_) and bool(mask.any())


def unmasked(values: Any, name: str, unit: u.UnitBase) -> Values:
    """Numbers in `unit`, which bare ones are taken to have."""
    if has_mask(values):
        raise IncompleteError(f"some {name} are masked: fill or drop them first")
    return np.asarray(u.Quantity(values, unit, copy=None).value)


def redshifts(z: ArrayLike) -> tuple[Values, float, float]:
    """Redshifts as a float or an array (not copied), with their least and greatest."""
    values: Values = z
    if isinstance(values, float | int):
        values = low = high = float(values)
    else:
        if type(values) is not np.ndarray:
            values = unmasked(values, "redshifts", cu.redshift)
        if values.dtype == object and all(
            isinstance(v, Real | None) for v in values.flat
        ):
            values = values.astype(float)
        if values.dtype.kind not in "fiu":
            raise TypeError(f"redshifts must be real numbers, not {values.dtype}")
        if values.size == 0:
            return values, 0.0, 0.0
        # For a few values, Python is quicker than numpy. It would pass over a NaN.
        if values.size < 30 and not math.isnan(sum(few := values.ravel().tolist())):
            low, high = float(min(few)), float(max(few))
        else:
            low, high = float(values.min()), float(values.max())
        if values.ndim == 0:
            values = low
    if not low > -1:
        if math.isnan(low):
            raise IncompleteError("a redshift cannot be NaN")
        raise ValueError(f"a redshift cannot be {low:g}: it must exceed -1")
    return values, low, high


def lens_redshifts(
    z_lens: ArrayLike, z_source: ArrayLike
) -> tuple[Values, Values, float]:
    """Redshifts of lenses and of the sources behind them, and the greatest of all."""
    lens, nearest, _ = redshifts(z_lens)
    source, _, farthest = redshifts(z_source)
    if nearest <= 0 and np.size(lens):
        raise ValueError(f"z_lens must be positive, not {nearest:g}")
    in_front = source <= lens
    if in_front is not False and np.any(in_front):
        pair = (
            np.broadcast_to(z, np.shape(in_front))[in_front] for z in (source, lens)
        )
        raise ValueError(
            "the source must lie behind the lens, but z_source = {:g} and "
            "z_lens = {:g}".format(*(z[0] for z in pair))
        )
    return lens, source, farthest
