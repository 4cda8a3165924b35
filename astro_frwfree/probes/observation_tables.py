"""Tables of H(z) or of distances."""

from collections.abc import Mapping
from typing import Any

import astropy.units as u

from .._checks import HUBBLE_UNIT
from .._typing import Path
from ..errors import DataError
from ..tables.columns import Columns
from ..tables.matrices import read_matrix
from ..tables.names import key
from .column_names import NO_REDSHIFT, QUANTITIES, REDSHIFT, error_keys


def quantities(table: Columns) -> dict[str, int]:
    """The columns that hold any of them. "DM" is a modulus, unless its unit is a length."""
    found = {role: table.find(keys) for role, (_, keys) in QUANTITIES.items()}
    if (index := table.find(["dm"])) is not None and u.Mpc.is_equivalent(
        table.unit(index) or u.mag
    ):
        found["D_M"] = index
    return {role: index for role, index in found.items() if index is not None}


def assemble(
    table: Columns, matrix: Path | None, named: Mapping[str, str | int]
) -> tuple[str, Any, dict[str, Any], dict[str, str]]:
    """The method, the redshifts, the keywords of an `Observation`, and its provenance."""
    if unknown := set(named) - {"z", "err", *QUANTITIES}:
        raise DataError(
            f"columns has no role {unknown.pop()!r}: choose from z, err, {', '.join(QUANTITIES)}"
        )
    role = {name: table.named(column) for name, column in named.items()}
    measured = {k: v for k, v in role.items() if k in QUANTITIES} or quantities(table)
    if len(measured) != 1:
        raise DataError(
            f"{table.source} needs exactly one column of {', '.join(QUANTITIES)}; "
            f"{table.listing()}. Name the one to use"
        )
    ((name, index),) = measured.items()
    role[name], unit = index, HUBBLE_UNIT if name == "H" else u.Mpc
    if "z" not in role:
        role["z"] = table.needed("z", REDSHIFT)
    z = table.numbers(role["z"], above=-1e-300, also_missing=NO_REDSHIFT)
    options: dict[str, Any] = {
        "value": table.numbers(index, unit=unit, above=0),
        "name": name,
    }
    about = {"table": table.source}
    if matrix is not None:
        factor = table.conversion(index, unit)
        options["covariance"] = read_matrix(matrix, z).values * factor**2
        about["covariance"] = f"{matrix} is the total, and nothing is added"
    else:
        if "err" not in role and (attached := table.attached_error(index)) is not None:
            role["err"] = attached
        if "err" not in role:
            stems = (key(table.names[index]), *QUANTITIES[name][1])
            role["err"] = table.needed("err", error_keys(stems))
        options["err"] = table.errors(role["err"], index, unit)
    return QUANTITIES[name][0], z, options, about | {"columns": table.described(role)}
