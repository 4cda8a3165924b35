"""Decide which columns of a supernova table hold what."""

import re
from collections.abc import Mapping

import astropy.units as u
import numpy as np

from ..errors import DataError, DataWarning, warn
from ..tables.columns import Columns
from ..tables.names import key
from . import calibrators
from .column_names import (
    BAO,
    HELIOCENTRIC,
    MAGNITUDE,
    MODULUS,
    NAME,
    PEAK,
    REDSHIFT,
    error_keys,
)

ROLES = ("z", "z_hel", "mag", "mag_err", "mag_var", "name", *calibrators.KEYS)

_LIGHT_CURVE = ("x1", "c", "color", "colour", "stretch")
_COSMOMC = ("name", "zcmb", "zhel", "dz", "mb", "dmb", "x1", "dx1", "color")


def holds_magnitudes(table: Columns) -> bool:
    """Whether a table has a column that is known to hold them."""
    index = table.find(MAGNITUDE)
    return index is not None and not u.Mpc.is_equivalent(table.unit(index) or u.mag)


def assign(table: Columns, named: Mapping[str, str | int]) -> dict[str, int]:
    """The column for each role that the table fills. What the user `named` stands."""
    if unknown := set(named) - set(ROLES):
        raise DataError(f"columns has no role {unknown.pop()!r}: choose from {ROLES}")
    if holds_bao(table):
        raise DataError(
            f"{table.source} is a table of BAO, not of supernovae: give it with its "
            "matrix to BAOSample.read, or to --bao"
        )
    roles = {role: table.named(name) for role, name in named.items()}
    if not table.has_header and not roles:
        _name_by_position(table)

    def fill(role: str, keys: tuple[str, ...]) -> None:
        if role not in roles and (index := table.find(keys)) is not None:
            roles[role] = index

    fill("z", REDSHIFT)
    fill("z_hel", HELIOCENTRIC)
    fill("mag", MAGNITUDE)
    fill("name", NAME)
    may_be_raw = "mag" not in roles or key(table.names[roles["mag"]]) in PEAK
    if "z" in roles and "mag" not in named and may_be_raw:
        _refuse_light_curves(table)
    for role, what in (("z", "CMB-frame redshifts"), ("mag", "magnitudes or moduli")):
        if role not in roles:
            raise DataError(
                f"{table.source} has no column known to hold {what}; "
                f"{table.listing()}. Name it as the column {role!r}"
            )

    if "mag_err" not in roles and "mag_var" not in roles:
        own = key(table.names[roles["mag"]])
        # An error belongs to its own kind: that of a raw peak is not that of a modulus.
        stems = (own, *(MODULUS if own in MODULUS else PEAK if own in PEAK else ()))
        if (attached := table.attached_error(roles["mag"])) is not None:
            roles["mag_err"] = attached
        fill("mag_err", error_keys(stems))
        if "mag_err" not in roles:
            fill("mag_var", (f"{own}var", "variance", "var"))
    return roles


def holds_bao(table: Columns) -> bool:
    """Whether a column names the kinds of BAO."""
    words = (key(str(column[0])[:20]) for column in table.columns)
    return any(re.fullmatch(r"d[mhv]((over)?r[sd])?", word) for word in words)


def bao_roles(table: Columns, named: Mapping[str, str | int]) -> dict[str, int]:
    """The columns of z, value and kind. Of just three, those without a known name go by order."""
    if unknown := set(named) - set(BAO):
        raise DataError(
            f"columns has no role {unknown.pop()!r}: choose from {tuple(BAO)}"
        )
    found = {
        k: table.named(named[k]) if k in named else table.find(BAO[k]) for k in BAO
    }
    left = [i for i in range(len(table.names)) if i not in found.values()]
    if None in found.values() and len(table.names) != 3:
        raise DataError(
            f"{table.source} has {len(table.names)} columns, where a BAO table has three, "
            f"or names its z, value and kind; {table.listing()}. Name the ones to use"
        )
    return {
        role: left.pop(0) if index is None else index for role, index in found.items()
    }


def _refuse_light_curves(table: Columns) -> None:
    for index, name in enumerate(table.names):
        if key(name) in _LIGHT_CURVE and np.nan_to_num(table.floats(index)).any():
            raise DataError(
                f"{table.source}, column {name!r}: these light-curve parameters are not "
                "yet standardised into distances. Standardise them first, or, if a column "
                "already is, name it as the column 'mag'"
            )


def _name_by_position(table: Columns) -> None:
    """Name the columns ``[name] z [z_hel] mag [mag_err]``, if the values agree."""
    if len(table.names) in (18, 19):
        table.names[: len(_COSMOMC)] = _COSMOMC
        return
    values = [table.floats(i) for i in range(min(len(table.names), 6))]
    finite = [column[np.isfinite(column)] for column in values]
    typical = [
        np.median(column / 2) * 2 if column.size else np.nan for column in finite
    ]

    is_label = 2 * finite[0].size < len(table) or not np.any(finite[0] % 1)
    names = ["name", "z"] if is_label and len(values) > 2 else ["z"]
    z = len(names) - 1
    if len(values) > z + 2 and abs(typical[z + 1] - typical[z]) < 0.005:
        names.append("z_hel")
    mag = len(names)
    names += ["mag", "mag_err"]
    if not (mag < len(values) and typical[z] < 5 < typical[mag] < 60) or (
        # Past the error only Union2's one extra column is safe to pass over.
        len(table.names) > mag + 3 or (mag + 1 < len(values) and typical[mag + 1] > 5)
    ):
        raise DataError(
            f"{table.source} has no header, and its columns do not look like "
            "[name] z [z_hel] mag [mag_err]: give their numbers, counted from 0"
        )
    table.names[: len(names)] = names[: len(table.names)]
    for line in table.preamble:
        words = [key(word) for word in re.split(r"[\s,;]+", line.strip("#% \t"))]
        names_columns = {*REDSHIFT, *HELIOCENTRIC, *MODULUS} & set(words)
        if names_columns or (
            len(words) == len(table.names) and not any(map(str.isdigit, words))
        ):
            warn(
                f"{table.source}: {line.strip()[:60]!r} is not understood as a header, so the "
                f"columns are taken by position as {' '.join(names)}. Give their numbers, "
                "counted from 0, to be sure",
                DataWarning,
            )
            break
