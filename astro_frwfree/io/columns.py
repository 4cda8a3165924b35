"""A table as it stood in its file, able to say where a bad value was."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Self

import astropy.units as u
import numpy as np
from astropy.table import Table
from numpy.typing import NDArray

from .._typing import Array, Path
from ..errors import DataError

NUMBER = re.compile(r"[-+−]?([0-9]+[.,]?[0-9]*|[.,][0-9]+)([eEdD][-+−]?[0-9]+)?")

#: What people and programs write for a missing value.
BLANK = re.compile(r"(?i)[-–—.…?]*|nan|n/?a|#n/a|<na>|null|none|\\nodata")

#: Text that a spreadsheet would run as a formula. Signed numbers and angles are safe.
FORMULA = re.compile(r"'*(?:[=@\t\r]|[-+](?![0-9\s:.,dmseE+-]*$))")

#: Placeholders for a missing value. An error of 99 mag can be real, as in DES.
NINES = (99, 99.9, 99.99, 99.999, 99.9999, 999, 999.9, 999.99, 999.999, 9999, 99999)
NO_REDSHIFT = (9.99, 9.999, 9.9999, *NINES)
_PLACEHOLDERS = tuple(-value for value in (9, 9.9, *NO_REDSHIFT))
_SPELLING = str.maketrans("dD−", "ee-")
_UNIT_IN_NAME = re.compile(r"(?<=\S)\s*[(\[]([^()\[\]]*)[)\]]$")
_UNITS = {str(unit).lower(): unit for unit in (u.mag, u.mmag, u.kpc, u.Mpc, u.Gpc)}


def key(name: str) -> str:
    """A column name without its case, punctuation and bracketed unit."""
    return re.sub(r"[\W_]", "", _UNIT_IN_NAME.sub("", name.strip()).lower())


@dataclass
class Columns:
    """Named columns of text or numbers."""

    source: str
    names: list[str]
    columns: list[Any]
    #: The line that each row stood on, in a text file.
    lines: Sequence[int] | None = None
    has_header: bool = True
    #: The lines above the first row.
    preamble: Sequence[str] = ()
    decimal_comma: bool = False
    meta: dict[str, Any] = field(default_factory=dict)
    #: The matrix that a ``.dataset`` file names beside this table.
    matrix: Path | None = None

    @classmethod
    def from_table(cls, table: Any, source: str = "the table") -> Self:
        """From an astropy table, a DataFrame, or anything else that `Table` takes."""
        if hasattr(table, "iloc") and not isinstance(table, Table):
            table = {str(name): np.asarray(table[name]) for name in table.columns}
        table = Table(table, copy=False)
        if not len(table):
            raise DataError(f"{source} has no rows")
        return cls(
            source, table.colnames, list(table.itercols()), meta=dict(table.meta)
        )

    def __len__(self) -> int:
        return len(self.columns[0])

    def find(self, keys: Iterable[str]) -> int | None:
        """The column with the first of these keys that the table has."""
        own = [key(name) for name in self.names]
        for wanted in keys:
            if own.count(wanted) > 1:
                twins = [n for n, k in zip(self.names, own, strict=True) if k == wanted]
                raise DataError(
                    f"{self.source} has columns {twins}: name the one to use, or give "
                    "its number"
                )
            if wanted in own:
                return own.index(wanted)
        return None

    def named(self, name: str | int) -> int:
        """The column with this name, or this position counted from 0."""
        if self.has_header and isinstance(name, str) and self.names.count(name) == 1:
            return self.names.index(name)
        if str(name).isdecimal() and int(name) < len(self.names):
            return int(name)
        index = self.find([key(str(name))]) if self.has_header else None
        if index is None:
            raise DataError(f"{self.source} has no column {name!r}; {self.listing()}")
        return index

    def needed(self, role: str, keys: Iterable[str]) -> int:
        """Like `find`, for a column that must be there."""
        if (index := self.find(keys)) is None:
            raise DataError(
                f"{self.source} has no column {role!r}; {self.listing()}. Name the one to use"
            )
        return index

    def described(self, roles: Mapping[str, int]) -> str:
        """Which column was taken for what."""
        names = (
            self.names
            if self.has_header
            else [f"column {i}" for i in range(len(self.names))]
        )
        return ", ".join(f"{role}={names[index]}" for role, index in roles.items())

    def errors(self, index: int, of: int, unit: u.UnitBase) -> Array:
        """A column of errors in `unit`, which may be in per cent of the column `of`."""
        if self.unit(index) == u.percent:
            return self.numbers(index, above=0) * self.numbers(of, unit=unit)
        if self.unit(index) is None and self.conversion(of, unit) != 1:
            raise self.refuse(
                index, 0, f"it needs a unit, since its values are in {self.unit(of)}"
            )
        return self.numbers(index, unit=unit, above=0)

    def listing(self) -> str:
        """The columns, for an error message."""
        if not self.has_header:
            return f"it has no header, and columns 0 to {len(self.names) - 1}"
        return "its columns are " + ", ".join(map(repr, self.names[:60]))

    def refuse(self, index: int, row: int, cause: str) -> DataError:
        """An error about one cell."""
        where = f"row {row + 1}" if self.lines is None else f"line {self.lines[row]}"
        return DataError(
            f"{self.source}, {where}, column {self.names[index]!r}: {cause}"
        )

    def texts(self, index: int) -> list[str]:
        """A column as text, without the apostrophes that guard formulas in CSV."""
        cells = (
            cell.decode("utf-8", "replace") if isinstance(cell, bytes) else str(cell)
            for cell in _filled(self.columns[index], "")
        )
        if self.lines is None and not self.meta.get("guarded"):
            return list(cells)
        return [c[1:] if c[:1] == "'" and FORMULA.match(c) else c for c in cells]

    def floats(self, index: int) -> Array:
        """A column as floats, with NaN for whatever is no number."""
        column = self.columns[index]
        if getattr(column, "dtype", np.dtype(object)).kind in "fiu":
            with np.errstate(all="ignore"):  # a signalling NaN is reported like any
                return np.asarray(np.ma.array(column, dtype=float).filled(np.nan))
        cells = column if self.lines is not None else self.texts(index)
        if self.decimal_comma:
            cells = [cell.replace(",", ".") for cell in cells]
        try:
            if "_" not in "".join(cells):  # Python would read 1_0 as ten
                return np.array(cells, dtype=float)
        except ValueError:
            pass
        return np.array([_to_float(cell) for cell in cells])

    def missing(
        self, index: int, also_missing: Collection[float] = ()
    ) -> NDArray[np.bool_]:
        """Which cells of a column are empty, NaN or a placeholder. Other text is not."""
        values = self.floats(index)
        absent = np.isin(values.round(4), (*_PLACEHOLDERS, *also_missing))
        if (rows := np.flatnonzero(np.isnan(values))).size:
            texts = self.texts(index)
            absent[rows] = [bool(BLANK.fullmatch(texts[row].strip())) for row in rows]
        return absent

    def numbers(
        self,
        index: int,
        rows: NDArray[np.intp] | None = None,
        *,
        unit: u.UnitBase = u.one,
        above: float = -np.inf,
        also_missing: Collection[float] = (),
        ndim: int = 1,
    ) -> Array:
        """Some rows of a column in `unit`, refusing cells that hold no usable value."""
        rows = np.arange(len(self)) if rows is None else rows
        values = self.floats(index)
        if values.ndim != ndim:
            wanted = "one number" if ndim == 1 else "a vector"
            raise self.refuse(index, 0, f"each row should hold {wanted}")
        values = values[rows]
        missing = ndim == 1 and np.isin(
            values.round(4), (*_PLACEHOLDERS, *also_missing)
        )
        bad = missing | ~np.isfinite(values) | (values <= above)
        if bad.any():
            where = np.unravel_index(bad.argmax(), bad.shape)
            row, value = int(rows[where[0]]), values[where]
            cell = self.texts(index)[row][:40] if ndim == 1 else str(value)
            if not cell.strip():
                cause = "the value is empty"
            elif not np.isfinite(value):
                cause = f"{cell!r} is not a finite number"
            elif np.broadcast_to(missing, bad.shape)[where]:
                cause = f"{cell} is a placeholder for a missing value"
            else:
                cause = f"{cell} must be {'positive' if above == 0 else 'at least 0'}"
            raise self.refuse(index, row, cause)
        return values * self.conversion(index, unit)

    def unit(self, index: int) -> u.UnitBase | None:
        """The unit that a column or its name states, if any."""
        own = getattr(self.columns[index], "unit", None)
        bracket = _UNIT_IN_NAME.search(self.names[index])
        # Other things in brackets, such as (CMB) or (B), are no units.
        if (
            own is None
            and bracket
            and re.search(r"(?i)\b(m?mag|[kmg]?pc)\b", bracket[1])
        ):
            known = _UNITS.get(bracket[1].lower())
            return known or u.Unit(bracket[1], parse_strict="silent")
        return own

    def conversion(self, index: int, unit: u.UnitBase) -> float:
        """The factor that brings a column to `unit`."""
        own = self.unit(index)
        if own is None or str(own) in ("", "redshift", "---"):
            return 1.0
        try:
            return float(own.to(unit))
        except (ValueError, TypeError):
            raise self.refuse(
                index, 0, f"its unit is {own}, not {str(unit) or 'dimensionless'}"
            ) from None

    def to_table(self) -> Table:
        """As an astropy table. Text becomes numbers only where that loses nothing."""
        names = [name or f"col{i}" for i, name in enumerate(self.names)]
        if len(set(names)) < len(names):
            raise DataError(f"{self.source} repeats a column name; {self.listing()}")
        if self.lines is None:
            return Table(self.columns, names=names, meta=self.meta)
        return Table([self._typed(i) for i in range(len(names))], names=names)

    def _typed(self, index: int) -> Any:
        cells = self.texts(index)
        is_label = key(self.names[index]).endswith(("name", "id"))
        if is_label or any(re.match(r"[-+]?0[0-9]|[0-9]{16}", cell) for cell in cells):
            return cells
        blank = np.array([not cell for cell in cells])
        values: Any = self.floats(index)
        if blank.all() or not np.isfinite(values[~blank]).all():
            return cells
        if all(re.fullmatch(r"-?[0-9]{0,15}", cell) for cell in cells):
            values = np.nan_to_num(values).astype(np.int64)
        return np.ma.array(values, mask=blank) if blank.any() else values


def _filled(column: Any, blank: str) -> list[Any]:
    if not hasattr(column, "dtype"):
        return list(column)
    cells = np.ma.array(column, subok=False).tolist()
    return [blank if cell is None else cell for cell in cells]


def _to_float(cell: str) -> float:
    cell = cell.strip()
    if cell.lower() == "-inf":
        return -np.inf
    if "," in cell or not NUMBER.fullmatch(cell):
        return np.nan
    return float(cell.translate(_SPELLING))
