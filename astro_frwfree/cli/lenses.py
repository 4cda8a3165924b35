"""The commands for lenses: lens and h0."""

import re
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import astropy.units as u
import numpy as np
from astropy.table import QTable, Table
from astropy.utils.console import ProgressBar

from .. import _checks, confidence, time_delays
from .._typing import Array
from ..confidence.bands import LEVELS, Band
from ..cosmology import DataDrivenFLRW
from ..io import catalogues
from ..io.cells import NUMBER
from ..io.columns import Columns
from ..io.lenses import Catalogue, read_catalogue
from ..io.output import write_bytes
from ..io.writers import CHUNK, Progress
from ..time_delays.marginal import Shapes
from . import inputs, outputs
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
    """Add these commands to the program."""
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
        _extend(cosmo, read_catalogue(args.lens, inputs.columns(args)), args)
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
        shown = catalogues.without(table, dropped)
    else:
        write = catalogues.writer(table, dropped, args.output)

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
