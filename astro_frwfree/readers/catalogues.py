"""The redshifts in a catalogue of galaxies or of lenses, whose other columns are only copied."""

import re
from collections.abc import Mapping
from typing import NamedTuple

import astropy.units as u
import numpy as np
from numpy.typing import NDArray

from .._checks import SPEED_UNIT
from .._typing import Array, Path
from ..cosmology.formulas import SPEED_OF_LIGHT
from ..errors import DataError, DataWarning, warn
from ..tables.columns import Columns
from ..tables.names import key
from .column_names import HELIOCENTRIC, NO_REDSHIFT, REDSHIFT, Z_LENS, Z_SOURCE
from .reader import Column, Named, Reader, read_table
from .redshift_columns import mistaken_role

#: For each reason why a row may be of no use, the rows to which it applies.
Causes = dict[str, NDArray[np.bool_]]

LENS_REDSHIFTS = {
    "z_lens": Column(Z_LENS, errors="z_lens_err", above=0, missing=NO_REDSHIFT),
    "z_source": Column(Z_SOURCE, errors="z_source_err", above=0, missing=NO_REDSHIFT),
}
_PHOTOMETRIC = ("zphot", "photoz", "zph", "zphoto")
_GALAXIES = {
    "z": Column(
        (*REDSHIFT, "zbest", "specz", "zsp", *_PHOTOMETRIC, *HELIOCENTRIC),
        errors="z_err",
        missing=NO_REDSHIFT,
    ),
    "cz": Column(
        ("czcmb", "vcmb", "cz"), SPEED_UNIT, "cz_err", missing=(99999, 999999)
    ),
}
_GALAXY_ROLES = [
    role + end for role in _GALAXIES for end in ("", "_err", "_err_plus", "_err_minus")
]
_SPREADS = re.compile(
    r"(e|d|sig|sigma)c?z(phot|spec|best)?"
    r"|(photo|spec|c)?z(phot|spec|best|p|s)?[ul]?(err|sig|unc|std|68|16|84|lo|hi|min|max)\w*"
)
_FASTEST = 30  # a median above this is no redshift, and one below is no cz in km/s


def redshifts(reader: Reader, role: str, causes: Causes) -> Array:
    """Read a role's redshifts or velocities, and add the rows that have none to the `causes`."""
    table, index, own = reader.table, reader.roles[role], reader.declared[role]
    reader.numbers(role, np.arange(0))  # which checks its name, unit and shape
    values = table.floats(index) * table.conversion(index, own.unit)
    causes[f"with no {role}"] = table.missing(index, own.missing)
    causes[f"whose {role} is no positive number"] = ~(
        np.isfinite(values) & (values > 0)
    )
    return values


def usable_rows(table: Columns, causes: Causes, lacking: str) -> NDArray[np.bool_]:
    """The rows to which none of the `causes` applies. One warning counts all the others."""
    usable, counts = np.ones(len(table), bool), []
    for cause, rows in causes.items():
        if (own := np.flatnonzero(rows & usable)).size:
            counts.append(f"{own.size} {cause} ({table.places(own)})")
        usable &= ~rows
    if not usable.any():
        raise DataError(f"{table.source} has no usable row: {'; '.join(counts)}")
    if counts:
        warn(
            f"{table.source}: {np.sum(~usable)} of {len(table)} rows get no {lacking}: "
            + "; ".join(counts),
            DataWarning,
        )
    return usable


class Lenses(NamedTuple):
    """A catalogue of lenses."""

    table: Columns
    roles: dict[str, int]
    #: A row of lens redshifts and one of source redshifts, with NaN where they are of no use.
    pairs: Array


def read_lens_catalogue(path: Path, named: Named) -> Lenses:
    """Read the redshifts of a catalogue of lenses."""
    if unknown := set(named) - set(LENS_REDSHIFTS):
        raise DataError(
            f"a lens catalogue has the roles z_lens and z_source, not {unknown.pop()}"
        )
    table, causes = read_table(path, named.values()), Causes()
    reader = Reader(table, LENS_REDSHIFTS, named)
    roles = {name: reader.need(name) for name in LENS_REDSHIFTS}
    reader.check_roles()
    pairs = np.array([redshifts(reader, name, causes) for name in roles])
    causes["whose source is not behind the lens"] = pairs[1] <= pairs[0]
    usable = usable_rows(table, causes, "distances")
    return Lenses(table, roles, np.where(usable, pairs, np.nan))


class Galaxies(NamedTuple):
    """A catalogue of objects with one redshift each."""

    table: Columns
    roles: dict[str, int]
    #: NaN where a row has none.
    z: Array
    #: The errors of `z`, under the keywords of `confidence.band`. NaN where a row has none.
    errors: dict[str, Array]


