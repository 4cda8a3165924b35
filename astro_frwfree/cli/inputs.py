"""The cosmology that a command line names."""

import pathlib
from typing import Any

import astropy.cosmology
import astropy.units as u
from astropy.cosmology import FLRW, Cosmology
from astropy.cosmology import units as cu
from astropy.table import QTable

from .. import realizations
from ..cosmology import DataDrivenFLRW
from ..errors import DataError, MissingDataError, warn
from ..tables.files import decode, parsing, read_bytes
from .options import FALLBACK, Arguments


def cosmology(name: str | None) -> FLRW:
    """A built-in cosmology, one of astropy's, or a saved one of either kind."""
    if name is None:
        warn(
            f"no cosmology was named, so {FALLBACK} is used, whose H0 is a placeholder and "
            "whose data end at z = 2.26: --cosmology DataDriven26 is better",
            UserWarning,
        )
        name = FALLBACK
    if not pathlib.Path(name).expanduser().exists():  # then any case will do
        known = (*realizations.NAMES, *astropy.cosmology.available)
        name = {each.lower(): each for each in known}.get(name.lower(), name)
    if name in realizations.NAMES:
        return realizations.load(name)
    if name in astropy.cosmology.available:
        return getattr(astropy.cosmology, name)
    if not pathlib.Path(name).expanduser().exists():
        raise MissingDataError(
            f"{name!r} is no file, and no built-in cosmology ({', '.join(realizations.NAMES)})"
        )
    lines = decode(read_bytes(name), name).strip().split("\n")
    if not lines[0].startswith("# %ECSV"):
        raise DataError(
            f"{name} is no saved cosmology, or has lost the lines with # at its top, as it "
            "does in a spreadsheet. Take the file as it was written, or fit again"
        )
    try:
        with parsing(name, "saved cosmology"), u.add_enabled_units(cu):
            table = QTable.read(lines, format="ascii.ecsv")
            table[0]
    except DataError as error:
        raise DataError(
            f"{name} is cut short or damaged. Copy it again, or fit again"
        ) from error
    with parsing(name, "saved cosmology"), u.add_enabled_units(cu):
        if not {"cosmology", "H0"} <= {*table.meta, *table.colnames}:
            raise ValueError("it is a table of something else")
        return Cosmology.from_format(table, format="astropy.table")


def reconstruction(args: Arguments) -> DataDrivenFLRW:
    """The cosmology of a command that computes bands."""
    cosmo = cosmology(args.cosmology)
    if not isinstance(cosmo, DataDrivenFLRW):
        raise ValueError(
            f"{args.cosmology} is a parametric model, which carries no errors: take one of "
            f"{', '.join(realizations.NAMES)}, or a saved fit"
        )
    return cosmo if args.H0 is None else cosmo.clone(H0=args.H0, name=cosmo.name)


def band_options(args: Arguments) -> dict[str, Any]:
    """Keywords for `confidence.band`."""
    return {"n_draws": args.n_draws, "rng": args.seed, "H0_err": args.H0_err}
