"""Write a FITS file with one binary table."""

import math
import re
from collections.abc import Iterator, Mapping
from io import SEEK_END
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from ...errors import DataWarning, warn
from ..fits_format import (
    RESERVED,
    TYPES,
    Checksum,
    card,
    check_width,
    column_cards,
    header_bytes,
    note_cards,
    padded,
    printable,
)
from ..notes import KEYWORDS
from ..summary import Summary
from ..typed import Cells, Field, TypedTable
from .limits import (
    check_characters,
    float_type,
    integer_type,
    refusal,
    warn_of_one_null,
)

_AT_ONCE = 2**23  # bytes of rows
_DATE = re.compile(r"\d{4}-\d\d-\d\d(T\d\d:\d\d:\d\d(\.\d+)?)?")
_PRIMARY = {"SIMPLE": True, "BITPIX": 8, "NAXIS": 0, "EXTEND": True}


class _Column:
    """How one column is stored. `heap_start` is where any variable-length arrays will begin."""

    def __init__(self, field: Field, summary: Summary, heap_start: int) -> None:
        self.field, self._zero = field, 0
        self._null: int | None = None
        # Arrays that are all as long as each other need no heap.
        self.in_heap = field.is_variable and (
            summary.has_null_array or len(summary.lengths) != 1 or 0 in summary.lengths
        )
        self._element = self._element_type(summary)
        shape = (max(summary.lengths),) if summary.lengths else field.shape
        self.heap_size = self.in_heap * summary.n_elements * self._element.itemsize
        self._next = heap_start

        codes = {dtype: code for code, dtype in TYPES.items()}
        code = "A" if field.is_text else codes.get(self._element, "L")
        sizes = (*shape, self._element.itemsize) if field.is_text else shape
        self.keywords: dict[str, Any] = {
            "TFORM": f"{math.prod(sizes) if sizes else ''}{code}"
        }
        #: The type of one cell in a row.
        self.dtype = np.dtype((self._element, shape))
        if self.in_heap:
            is_small = heap_start + self.heap_size < 2**31
            longest = max(summary.lengths, default=0)
            self.keywords["TFORM"] = f"1{'P' if is_small else 'Q'}{code}({longest})"
            self.dtype = np.dtype((">i4" if is_small else ">i8", (2,)))
        elif len(sizes) > 1 or shape == (1,):
            self.keywords["TDIM"] = f"({','.join(map(str, reversed(sizes)))})"
        if self._null is not None:
            self.keywords["TNULL"] = self._null
        if self._zero:
            self.keywords |= {"TSCAL": 1, "TZERO": self._zero}

    def _element_type(self, summary: Summary) -> np.dtype[Any]:
        """Choose the type of one value, with any offset and any value that marks a null."""
        field, dtype = self.field, self.field.dtype
        warn_of_one_null("FITS", field, summary)
        if field.is_text:
            check_characters("FITS", field, summary, "\0")
            if not summary.is_ascii or summary.control_characters:
                warn(
                    f"the column {field.name!r} has characters that the FITS standard lacks. "
                    "They are written in UTF-8, which astropy reads and other programs may not",
                    DataWarning,
                )
            return np.dtype(f"S{max(summary.width, 1)}")
        if dtype.kind in "fc":
            return float_type("FITS", field).newbyteorder(">")
        # astropy overlooks the nulls of logicals and of unsigned integers, and the offset of
        # an array in the heap. Those get a signed integer.
        if dtype.kind == "b" and not summary.has_null:
            return np.dtype("S1")
        if self.in_heap and summary.has_null:  # astropy cannot open a heap with TNULL
            if max(-summary.low, summary.high) > 2**53:
                raise refusal("FITS", field, "nulls in arrays of integers above 2⁵³")
            return np.dtype(">f8")
        is_plain = not (summary.has_null or field.is_variable)
        if dtype.kind == "u" and dtype.itemsize > 1 and is_plain:
            self._zero = 2 ** (8 * dtype.itemsize - 1)
            return np.dtype(f">i{dtype.itemsize}")
        stored, self._null = integer_type(
            "FITS", field, summary, needs_null=summary.has_null
        )
        return stored.newbyteorder(">")

    def elements(self, cells: Cells) -> NDArray[Any]:
        """The stored form of single values, or of arrays of one size."""
        if self.field.is_text:
            texts = [text.encode() for text in cells.filled("").ravel().tolist()]
            return np.array(texts, self._element).reshape(cells.shape)
        values = cells.data
        if self._element.kind == "S":
            return np.where(values, b"T", b"F")
        if self._zero:
            values = values ^ values.dtype.type(self._zero)
        values = values.astype(self._element)
        if np.ma.is_masked(cells):
            values[cells.mask] = np.nan if self._null is None else self._null
        return np.asarray(values)

    def in_rows(self, cells: Cells) -> NDArray[Any]:
        """What the rows hold of some cells: their values, or their places in the heap."""
        if not self.field.is_variable:
            return self.elements(cells)
        if not self.in_heap:
            return self.elements(np.ma.stack(cells.data.tolist()))
        lengths = np.where(np.ma.getmaskarray(cells), 0, [*map(len, cells.data)])
        ends = self._next + np.cumsum(lengths) * self._element.itemsize
        starts, self._next = np.append(self._next, ends[:-1]), int(ends[-1])
        return np.column_stack([lengths, starts])


