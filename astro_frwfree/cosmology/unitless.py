"""A cosmology's formulas on the plain arrays of numpy or JAX."""

from collections.abc import Callable
from importlib import import_module
from types import ModuleType
from typing import Any, Protocol

from .._checks import has_mask
from .._typing import Array
from ..errors import warn
from ..expansion import LinearHistory
from .formulas import FORMULAS


class _OfOne(Protocol):
    def __call__(self, z: Any, x: Any = None, H0: Any = None) -> Any: ...


class _OfTwo(Protocol):
    def __call__(self, z1: Any, z2: Any, x: Any = None, H0: Any = None) -> Any: ...


class Unitless:
    """The functions of `DataDrivenFLRW.unitless`.

    Each is named as the cosmology's method is, and takes redshifts and then ``x`` and ``H0``
    as `DataDrivenFLRW.at` does. Distances are in Mpc, H in km/s/Mpc, and the volume element
    in Mpc³/sr. Traced values cannot be looked at, so nothing warns of extrapolation, and a
    redshift at or below -1, or a source that is not behind its lens, gives NaN.

    Attributes
    ----------
    efunc, inv_efunc, H : callable
        Of ``(z, x=None, H0=None)``.
    comoving_distance, comoving_transverse_distance, angular_diameter_distance : callable
        The same. With ``_z1z2`` after its name, each takes ``(z1, z2, x=None, H0=None)``.
    luminosity_distance, distmod, differential_comoving_volume : callable
        Of ``(z, x=None, H0=None)``.
    time_delay_distance, lensing_distance_ratio : callable
        Of ``(z_lens, z_source, x=None, H0=None)``.

    Examples
    --------
    >>> from astro_frwfree import DataDriven26
    >>> print(DataDriven26.unitless().time_delay_distance(0.5, 2, H0=73).round())
    2797.0
    """

    def __init__(
        self, series: LinearHistory, modes: Array, H0: float, xp: ModuleType
    ) -> None:
        if not hasattr(xp, "asarray"):
            raise ValueError(f"xp must be numpy or jax.numpy, not {xp!r}")
        if xp.asarray(1.0).dtype != xp.float64:
            warn(
                "these arrays have single precision, which leaves distances right to only about "
                "1e-4: call jax.config.update('jax_enable_x64', True) first",
                UserWarning,
            )
        self._series, self._modes, self._hubble, self._xp = series, modes, H0, xp
        self.efunc = self._of_one("efunc")
        self.inv_efunc = self._of_one("inv_efunc")
        self.H = self._of_one("H")
        self.comoving_distance = self._of_one("comoving_distance")
        self.comoving_transverse_distance = self._of_one("comoving_transverse_distance")
        self.angular_diameter_distance = self._of_one("angular_diameter_distance")
        self.luminosity_distance = self._of_one("luminosity_distance")
        self.distmod = self._of_one("distmod")
        self.differential_comoving_volume = self._of_one("differential_comoving_volume")
        self.comoving_distance_z1z2 = self._of_two("comoving_distance")
        self.comoving_transverse_distance_z1z2 = self._of_two(
            "comoving_transverse_distance"
        )
        self.angular_diameter_distance_z1z2 = self._of_two("angular_diameter_distance")
        self.time_delay_distance = self._of_lens("time_delay_distance")
        self.lensing_distance_ratio = self._of_lens("lensing_distance_ratio")

    def __reduce__(self) -> tuple[Callable[..., "Unitless"], tuple[Any, ...]]:
        return _rebuilt, (self._series, self._modes, self._hubble, self._xp.__name__)

    def _of_one(self, name: str) -> _OfOne:
        return lambda z, x=None, H0=None: self._evaluate(name, [z], x, H0)

    def _of_two(self, name: str) -> _OfTwo:
        return lambda z1, z2, x=None, H0=None: self._evaluate(name, [z1, z2], x, H0)

    def _of_lens(self, name: str) -> Callable[..., Any]:
        return lambda z_lens, z_source, x=None, H0=None: self._evaluate(
            name, [z_lens, z_source], x, H0
        )

    def _evaluate(self, name: str, redshifts: list[Any], x: Any, H0: Any) -> Any:
        xp, series, formula = self._xp, self._series, FORMULAS[name]
        if any(hasattr(value, "unit") or has_mask(value) for value in (H0, *redshifts)):
            raise ValueError(
                "these functions take plain numbers: H0 in km/s/Mpc, and NaN for a mask"
            )
        x = xp.zeros(len(self._modes)) if x is None else xp.asarray(x, dtype=float)
        if x.shape != (len(self._modes),):
            raise ValueError(
                f"x must be {len(self._modes)} numbers, not of shape {x.shape}: use vmap for many"
            )
        shifts = x @ xp.asarray(self._modes)
        Ok0 = series.Ok0 + shifts[-2] if self._modes[:, -2].any() else series.Ok0
        history = series.like(xp.asarray(series.coefficients) + shifts[:-2], Ok0).traced
        H0 = (
            self._hubble / (1 + shifts[-1])
            if H0 is None
            else xp.asarray(H0, dtype=float)
        )

        z = [xp.asarray(values, dtype=float) for values in redshifts]
        valid = (
            (z[0] > 0) & (z[1] > z[0])
            if formula.of == "lens"
            else (z[0] > -1) & (z[-1] > -1)
        )
        # A stand-in keeps NaN out of the gradients of the other rows.
        z = [xp.where(valid, values, stand_in) for stand_in, values in enumerate(z, 1)]
        result = formula.scale(H0) * getattr(history, formula.method(len(z)))(*z)
        result = formula.finish(result) if formula.finish else result
        return xp.where(valid, result, xp.nan)[()]


def _rebuilt(series: LinearHistory, modes: Array, H0: float, xp: str) -> Unitless:
    return Unitless(series, modes, H0, import_module(xp))
