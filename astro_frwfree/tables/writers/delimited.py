"""Write CSV, TSV and ECSV."""

import json
import re
from collections.abc import Iterable
from dataclasses import replace
from typing import BinaryIO

import numpy as np

from ..cells import guarded, report_guarded
from ..notes import with_notes
from ..typed import Cells, Field, TypedTable
from ..yaml_header import header_text
from .limits import check_characters, refusal, warn_of_one_null
from .text_rows import cell_texts, text_rows


def csv_name(name: str, unit: object, delimiter: str = ",") -> str:
    """A column's name with its unit in brackets, since CSV has no other place for a unit."""
    if not str(unit or ""):
        return name
    if delimiter == " ":  # a product then needs its dot
        return f"{name}[{str(unit).replace(' / ', '/').replace(' ', '.')}]"
    return f"{name} [{unit}]"


def _quoted(texts: list[str], delimiter: str) -> list[str]:
    """Quote the texts that could be taken for several cells, for a comment, or for a null."""
    special = f'{delimiter}"\r\n#%'
    joined = "".join(texts)
    is_trimmed = sum(map(len, map(str.strip, texts))) == len(joined)
    if all(texts) and is_trimmed and not any(c in joined for c in special):
        return texts
    needs_quotes = re.compile(rf'[{delimiter}"\r\n]|^[#%\s]|\s\Z|^\Z').search
    return ['"' + t.replace('"', '""') + '"' if needs_quotes(t) else t for t in texts]


def _guarded(texts: list[str], name: str) -> list[str]:
    if not {text[:1] for text in texts}.intersection("'=@+-\t\r"):
        return texts
    safe = [*map(guarded, texts)]
    if safe != texts:
        report_guarded(name)
    return safe


def _write_lines(stream: BinaryIO, lines: Iterable[str]) -> None:
    stream.write("\n".join([*lines, ""]).encode())


def write_csv(table: TypedTable, stream: BinaryIO, delimiter: str) -> None:
    """Write plain CSV, in which no cell can run as a spreadsheet's formula."""
    for field, summary in zip(table.fields, table.summaries(), strict=True):
        check_characters("CSV", field, summary, "\0")

    def texts(cells: Cells, field: Field) -> list[str]:
        plain = cell_texts(cells, field)
        if field.is_text:
            plain = _guarded(plain, field.name)
        return _quoted(plain, delimiter) if field.is_text or field.is_array else plain

    def spellings(field: Field) -> dict[str, str]:
        return {"nan": ""} if field.nan_is_null else {}

    names = [guarded(csv_name(field.name, field.unit)) for field in table.fields]
    _write_lines(stream, [delimiter.join(_quoted(names, delimiter))])
    for batch in table.batches():
        _write_lines(
            stream, text_rows(batch, table.fields, texts, delimiter, spellings, "")
        )


def write_ecsv(table: TypedTable, stream: BinaryIO, *, as_csv: bool = False) -> None:
    """Write ECSV. With `as_csv` it has commas, and no cell can run as a formula."""
    delimiter, escaped, widened = "," if as_csv else " ", set(), set()
    for field, summary in zip(table.fields, table.summaries(), strict=True):
        if field.name != field.name.strip() or not field.name.isprintable():
            raise refusal("ECSV", field, "spaces around its name or a line break in it")
        # Readers strip cells and split them at line breaks, unless they are JSON.
        if field.is_text and (summary.is_padded or summary.control_characters):
            escaped.add(field.name)
        elif field.is_text and not field.is_array:
            warn_of_one_null("ECSV", field, summary)
        elif field.is_variable and field.dtype == bool and summary.has_null:
            widened.add(field.name)  # astropy reads such a null as False

    def texts(cells: Cells, field: Field) -> list[str]:
        plain = cell_texts(cells, field)
        if field.name in widened:
            plain = [text.replace("true", "1").replace("false", "0") for text in plain]
        if field.is_text and as_csv:
            plain = [*map(guarded, plain)]
        if field.name in escaped and (field.is_json or field.is_array):
            plain = [json.dumps(json.loads(text or "null")) for text in plain]
        elif field.name in escaped:
            plain = [*map(json.dumps, plain)]
        return _quoted(plain, delimiter) if field.is_text or field.is_array else plain

    declared = [
        replace(
            field,
            name=guarded(field.name) if as_csv else field.name,
            dtype=np.dtype(np.uint8) if field.name in widened else field.dtype,
            is_json=field.is_json or (field.name in escaped and not field.is_array),
        )
        for field in table.fields
    ]
    meta = with_notes(table.meta, table.notes) | ({"guarded": True} if as_csv else {})
    header = header_text(declared, meta, **({"delimiter": ","} if as_csv else {}))
    names = delimiter.join(_quoted([field.name for field in declared], delimiter))
    _write_lines(stream, ["# %ECSV 1.0", "# ---", *commented(header), names])
    for batch in table.batches():
        _write_lines(
            stream, text_rows(batch, table.fields, texts, delimiter, lambda _: {}, '""')
        )


def commented(header: str) -> list[str]:
    """The lines of an ECSV file that hold this YAML."""
    return [f"# {line}" for line in header.splitlines()]
