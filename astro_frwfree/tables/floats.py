"""Write many floats as text, with the shortest digits that read back as the same number."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from .._typing import Array

_WORTH_IMPORTING = (
    50_000  # values, which `repr` writes in the time that pyarrow takes to load
)


def float_rows(
    values: Array, delimiter: str, spellings: Mapping[str, str] | None = None
) -> list[str]:
    """Each row of a 2-D array as one string, with `repr`'s text for each value.

    `spellings` may replace "nan", "inf" and "-inf". With pyarrow this is eight times as fast.
    """
    flat, spellings = np.ascontiguousarray(values, float).ravel(), spellings or {}
    if flat.size >= _WORTH_IMPORTING:
        try:
            return _by_arrow(flat, values.shape[1], delimiter, spellings)
        except ImportError:
            pass
    cells = iter(_by_python(flat, spellings))
    return [*map(delimiter.join, zip(*[cells] * values.shape[1], strict=True))]


def _by_python(values: Array, spellings: Mapping[str, str]) -> list[str]:
    cells = [*map(repr, values.tolist())]
    for i in np.flatnonzero(~np.isfinite(values)).tolist():
        cells[i] = spellings.get(cells[i], cells[i])
    return cells


def _by_arrow(
    flat: Array, n_columns: int, delimiter: str, spellings: Mapping[str, str]
) -> list[str]:
    import pyarrow as pa
    import pyarrow.compute as pc

    # Arrays are made from buffers, since pyarrow.array takes half a second to import pandas.
    def array(kind: Any, length: int, *buffers: Any) -> Any:
        return pa.Array.from_buffers(kind, length, [None, *map(pa.py_buffer, buffers)])

    def strings(texts: Sequence[str]) -> Any:
        offsets = np.cumsum([0, *map(len, texts)], dtype=np.int32)
        return array(pa.string(), len(texts), offsets, "".join(texts).encode("ascii"))

    def joined(cells: Any, size: int, separator: str) -> Any:
        offsets = np.arange(0, len(cells) + 1, size, dtype=np.int32)
        lists = pa.ListArray.from_arrays(
            array(pa.int32(), len(offsets), offsets), cells
        )
        return pc.binary_join(lists, strings([separator])[0])

    cells = array(pa.float64(), flat.size, flat).cast(pa.string())
    # Whole numbers, and very large or small ones, have another notation in pyarrow.
    with np.errstate(invalid="ignore"):
        differs = ~((abs(flat) >= 1e-4) & (abs(flat) < 1e9) & (flat != np.rint(flat)))
    if differs.any():
        mask = array(pa.bool_(), flat.size, np.packbits(differs, bitorder="little"))
        others = strings(_by_python(flat[differs], spellings))
        cells = pc.replace_with_mask(cells, mask, others)
    rows = joined(cells, n_columns, delimiter)
    text: str = joined(rows, len(rows), "\n")[0].as_py()
    return text.split("\n")
