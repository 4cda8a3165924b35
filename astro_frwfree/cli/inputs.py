"""The cosmologies and the data that a command line names."""

import pathlib
from typing import Any

import astropy.cosmology
import astropy.units as u
from astropy.cosmology import FLRW, Cosmology
from astropy.cosmology import units as cu
from astropy.table import QTable

from .. import datasets, realizations, simulation
from ..cosmology import DataDrivenFLRW
from ..errors import MissingDataError
from ..io.files import decode, parsing, read_bytes
from ..probes import BAOSample, SupernovaSample
from .options import Arguments


def cosmology(name: str) -> FLRW:
    """A built-in cosmology, one of astropy's, or a saved one of either kind."""
    if name in realizations.NAMES:
        return realizations.load(name)
    if name in astropy.cosmology.available:
        return getattr(astropy.cosmology, name)
    if not pathlib.Path(name).expanduser().exists():
        raise MissingDataError(
            f"{name!r} is no file, and no built-in cosmology ({', '.join(realizations.NAMES)})"
        )
    lines = decode(read_bytes(name), name).strip().split("\n")
    with parsing(name, "saved cosmology"), u.add_enabled_units(cu):
        table = QTable.read(lines, format="ascii.ecsv")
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


def columns(args: Arguments) -> dict[str, str]:
    """The roles that ``--column`` assigns."""
    named = dict(args.column or ())
    for role, name in args.column or ():
        if named[role] != name:
            raise ValueError(f"--column names both {name} and {named[role]} as {role}")
    return named


def samples(args: Arguments) -> tuple[SupernovaSample | None, list[BAOSample]]:
    """The supernovae and the BAO that the arguments name."""
    choices = {k: getattr(args, k) for k in ("statistical_only", "z_min", "z_max")}
    if args.data is not None and args.data not in datasets.NAMES:
        if not pathlib.Path(args.data).expanduser().exists():
            raise MissingDataError(
                f"{args.data!r} is no file, and no data set ({', '.join(datasets.NAMES)})"
            )
        choices |= {"covariance_kind": args.covariance_kind, "columns": columns(args)}
        first = SupernovaSample.read(args.data, args.covariance, **choices)
    elif args.covariance or args.covariance_kind or args.column:
        raise ValueError(
            "--covariance, --covariance-kind and --column need a table as DATA"
        )
    elif args.data is not None:
        first = datasets.load(args.data, **choices)
    elif args.statistical_only or (args.z_min, args.z_max) != (None, None):
        raise ValueError("--statistical-only, --z-min and --z-max need DATA")
    else:
        first = simulation.pantheon_like(noise=False)

    surveys, words = [], iter(args.bao or [])
    for word in words:
        if word in datasets.NAMES:
            surveys.append(datasets.load(word))
        else:
            matrix = next(words, None)
            surveys.append(matrix and BAOSample.read(word, matrix))
        if not isinstance(surveys[-1], BAOSample):
            raise ValueError(
                f"--bao takes desi-dr2, or a table and its matrix, and {word!r} is neither"
            )
    return (
        (None, [first, *surveys]) if isinstance(first, BAOSample) else (first, surveys)
    )
