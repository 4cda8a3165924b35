"""Options that several commands share, and the objects that they name."""

import argparse
import pathlib
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any, TypeAlias

import astropy.cosmology
import astropy.units as u
from astropy.cosmology import FLRW, Cosmology
from astropy.cosmology import units as cu
from astropy.table import QTable, Table

from .. import datasets, realizations, simulation
from ..basis import BASES
from ..cosmology import DataDrivenFLRW
from ..errors import MissingDataError
from ..fitting.problem import METHODS
from ..io.files import decode, parsing, read_bytes
from ..io.output import check_writable, table_suffix, write_table
from ..io.uncertainties import KINDS
from ..probes.bao import BAOSample
from ..probes.supernovae import SupernovaSample

Parser: TypeAlias = argparse.ArgumentParser
Arguments: TypeAlias = argparse.Namespace
if TYPE_CHECKING:
    Commands: TypeAlias = argparse._SubParsersAction[Any]
else:
    Commands = argparse._SubParsersAction


def command(commands: Commands, run: Callable[[Arguments], None]) -> Parser:
    """Add a command, named and described by the function that runs it."""
    summary = (run.__doc__ or "").partition("\n")[0]
    name = run.__name__.removeprefix("run_")
    parser: Parser = commands.add_parser(name, help=summary, description=run.__doc__)
    parser.set_defaults(run=run)
    return parser


def add_output(parser: Parser, what: str, default: str | None = None) -> None:
    """``--output`` and ``--overwrite``, for a file."""
    suffix = f" (default: {default})" if default else ""
    parser.add_argument(
        "-o", "--output", default=default, metavar="PATH", help=what + suffix
    )
    parser.add_argument(
        "--overwrite", action="store_true", help="replace existing files"
    )
    parser.set_defaults(writes_file=True)


def add_folder(parser: Parser, default: str) -> None:
    """The same for a folder."""
    add_output(parser, "the folder to write to", default)
    parser.set_defaults(writes_file=False)


def check_output(args: Arguments) -> None:
    """Refuse a file that cannot be written, before the work is done."""
    if getattr(args, "writes_file", False) and args.output is not None:
        table_suffix(args.output)
        check_writable(args.output, args.overwrite)


def _seed(text: str) -> int:
    if not text.isdecimal():
        raise argparse.ArgumentTypeError(
            f"a seed is a whole number from 0, not {text!r}"
        )
    return int(text)


def add_seed(parser: Parser, n_draws: int | None = 1000) -> None:
    """``--seed``, and ``--n-draws`` unless that is None."""
    parser.add_argument(
        "--seed", type=_seed, default=0, help="random seed (default: 0)"
    )
    if n_draws is not None:
        parser.add_argument(
            "--n-draws",
            type=int,
            default=n_draws,
            metavar="N",
            help=f"Monte-Carlo draws (default: {n_draws})",
        )


def add_cosmology(
    parser: Parser, default: str | None = "Pantheon18", *, parametric: bool = False
) -> None:
    """``--cosmology``, which may also be one of astropy's if `parametric`."""
    others = ", one of astropy's such as Planck18" if parametric else ""
    parser.add_argument(
        "-c",
        "--cosmology",
        default=default,
        metavar="NAME",
        help=f"{', '.join(realizations.NAMES)}{others}, or a saved cosmology"
        + (f" (default: {default})" if default else ""),
    )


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
        if (
            "cosmology" not in (*table.meta, *table.colnames)
            or "H0" not in table.colnames
        ):
            raise ValueError("it is a table of something else")
        return Cosmology.from_format(table, format="astropy.table")


def add_bands(parser: Parser, n_draws: int = 1000) -> None:
    """What `reconstruction` and `band_options` read."""
    add_cosmology(parser)
    parser.add_argument("--H0", type=float, help="km/s/Mpc (default: the cosmology's)")
    parser.add_argument(
        "--H0-err",
        type=float,
        default=0.0,
        metavar="ERR",
        help="its error, added to the bands",
    )
    add_seed(parser, n_draws)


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


class _Once(argparse.Action):
    """A flag whose second use would drop the first one's file."""

    def __call__(self, parser: Parser, args: Arguments, value: Any, *_: Any) -> None:
        if getattr(args, self.dest) not in (None, value):
            raise argparse.ArgumentError(self, "it can be given only once")
        setattr(args, self.dest, value)


