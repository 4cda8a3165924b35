"""Tables of lenses."""

import pathlib
import re
from collections.abc import Mapping
from typing import Any, NamedTuple

import astropy.units as u
import numpy as np
from numpy.typing import NDArray

from .._typing import Array, Path
from ..errors import DataError, DataWarning, warn
from ..tables.columns import Columns
from ..tables.names import key
from .column_names import DDT, LENS_NAME, NO_REDSHIFT, Z_LENS, Z_SOURCE, own_error_keys
from .reader import read_table

Named = Mapping[str, str | int]


def _sided(*words: str) -> tuple[str, ...]:
    stems = ("ddterr", "ddterror", "ddtsigma", "err", "error")
    return (
        *(stem + word for word in words for stem in stems),
        "ddt" + words[0],
        words[0],
    )


KEYS = {
    "z_lens": Z_LENS,
    "z_source": Z_SOURCE,
    "ddt": DDT,
    "err": (*own_error_keys(DDT), "ddtstd", "err", "error", "uncertainty", "sigma"),
    "err_plus": _sided("plus", "high", "hi", "up", "upper"),
    "err_minus": _sided("minus", "low", "lo", "down", "lower"),
    "samples": ("samples", "ddtsamples"),
    "name": LENS_NAME,
}
ROLES = (*KEYS, "chain_ddt", "chain_weight")
_WEIGHT = re.compile("(log10|log|ln)?(?:w|wts?|wgts?|weights?|mult|multiplicity)")
_LIKE_A_WEIGHT = re.compile("weight|wgt|^wt|wt$|mult|count|importance|^prob|^freq")


def _open(path: Path, named: Named) -> tuple[Columns, dict[str, int]]:
    """A table, with the columns of its redshifts and those that the user named."""
    table = read_table(path, named.values())
    role = {k: table.named(name) for k, name in named.items() if k in KEYS}
    redshifts = ("z_lens", "z_source")
    role = {
        k: role[k] if k in role else table.needed(k, KEYS[k]) for k in redshifts
    } | role
    if len(set(role.values())) < len(role):
        raise DataError(
            f"{table.source}: one column has two roles in {table.described(role)}"
        )
    return table, role


class Catalogue(NamedTuple):
    """A table of lenses, of which some may have no distances."""

    table: Columns
    role: dict[str, int]
    z_lens: Array
    z_source: Array
    usable: NDArray[np.bool_]


def read_catalogue(path: Path, named: Named) -> Catalogue:
    """Read the redshifts of a catalogue, with one warning for all rows that are of no use."""
    if unknown := set(named) - {"z_lens", "z_source"}:
        raise DataError(
            f"a lens catalogue has the roles z_lens and z_source, not {unknown.pop()}"
        )
    table, role = _open(path, named)
    z, causes = [], {}
    for name, index in role.items():
        table.numbers(index, np.arange(0))  # which checks its unit and shape
        z.append(values := table.floats(index) * table.conversion(index, u.one))
        causes[f"with no {name}"] = table.missing(index, NO_REDSHIFT)
        causes[f"whose {name} is no positive number"] = ~(
            np.isfinite(values) & (values > 0)
        )
    causes["whose source is not behind the lens"] = z[1] <= z[0]
    usable, counts = np.ones(len(table), bool), []
    for cause, rows in causes.items():
        if (own := np.flatnonzero(rows & usable)).size:
            counts.append(f"{own.size} {cause} ({table.places(own)})")
        usable &= ~rows
    if not usable.any():
        raise DataError(f"{table.source} has no usable row: {'; '.join(counts)}")
    if counts:
        warn(
            f"{table.source}: {np.sum(~usable)} of {len(table)} rows get no distances: "
            + "; ".join(counts),
            DataWarning,
        )
    return Catalogue(table, role, z[0], z[1], usable)