def read_galaxies(path: Path, named: Named) -> Galaxies:
    """Read the redshifts or the velocities of a catalogue, with any errors."""
    if unknown := set(named) - {*_GALAXY_ROLES, "unused"}:
        raise DataError(
            f"a catalogue has the roles {', '.join(_GALAXY_ROLES)} and unused, not {unknown.pop()}"
        )
    names = [name for column in _GALAXIES.values() for name in column.names]
    table = read_table(path, [*names, *named.values()])
    reader, causes = Reader(table, _GALAXIES, named), Causes()
    role = _chosen(reader)
    if idle := {name for name in reader.named if name.partition("_")[0] != role}:
        raise DataError(
            f"{table.source}: {idle.pop()} is named, but its {role} is used"
        )
    factor = 1 / SPEED_OF_LIGHT if role == "cz" else 1.0
    values = redshifts(reader, role, causes)
    _check_size(reader, role, values[~np.any([*causes.values()], axis=0)])
    errors = {k: factor * v for k, v in _errors(reader, role).items()}
    no_value = np.any([*causes.values()], axis=0)
    lacking = "values"
    if errors and (no_error := np.isnan(sum(errors.values())) & ~no_value).any():
        causes[f"with no error of {role}, which keep their values"] = no_error
        lacking = "values or no errors"
    reader.check_roles()
    usable_rows(table, causes, lacking)
    return Galaxies(
        table, reader.roles, np.where(no_value, np.nan, factor * values), errors
    )


def _candidates(reader: Reader) -> list[int]:
    """The columns whose names say that they hold redshifts or velocities."""
    known = {name for column in _GALAXIES.values() for name in column.names}
    names = enumerate(reader.table.names)
    return [
        i
        for i, name in names
        if key(name) in known and (reader.may_use(i) or i in reader.roles.values())
    ]


def _chosen(reader: Reader) -> str:
    """Give the role "z" or "cz" to a column, and return that role."""
    if named := reader.named & _GALAXIES.keys():
        return min(named, key=len)
    table = reader.table
    role = next((role for role in _GALAXIES if reader.find(role) is not None), None)
    if role is None:
        raise DataError(
            f"{table.source} has no column of redshifts that is known by its name; "
            f"{table.listing()}. Name it, as in --column z=NAME or --column cz=NAME"
        )
    index = reader.roles[role]
    if others := [table.names[i] for i in _candidates(reader) if i != index]:
        warn(
            f"{table.source}: {table.names[index]!r} is used, and not {others[0]!r}. Name the "
            "one that you mean, as in --column z=NAME",
            DataWarning,
        )
    if SPEED_UNIT.is_equivalent(table.unit(index) or u.one):
        reader.roles = {"cz": reader.roles.pop(role), **reader.roles}
        return "cz"
    return role


def _check_size(reader: Reader, role: str, values: Array) -> None:
    """Refuse velocities that are taken for redshifts, and the reverse.

    This is stricter than for a table of measurements, which may hold the CMB's redshift.
    """
    if values.size and ((median := np.median(values)) > _FASTEST) == (role == "z"):
        if role == "z" and role in reader.named and median < 2000:
            return  # the user's word, as for a table of the early universe
        meant = "cz" if role == "z" else "z"
        raise mistaken_role(reader.table, reader.roles[role], values, meant)


def _errors(reader: Reader, role: str) -> Mapping[str, Array]:
    """Read a role's errors, with NaN for a placeholder. Warn if others may be meant as those."""
    table, own = reader.table, reader.declared[role]
    # Beside another redshift, a plain "z_err" may be that one's.
    columns = reader.find_errors(role, [role] if len(_candidates(reader)) < 2 else [])
    found = {}
    for name, index in columns.items():
        reader.errors(role, np.arange(0))  # which checks their names and units
        values = table.floats(index)
        if name.endswith("_minus") and not np.any(values > 0):  # as papers print it
            values = np.where(table.missing(index), np.nan, -values)
        is_known = (
            np.isfinite(values) & (values >= 0) & ~table.missing(index, own.missing)
        )
        if table.unit(index) == u.percent:
            of = reader.roles[role]
            values = values * table.floats(of) * table.conversion(of, own.unit) / 100
        else:
            values = values * table.conversion(index, own.unit)
        found["z" + name.removeprefix(role)] = np.where(is_known, values, np.nan)
    unused = (name for i, name in enumerate(table.names) if reader.may_use(i))
    if not found and (
        suspect := next((k for k in unused if _SPREADS.fullmatch(key(k))), None)
    ):
        warn(
            f"{table.source}: the redshifts are taken as exact, though {suspect!r} may hold their "
            f"errors or bounds. Name errors as --column {role}_err=NAME, or {role}_err_plus and "
            f"{role}_err_minus, or pass it over with --column unused={suspect}",
            DataWarning,
        )
    return found
