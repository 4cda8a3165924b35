"""Tell from a table's columns which kind of measurement it holds."""

from collections.abc import Mapping

from ..tables.columns import Columns
from . import lens_tables, observation_tables, supernova_columns
from .column_names import BAO, QUANTITIES

#: The roles that a user can give to the columns of each kind.
ROLES = {
    "supernovae": supernova_columns.ROLES,
    "observations": ("z", "err", *QUANTITIES),
    "lenses": lens_tables.ROLES,
    "BAO": tuple(f"bao_{role}" for role in BAO),
}


def kind_of(table: Columns, named: Mapping[str, str]) -> str:
    """What the user named counts first, as far as the table has those columns."""
    own = {
        role for role, name in named.items() if name in table.names or name.isdecimal()
    }
    if supernova_columns.holds_bao(table):
        return "BAO"
    if "z_lens" in own or table.find(lens_tables.KEYS["z_source"]) is not None:
        return "lenses"
    if own & set(QUANTITIES):
        return "observations"
    if (
        "mag" in own
        or supernova_columns.holds_magnitudes(table)
        or not observation_tables.quantities(table)
    ):
        return "supernovae"
    return "observations"