def _meta_cards(meta: Mapping[str, Any]) -> Iterator[str]:
    """Cards for a table's metadata. What a header cannot hold as a value becomes a comment."""
    taken = set(KEYWORDS.values())
    for name, value in meta.items():
        keyword = str(name).upper()
        if keyword in ("COMMENTS", "COMMENT", "HISTORY"):
            lines = value if isinstance(value, list) else [value]
            yield from (card(keyword[:7], printable(str(line))) for line in lines)
            continue
        is_short = bool(re.fullmatch(r"[A-Z0-9_-]{1,8}", keyword))
        if isinstance(value, str):
            fits_in = is_short and value.isascii() and value.isprintable()
            fits_in &= keyword[:4] != "DATE" or bool(_DATE.fullmatch(value))
        else:
            is_number = isinstance(
                value, int | float | np.integer | np.floating | np.bool_
            )
            fits_in = is_number and abs(value) < math.inf and len(str(value)) < 21
            fits_in = fits_in and bool(re.fullmatch(r"[\w -]{1,40}", keyword, re.ASCII))
        if fits_in and keyword not in taken and not re.fullmatch(RESERVED, keyword):
            taken.add(keyword)
            yield card(keyword if is_short else f"HIERARCH {name}", value)
        else:
            yield card("COMMENT", printable(f"{name}: {value}"))


def write_fits(table: TypedTable, stream: BinaryIO) -> None:
    """Write an empty primary HDU and the table. The stream must be seekable."""
    stream.write(header_bytes([*map(card, _PRIMARY, _PRIMARY.values())], 0))
    write_table_hdu(table, stream)


def write_table_hdu(table: TypedTable, stream: BinaryIO) -> None:
    """Write a binary table with checksums, at the end of a seekable stream."""
    check_width(table.fields)
    columns, heap_size, n_rows = [], 0, 0
    for field, summary in zip(table.fields, table.summaries(), strict=True):
        columns.append(_Column(field, summary, heap_size))
        heap_size += columns[-1].heap_size
    row = np.dtype([(f"f{i}", column.dtype) for i, column in enumerate(columns)])
    cards = [
        text
        for number, column in enumerate(columns, 1)
        for text in column_cards(number, column.field, **column.keywords)
    ]
    cards += [*_meta_cards(table.meta), *note_cards(table.notes)]

    def header(datasum: int) -> bytes:
        size = {"XTENSION": "BINTABLE", "BITPIX": 8, "NAXIS": 2, "NAXIS1": row.itemsize}
        size |= {
            "NAXIS2": n_rows,
            "PCOUNT": heap_size,
            "GCOUNT": 1,
            "TFIELDS": len(columns),
        }
        return header_bytes([*map(card, size, size.values()), *cards], datasum)

    def data() -> Iterator[NDArray[Any]]:
        nonlocal n_rows
        step = max(_AT_ONCE // row.itemsize, 1)
        for batch in table.batches():
            for start in range(0, len(batch[0]), step):
                rows = np.empty(min(step, len(batch[0]) - start), row)
                for i, (column, cells) in enumerate(zip(columns, batch, strict=True)):
                    rows[f"f{i}"] = column.in_rows(cells[start : start + step])
                n_rows += len(rows)
                yield rows.view(np.uint8)
        for i, column in enumerate(columns):
            for (cells,) in table.batches([i]) if column.heap_size else ():
                yield from map(column.elements, cells.compressed())

    start = stream.tell()
    stream.write(header(0))
    total = Checksum()
    stream.writelines(total.adding(padded(data())))
    stream.seek(start)  # only now are the number of rows and their sum known
    stream.write(header(total.value))
    stream.seek(0, SEEK_END)
