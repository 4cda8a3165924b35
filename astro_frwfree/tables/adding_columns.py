"""Decide how a catalogue is written with more columns, before any work is done."""

import re
from collections.abc import Callable, Collection, Iterable

from astropy.table import Table

from .._progress import Progress
from .._typing import Path
from . import editing
from .columns import Columns
from .editing import Added, Notes
from .output import FORMATS, is_same, table_suffix

#: From the new columns, notes on how they were made and a progress report, to bytes.
Writer = Callable[[Added, Notes, Progress], Iterable[bytes]]

_DELIMITERS = {".csv": ",", ".tsv": "\t"}
# What would be left out of a VOTable that is written again.
_MORE_THAN_A_TABLE = re.compile(
    rb'<(?:INFO name="(?!ID)|GROUP|COOSYS|TIMESYS)|</TABLE>(?s:.*)</TABLE>'
)
_REMARKS = re.compile(rb"(?m)^##|^[^#\s].*\n\s*#")  # of an ECSV file


def without(table: Columns, dropped: Collection[int]) -> Table:
    """Convert the user's table to an astropy table, without the `dropped` columns."""
    own = table.to_table()
    own.remove_columns([own.colnames[i] for i in dropped])
    return own


def writer(table: Columns, dropped: Collection[int], target: Path) -> Writer | None:
    """Choose how to write a catalogue with more columns.

    If the format stays the same, the file is kept byte for byte around the new cells.
    Otherwise only its table is kept, and this returns None.
    """
    data, in_place = table.data, is_same(table.source, target)
    suffix = table_suffix(target)
    if table.layout and (in_place or table.layout.delimiter == _DELIMITERS.get(suffix)):
        guard = suffix in _DELIMITERS
        return lambda added, _, done: editing.in_text(
            data, table, added, dropped, guard, done
        )
    if (
        table.kind == "FITS"
        and (in_place or FORMATS.get(suffix) == "FITS")
        and editing.is_binary_table(data)
    ):
        return lambda added, notes, done: editing.in_fits(
            data, added, dropped, notes, done
        )
    losses = {"ECSV": _REMARKS, "VOTable": _MORE_THAN_A_TABLE}
    if in_place and (table.kind not in losses or losses[table.kind].search(data)):
        raise ValueError(
            f"{target} cannot be written back without losing some of it: give --output "
            "another name"
        )
    return None
