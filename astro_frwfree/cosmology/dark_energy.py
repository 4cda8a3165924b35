"""Dark energy, as what a cosmology's other densities leave of E²."""

from functools import lru_cache, partial

import astropy.constants as const
import astropy.units as u
import numpy as np
from astropy.cosmology import FLRW

from .._typing import Values
from ..expansion import Expansion

# Below this share of the critical density, what is left is rounding error.
_NONE = 1e-8


@lru_cache(maxsize=16)
def _neutrino_terms(masses: bytes, Tcmb0: float) -> tuple[list[float], int]:
    """For each massive neutrino the constant in `_neutrinos`, and the number of the others."""
    temperature = (4 / 11) ** (1 / 3) * Tcmb0 * const.k_B.to_value(u.eV / u.K)
    ratios = np.frombuffer(masses) / temperature
    return ((0.3173 * ratios[ratios > 0]) ** 1.83).tolist(), int(np.sum(ratios == 0))


def _neutrinos(cosmo: FLRW, zp1: Values) -> Values:
    """``cosmo.nu_relative_density``, in a form that takes a fifth off `fraction`'s time.

    It is equation 26 of Komatsu et al. 2011, ApJS 192, 18.
    """
    masses = cosmo.m_nu.value
    massive, total = _neutrino_terms(masses.tobytes(), float(cosmo.Tcmb0.value))
    cooling = np.exp(-1.83 * np.log(zp1))
    for constant in massive:
        total += np.exp(np.log(1 + constant * cooling) / 1.83)
    return 0.22710731766 * cosmo.Neff / len(masses) * total


def fraction(cosmo: FLRW, history: Expansion, z: Values) -> Values:
    """Its density in units of the critical density at z."""
    zp1 = z + 1.0
    radiation = cosmo.Ogamma0 + cosmo.Onu0
    if cosmo.has_massive_nu:
        radiation = cosmo.Ogamma0 * (1 + _neutrinos(cosmo, zp1))
    others = zp1 * (cosmo.Om0 + zp1 * radiation)
    if cosmo.Ok0:
        others += cosmo.Ok0
    zp1 *= history.inv_efunc(z)
    return 1.0 - others * zp1 * zp1


def density_scale(cosmo: FLRW, history: Expansion, z: Values) -> Values:
    """Its density relative to today's."""
    share = fraction(cosmo, history, z)
    if abs(cosmo.Ode0) > _NONE:
        return share / history.inv_efunc(z) ** 2 / cosmo.Ode0
    if np.any(np.abs(share) > _NONE):
        raise ValueError(
            f"Om0 = {cosmo.Om0:g} leaves no dark energy today to compare with: use Ode(z)"
        )
    return np.ones_like(share)


def equation_of_state(cosmo: FLRW, history: Expansion, z: Values) -> Values:
    """``w = (d ln density / d ln(1 + z)) / 3 - 1``, or -1 where there is no density."""
    # Only the cooling of massive neutrinos needs a numerical derivative.
    zp1, step = z + 1.0, 1e-4
    neutrinos = partial(FLRW.nu_relative_density, cosmo)
    cooling = (neutrinos(z + step * zp1) - neutrinos(z - step * zp1)) / (2 * step)
    radiation = cosmo.Ogamma0 * (4 + 4 * neutrinos(z) + cooling)
    others = zp1**2 * (2 * cosmo.Ok0 + zp1 * (3 * cosmo.Om0 + zp1 * radiation))
    change = 2 * history.log_slope(z) - others * history.inv_efunc(z) ** 2
    share = fraction(cosmo, history, z)
    return change / np.where(np.abs(share) > _NONE, 3 * share, np.inf) - 1
