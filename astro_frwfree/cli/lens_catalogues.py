"""The command lens: the distances of one lens, or of a whole catalogue."""

import re
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

import astropy.units as u
import numpy as np
from astropy.table import Table
from astropy.utils.console import ProgressBar

from .. import _checks, confidence
from .._typing import Array
from ..confidence.bands import LEVELS, Band
from ..cosmology import DataDrivenFLRW
from ..probes.lens_tables import Catalogue, read_catalogue
from ..tables import adding_columns
from ..tables.cells import NUMBER
from ..tables.columns import Columns
from ..tables.output import write_bytes
from ..tables.writers import CHUNK, Progress
from . import data, inputs, outputs
from .options import Arguments, Command, Commands

#: Each quantity's method, and which of the two redshifts it takes.
_QUANTITIES = {
    "D": ("lensing_distance_ratio", slice(2)),
    "D_dt": ("time_delay_distance", slice(2)),
    "D_l": ("angular_diameter_distance", slice(1)),
    "D_s": ("angular_diameter_distance", slice(1, 2)),
    "D_ls": ("angular_diameter_distance", slice(2)),
}
_OURS = re.compile(
    rf"({'|'.join(_QUANTITIES)})(_median|_std|_(?:low|high)_[0-9.]+)?(?: ?\[Mpc\])?"
)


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
    command.output("a table to write, which may be the catalogue itself")


def _bands(cosmo: DataDrivenFLRW, pairs: Array, args: Arguments) -> dict[str, Band]:
    """For a row of lens redshifts and a row of source redshifts."""
    options = inputs.band_options(args)
    options["levels"] = LEVELS if args.levels is None else args.levels
    return {
        name: confidence.band(cosmo, method, *pairs[which], **options)
        for name, (method, which) in _QUANTITIES.items()
        if name in (args.quantities or _QUANTITIES)
    }


def run_lens(args: Arguments) -> None:
    """Print the distances of a lens, or add them to a catalogue.

    D is the lensing distance ratio, and D_dt the time-delay distance.
    """
    cosmo = inputs.reconstruction(args)
    if (args.source is None) == bool(NUMBER.fullmatch(args.lens)):
        raise ValueError(
            "give the redshifts of a lens and its source, or one catalogue"
        )
    if args.source is None:
        _extend(cosmo, read_catalogue(args.lens, data.columns(args)), args)
        return
    if args.column:
        raise ValueError("--column needs a catalogue")
    pair = np.array([[float(args.lens)], [args.source]])
    _checks.lens_redshifts(*pair)
    bands = _bands(cosmo, pair, args)
    own = {"z_lens": pair[0], "z_source": pair[1]}
    outputs.show_bands(cosmo, bands)
    outputs.save(
        Table(own | outputs.columns(bands), meta={"cosmology": str(cosmo)}), args
    )


def _extend(cosmo: DataDrivenFLRW, catalogue: Catalogue, args: Arguments) -> None:
    table, rows = catalogue.table, np.flatnonzero(catalogue.usable)
    args.used[table.source] = table.described(catalogue.role)
    pairs = np.array([catalogue.z_lens, catalogue.z_source])
    # The farthest lens and source raise every warning, so the others need not repeat them.
    farthest = pairs[:, rows[pairs[:, rows].argmax(axis=1)]]
    names = list(outputs.columns(_bands(cosmo, farthest, args)))
    dropped = _replaced(table, names, args.overwrite)
    if args.output is None:
        shown = adding_columns.without(table, dropped)
    else:
        write = adding_columns.writer(table, dropped, args.output)

    added = {
        name: u.Quantity(np.full(len(table), np.nan), u.Mpc, copy=False)
        for name in names
    }
    with _progress(len(rows) + len(table) * bool(args.output)) as done:
        for some in np.split(rows, range(CHUNK, len(rows), CHUNK)):
            with warnings.catch_warnings(action="ignore"):
                bands = _bands(cosmo, pairs[:, some], args)
            for name, values in outputs.columns(bands).items():
                added[name][some] = values
            done(len(some))
        if args.output is not None:
            write_bytes(write(added, str(cosmo), done), args.output, args.overwrite)
    print(cosmo)
    if args.output is not None:
        print(f"wrote {args.output}")
        return
    level = [
        f"_{end}_{100 * p:g}"
        for p in (LEVELS if args.levels is None else args.levels)[:1]
        for end in ("low", "high")
    ]
    brief = [q + end for q in args.quantities or ("D", "D_dt") for end in ("", *level)]
    for name in brief:
        shown[name] = added[name]
    outputs.show(shown, dict.fromkeys(brief, ".1f"))


def _replaced(table: Columns, names: list[str], overwrite: bool) -> list[int]:
    """The columns of an earlier run. A distance that the user measured is never one."""
    found = {
        i: match
        for i, name in enumerate(table.names)
        if (match := _OURS.fullmatch(name))
    }
    parts = {i: match.groups() for i, match in found.items()}
    written = {
        name
        for i, (name, _) in parts.items()
        if [parts.get(i + j) for j in range(3)]
        == [(name, None), (name, "_median"), (name, "_std")]
    }
    ours = [i for i, (name, _) in parts.items() if name in written]
    for i, match in found.items():
        if i in ours and not overwrite:
            advice = "--overwrite replaces the columns of an earlier run"
        elif i not in ours and match[1] + (match[2] or "") in names:
            advice = "rename it, or leave it out with --quantities"
        else:
            continue
        name = match[1] + (match[2] or "")
        raise ValueError(f"the catalogue has a column {name!r} already: {advice}")
    return ours


@contextmanager
def _progress(total: int) -> Iterator[Progress]:
    """A bar for long work, which astropy draws only on a terminal."""
    if total <= 2 * CHUNK:
        yield lambda _: None
        return
    count = 0
    with ProgressBar(total, file=sys.stderr) as bar:

        def done(n: int) -> None:
            nonlocal count
            bar.update(count := count + n)

        yield done
