"""The command h0: the Hubble constant from time-delay lenses."""

from typing import Any

from astropy.table import QTable

from .. import time_delays
from ..time_delays.marginal import Shapes
from . import inputs, outputs
from .options import Arguments, Command, Commands


def add_commands(commands: Commands) -> None:
    """Add the command to the program."""
    command = Command(commands, run_h0)
    command.flag("lenses LENSES", "a table (default: the six of H0LiCOW)", nargs="?")
    command.columns(
        "z_lens, z_source, ddt, err, err_plus, err_minus, samples, name, chain_ddt or chain_weight"
    )
    command.cosmology(parametric=True)
    ends = {"nargs": 2, "metavar": ("LOW", "HIGH")}
    command.flag("--H0-range", "the flat prior", float, time_delays.H0_RANGE, **ends)
    command.seed(4000)
    command.output()


def run_h0(args: Arguments) -> None:
    """Infer H0 from time-delay lenses, each alone and all together.

    A table needs the columns z_lens, z_source, and ddt with ddt_err or with err_plus
    and err_minus, in Mpc; or samples, naming a file of posterior samples.
    """
    cosmo = inputs.cosmology(args.cosmology)
    if args.column and not args.lenses:
        raise ValueError("--column needs a table of lenses")
    lenses: Any = (
        inputs.lenses(args, args.lenses, inputs.columns(args))
        if args.lenses
        else time_delays.H0LICOW
    )
    groups = [(one.name or f"lens {i}", [one]) for i, one in enumerate(lenses, start=1)]
    shapes, rows = Shapes(cosmo, args.n_draws, args.seed, lenses), []
    for name, group in groups + ([("all", list(lenses))] if len(groups) > 1 else []):
        posterior = time_delays.posterior(shapes, group, args.H0_range)
        (low, high), H0 = posterior.interval(), posterior.median
        rows.append({"lens": name, "H0": H0, "plus": high - H0, "minus": H0 - low})
    table = QTable(rows, meta={"cosmology": cosmo.name or args.cosmology})
    source = args.lenses or "H0LiCOW (Wong et al. 2020, MNRAS 498, 1420)"
    print(f"{source} in {table.meta['cosmology']}, whose own H0 plays no part")
    for lens in lenses:
        if lens.citation:
            print(f"  {lens.name}: {lens.citation}")
    low, high = args.H0_range
    print(f"medians and 68% intervals, for a flat prior from {low:g} to {high:g}")
    outputs.show(table, ".1f")
    outputs.save(table, args)
