"""The calibrators in a table of supernovae."""

from collections.abc import Mapping

import astropy.units as u
import numpy as np

from .._typing import Array
from ..covariance import Covariance, DenseCovariance, LowRankCovariance
from ..errors import DataError
from ..tables.columns import Columns

KEYS = {
    "calibrator_mu": (
        "calibratormu",
        "cephdist",
        "muceph",
        "cephmu",
        "mucal",
        "mutrgb",
    ),
    "calibrator_err": (
        "calibratorerr",
        "calibratormuerr",
        "cephdisterr",
        "mucepherr",
        "mucalerr",
    ),
    "is_calibrator": ("iscalibrator", "calibrator"),
}


def roles(
    table: Columns, named: Mapping[str, int], wanted: bool | None
) -> dict[str, int]:
    """The columns of calibrators, if they are to be used."""
    if wanted is None:
        wanted = (
            bool(set(named) & set(KEYS)) or table.find(["calibratormu"]) is not None
        )
    if not wanted:
        return {}
    found = {
        k: named[k] if k in named else table.find(keys) for k, keys in KEYS.items()
    }
    if found["calibrator_mu"] is None:
        raise DataError(
            f"{table.source} has no column known to hold the calibrators' distance moduli; "
            f"{table.listing()}. Name it as the column 'calibrator_mu'"
        )
    return {role: index for role, index in found.items() if index is not None}


def moduli(table: Columns, role: Mapping[str, int]) -> Array:
    """Each row's known distance modulus, or NaN."""
    values = np.full(len(table), np.nan)
    if "calibrator_mu" not in role:
        return values
    if "is_calibrator" in role:
        words = np.char.lower(table.texts(role["is_calibrator"]))
        chosen = np.isin(words, ["true", "t", "yes", "y"]) | (
            table.floats(role["is_calibrator"]) > 0
        )
    else:
        chosen = ~table.missing(role["calibrator_mu"], also_missing=(0, -1, 99))
    if not (rows := np.flatnonzero(chosen)).size:
        raise DataError(f"{table.source} has no calibrator")
    values[rows] = table.numbers(role["calibrator_mu"], rows, unit=u.mag, above=0)
    return values


def with_errors(covariance: Covariance, moduli: Array, errors: Array) -> Covariance:
    """Add the errors of the hosts' distances. Equal moduli are one host, with one error."""
    known = ~np.isnan(moduli)
    modes = np.zeros((len(moduli), len(hosts := np.unique(moduli[known]))))
    modes[known] = (moduli[known, np.newaxis] == hosts) * errors[:, np.newaxis]
    if isinstance(covariance, DenseCovariance):
        return DenseCovariance(
            np.asarray(covariance) + modes @ modes.T, covariance.statistical
        )
    others = getattr(covariance, "modes", modes[:, :0])
    return LowRankCovariance(covariance.statistical, np.hstack([others, modes]))
