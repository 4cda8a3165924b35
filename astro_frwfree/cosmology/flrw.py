"""`DataDrivenFLRW`: a series, with units and astropy's contract."""

from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cache, cached_property, partial
from typing import Any, Self

import astropy.constants as const
import astropy.units as u
import numpy as np
from astropy.cosmology import FLRW, Parameter
from astropy.utils.exceptions import AstropyUserWarning
from numpy.typing import ArrayLike

from .. import _checks
from .._astropy import TwoRedshifts, with_unit
from .._typing import Array, Values
from ..errors import ExtrapolationError, ExtrapolationWarning, warn
from ..expansion import Expansion, Series
from ..expansion.blocks import blockwise
from ..expansion.growth import Growth
from ..expansion.inverse import Inverse
from ..expansion.lcdm import Matching
from . import densities
from . import parameters as _parameters

__all__ = ["DataDrivenFLRW"]

SPEED_OF_LIGHT: float = const.c.to_value(u.km / u.s)
ACCEPT_EXTRAPOLATION = "To accept that, clone with extrapolate='allow'"

_MPC, _MPC3, _DENSITY = u.Mpc, u.Mpc**3, u.g / u.cm**3
_PER_SECOND = _checks.HUBBLE_UNIT.to(1 / u.s)
# Down to here a constant deceleration is right to a few parts in a thousand, so
# blueshifts in a catalogue pass without a warning.
_NEAR_FUTURE = -0.1


@cache
def _density_per_rate_squared() -> float:
    """``3 / (8 pi G)`` in cgs. astropy 8 takes 20 ms to find that unit, each time."""
    return float((3 / (8 * np.pi * const.G)).cgs.value)


def _inherited(name: str, *, needs_history: bool = True) -> Callable[..., Any]:
    """One of astropy's methods, with our checks and with ``z=`` as a keyword."""
    original = getattr(FLRW, name)

    def method(self: "DataDrivenFLRW", z: ArrayLike) -> Any:
        z, low, high = _checks.redshifts(z)
        if needs_history and self._history(low, high) is not self._series:
            self = self._variant(extrapolate="allow")  # it has been said once
        return original(self, np.asarray(z, dtype=float)[()])

    method.__name__, method.__qualname__ = name, f"DataDrivenFLRW.{name}"
    method.__doc__ = f"As ``FLRW.{name}`` in astropy."
    return method


