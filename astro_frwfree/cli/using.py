"""Commands that use a cosmology: distances, lens, h0 and report."""

from typing import Any

import numpy as np
from astropy.table import QTable, Table

from .. import confidence, time_delays
from ..confidence.bands import Band
from ..cosmology import DataDrivenFLRW
from ..io.columns import NUMBER
from ..io.lenses import read_catalogue
from ..io.output import filling, write_table
from . import inputs, outputs
from .options import Arguments, Command, Commands

_DISTANCES = {
    "E": "efunc",
    "D_C": "comoving_distance",
    "D_A": "angular_diameter_distance",
    "D_L": "luminosity_distance",
    "mu": "distmod",
}


def add_commands(commands: Commands) -> None:
    """Add these commands to the program."""
    command = Command(commands, run_distances)
    command.flag("z Z", "redshifts", float, nargs="+")
    command.bands()
    command.output()

    command = Command(commands, run_lens)
    command.flag("lens Z_LENS", "the lens redshift, or a catalogue")
    command.flag("source Z_SOURCE", "the source redshift", float, nargs="?")
    command.columns("z_lens or z_source")
    command.bands()
    command.output("a table to write, which may be the catalogue itself")

    command = Command(commands, run_h0)
    command.flag("lenses LENSES", "a table (default: the six of H0LiCOW)", nargs="?")
    command.cosmology(parametric=True)
    ends = {"nargs": 2, "metavar": ("LOW", "HIGH")}
    command.flag("--H0-range", "the flat prior", float, time_delays.H0_RANGE, **ends)
    command.seed(4000)
    command.output()

    command = Command(commands, run_report)
    command.bands(10_000)  # for smooth edges of the 99% bands
    command.output(default="report", folder=True)


def _show_bands(
    cosmo: DataDrivenFLRW, bands: dict[str, Band], z: list[float] | None = None
) -> None:
    """Print a line for each quantity and redshift."""
    print(cosmo)
    rows = []
    for i in range(1 if z is None else len(z)):
        for name, band in bands.items():
            unit = getattr(band.best, "unit", None)
            digits = 1 if unit == "Mpc" and abs(band.best.value[i]) > 100 else 3
            cells = {"best": [band.best], "std": [band.std]}
            cells |= {f"{level:.0%}": [*band.interval(level)] for level in band.levels}
            row = {} if z is None else {"z": f"{z[i]:g}"}
            row["quantity"] = f"{name} [{unit}]" if unit else name
            for title, values in cells.items():
                row[title] = " to ".join(
                    f"{np.asarray(v)[i]:.{digits}f}" for v in values
                )
            rows.append(row)
    outputs.show(QTable(rows), {})


def _add_columns(table: Table, bands: dict[str, Band]) -> Table:
    for prefix, band in bands.items():
        for name, column in band.columns(prefix).items():
            if name in {own.removesuffix(" [Mpc]") for own in table.colnames}:
                raise ValueError(
                    f"the catalogue has a column {name!r} already: rename it"
                )
            table[name] = column
    return table


def run_distances(args: Arguments) -> None:
    """Print E(z) and distances, with their intervals."""
    cosmo = inputs.reconstruction(args)
    bands = {
        name: confidence.band(cosmo, method, args.z, **inputs.band_options(args))
        for name, method in _DISTANCES.items()
        if name != "mu" or 0 not in args.z  # no distance has no modulus
    }
    table = _add_columns(QTable({"z": args.z}, meta={"cosmology": str(cosmo)}), bands)
    _show_bands(cosmo, bands, args.z)
    outputs.save(table, args)


def run_lens(args: Arguments) -> None:
    """Print the distances of a lens, or add them to a catalogue.

    D is the lensing distance ratio, and D_dt the time-delay distance.
    """
    cosmo = inputs.reconstruction(args)
    is_catalogue = args.source is None
    if is_catalogue == bool(NUMBER.fullmatch(args.lens)):
        raise ValueError(
            "give the redshifts of a lens and its source, or one catalogue"
        )
    if is_catalogue:
        catalogue, z_lens, z_source = read_catalogue(args.lens, inputs.columns(args))
        table = catalogue.to_table()
    else:
        z_lens, z_source = np.array([[float(args.lens)], [args.source]])
        table = Table({"z_lens": z_lens, "z_source": z_source})
    calls: dict[str, tuple[Any, ...]] = {
        "D": ("lensing_distance_ratio", z_lens, z_source),  # first: it checks the pair
        "D_dt": ("time_delay_distance", z_lens, z_source),
        "D_l": ("angular_diameter_distance", z_lens),
        "D_s": ("angular_diameter_distance", z_source),
        "D_ls": ("angular_diameter_distance", z_lens, z_source),
    }
    bands = {
        name: confidence.band(cosmo, *call, **inputs.band_options(args))
        for name, call in calls.items()
    }
    own = table.colnames
    table = _add_columns(table, bands)
    table.meta["cosmology"] = str(cosmo)
    if not is_catalogue:
        _show_bands(cosmo, bands)
    elif args.output is not None:
        print(cosmo)
    else:
        added = [n + end for n in ("D", "D_dt") for end in ("", "_low_68", "_high_68")]
        print(cosmo)
        outputs.show(table[own + added], dict.fromkeys(added, ".1f"))
    outputs.save(table, args)


def run_h0(args: Arguments) -> None:
    """Infer H0 from time-delay lenses, each alone and all together.

    A table needs the columns z_lens, z_source, and ddt with ddt_err or with err_plus
    and err_minus, in Mpc; or samples, naming a file of posterior samples.
    """
    cosmo = inputs.cosmology(args.cosmology)
    lenses = (
        time_delays.read_lenses(args.lenses) if args.lenses else time_delays.H0LICOW
    )
    groups = [(one.name or f"lens {i}", [one]) for i, one in enumerate(lenses, start=1)]
    rows = []
    for name, group in groups + ([("all", list(lenses))] if len(groups) > 1 else []):
        posterior = time_delays.infer_H0(
            cosmo, group, H0_range=args.H0_range, n_draws=args.n_draws, rng=args.seed
        )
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


def run_report(args: Arguments) -> None:
    """Write a table and a figure of the expansion rate and distances, with their bands."""
    from .. import figures

    cosmo = inputs.reconstruction(args)
    with filling(args.output, args.overwrite) as folder:
        options = inputs.band_options(args)
        write_table(figures.report_table(cosmo, **options), folder / "report.ecsv")
        figure = figures.report_figure(cosmo, **options)
        figure.savefig(folder / "report.pdf")
        figure.savefig(folder / "report.png", dpi=150)
    print(cosmo)
    print(f"wrote report.ecsv, report.pdf and report.png in {args.output}")
