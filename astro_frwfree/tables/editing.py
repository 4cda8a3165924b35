"""Add columns of numbers to a user's file, and leave the rest of it as it was."""

import re
from collections.abc import Collection, Iterator, Mapping
from io import BytesIO
from itertools import pairwise

import astropy.units as u
import numpy as np
from astropy.io import fits

from .._progress import Progress
from .binary import first_table
from .cells import FORMULA, REMARK
from .columns import Columns, Layout
from .files import encoding_of
from .records import records, spans, unquoted
from .writers.delimited import csv_name

Added = Mapping[str, u.Quantity]
#: How the columns were made, under the keys of `_KEYWORDS`.
Notes = Mapping[str, str | int]

CHUNK = 10_000  # rows
_BLOCK = 2880  # of a FITS file
# The FITS keyword of each note. They are set apart from the user's own.
_KEYWORDS = {
    "cosmology": "FRWCOSMO",
    "software": "FRWSOFT",
    "seed": "FRWSEED",
    "n_draws": "FRWDRAWS",
}
_OF_COLUMN = re.compile("(T[A-Z]+)([0-9]+)")


def in_text(
    data: bytes,
    table: Columns,
    added: Added,
    dropped: Collection[int],
    guard: bool,
    done: Progress,
) -> Iterator[bytes]:
    """Yield a text table's bytes with columns added, and the `dropped` ones removed.

    With `guard`, cells that a spreadsheet would run as formulas get an apostrophe.
    """
    assert table.layout is not None
    assert table.lines is not None
    encoding = encoding_of(data)
    # Escapes carry the bytes of any code page through.
    errors = "surrogateescape" if encoding == "utf-8" else "strict"
    text = data.decode(encoding, errors)
    mark = "\ufeff" if text.startswith("\ufeff") else ""
    editor = _Editor(table.layout, dropped, guard)
    delimiter = table.layout.delimiter
    blank = "nan" if delimiter == " " else ""
    names = [csv_name(name, column.unit, delimiter) for name, column in added.items()]
    furniture = {
        "header": names,
        "rule": ["---"] * len(names),
        "units": ["-" if blank else ""] * len(names),
    }
    rows = zip(
        table.lines.tolist(),
        _cells(added, blank, table.decimal_comma, delimiter, done),
        strict=True,
    )
    row_at, cells = next(rows)
    out, edge = [mark], [""] * table.layout.fields.start
    for number, record, end in records(text.removeprefix(mark)):
        if number == table.lines[0] and not table.has_header:
            out += delimiter.join(edge + table.names + names + edge), end or "\n"
        if number == row_at:
            edited = editor.row(record, cells)
            row_at, cells = next(rows, (0, []))
        elif (kind := table.layout.furniture.get(number)) == "header":
            edited = editor.header(record, names, [table.names[i] for i in dropped])
        elif kind:
            edited = editor.row(record, furniture[kind], guard=False)
        else:
            edited = record
        out += edited, end
        if len(out) > CHUNK:
            yield "".join(out).encode(encoding, errors)
            out.clear()
    yield "".join(out).encode(encoding, errors)


def _cells(
    added: Added, blank: str, comma: bool, delimiter: str, done: Progress
) -> Iterator[list[str]]:
    """Yield the new cells of each row as text, with the file's own decimal mark."""
    for block in _blocks(added, done):
        for row, has_nan in zip(
            block.tolist(), np.isnan(block).any(axis=1), strict=True
        ):
            cells = list(map(repr, row))
            if has_nan:
                cells = [blank if cell == "nan" else cell for cell in cells]
            if comma:
                quote = '"' if delimiter == "," else ""
                cells = [quote + cell.replace(".", ",") + quote for cell in cells]
            yield cells


def _blocks(added: Added, done: Progress) -> Iterator[np.ndarray]:
    for start in range(0, len(next(iter(added.values()))), CHUNK):
        block = np.column_stack(
            [c.value[start : start + CHUNK] for c in added.values()]
        )
        done(len(block))
        yield block


