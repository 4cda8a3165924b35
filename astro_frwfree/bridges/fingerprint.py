"""A short text that tells one fitted cosmology from another, for other programs' saved runs."""

import hashlib

import numpy as np

from ..cosmology import DataDrivenFLRW

# These decide what `at` returns. They are listed so that a later release, which may have more
# parameters, finds the same fingerprint.
_NUMBERS = (
    *("H0", "Om0", "Ob0", "Ok0", "Tcmb0", "Neff", "m_nu", "H0_rd"),
    *("coefficients", "power", "z_eq", "z_max", "modes", "H0_rd_modes", "Ob0_modes"),
)


def fingerprint(cosmo: DataDrivenFLRW) -> str:
    """A hash of the best fit and its modes. The name, the meta and the last digits do not count."""
    parts = [cosmo.kept_parameters]
    for name in _NUMBERS:
        numbers = np.ravel(np.asarray(getattr(cosmo, name), float)) + 0.0  # no -0.0
        parts.append(" ".join(f"{number:.9e}" for number in numbers))
    # Without the prefix, YAML would read a hash such as 12e345 as a number.
    return "sha256-" + hashlib.sha256("\n".join(parts).encode()).hexdigest()[:16]
