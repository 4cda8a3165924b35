"""The cosmologies and the data that a command line names."""

import pathlib
from typing import Any

import astropy.cosmology
import astropy.units as u
from astropy.cosmology import FLRW, Cosmology
from astropy.cosmology import units as cu
from astropy.table import QTable

from .. import _checks, datasets, realizations, simulation, time_delays
from ..cosmology import DataDrivenFLRW
from ..errors import DataError, MissingDataError, warn
from ..probes import BAOSample, Observation, Probe, SupernovaSample
from ..probes.kinds import ROLES, kind_of
from ..probes.lens_tables import read_measurements
from ..probes.reader import read_table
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


def columns(args: Arguments) -> dict[str, str]:
    """The roles that ``--column`` assigns."""
    named = dict(args.column or ())
    for role, name in args.column or ():
        if named[role] != name:
            raise ValueError(f"--column names both {name} and {named[role]} as {role}")
    return named


def lenses(args: Arguments, name: str, named: dict[str, str]) -> list[time_delays.Lens]:
    """The lenses in a table."""
    rows, used = read_measurements(name, named)
    args.used.update(used)
    return [time_delays.Lens(**row) for row in rows]


def _noted(args: Arguments, probe: Any) -> Any:
    """A probe from a user's file, whose columns are to be printed."""
    args.used[probe.provenance.get("table", probe.label)] = probe.provenance.get(
        "columns", "as saved"
    )
    return probe


def _bao(args: Arguments, name: str, matrix: str) -> Any:
    named = {k[4:]: v for k, v in columns(args).items() if k in ROLES["BAO"]}
    return _noted(args, BAOSample.read(name, matrix, columns=named))


def _first(args: Arguments, name: str | None, matrix: str | None) -> Any:
    """The data that DATA names, with the flags that describe it."""
    choices = {k: getattr(args, k) for k in ("statistical_only", "z_min", "z_max")}
    if name is not None and name not in datasets.NAMES:
        if not pathlib.Path(name).expanduser().exists():
            raise MissingDataError(
                f"{name!r} is no file, and no data set ({', '.join(datasets.NAMES)})"
            )
        named = {k: v for k, v in columns(args).items() if k not in ROLES["BAO"]}
        choices |= {"covariance_kind": args.covariance_kind, "columns": named}
        choices["calibrators"] = args.calibrators or None
        return _noted(args, SupernovaSample.read(name, matrix, **choices))
    if name is not None:
        return datasets.load(name, **choices)
    if args.statistical_only or (args.z_min, args.z_max) != (None, None):
        raise ValueError("--statistical-only, --z-min and --z-max need DATA")
    return simulation.pantheon_like(noise=False)


def _check_table_flags(args: Arguments, n_tables: int) -> None:
    named = set(columns(args))
    if set(args.bao or ()) - set(datasets.NAMES):
        named -= set(ROLES["BAO"])
    if not n_tables and (
        args.covariance or args.covariance_kind or named or args.calibrators
    ):
        raise ValueError(
            "--covariance, --covariance-kind, --column and --calibrators need a table as DATA"
        )


def _surveys(args: Arguments) -> list[BAOSample]:
    surveys, words = [], iter(args.bao or [])
    for word in words:
        if word in datasets.NAMES:
            surveys.append(datasets.load(word))
        else:
            matrix = next(words, None)
            surveys.append(matrix and _bao(args, word, matrix))
        if not isinstance(surveys[-1], BAOSample):
            raise ValueError(
                f"--bao takes desi-dr2, or a table and its matrix, and {word!r} is neither"
            )
    return surveys


def samples(args: Arguments) -> tuple[SupernovaSample | None, list[BAOSample]]:
    """The supernovae and the BAO that the arguments name."""
    _check_table_flags(args, args.data is not None and args.data not in datasets.NAMES)
    first, surveys = _first(args, args.data, args.covariance), _surveys(args)
    return (
        (None, [first, *surveys]) if isinstance(first, BAOSample) else (first, surveys)
    )


def _any(args: Arguments, name: str, matrix: str | None) -> list[Any]:
    """A data set, the lenses of H0LiCOW, or a table whose columns show what it holds."""
    if name.lower() == "h0licow":
        return list(time_delays.H0LICOW)
    if name in datasets.NAMES and datasets.RELEASES[name].cut is None:
        return [datasets.load(name)]
    if name in datasets.NAMES or not pathlib.Path(name).expanduser().exists():
        return [_first(args, name, matrix)]
    named = columns(args)
    kind = kind_of(read_table(name, (named).values()), named)
    own = {role: column for role, column in named.items() if role in ROLES[kind]}
    if kind == "supernovae":
        return [_first(Arguments(**vars(args) | {"column": own.items()}), name, matrix)]
    if kind == "lenses" and matrix is None:
        return lenses(args, name, own)
    if kind == "observations":
        return [_noted(args, Observation.read(name, matrix, columns=own))]
    if kind == "lenses" or matrix is None:
        raise ValueError(
            f"{name} holds {kind}, which {'take no' if matrix else 'need their'} matrix"
        )
    return [_bao(args, name, matrix)]


def probes(args: Arguments, *, fallback: bool = False) -> list[Probe]:
    """Any number of probes. The cuts apply to all supernovae among them."""
    tables = [
        name for name in args.data if name.lower() not in (*datasets.NAMES, "h0licow")
    ]
    if unknown := set(columns(args)).difference(*ROLES.values()):
        raise ValueError(f"--column knows no role {unknown.pop()!r}")
    _check_table_flags(args, len(tables) + len(args.table or ()))
    if args.covariance and len(tables) != 1:
        raise ValueError(
            "--covariance goes with one table: give each as --table TABLE MATRIX"
        )
    datasets.check_independent([name for name in args.data if name in datasets.NAMES])
    found: list[Probe] = []
    for name, matrix in [(name, args.covariance) for name in args.data] + (
        args.table or []
    ):
        found += _any(args, name, matrix)
    if fallback and not found:
        found.append(_first(args, None, None))
    if not any(probe.ruler == "M" and not probe.only_ruler for probe in found) and (
        args.statistical_only or (args.z_min, args.z_max) != (None, None)
    ):
        raise ValueError("--statistical-only, --z-min and --z-max need supernovae")
    for name, value, error in args.observe or ():
        name = _checks.choice(name, "what --observe names", ("H0", "r_d", "M"))
        found.append(Observation(name, value=value, err=error))
    return [*found, *_surveys(args)]
