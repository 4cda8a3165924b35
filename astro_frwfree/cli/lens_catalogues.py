"""The command lens: the distances of one lens, or of a whole catalogue."""

import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
from astropy.table import Table

from .. import _checks, confidence
from .._typing import Array
from ..confidence.bands import LEVELS, Band
from ..cosmology import DataDrivenFLRW
from ..cosmology.display import described
from ..readers.catalogues import Lenses, read_lens_catalogue
from ..tables.cells import NUMBER
from . import catalogues, data, inputs, outputs
from .options import Arguments, Command, Commands

#: Each quantity's method, and which of the two redshifts it takes.
_QUANTITIES = {
    "D": ("lensing_distance_ratio", slice(2)),
    "D_dt": ("time_delay_distance", slice(2)),
    "D_l": ("angular_diameter_distance", slice(1)),
    "D_s": ("angular_diameter_distance", slice(1, 2)),
    "D_ls": ("angular_diameter_distance", slice(2)),
}


def add_commands(commands: Commands) -> None:
    """Add the command to the program."""
    command = Command(commands, run_lens)
    command.flag("lens Z_LENS", "the lens redshift, or a catalogue")
    command.flag("source Z_SOURCE", "the source redshift", float, nargs="?")
    command.columns("z_lens or z_source")
    command.flag(
        "--quantities", "the distances (default: all)", list(_QUANTITIES), nargs="+"
    )
    text = "the intervals' probabilities, or none (default: 0.68 0.95 0.99)"
    command.flag("--levels P", text, float, nargs="*")
    command.bands()
    text = "for a catalogue of over 20,000 lenses, do not interpolate the errors"
    command.flag("--exact", text, bool)
    command.output("a table to write, which may be the catalogue itself")


def _bands(
    cosmo: DataDrivenFLRW, pairs: Array, args: Arguments
) -> Iterator[tuple[str, Band]]:
    """Each quantity's name and band. `pairs` has a row of z_lens and a row of z_source."""
    options = inputs.band_options(args) | {"exact": args.exact}
    options["levels"] = LEVELS if args.levels is None else args.levels
    for name, (method, which) in _QUANTITIES.items():
        if name in (args.quantities or _QUANTITIES):
            yield name, confidence.band(cosmo, method, *pairs[which], **options)


def run_lens(args: Arguments) -> None:
    """Print the distances of a lens, or add them to a catalogue.

    D_l, D_s and D_ls are the angular diameter distances to the lens, to the source, and
    between them. D is D_l D_s / D_ls, and D_dt is the time-delay distance, (1 + z_lens) D.
    """
    cosmo = inputs.reconstruction(args)
    if (args.source is None) == bool(NUMBER.fullmatch(args.lens)):
        raise ValueError(
            "give the redshifts of a lens and its source, or one catalogue"
        )
    if args.source is None:
        _extend(cosmo, read_lens_catalogue(args.lens, data.columns(args)), args)
        return
    if args.column:
        raise ValueError("--column needs a catalogue")
    pair = np.array([[float(args.lens)], [args.source]])
    _checks.lens_redshifts(*pair)
    bands = dict(_bands(cosmo, pair, args))
    own = {"z_lens": pair[0], "z_source": pair[1]}
    outputs.show_bands(cosmo, bands)
    outputs.save(
        Table(own | outputs.columns(bands), meta={"cosmology": described(cosmo)}), args
    )


def _extend(cosmo: DataDrivenFLRW, catalogue: Lenses, args: Arguments) -> None:
    table, roles, pairs = catalogue
    args.used[table.source] = table.described(roles)
    # The farthest lens and source raise every warning, so the others need not repeat them.
    farthest = pairs[:, np.nanargmax(pairs, axis=1)]
    names = outputs.columns(dict(_bands(cosmo, farthest, args)))
    earlier = catalogues.earlier_columns(table, _QUANTITIES)
    catalogues.check_earlier(table, earlier, args.overwrite)
    if clashes := [k for k in catalogues.own_names(table, earlier) if k in names]:
        cause = catalogues.taken(clashes[0])
        raise ValueError(f"{cause}: rename it, or leave it out with --quantities")

    def compute() -> dict[str, Any]:
        added = {}
        with warnings.catch_warnings(action="ignore"):
            for quantity, band in _bands(cosmo, pairs, args):
                added.update(band.columns(quantity))
        return added

    level = (LEVELS if args.levels is None else args.levels)[:1]
    brief = {
        name: ".1f"
        for quantity in args.quantities or ("D", "D_dt")
        for name in catalogues.column_names(quantity, level)
        if not name.endswith(("_median", "_std"))
    }
    catalogues.extend(cosmo, table, earlier, compute, brief, args)
