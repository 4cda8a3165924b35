"""A cosmology with the names of the Cosmology API, which GLASS expects. It imports neither."""

from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

import astropy.constants as const
import astropy.units as u
import numpy as np
from astropy.cosmology import FLRW

from ..cosmology.formulas import SPEED_OF_LIGHT

_DENSITY = u.Msun / u.Mpc**3
_CONSTANTS = SimpleNamespace(
    c=SPEED_OF_LIGHT, G=float(const.G.to_value(u.pc * u.km**2 / u.s**2 / u.Msun))
)


def _plain(values: Any, *arguments: Any) -> Any:
    """Strip the unit from values, and convert them to the array library of the arguments."""
    if isinstance(values, u.Quantity):
        is_density = values.unit.is_equivalent(_DENSITY)
        values = values.to_value(_DENSITY) if is_density else values.value
    for argument in arguments:
        if hasattr(argument, "__array_namespace__"):
            xp = argument.__array_namespace__()
            return values if xp is np else xp.asarray(values)
    return values


def _attribute(name: str) -> property:
    def get(self: "PlainCosmology") -> Any:
        value = _plain(getattr(self.astropy, name))
        # Unlike numpy's scalars, Python's combine with the arrays of any library.
        return value.item() if isinstance(value, np.generic | np.ndarray) else value

    return property(get, doc=f"The astropy cosmology's ``{name}``.")


def _method(name: str, *, subtracts: bool = False) -> Callable[..., Any]:
    """Wrap a method for plain numbers. With `subtracts`, two redshifts give a difference."""

    def method(self: "PlainCosmology", *z: Any) -> Any:
        function, arrays = getattr(self.astropy, name), map(np.asarray, z)
        if subtracts and len(z) == 2:
            near, far = map(function, arrays)
            return _plain(far - near, *z)
        return _plain(function(*arrays), *z)

    method.__doc__ = f"The astropy cosmology's ``{name}``."
    return method


class PlainCosmology:
    """One of our cosmologies under the Cosmology API's names, with plain numbers.

    The units are Mpc, Gyr, km/s/Mpc, K, eV, and solar masses per Mpc³. The API's
    ``proper_distance`` and ``proper_time`` are left out, since it does not define them.
    """

    constants, scale_factor0 = _CONSTANTS, 1.0
    __cosmology_namespace__ = SimpleNamespace(constants=_CONSTANTS)

    def __init__(self, cosmo: FLRW) -> None:
        #: The cosmology that it stands for.
        self.astropy = cosmo

    def __repr__(self) -> str:
        return f"<PlainCosmology of {self.astropy}>"

    name, H0, h = map(_attribute, ("name", "H0", "h"))
    hubble_distance, hubble_time = map(_attribute, ("hubble_distance", "hubble_time"))
    critical_density0 = _attribute("critical_density0")
    T_cmb0, Neff = map(_attribute, ("Tcmb0", "Neff"))
    Omega_m0, Omega_m = _attribute("Om0"), _method("Om")
    Omega_b0, Omega_b = _attribute("Ob0"), _method("Ob")
    Omega_dm0, Omega_dm = _attribute("Odm0"), _method("Odm")
    Omega_de0, Omega_de = _attribute("Ode0"), _method("Ode")
    Omega_k0, Omega_k = _attribute("Ok0"), _method("Ok")
    Omega_nu0, Omega_nu = _attribute("Onu0"), _method("Onu")
    Omega_gamma0, Omega_gamma = _attribute("Ogamma0"), _method("Ogamma")
    Omega_tot0, Omega_tot = _attribute("Otot0"), _method("Otot")

    H, T_cmb = map(_method, ("H", "Tcmb"))
    age, scale_factor = map(_method, ("age", "scale_factor"))
    critical_density = _method("critical_density")
    growth_factor = _method("growth_factor")
    comoving_distance = _method("comoving_distance")
    inv_comoving_distance = _method("z_at_comoving_distance")
    transverse_comoving_distance = _method("comoving_transverse_distance")
    angular_diameter_distance = _method("angular_diameter_distance")
    differential_comoving_volume = _method("differential_comoving_volume")
    comoving_volume = _method("comoving_volume", subtracts=True)
    lookback_time = _method("lookback_time", subtracts=True)
    lookback_distance = _method("lookback_distance", subtracts=True)

    @property
    def m_nu(self) -> tuple[float, ...]:
        """The masses of the neutrinos, in eV."""
        masses = self.astropy.m_nu
        return () if masses is None else tuple(masses.value.tolist())

    def H_over_H0(self, z: Any, /) -> Any:
        """E(z). A Python number gives one, which GLASS multiplies with arrays of any library."""
        E = _plain(self.astropy.efunc(np.asarray(z)), z)
        return float(E) if type(z) in (int, float) else E

    def luminosity_distance(self, z1: Any, z2: Any = None, /) -> Any:
        """The luminosity distance to z1, or that of z2 for an observer at z1."""
        near, far = map(np.asarray, (0.0, z1) if z2 is None else (z1, z2))
        distance = self.astropy.angular_diameter_distance(near, far)
        return _plain(distance * ((1 + far) / (1 + near)) ** 2, z1, z2)


def convert(cosmo: FLRW) -> PlainCosmology:
    """Implement ``cosmo.to_format("glass")``."""
    return PlainCosmology(cosmo)