def columns(args: Arguments) -> dict[str, str]:
    """The roles that ``--column`` assigns."""
    named = dict(args.column)
    for role, name in args.column:
        if named[role] != name:
            raise ValueError(f"--column names both {name} and {named[role]} as {role}")
    return named


def _assignment(text: str) -> tuple[str, str]:
    role, equals, name = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"{text!r} is not of the form ROLE=NAME")
    return role, name


def add_columns(parser: Any, roles: str) -> None:
    """``--column``."""
    parser.add_argument(
        "--column",
        type=_assignment,
        action="append",
        default=[],
        metavar="ROLE=NAME",
        help=f"the column, by name or number from 0, for {roles}",
    )


def add_data(
    parser: Parser,
    default: str | None = None,
    *,
    required: bool = False,
    bao: bool = True,
) -> None:
    """What `samples` reads. Without data, it gives a Pantheon-like survey."""
    fallback = "" if required else f" (default: {default or 'a Pantheon-like survey'})"
    parser.add_argument(
        "data",
        nargs=None if required else "?",
        default=default,
        metavar="DATA",
        help=f"a data set's name, or a table of supernovae{fallback}",
    )
    group = parser.add_argument_group("data")
    group.add_argument(
        "--covariance", action=_Once, metavar="FILE", help="the table's matrix"
    )
    group.add_argument(
        "--covariance-kind", choices=KINDS, help="what that matrix holds"
    )
    group.add_argument(
        "--statistical-only", action="store_true", help="leave systematics out"
    )
    add_columns(group, "z, z_hel, mag, mag_err or name")
    group.add_argument(
        "--z-min", type=float, metavar="Z", help="keep supernovae above this redshift"
    )
    group.add_argument(
        "--z-max", type=float, metavar="Z", help="keep supernovae up to this redshift"
    )
    parser.set_defaults(bao=None)
    if bao:
        group.add_argument(
            "--bao",
            nargs="+",
            action="extend",
            metavar="BAO",
            help="add desi-dr2, or a table and its matrix; repeat it for more surveys",
        )


def samples(args: Arguments) -> tuple[SupernovaSample | None, list[BAOSample]]:
    """The supernovae and the BAO that the arguments name."""
    choices = {
        "statistical_only": args.statistical_only,
        "z_min": args.z_min,
        "z_max": args.z_max,
    }
    if args.data is not None and args.data not in datasets.NAMES:
        if not pathlib.Path(args.data).expanduser().exists():
            raise MissingDataError(
                f"{args.data!r} is no file, and no data set ({', '.join(datasets.NAMES)})"
            )
        first = SupernovaSample.read(
            args.data,
            args.covariance,
            covariance_kind=args.covariance_kind,
            columns=columns(args),
            **choices,
        )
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


def _or_word(convert: Callable[[str], Any], word: str) -> Callable[[str], Any]:
    def number(text: str) -> Any:
        return text if text == word else convert(text)

    return number


def add_estimator(parser: Parser, default: str = "magnitude") -> None:
    """``--method``."""
    parser.add_argument(
        "--method",
        choices=METHODS,
        default=default,
        help=f"the estimator (default: {default})",
    )


def add_basis(parser: Parser, *, auto: bool) -> None:
    """``--basis`` and ``--n-basis``."""
    parser.add_argument(
        "--basis", choices=list(BASES), default="eds", help="(default: eds)"
    )
    parser.add_argument(
        "--n-basis",
        type=_or_word(int, "auto") if auto else int,
        metavar="N",
        help="the number of functions, 2 to 10" + (", or auto" if auto else ""),
    )


def add_curvature(parser: Parser) -> None:
    """``--Ok0`` for a fit."""
    parser.add_argument(
        "--Ok0",
        type=_or_word(float, "free"),
        default=0.0,
        help="the curvature, or free with BAO (default: 0)",
    )


def show(table: Table, formats: Mapping[str, str] | str) -> None:
    """Print a whole table, with one format for its floats or one for each column."""
    shown = Table(table)
    for name in shown.colnames:
        if shown[name].dtype.kind == "f":
            shown[name].format = (
                formats if isinstance(formats, str) else formats.get(name)
            )
    print(
        "\n".join(line.rstrip() for line in shown.pformat(max_lines=-1, max_width=-1))
    )


def save(table: Table, args: Arguments) -> None:
    """Write a table to ``--output``, if that was given."""
    if args.output is not None:
        write_table(table, args.output, overwrite=args.overwrite)
        print(f"wrote {args.output}")