def read_measurements(
    path: Path, named: Named
) -> tuple[list[dict[str, Any]], dict[str, str]]:
    """The arguments of a `Lens` for each row, and the columns used in each file."""
    if unknown := set(named) - set(ROLES):
        raise DataError(f"columns has no role {unknown.pop()!r}: choose from {ROLES}")
    table, role = _open(path, named)
    values: dict[str, Any] = {
        k: table.numbers(role[k], above=0, also_missing=NO_REDSHIFT)
        for k in ("z_lens", "z_source")
    }
    if (in_front := np.flatnonzero(values["z_source"] <= values["z_lens"])).size:
        raise table.refuse(
            role["z_source"], in_front, "the source must lie behind the lens"
        )
    for name in ("name", *["samples"] * ("ddt" not in role)):
        if name not in role and (index := table.find(KEYS[name])) is not None:
            role[name] = index
    if "name" in role:
        values["name"] = table.texts(role["name"])
    used = {}
    if "samples" in role:
        files = [
            pathlib.Path(path).parent / name for name in table.texts(role["samples"])
        ]
        chains = [read_chain(file, named) for file in files]
        values["samples"], values["weights"], described = zip(*chains, strict=True)
        used = dict(zip(map(str, files), described, strict=True))
    else:
        if "ddt" not in role:
            role["ddt"] = table.needed("ddt", DDT)
        values["ddt"] = table.numbers(role["ddt"], unit=u.Mpc, above=0)
        role |= (errors := _error_roles(table, role))
        for name, index in errors.items():
            # Papers often print the lower error with its sign.
            signed = name == "err_minus" and bool(np.all(table.floats(index) < 0))
            values[name] = table.errors(index, role["ddt"], u.Mpc, negative=signed)
    rows = [{k: column[i] for k, column in values.items()} for i in range(len(table))]
    return rows, {table.source: table.described(role)} | used


def _error_roles(table: Columns, role: Mapping[str, int]) -> dict[str, int]:
    """The column of the distances' errors, or the two of their upper and lower ones."""
    sides = ("err_plus", "err_minus")
    if "err" in role:
        if role.keys() & sides:
            raise DataError(
                "name the column err, or err_plus and err_minus, but not both"
            )
        return {"err": role["err"]}
    own = key(table.names[role["ddt"]])
    if not role.keys() & sides:
        if attached := table.attached_errors(role["ddt"]):
            return (
                {"err": attached[0]}
                if len({*attached}) == 1
                else dict(zip(sides, attached, strict=True))
            )
        viziers = {
            n[0]: i
            for i, n in enumerate(table.names)
            if n[1:2] == "_" and key(n) == f"e{own}"
        }
        if viziers.keys() == {"E", "e"}:
            return {"err_plus": viziers["E"], "err_minus": viziers["e"]}
    if any(side in role or table.find(KEYS[side]) is not None for side in sides):
        return {k: role[k] if k in role else table.needed(k, KEYS[k]) for k in sides}
    index = table.needed("err", (*own_error_keys([own]), *KEYS["err"]))
    if key(table.names[index]) == "sigma" and table.unit(index) is None:
        warn(
            f"{table.source}: {table.names[index]!r} is taken for the error of the distance, "
            "though it may be a velocity dispersion. Name the column err to be sure",
            DataWarning,
        )
    return {"err": index}


def read_chain(path: pathlib.Path, named: Named) -> tuple[Array, Array | None, str]:
    """Posterior samples of a time-delay distance, any weights, and the columns used."""
    own = {k[6:]: name for k, name in named.items() if k.startswith("chain_")}
    table = read_table(path, own.values())
    role = {k: table.named(name) for k, name in own.items()}
    if "ddt" not in role:
        role["ddt"] = (
            0 if len(table.names) == 1 else table.needed("chain_ddt", (*DDT, "dt"))
        )
    if "weight" not in role and len(table.names) > 1:
        role |= _weight_role(table)
    samples = table.numbers(role["ddt"], unit=u.Mpc, above=0)
    weights = _weights(table, role["weight"]) if "weight" in role else None
    return samples, weights, table.described(role)


def _weight_role(table: Columns) -> dict[str, int]:
    """The one column that holds weights. Any other that might is named in a warning."""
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
    """The name says whether they are logarithms."""
    found = re.match("log10|log|ln", key(table.names[index]))
    log = found and found[0]
    if log is None:
        return table.numbers(index, above=-np.finfo(float).tiny)
    logs = table.floats(index)  # where -999 is no placeholder, and -inf a weight of 0
    if (bad := ~(logs < np.inf)).any():
        raise table.refuse(index, np.flatnonzero(bad), "it is no logarithm of a weight")
    return np.asarray((10 if log == "log10" else np.e) ** (logs - logs.max()))