@dataclass(frozen=True, eq=False, repr=False)
class DataDrivenFLRW(TwoRedshifts, FLRW):  # type: ignore[misc]
    r"""An FLRW cosmology whose expansion history was measured, not modelled.

    Take a built-in one, or make one with `Reconstruction.to_cosmology`. It has all
    the methods of `astropy.cosmology.FLRW`.

    Parameters
    ----------
    H0 : float or Quantity
        The Hubble constant, in km/s/Mpc if it has no unit.
    Om0, Tcmb0, Neff, m_nu, Ob0
        Bookkeeping for code that reads them: they change no distance and no time,
        and dark energy is whatever they leave of E². ``Om0`` defaults to that of
        the ΛCDM model, of the same curvature, that best matches the series.
    coefficients : array_like
        The :math:`c_j` below, in any scale.
    z_max : float
        The highest redshift of the data.
    power : {0, 1}
        The :math:`p` below.
    modes : array_like
        The errors, as a square root of `covariance`: each row is an independent
        one-sigma shift of the coefficients, then of ``Ok0``, then of c/H0 relative
        to its value. It is stored flattened.
    Ok0 : float
        The curvature. Supernovae fix the luminosity distance whatever it is.
    Ok0_fitted : bool
        Whether the fit depended on ``Ok0``, as one with BAO does. `clone` then
        refuses to change it.
    Om0_fitted : bool
        Whether ``Om0`` is that match, so that it varies with the series in bands. By
        default it is so unless ``Om0`` is given. Equality does not look at it.
    extrapolate : {"warn", "raise", "allow"}
        What to do about a redshift past ``z_max``, where E continues in proportion
        to :math:`(1+z)^{3/2}`.
    format_version : int
        The version of this set of parameters, which every saved copy carries.
    name, meta
        As for any astropy cosmology.

    Notes
    -----
    With :math:`t = 1 - \sqrt{a}`, the transverse comoving distance in units of
    :math:`c/H_0`, and from it the expansion rate, are

    .. math::
        d(z) = \frac{2}{c_0} (1+z)^p \sum_j c_j t^{j+1}, \qquad
        E(z) = \frac{\sqrt{1 + \Omega_{k,0} d^2}}{d'(z)}.

    Examples
    --------
    One coefficient gives the Einstein-de Sitter universe:

    >>> from astro_frwfree import DataDrivenFLRW
    >>> cosmo = DataDrivenFLRW(70, coefficients=[1], z_max=3)
    >>> print(cosmo.efunc(3), cosmo.Om0)
    8.0 1.0
    """

    H0: Parameter = FLRW.parameters["H0"].clone(fvalidate=_parameters.hubble_constant)
    Om0: Parameter = FLRW.parameters["Om0"].clone(
        default=None, fvalidate=_parameters.matter
    )
    Ode0: Parameter = field(
        default=FLRW.parameters["Ode0"].clone(default=0, derived=True), init=False
    )
    Tcmb0: Parameter = FLRW.parameters["Tcmb0"].clone(fvalidate=_parameters.temperature)
    m_nu: Parameter = FLRW.parameters["m_nu"].clone(
        fvalidate=_parameters.neutrino_masses
    )
    Ob0: Parameter = FLRW.parameters["Ob0"].clone(fvalidate=_parameters.baryons)
    _: KW_ONLY
    coefficients: Parameter = Parameter(
        doc="Coefficients of the distance in powers of 1 - sqrt(a).",
        fvalidate=_parameters.vector,
    )
    z_max: Parameter = Parameter(
        doc="Highest redshift of the data.", fvalidate=_parameters.positive
    )
    power: Parameter = Parameter(
        default=0,
        doc="Power of 1 + z that multiplies the series.",
        fvalidate=_parameters.flag,
    )
    modes: Parameter = Parameter(
        default=(),
        doc="Independent one-sigma shifts of the coefficients, Ok0 and c/H0.",
        fvalidate=_parameters.vector,
    )
    Ok0: Parameter = Parameter(
        default=0.0,
        doc="Omega curvature; curvature density/critical density at z=0.",
        fvalidate=_parameters.number,
    )
    Ok0_fitted: Parameter = Parameter(
        default=0, doc="Whether the fit depended on Ok0.", fvalidate=_parameters.flag
    )
    Om0_fitted: Parameter = Parameter(
        default=None,
        doc="Whether Om0 was matched to the series.",
        fvalidate=_parameters.optional_flag,
    )
    extrapolate: Parameter = Parameter(
        default="warn",
        doc="Past z_max: warn, raise or allow.",
        fvalidate=_parameters.extrapolate,
    )
    format_version: Parameter = Parameter(
        default=_parameters.FORMAT_VERSION,
        doc="Version of the saved form.",
        fvalidate=_parameters.format_version,
    )

    def __post_init__(self) -> None:
        state = self.__dict__  # the way round `frozen`, as in astropy's own classes
        if not (self.coefficients.size and self.coefficients.value[0] > 0):
            raise ValueError("the first coefficient must be positive")
        width = self.coefficients.size + 2
        if self.modes.size % width:
            raise ValueError(
                f"each row of modes needs {width} numbers, one for each coefficient, "
                f"Ok0 and c/H0, which {self.modes.size} numbers cannot fill"
            )
        if not self.modes.size:  # tables cannot hold an empty array
            state["modes"] = np.broadcast_to(0 * u.one, width, subok=True)

        series = Series(
            self.coefficients.value, z_max=self.z_max, power=self.power, Ok0=self.Ok0
        )
        if self.Ok0 * series.transverse(self.z_max) ** 2 <= -1:
            raise ValueError(
                f"Ok0 = {self.Ok0:g} closes space too tightly to hold the measured "
                f"distances: it must exceed {-(series.transverse(self.z_max) ** -2):.4f}"
            )
        if (end := series.grows_until()) < self.z_max:
            raise ValueError(
                f"the distance stops growing at z = {end:.3g}, before z_max = "
                f"{self.z_max:g}, so these coefficients are no expanding universe"
            )
        state["_series"] = series
        state["_hubble_mpc"] = SPEED_OF_LIGHT / float(self.H0.value)

        self._settle_Om0()
        state["format_version"] = _parameters.FORMAT_VERSION
        super().__post_init__()
        state["Ode0"] = float(1.0 - (self.Om0 + self.Ogamma0 + self.Onu0 + self.Ok0))

    def _settle_Om0(self) -> None:
        """Match Om0 if it was left open, and record whether it was."""
        state, fitted = self.__dict__, self.Om0_fitted
        if self.Om0 is None:
            # A clone is matched anew, and keeps the baryons that it has.
            state["Om0"] = max(self._matching.Om0(), self.Ob0 if fitted else 0.0)
            type(self).Ob0.validate(self, self.Ob0)
            fitted = 1
        elif fitted is None and self.format_version == 1:
            # That version did not record it, and matched flat ΛCDM at any curvature.
            fitted = abs(self._matching.Om0(Ok0=0.0) - self.Om0) < 1e-7
        state["Om0_fitted"] = int(bool(fitted))

    @cached_property
    def _matching(self) -> Matching:
        return Matching(self._series, self._mode_rows[:, :-1])

    # -- Identity ------------------------------------------------------------------

    def _plain(self) -> dict[str, Any]:
        """The parameters as Python numbers and lists, which the constructor takes."""
        return {k: np.asarray(v).tolist() for k, v in self.parameters.items()}

    def __equiv__(self, other: object) -> bool:
        if not isinstance(other, DataDrivenFLRW) or type(other) is not type(self):
            return NotImplemented  # type: ignore[no-any-return]
        unseen = {"Om0_fitted": None}
        return self._plain() | unseen == other._plain() | unseen

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, DataDrivenFLRW) or type(other) is not type(self):
            return NotImplemented
        return self.name == other.name and self.__equiv__(other)

    def __reduce__(self) -> tuple[Callable[[], Self], tuple[()]]:
        return partial(type(self), **self._plain(), name=self.name, meta=self.meta), ()

    def __repr__(self) -> str:
        arguments = {"name": self.name, **self._plain()}
        listed = ", ".join(f"{k}={v!r}" for k, v in arguments.items())
        return f"{type(self).__name__}({listed})"

    def __str__(self) -> str:
        name = "" if self.name is None else f'name="{self.name}", '
        return (
            f"{type(self).__name__}({name}H0={self.H0:g}, Om0={self.Om0:.3f}, "
            f"Ok0={self.Ok0:g}, z_max={self.z_max:g})"
        )

    def clone(self, *, meta: Mapping[str, Any] | None = None, **kwargs: Any) -> Self:
        """A copy with some parameters changed.

        A new ``H0`` counts as exact: an error that the scale had from an absolute
        magnitude, or from H at the lowest redshift, does not carry over. An ``Om0`` that
        was matched to the series is matched again to a new series or curvature.

        Examples
        --------
        >>> from astro_frwfree import Pantheon18
        >>> print(Pantheon18.clone(H0=73.0).H0)
        73.0 km / (Mpc s)
        """
        if meta is None and not kwargs:
            return self
        changes = {"name": self.name, "meta": {**self.meta, **(meta or {})}, **kwargs}
        H0 = _checks.number(kwargs.get("H0", self.H0), "H0", self.H0.unit)
        if self.H0.value != H0 and "modes" not in kwargs:
            changes["modes"] = self._mode_rows.copy()
            changes["modes"][:, -1] = 0
        if "Om0" in kwargs:
            changes.setdefault("Om0_fitted", None)
        elif self.Om0_fitted and any(
            name in kwargs and not np.array_equal(kwargs[name], getattr(self, name))
            for name in ("coefficients", "Ok0")
        ):
            changes["Om0"] = None
        cloned = replace(self, **changes)
        if cloned.z_max > self.z_max and "coefficients" not in kwargs:
            raise ValueError(
                f"the series means nothing past z_max = {self.z_max:g}: to go beyond it, "
                "set extrapolate='allow'"
            )
        if self.Ok0_fitted and cloned.Ok0_fitted and cloned.Ok0 != self.Ok0:
            raise ValueError(
                f"this cosmology was fitted to BAO with Ok0 = {self.Ok0:g}, and does not "
                f"fit them with another: use reconstruct(..., Ok0={cloned.Ok0:g})"
            )
        if "name" not in kwargs and self.name is not None and (meta or cloned != self):
            object.__setattr__(cloned, "name", f"{self.name} (modified)")
        return cloned

    def _variant(self, **attributes: Any) -> Self:
        """An unvalidated copy with some attributes swapped, for use in the package."""
        variant = object.__new__(type(self))
        variant.__dict__.update(self.__dict__, **attributes)
        return variant

    @property
    def _mode_rows(self) -> Array:
        return np.reshape(self.modes.value, (-1, self.coefficients.size + 2))

    @property
    def covariance(self) -> Array:
        """Covariance of the coefficients, ``Ok0``, and the relative change of c/H0."""
        return self._mode_rows.T @ self._mode_rows

    # -- Evaluation ----------------------------------------------------------------

    def _history(self, low: float, high: float) -> Expansion:
        """The history that covers these redshifts, once `extrapolate` had its say."""
        series: Series = self._series
        if low >= 0 and high <= series.z_max:
            return series
        if self.extrapolate != "allow" and (high > series.z_max or low < _NEAR_FUTURE):
            assumed = (
                "beyond that, matter is assumed to dominate"
                if high > series.z_max
                else "into the future, the deceleration is assumed to be constant"
            )
            reach = f"the data reach from z = 0 to z_max = {series.z_max:g}"
            if self.extrapolate == "raise":
                raise ExtrapolationError(f"{reach}, and extrapolate is 'raise'")
            warn(
                f"{reach}; {assumed}. {ACCEPT_EXTRAPOLATION}",
                ExtrapolationWarning,
            )
        return series.continued

    def _evaluate(
        self,
        function: Callable[[Expansion, Values], Values],
        z: ArrayLike,
        scale: Values = 1.0,
    ) -> Values:
        """``scale * function(history, z)``, for redshifts in any form."""
        z, low, high = _checks.redshifts(z)
        result = blockwise(partial(function, self._history(low, high)), scale, z)
        return np.asarray(result)[()]

    def _distance(
        self, kind: str, z: ArrayLike, z2: ArrayLike | None = None
    ) -> u.Quantity:
        """One of the distances of `Expansion` in Mpc, to z or from z to z2."""
        if z2 is not None:
            (z, low, high), (z2, low2, high2) = map(_checks.redshifts, (z, z2))
            history = self._history(min(low, low2), max(high, high2))
            mpc = blockwise(
                getattr(history, f"{kind}_between"), self._hubble_mpc, z, z2
            )
        elif isinstance(z, float) and 0 <= z <= self._series.z_max:  # samplers' loops
            function, factor = self._series.factored(kind)
            mpc = factor * self._hubble_mpc * function(float(z))
        else:
            z, low, high = _checks.redshifts(z)
            function, factor = self._history(low, high).factored(kind)
            mpc = blockwise(function, factor * self._hubble_mpc, z)
        return with_unit(mpc, _MPC)

    # -- Expansion -----------------------------------------------------------------

    def efunc(self, z: ArrayLike) -> Values:
        """E(z), the Hubble parameter in units of H0."""
        return self._evaluate(lambda history, z: 1.0 / history.inv_efunc(z), z)

    def inv_efunc(self, z: ArrayLike) -> Values:
        """1 / E(z)."""
        return self._evaluate(lambda history, z: history.inv_efunc(z), z)

    def deceleration_parameter(self, z: ArrayLike) -> Values:
        """``q = d ln E / d ln(1 + z) - 1``, negative while the expansion accelerates.

        Examples
        --------
        >>> from astro_frwfree import PantheonDESI
        >>> PantheonDESI.deceleration_parameter([0, 1]).round(2)
        array([-0.55,  0.14])
        """
        return self._evaluate(lambda history, z: history.log_slope(z) - 1.0, z)

    def om_diagnostic(self, z: ArrayLike) -> Values:
        """``(E² - 1) / ((1 + z)³ - 1)``, which in flat ΛCDM is Om0 at every redshift.

        Examples
        --------
        >>> from astro_frwfree import PantheonDESI
        >>> PantheonDESI.om_diagnostic([0.5, 2]).round(2)
        array([0.31, 0.3 ])
        """
        return self._evaluate(Expansion.om_diagnostic, z)

    # -- Distances, volumes and times ----------------------------------------------

    def comoving_distance(
        self, z: ArrayLike, z2: ArrayLike | None = None
    ) -> u.Quantity:
        """Line-of-sight comoving distance to z, or from z to z2."""
        return self._distance("comoving", z, z2)

    def comoving_transverse_distance(
        self, z: ArrayLike, z2: ArrayLike | None = None
    ) -> u.Quantity:
        """Transverse comoving distance to z, or from z to z2."""
        return self._distance("transverse", z, z2)

    def luminosity_distance(self, z: ArrayLike) -> u.Quantity:
        """Luminosity distance."""
        return self._distance("luminosity", z)

    def angular_diameter_distance(
        self, z: ArrayLike, z2: ArrayLike | None = None
    ) -> u.Quantity:
        """Angular diameter distance to z, or of z2 as seen from z.

        Where z2 < z the distance is negative, with a warning, as in astropy.
        """
        if z2 is not None:
            z, z2 = _checks.redshifts(z)[0], _checks.redshifts(z2)[0]
            if (backwards := z2 < z) is not False and np.any(backwards):
                warn(
                    f"Second redshift(s) z2 ({z2}) is less than first redshift(s) "
                    f"z1 ({z}).",
                    AstropyUserWarning,
                )
        return self._distance("angular", z, z2)

    def angular_diameter_distance_z1z2(
        self, z1: ArrayLike, z2: ArrayLike
    ) -> u.Quantity:
        """Angular diameter distance of z2 as seen from z1."""
        return self.angular_diameter_distance(z1, z2)

    def lensing_distance_ratio(
        self, z_lens: ArrayLike, z_source: ArrayLike
    ) -> u.Quantity:
        """``D_l D_s / D_ls``, for sources behind their lenses.

        Examples
        --------
        >>> from astro_frwfree import Pantheon18
        >>> Pantheon18.lensing_distance_ratio(0.5, [1, 2]).round()
        <Quantity [3051., 2081.] Mpc>
        """
        lens, source, farthest = _checks.lens_redshifts(z_lens, z_source)
        ratio = self._history(0.0, farthest).lensing_ratio
        return with_unit(blockwise(ratio, self._hubble_mpc, lens, source), _MPC)

    def time_delay_distance(self, z_lens: ArrayLike, z_source: ArrayLike) -> u.Quantity:
        """``(1 + z_lens) D_l D_s / D_ls``, for sources behind their lenses.

        Examples
        --------
        >>> from astro_frwfree import Pantheon18
        >>> Pantheon18.time_delay_distance(0.5, 2).round()
        <Quantity 3121. Mpc>
        """
        lens, source, farthest = _checks.lens_redshifts(z_lens, z_source)
        distance = self._history(0.0, farthest).time_delay
        return with_unit(blockwise(distance, self._hubble_mpc, lens, source), _MPC)

    def distmod(self, z: ArrayLike) -> u.Quantity:
        """Distance modulus."""

        def modulus(history: Expansion, z: Values) -> Values:
            return 5 * np.log10(np.abs(self._hubble_mpc * history.luminosity(z))) + 25

        return with_unit(self._evaluate(modulus, z), u.mag)

    def comoving_volume(self, z: ArrayLike) -> u.Quantity:
        """Comoving volume within z."""
        return with_unit(
            self._evaluate(Expansion.volume, z, self._hubble_mpc**3), _MPC3
        )

    def differential_comoving_volume(self, z: ArrayLike) -> u.Quantity:
        """Comoving volume per unit redshift and steradian."""

        def element(history: Expansion, z: Values) -> Values:
            return history.transverse(z) ** 2 * history.inv_efunc(z)

        return with_unit(self._evaluate(element, z, self._hubble_mpc**3), _MPC3 / u.sr)

    def absorption_distance(self, z: ArrayLike) -> Values:
        """The integral of ``(1 + z)² / E`` from 0 to z."""
        return self._evaluate(lambda history, z: history.moment(z, 2), z)

    def lookback_time(self, z: ArrayLike) -> u.Quantity:
        """Time since the light left z."""
        gyr = self.hubble_time.value
        return with_unit(
            self._evaluate(lambda past, z: past.moment(z, -1), z, gyr), u.Gyr
        )

    def age(self, z: ArrayLike) -> u.Quantity:
        """Age of the universe at z, which always rests on the time before `z_max`."""
        z, low, _ = _checks.redshifts(z)
        self._history(low, np.inf)
        age = blockwise(self._series.continued.age, self.hubble_time.value, z)
        return with_unit(age, u.Gyr)

    # -- From distance to redshift -------------------------------------------------

    @cached_property
    def _comoving_inverse(self) -> Inverse:
        return Inverse(self._series, luminosity=False)

    @cached_property
    def _luminosity_inverse(self) -> Inverse:
        return Inverse(self._series, luminosity=True)

    def _redshift(self, inverse: Inverse, distance: ArrayLike) -> Values:
        mpc = _checks.unmasked(distance, "distances", _MPC)
        low, high = np.min(mpc, initial=0), np.max(mpc, initial=0)
        horizon = inverse.horizon * self._hubble_mpc
        if not 0 <= low <= high <= horizon:
            raise ValueError(
                f"no redshift has a distance of {high if low >= 0 else low:g} Mpc: "
                f"they run from 0 to {horizon:g} Mpc"
            )
        if high > inverse.edge * self._hubble_mpc * (1 + 1e-12):
            self._history(0.0, np.inf)
        return blockwise(lambda mpc: inverse(mpc / self._hubble_mpc), 1.0, mpc)

    def z_at_comoving_distance(self, distance: ArrayLike) -> Values:
        """Redshifts at line-of-sight comoving distances, in Mpc if they have no unit.

        Examples
        --------
        >>> import astropy.units as u
        >>> from astro_frwfree import Pantheon18
        >>> Pantheon18.z_at_comoving_distance([1, 4] * u.Gpc).round(3)
        array([0.24 , 1.263])
        """
        return self._redshift(self._comoving_inverse, distance)

    def z_at_luminosity_distance(self, distance: ArrayLike) -> Values:
        """Redshifts at luminosity distances, in Mpc if they have no unit.

        Examples
        --------
        >>> import astropy.units as u
        >>> from astro_frwfree import Pantheon18
        >>> Pantheon18.z_at_luminosity_distance([40, 5300] * u.Mpc).round(3)
        array([0.009, 0.815])
        """
        return self._redshift(self._luminosity_inverse, distance)

    def z_at_distmod(self, modulus: ArrayLike) -> Values:
        """Redshifts at distance moduli.

        Examples
        --------
        >>> from astro_frwfree import Pantheon18
        >>> Pantheon18.z_at_distmod([35, 44]).round(3)
        array([0.022, 0.939])
        """
        magnitudes = _checks.unmasked(modulus, "distance moduli", u.mag)
        with np.errstate(over="ignore"):
            return self.z_at_luminosity_distance(10 ** (magnitudes / 5 - 5))

    # -- Growth --------------------------------------------------------------------

    def _growth(
        self,
        function: Callable[[Growth, Values], Values],
        z: ArrayLike,
        Om0: float | None,
    ) -> Values:
        z, low, high = _checks.redshifts(z)
        if low < 0:
            raise ValueError(f"growth is solved for z >= 0 only, not for z = {low:g}")
        self._history(low, high)
        if Om0 is not None or not np.ndim(self.Om0):  # or it has a value for each draw
            Om0 = _checks.positive(self.Om0 if Om0 is None else Om0, "Om0")
        growth = Growth(self._series, self.Om0 if Om0 is None else Om0)
        return blockwise(partial(function, growth), 1.0, z)

    def growth_factor(self, z: ArrayLike, *, Om0: float | None = None) -> Values:
        """The linear growth factor, 1 today.

        Distances do not measure the matter that clusters, so give its density as
        ``Om0``. The default is the cosmology's bookkeeping value.

        Examples
        --------
        >>> from astro_frwfree import PantheonDESI
        >>> PantheonDESI.growth_factor([0, 1], Om0=0.3).round(3)
        array([1.   , 0.613])
        """
        return self._growth(Growth.factor, z, Om0)

    def growth_rate(self, z: ArrayLike, *, Om0: float | None = None) -> Values:
        """``f = d ln D / d ln a``, with D the `growth_factor`.

        Examples
        --------
        >>> from astro_frwfree import PantheonDESI
        >>> PantheonDESI.growth_rate([0, 1], Om0=0.3).round(3)
        array([0.512, 0.866])
        """
        return self._growth(Growth.rate, z, Om0)

    # -- Bookkeeping ---------------------------------------------------------------

    @property
    def is_flat(self) -> bool:
        """Whether ``Ok0`` is zero."""
        return bool(self.Ok0 == 0)

    @cached_property
    def critical_density0(self) -> u.Quantity:
        """The critical density today."""
        rate = self.H0.value * _PER_SECOND
        return with_unit(_density_per_rate_squared() * rate**2, _DENSITY)

    @property
    def Otot0(self) -> float:
        """The total density in units of the critical one, 1 by construction."""
        return 1.0

    def Otot(self, z: ArrayLike) -> Values:
        """The total density in units of the critical one, 1 by construction."""
        return np.ones(np.shape(_checks.redshifts(z)[0]))[()]

    def Ode(self, z: ArrayLike) -> Values:
        """The share of E² that matter, curvature and radiation leave."""
        return self._evaluate(partial(densities.fraction, self), z)

    def de_density_scale(self, z: ArrayLike) -> Values:
        """The density behind `Ode`, relative to today's. It can be negative."""
        return self._evaluate(partial(densities.density_scale, self), z)

    def w(self, z: ArrayLike) -> Values:
        """The equation of state behind `Ode`, or -1 where there is none of it."""
        return self._evaluate(partial(densities.equation_of_state, self), z)

    H = _inherited("H")
    critical_density = _inherited("critical_density")
    lookback_distance = _inherited("lookback_distance")
    lookback_time_integrand = _inherited("lookback_time_integrand")
    abs_distance_integrand = _inherited("abs_distance_integrand")
    kpc_comoving_per_arcmin = _inherited("kpc_comoving_per_arcmin")
    kpc_proper_per_arcmin = _inherited("kpc_proper_per_arcmin")
    arcsec_per_kpc_comoving = _inherited("arcsec_per_kpc_comoving")
    arcsec_per_kpc_proper = _inherited("arcsec_per_kpc_proper")
    Om = _inherited("Om")
    Ob = _inherited("Ob")
    Odm = _inherited("Odm")
    Ok = _inherited("Ok")
    Ogamma = _inherited("Ogamma")
    Onu = _inherited("Onu")
    Tcmb = _inherited("Tcmb", needs_history=False)
    Tnu = _inherited("Tnu", needs_history=False)
    nu_relative_density = _inherited("nu_relative_density", needs_history=False)
    scale_factor = _inherited("scale_factor", needs_history=False)


# astropy's readers bind to this, and it would otherwise still be FLRW's.
DataDrivenFLRW.__signature__ = _parameters.signature(DataDrivenFLRW)
