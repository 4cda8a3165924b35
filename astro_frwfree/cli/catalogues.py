"""Add columns to a user's catalogue, for the commands calc and lens."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence

import astropy.units as u

from .._progress import progress
from ..cosmology import DataDrivenFLRW
from ..cosmology.display import described
from ..tables import adding_columns
from ..tables.columns import Columns
from ..tables.output import write_bytes, write_table
from . import outputs
from .options import Arguments

_STATISTIC = r"(_median|_std|_(?:low|high)_[0-9.]+)?(?: ?\[[^\]]*\])?"


def column_names(quantity: str, levels: Sequence[float]) -> list[str]:
    """The names of the columns that `Band.columns` gives a quantity."""
    ends = (f"_{end}_{100 * p:g}" for p in levels for end in ("low", "high"))
    return [quantity + end for end in ("", "_median", "_std", *ends)]


def earlier_columns(table: Columns, quantities: Collection[str]) -> list[int]:
    """The indices of the columns that an earlier run of a command wrote.

    They are told from a quantity that the user measured by the median and std beside them.
    """
    pattern = re.compile(rf"({'|'.join(quantities)}){_STATISTIC}")
    matches = enumerate(map(pattern.fullmatch, table.names))
    parts = {i: match.groups() for i, match in matches if match}
    written = {
        name
        for i, (name, _) in parts.items()
        if [parts.get(i + j) for j in range(3)]
        == [(name, None), (name, "_median"), (name, "_std")]
    }
    return [i for i, (name, _) in parts.items() if name in written]


def own_names(table: Columns, earlier: Collection[int]) -> list[str]:
    """The names of the user's own columns, without any unit in square brackets."""
    names = (name for i, name in enumerate(table.names) if i not in earlier)
    return [re.sub(r" ?\[[^\]]*\]$", "", name) for name in names]


def check_earlier(table: Columns, earlier: Sequence[int], overwrite: bool) -> None:
    """Refuse to replace the columns of an earlier run, unless that was asked for."""
    if earlier and not overwrite:
        name = table.names[earlier[0]].partition("[")[0].strip()
        raise ValueError(
            f"{taken(name)}: --overwrite replaces the columns of an earlier run"
        )


def taken(name: str) -> str:
    """Say that a new column cannot have this name."""
    return f"the catalogue has a column {name!r} already"


def extend(
    cosmo: DataDrivenFLRW,
    table: Columns,
    dropped: Collection[int],
    compute: Callable[[], Mapping[str, u.Quantity]],
    brief: Mapping[str, outputs.Format],
    args: Arguments,
) -> None:
    """Write a catalogue with the columns that `compute` gives, or else print it.

    `brief` has the formats of the new columns that are printed. Whatever would keep the
    catalogue from being written is refused before they are computed.
    """
    if args.output is None:
        shown, added = adding_columns.without(table, dropped), compute()
        print(described(cosmo))
        for name in brief:
            shown[name] = added[name]
        outputs.show(shown, brief)
        return
    write, added = adding_columns.writer(table, dropped, args.output), compute()
    about = {"cosmology": described(cosmo)} | outputs.provenance(args)
    if write is None:
        own = adding_columns.without(table, dropped)
        own.add_columns([*added.values()], names=[*added], copy=False)
        own.meta.update(about)
        write_table(own, args.output, overwrite=args.overwrite)
    else:
        with progress(len(table)) as done:
            write_bytes(write(added, about, done), args.output, args.overwrite)
    print(f"{described(cosmo)}\nwrote {args.output}")
