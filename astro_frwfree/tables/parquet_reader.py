"""Read a Parquet file in batches of a bounded size. Importing this needs pyarrow."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager
from typing import Any, BinaryIO

import pyarrow as pa
import pyarrow.parquet as pq

from . import arrow, yaml_header
from .files import parsing
from .notes import PACKAGE
from .typed import Batch, TypedTable, rows_per_batch

# Without a buffer, pyarrow holds a column's whole row group in memory.
_READING = {"buffer_size": 2**16, "pre_buffer": False}
# Metadata that describe how the table is stored, or that repeat astropy's header.
_TECHNICAL = b"ARROW:", b"pandas", b"table::", b"table_meta_yaml", b"org.apache.spark"


class ParquetReader:
    """The schema and the rows of the file that `opening` opens."""

    def __init__(
        self, opening: Callable[[], AbstractContextManager[BinaryIO]], source: str
    ) -> None:
        self._opening, self._source = opening, source
        with opening() as stream, parsing(source, "Parquet"):
            file = pq.ParquetFile(stream, **_READING)
            self._footer, self.schema = file.metadata, file.schema_arrow
            #: The file's key-value metadata. Those of its schema may lack later entries.
            self.metadata = (self._footer.metadata or {}) | (self.schema.metadata or {})
            self.metadata.pop(b"ARROW:schema", None)
            #: astropy's description of the table in YAML, if the file has one.
            self.header: str = self.metadata.get(arrow.ASTROPY_HEADER, b"").decode()
            header = yaml_header.parse_header(self.header or "meta: {}")
            fields = yaml_header.described(map(arrow.typed_field, self.schema), header)
        meta = {
            key.decode(errors="replace"): value.decode(errors="backslashreplace")
            for key, value in self.metadata.items()
            if not key.startswith(_TECHNICAL) and key != PACKAGE.encode()
        }
        self._fields = fields
        self.table = TypedTable(
            fields, self._read, self._footer.num_rows, meta | header["meta"]
        )

    def _chunks(self) -> Iterator[Any]:
        """What the footer says of each column of the first row group."""
        if self._footer.num_row_groups:
            yield from map(
                self._footer.row_group(0).column, range(self._footer.num_columns)
            )

    def _values_per_row(self) -> float:
        """The size of a row, in values or in words of 8 bytes, whichever is more."""
        sizes = (
            max(c.num_values, c.total_uncompressed_size / 8) for c in self._chunks()
        )
        n_rows = self._footer.num_row_groups and self._footer.row_group(0).num_rows
        return float(sum(sizes) / max(n_rows, 1))

    def batches(self, indices: Sequence[int]) -> Iterator[list[Any]]:
        """Yield the Arrow arrays of some columns, a few rows at a time."""
        names = self.schema.names
        # A name can stand for several columns, or for a part of a structure.
        is_plain = len({*names}) == len(names) and not any(
            "." in name for name in names
        )
        chosen = [names[i] for i in sorted({*indices})] if is_plain else None
        size = rows_per_batch(self._values_per_row())
        with self._opening() as stream:
            file = pq.ParquetFile(stream, metadata=self._footer, **_READING)
            for group in range(self._footer.num_row_groups):
                batches = file.iter_batches(size, [group], chosen, use_threads=False)
                while True:
                    with parsing(self._source, "Parquet"):
                        batch = next(batches, None)
                    if batch is None:
                        break
                    if len(batch):
                        yield [
                            batch.column(names[i] if is_plain else i) for i in indices
                        ]

    def _read(self, indices: Sequence[int]) -> Iterator[Batch]:
        fields = [self._fields[i] for i in indices]
        for arrays in self.batches(indices):
            yield [*map(arrow.typed_cells, arrays, fields)]

    def writing_options(self) -> dict[str, Any]:
        """The options with which pyarrow writes these columns as the file has them."""
        chunks = [*self._chunks()]
        codec = next((c.compression for c in chunks), "SNAPPY").replace(
            "UNCOMPRESSED", "NONE"
        )
        is_known = codec in ("NONE", "SNAPPY", "GZIP", "BROTLI", "ZSTD")
        # A dictionary that repeats no value costs time, and a category needs its own.
        has_categories = any(pa.types.is_dictionary(kind) for kind in self.schema.types)
        indexed = [
            c.path_in_schema
            for c in chunks
            if c.physical_type not in ("FLOAT", "DOUBLE")
            and (c.has_dictionary_page or has_categories)
        ]
        return {
            "compression": codec if is_known else "SNAPPY",
            "use_dictionary": indexed,
            "use_deprecated_int96_timestamps": any(
                c.physical_type == "INT96" for c in chunks
            ),
            "sorting_columns": (chunks and self._footer.row_group(0).sorting_columns)
            or None,
        }
