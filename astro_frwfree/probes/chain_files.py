"""Read the files of posterior samples that the rows of a table name."""

import pathlib
import re
from collections.abc import Iterator, Mapping

import numpy as np

from .._typing import Array
from ..errors import DataError, DataWarning, warn
from ..tables.columns import Columns
from ..tables.names import key
from .reader import Column, Named, Reader, read_table

_WEIGHT = re.compile("(log10|log|ln)?(?:w|wts?|wgts?|weights?|mult|multiplicity)")
_LIKE_A_WEIGHT = re.compile("weight|wgt|^wt|wt$|mult|count|importance|^prob|^freq")


def tables(table: Columns, index: int, named: Named) -> Iterator[Columns]:
    """Read the file that each row of a column names. Paths are relative to the table's own."""
    names = [v for role, v in named.items() if role.startswith("chain_")]
    for name in table.texts(index):
        yield read_table(pathlib.Path(table.source).parent / name, names)


def read_chain(
    table: Columns, role: str, column: Column, named: Mapping[str, str | int]
) -> tuple[Array, Array | None, str]:
    """Read posterior samples. Returns them, any weights, and a note of the columns used.

    The user can choose those columns with the roles ``chain_<role>`` and ``chain_weight``.
    """
    own = {k: v for k, v in named.items() if k in (f"chain_{role}", "chain_weight")}
    declared = {f"chain_{role}": column, "chain_weight": Column(())}
    reader = Reader(table, declared, own)
    if len(table.names) == 1:
        reader.roles.setdefault(f"chain_{role}", 0)
    samples = reader.numbers(f"chain_{role}")
    roles = {k.removeprefix("chain_"): index for k, index in reader.roles.items()}
    if "weight" not in roles and len(table.names) > 1:
        roles |= _weight_role(table)
    weights = _weights(table, roles["weight"]) if "weight" in roles else None
    return samples, weights, table.described(roles)


def _weight_role(table: Columns) -> dict[str, int]:
    """Find the column of weights, and warn of any other column that may hold weights."""
    if not table.has_header:
        warn(
            f"{table.source} has no header, and its other columns are not used. If one holds "
            "weights, give its number as the column chain_weight",
            DataWarning,
        )
    forms = {i: _WEIGHT.fullmatch(key(name)) for i, name in enumerate(table.names)}
    known = {i: form[1] for i, form in forms.items() if form}
    # "w" is also dark energy's equation of state, which is negative.
    known = {
        i: log
        for i, log in known.items()
        if key(table.names[i]) != "w" or not np.median(table.floats(i)) < 0
    }
    if len(known) > 1:
        raise DataError(
            f"{table.source} has the columns {[table.names[i] for i in known]}, each of "
            "which may hold the weights: keep one"
        )
    if doubtful := [
        name
        for i, name in enumerate(table.names)
        if i not in known and (forms[i] or _LIKE_A_WEIGHT.search(key(name)))
    ]:
        warn(
            f"{table.source}: {doubtful} may hold weights, and is not used. If it does, call "
            "it 'weight', or 'log_weight'",
            DataWarning,
        )
    return {"weight": next(iter(known))} if known else {}


def _weights(table: Columns, index: int) -> Array:
    """Read a column of weights. If its name says that they are logarithms, undo that."""
    found = re.match("log10|log|ln", key(table.names[index]))
    log = found and found[0]
    if log is None:
        return table.numbers(index, above=-np.finfo(float).tiny)
    logs = table.floats(index)  # where -999 is no placeholder, and -inf a weight of 0
    if (bad := ~(logs < np.inf)).any():
        raise table.refuse(index, np.flatnonzero(bad), "it is no logarithm of a weight")
    return np.asarray((10 if log == "log10" else np.e) ** (logs - logs.max()))