class _Editor:
    """Puts cells after the last column of a record, and takes others out."""

    def __init__(self, layout: Layout, dropped: Collection[int], guard: bool) -> None:
        self.delimiter, self.width = layout.delimiter, layout.fields.stop
        self.dropped = {layout.fields.start + i for i in dropped}
        self.guard = guard and self.delimiter != " "
        # A quote, a remark, an escape, or a cell that may be a formula.
        d = re.escape(self.delimiter)
        self._needs_care = re.compile(
            rf'["#=@\\]|[-+](?<![^{d}\s][-+])(?![0-9.eE+-]*(?:{d}|$))'
        ).search

    def _pieces(self, record: str) -> tuple[list[str], str]:
        """Split a record into fields, each with the delimiter before it, and what follows them."""
        ends = [0, *(end for _, end in spans(record, self.delimiter, self.width))]
        return [record[a:b] for a, b in pairwise(ends)], record[ends[-1] :]

    def _joined(
        self, kept: list[str], cells: list[str], rest: str, lost_first: bool
    ) -> str:
        text = self.delimiter.join(["".join(kept), *cells]) + rest
        return text[1:] if lost_first else text

    def _guarded(self, piece: str) -> str:
        cell = unquoted(piece.removeprefix(self.delimiter), self.delimiter)
        if cell[:1] == "'" or not FORMULA.match(cell):
            return piece
        return re.sub(rf'^[{self.delimiter}]? *"?', r"\g<0>'", piece)

    def row(self, record: str, cells: list[str], *, guard: bool = True) -> str:
        """A row, a rule or a line of units, with these cells added."""
        if (  # most rows, for which this takes a fifth of the time
            self.delimiter != " "
            and not self.dropped
            and record.count(self.delimiter) + 1 == self.width
            and not self._needs_care(record)
        ):
            return self.delimiter.join([record, *cells])
        pieces, rest = self._pieces(record)
        rest = "".join(pieces[self.width :]) + rest
        pieces = pieces[: self.width]
        if (
            self.delimiter != " "
            and rest.strip(f"{self.delimiter} ")
            and REMARK.search(pieces[-1])
        ):
            pieces[-1], remark = re.split(r"(?=[ \t]#)", pieces[-1], maxsplit=1)
            rest = remark + rest
        if self.dropped:
            pieces = [piece for i, piece in enumerate(pieces) if i not in self.dropped]
        if guard and self.guard:
            pieces = [
                self._guarded(p)
                if p[:3].strip(f'{self.delimiter} "')[:1] in "=@+-"
                else p
                for p in pieces
            ]
        return self._joined(pieces, cells, rest, 0 in self.dropped)

    def header(self, record: str, names: list[str], dropped: list[str]) -> str:
        """Add names to a header, which may have a comment sign, or lack a name for row labels."""
        if self.delimiter == " ":
            for name in dropped:
                record = re.sub(rf"\s*(?<![^\s#]){re.escape(name)}(?!\S)", "", record)
            return " ".join([record.rstrip(), *names])
        unnamed = self.width - len(spans(record, self.delimiter))
        return self.row(self.delimiter * unnamed + record, names)[max(unnamed, 0) :]


def is_binary_table(data: bytes) -> bool:
    """Whether `in_fits` can work on this FITS file."""
    with fits.open(BytesIO(data), disable_image_compression=True) as hdus:
        return isinstance(first_table(hdus), fits.BinTableHDU)


def in_fits(
    data: bytes, added: Added, dropped: Collection[int], notes: Notes, done: Progress
) -> Iterator[bytes]:
    """Yield a FITS file's bytes with columns added to its first table, and no other change."""
    with fits.open(BytesIO(data), disable_image_compression=True) as hdus:
        hdu = first_table(hdus)
        where, old, dtype = hdu.fileinfo(), hdu.header.copy(), hdu.columns.dtype
    sizes = [dtype[i].itemsize for i in range(len(dtype))]
    kept = [i for i in range(len(sizes)) if i not in dropped]
    header = fits.Header()
    for card in old.cards:
        found = _OF_COLUMN.fullmatch(card.keyword)
        if found and 0 < int(found[2]) <= len(sizes) and dropped:
            if (i := int(found[2]) - 1) in kept:
                header.append(
                    (f"{found[1]}{kept.index(i) + 1}", card.value, card.comment),
                    end=True,
                )
        elif card.keyword not in ("CHECKSUM", "DATASUM", *_KEYWORDS.values()):
            header.append(card, end=True)
    for i, (name, column) in enumerate(added.items(), len(kept) + 1):
        header.update(
            {f"TTYPE{i}": name, f"TFORM{i}": "D", f"TUNIT{i}": f"{column.unit:fits}"}
        )
    for name, note in notes.items():
        text = ascii(str(note).replace("±", "+/-"))[1:-1]
        header[_KEYWORDS[name]] = note if isinstance(note, int) else text
    n_rows, width = old["NAXIS2"], old["NAXIS1"]
    mask = np.ones(width, bool)
    mask[: sum(sizes)] = np.repeat([i in kept for i in range(len(sizes))], sizes)
    header["NAXIS1"] = int(mask.sum()) + 8 * len(added)
    header["TFIELDS"] = len(kept) + len(added)
    if "THEAP" in header:
        header["THEAP"] += n_rows * (header["NAXIS1"] - width)

    yield data[: where["hdrLoc"]] + header.tostring().encode()
    rows = np.frombuffer(data, np.uint8, n_rows * width, where["datLoc"]).reshape(
        n_rows, -1
    )
    for i, block in enumerate(_blocks(added, done)):
        own = rows[i * CHUNK : (i + 1) * CHUNK, mask]
        yield np.hstack([own, block.astype(">f8").view(np.uint8)]).tobytes()
    heap = data[where["datLoc"] + rows.size :][: old["PCOUNT"]]
    yield heap + bytes(-(n_rows * header["NAXIS1"] + len(heap)) % _BLOCK)
    yield data[where["datLoc"] + where["datSpan"] :]
