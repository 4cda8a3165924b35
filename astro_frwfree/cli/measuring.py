"""Commands that work on data: measure and datasets."""

import textwrap

from .. import datasets
from ..fitting.all_time_functions import Z_EQ
from ..fitting.measure import measure
from . import data
from .fit_results import check_suffix, name_for, save
from .options import Arguments, Command, Commands


def add_commands(commands: Commands) -> None:
    """Add these commands to the program."""
    command = Command(commands, run_measure)
    command.data(required=True, many=True)
    command.curvature()
    command.flag("--z-eq Z", "the redshift of matter-radiation equality", float, Z_EQ)
    command.flag(
        "--H0", "an exact scale in km/s/Mpc, in place of any that is measured", float
    )
    command.flag("--name", "the cosmology's name (default: that of the data)")
    command.output("the cosmology to write", "cosmology.ecsv")

    command = Command(commands, run_datasets)
    command.flag("--download FOLDER", "download all the data sets into this folder")


def run_measure(args: Arguments) -> None:
    """Measure an expansion history from any data, and save it as a cosmology.

    Example: measure des-dovekie desi-dr2 planck-early -o mine.ecsv. Then calc and the other
    commands take it as -c mine.ecsv.
    """
    check_suffix(args)
    fit = measure(data.probes(args), Ok0=args.Ok0, z_eq=args.z_eq, prior=args.prior)
    save(fit, fit.to_cosmology(args.H0, name=name_for(fit, args)), args)


def run_datasets(args: Arguments) -> None:
    """List the published data sets, with their citations."""
    if args.download is not None:
        datasets.download(args.download)
    table = datasets.available()
    name, probe = (max(map(len, table[k])) + 2 for k in ("name", "probe"))
    print(f"{'name':{name}}{'probe':{probe}}at hand")
    for row in table:
        print(f"{row['name']:{name}}{row['probe']:{probe}}{row['at_hand']}")
        print(textwrap.indent(textwrap.fill(row["citation"], 75), "    "))
