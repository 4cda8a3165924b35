"""Tables of lenses."""

import pathlib
import re
from collections.abc import Mapping
from typing import Any

import astropy.units as u
import numpy as np

from .._typing import Array, Path
from ..errors import DataError, DataWarning, warn
from .columns import NO_REDSHIFT, Columns, key
from .tables import read_table

KEYS = {
    "z_lens": ("zlens", "zl", "zd", "zdeflector", "lensredshift"),
    "z_source": ("zsource", "zs", "zsrc", "sourceredshift"),
    "ddt": ("ddt", "ddeltat", "timedelaydistance"),
    "err": ("ddterr", "ddterror", "ddtsigma", "sigmaddt", "err", "error", "sigma"),
    "err_plus": ("errplus", "ddterrplus", "ddtplus", "plus", "errhigh", "errhi"),
    "err_minus": ("errminus", "ddterrminus", "ddtminus", "minus", "errlow", "errlo"),
    "samples": ("samples", "ddtsamples"),
    "name": ("name", "lens", "id"),
}
_WEIGHT = re.compile("(log10|log|ln)?(?:w|wts?|wgts?|weights?|mult|multiplicity)")
_LIKE_A_WEIGHT = re.compile("weight|wgt|^wt|wt$|mult|count|importance|^prob|^freq")


def _column(table: Columns, role: str) -> int:
    if (index := table.find(KEYS[role])) is None:
        raise DataError(f"{table.source} has no column {role!r}; {table.listing()}")
    return index


def read_catalogue(
    path: Path, columns: Mapping[str, str]
) -> tuple[Columns, Array, Array]:
    """A table with its lens and source redshifts, whose `columns` the user may name."""
    if unknown := set(columns) - {"z_lens", "z_source"}:
        raise DataError(
            f"a lens catalogue has the roles z_lens and z_source, not {unknown.pop()}"
        )
    table = read_table(path, {*KEYS["z_lens"], *map(key, columns.values())})
    lens, source = (
        table.named(columns[role]) if role in columns else _column(table, role)
        for role in ("z_lens", "z_source")
    )
    z_lens, z_source = (
        table.numbers(lens, above=0),
        table.numbers(source, above=0, also_missing=NO_REDSHIFT),
    )
    if np.any(in_front := z_source <= z_lens):
        raise table.refuse(
            source, int(in_front.argmax()), "the source must lie behind the lens"
        )
    return table, z_lens, z_source


def read_measurements(path: Path) -> list[dict[str, Any]]:
    """The arguments of a `Lens` for each row."""
    table, z_lens, z_source = read_catalogue(path, {})
    values: dict[str, Any] = {"z_lens": z_lens, "z_source": z_source}
    if (index := table.find(KEYS["name"])) is not None:
        values["name"] = table.texts(index)
    if (index := table.find(KEYS["samples"])) is not None:
        folder = pathlib.Path(path).parent
        chains = [read_chain(folder / name) for name in table.texts(index)]
        values["samples"], values["weights"] = zip(*chains, strict=True)
    else:
        skewed = any(
            table.find(KEYS[role]) is not None for role in ("err_plus", "err_minus")
        )
        own = table.unit(_column(table, "ddt"))
        for role in ("ddt", "err_plus", "err_minus") if skewed else ("ddt", "err"):
            index = _column(table, role)
            if table.unit(index) is None and own not in (None, u.Mpc):
                raise table.refuse(
                    index, 0, f"it needs a unit, since the distance is in {own}"
                )
            # Papers often print the lower error with its sign.
            signed = role == "err_minus" and bool(np.all(table.floats(index) < 0))
            numbers = table.numbers(index, unit=u.Mpc, above=-np.inf if signed else 0)
            values[role] = np.abs(numbers)
    return [
        {role: column[i] for role, column in values.items()} for i in range(len(table))
    ]


def read_chain(path: pathlib.Path) -> tuple[Array, Array | None]:
    """Posterior samples of a time-delay distance, and their weights if they have any."""
    table = read_table(path, (*KEYS["ddt"], "dt"))
    if len(table.names) == 1:
        return table.numbers(0, unit=u.Mpc, above=0), None
    index = table.find((*KEYS["ddt"], "dt"))
    index = _column(table, "ddt") if index is None else index
    return table.numbers(index, unit=u.Mpc, above=0), _weights(table)


def _weights(table: Columns) -> Array | None:
    """The one column that holds weights. Any other that might is named in a warning."""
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
    if not known:
        return None
    ((index, log),) = known.items()
    if log is None:
        return table.numbers(index, above=-np.finfo(float).tiny)
    logs = table.floats(index)  # where -999 is no placeholder, and -inf a weight of 0
    if (bad := ~(logs < np.inf)).any():
        raise table.refuse(index, int(bad.argmax()), "it is no logarithm of a weight")
    return np.asarray((10 if log == "log10" else np.e) ** (logs - logs.max()))
