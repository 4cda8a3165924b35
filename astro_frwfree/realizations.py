"""The built-in cosmologies, and how each is made."""

import pathlib
from functools import cache
from typing import NamedTuple

from . import _checks, datasets
from .cosmology import DataDrivenFLRW
from .fitting.short_series import reconstruct

FOLDER = pathlib.Path(__file__).with_name("data")

# For scripts that read them from Planck18. Neither changes a distance. The baryons
# are those of Planck 2015, like the default H0.
_BOOKKEEPING = {"Tcmb0": 2.7255, "Ob0": 0.0486}


class _Recipe(NamedTuple):
    supernovae: str
    bao: str | None = None
    method: str = "magnitude"
    H_z_min: float | None = None


_RECIPES = {
    "Wagner19": _Recipe("pantheon-2018", method="wagner19", H_z_min=68.06),
    "Pantheon18": _Recipe("pantheon"),
    "Union3": _Recipe("union3"),
    "PantheonDESI": _Recipe("pantheon", "desi-dr2"),
    "Union3DESI": _Recipe("union3", "desi-dr2"),
}
NAMES = tuple(_RECIPES)


@cache
def load(name: str) -> DataDrivenFLRW:
    """A built-in cosmology, from the file that ships with the package."""
    path = FOLDER / f"{_checks.choice(name, 'a built-in cosmology', NAMES)}.ecsv"
    cosmo: DataDrivenFLRW = DataDrivenFLRW.read(str(path), format="ascii.ecsv")
    return cosmo


def refit(name: str) -> DataDrivenFLRW:
    """A built-in cosmology made afresh from the data."""
    recipe = _RECIPES[_checks.choice(name, "a built-in cosmology", NAMES)]
    bao = None if recipe.bao is None else datasets.load(recipe.bao)
    fit = reconstruct(datasets.load(recipe.supernovae), method=recipe.method, bao=bao)
    return fit.to_cosmology(H_z_min=recipe.H_z_min, name=name, **_BOOKKEEPING)
