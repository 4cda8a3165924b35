"""Read the rows of a text table: CosmoMC's, SNANA's, CSV, Markdown or plain columns."""

import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import islice

import numpy as np

from ..errors import DataError, DataWarning, warn
from . import header
from .cells import BLANK, NUMBER, is_comment, is_decimal, is_number, is_rule
from .columns import Columns, Layout, listed
from .names import Vocabulary, is_unit, parse_unit
from .records import records, split

_SUMMARY = re.compile(r"(?i)\W*(totals?|sum|mean|average|median)\W*")
_DOUBTS = {
    "#": "begin with '#', which a name may do only in quotes, and are skipped as comments",
    "title": "have too few or too many fields, and are skipped as titles",
    "quote": "have a quoted cell that runs into what looks like a row",
}


def parse(text: str, source: str, keys: Vocabulary) -> Columns:
    """Parse a text table. Its header is recognised by the names in `keys`."""
    head: dict[int, str] = {}
    for number, record, _ in records(text):
        head |= {} if is_rule(record) else {number: record}
        if (
            len(head) % 100 == 0
            and sum(not is_comment(r) for r in head.values()) >= 100
        ):
            break
    form, chunks = header.find(head, keys), []
    lines: dict[str, list[int]] = defaultdict(list)
    rows = _rows(text, source, form, lines)
    # Few cells are Python's strings at any one time.
    while chunk := list(islice(rows, 20_000)):
        chunks.append([np.array(cells, "T") for cells in zip(*chunk, strict=True)])
    if bad := lines["ragged"]:
        found = next(
            split(r, form.delimiter) for n, r, _ in records(text) if n == bad[0]
        )
        others = (
            f"; {len(bad)} rows differ, on lines {listed(bad)}" if len(bad) > 1 else ""
        )
        raise DataError(
            f"{source}, line {bad[0]}: {len(found)} fields, where "
            f"{'the header has' if form.names else 'other rows have'} {form.width}{others}"
        )
    if not chunks:
        raise DataError(f"{source} has no rows of numbers")
    for kind, what in _DOUBTS.items():
        if own := lines[kind]:
            warn(
                f"{source}: {len(own)} rows {what}, the first on line {own[0]}",
                DataWarning,
            )

    # Markdown's outer bars, and a spreadsheet's padding, make columns of nothing.
    columns = [np.concatenate(parts) for parts in zip(*chunks, strict=True)]
    used = [i for i, c in enumerate(columns) if any(form.names[i : i + 1]) or any(c)]
    kept = slice(used[0] if form.delimiter == "|" else 0, used[-1] + 1)
    numbers = "".join(c for cs in columns for c in cs[:1000] if NUMBER.fullmatch(c))
    units = [_units(head[n], form)[kept] for n in (*lines["units"], *lines["#units"])]
    if units[1:]:
        raise DataError(f"{source} has {len(units)} rows of units: keep one")
    furniture = {n: kind for kind in ("header", "units", "rule") for n in lines[kind]}
    furniture |= dict.fromkeys((*lines["numbers"], *lines["#units"]), "units")
    if form.delimiter == " " and form.names[:1] == ["#"] and is_number(columns[1][0]):
        warn(
            f"{source}: the header has one name too few, so '#' is taken for that of the first "
            f"column, and {form.names[1]!r} for the second. Give each column a name",
            DataWarning,
        )
    return Columns(
        source,
        form.names[kept] or [str(i) for i in range(len(columns[kept]))],
        columns[kept],
        lines=np.array(lines["row"]),
        has_header=bool(form.names),
        preamble=[record for n, record in head.items() if n < lines["row"][0]],
        decimal_comma="," in numbers and "." not in numbers,
        units=[parse_unit(unit) for row in units for unit in row],
        layout=Layout(form.delimiter, kept, furniture) if form.is_plain else None,
    )


def _rows(
    text: str, source: str, form: header.Form, lines: dict[str, list[int]]
) -> Iterator[list[str]]:
    """Yield the fields of each row, and sort the number of every line into `lines` by kind."""

    def is_like_a_row(record: str) -> bool:
        fields = split(record, form.delimiter, form.width)
        return len(fields) == form.width and sum(map(is_number, fields)) > 1

    for number, record, _ in records(text if form.width else ""):
        fields = split(record, form.delimiter, form.width)
        kind = "row" if len(fields) == form.width else "ragged"
        if is_rule(record):
            spans_it = kind == "row" and "-" in record and number >= form.line - 1
            kind = "rule" if spans_it else ""
        elif number == form.line or fields == form.names:  # joined files repeat it
            kind = "header"
        elif is_comment(record):  # "#3,0.5,2" may be switched off, or a name
            is_close = form.delimiter != " " and re.match(r"#[^\s#]", record)
            kind = "#" if is_close and is_like_a_row(record) else ""
            is_under_header = form.names and number > form.line and not lines["row"]
            if is_under_header and _are_commented_units(
                _units(record, form), form.width
            ):
                kind = "#units"
        elif fields[0][:2] == "# " and not any(map(is_number, fields)):
            kind = ""  # a spreadsheet can put a comment in quotes
        elif not lines["row"] and (number < form.line or not form.names):
            kind = _above(kind, fields, bool(form.names))
        elif not lines["row"] and fields == [f"({i + 1})" for i in range(form.width)]:
            kind = "numbers"  # of the columns, as journals print them
        elif not lines["row"] and _are_units(fields, text, number, form.line):
            # Units that cannot be placed do no harm if they are the default ones.
            if kind == "row" or {*fields} <= {"mag", "(mag)", "[mag]", "Mpc"}:
                kind = "units" if kind == "row" else ""
        elif _SUMMARY.fullmatch(fields[0][:20]):
            raise DataError(
                f"{source}, line {number}: {fields[0]!r} looks like a spreadsheet's "
                "summary of the other rows; remove it"
            )
        lines[kind].append(number)
        if kind == "row":
            if "\n" in record and sum(map(is_like_a_row, record.split("\n"))) > 1:
                lines["quote"].append(number)
            yield fields


def _above(kind: str, fields: list[str], has_header: bool) -> str:
    """Classify a line above the first row: as a title, or as a whole or damaged row."""
    decimals = sum(map(is_decimal, fields))
    if has_header:
        return kind if kind == "row" and decimals > 1 else ""
    if kind == "row" and (decimals or any(fields[1:]) or is_number(fields[0])):
        return kind
    words = [
        w for w in " ".join(fields).split() if w[0].isalpha() and not BLANK.fullmatch(w)
    ]
    if (len(words) > 1 and decimals < 2) or not (any(fields[1:]) or decimals):
        return "title" if decimals else ""
    return kind


def _units(record: str, form: header.Form) -> list[str]:
    """The fields of a line of units, which may be a comment."""
    return split(record.lstrip("#% ") if is_comment(record) else record, form.delimiter)


def _are_commented_units(fields: list[str], width: int) -> bool:
    """Whether a comment has a unit or a blank for each column, and nothing else."""
    stated = [field for field in fields if not BLANK.fullmatch(field.strip("()[]"))]
    return len(fields) == width and bool(stated) and all(map(is_unit, stated))


def _are_units(fields: list[str], text: str, line: int, header_line: int) -> bool:
    """Whether a line holds units: it looks so, or lies between the header and a rule (VizieR)."""
    stated = [field for field in fields if not BLANK.fullmatch(field)]
    if any(map(is_number, stated)):
        return False
    if line == header_line + 1:
        following = {n: r for n, r, _ in islice(records(text), line + 1)}.get(
            line + 1, ""
        )
        if (is_rule(following) and "---" in following) or {*fields} <= {"", "-", "--"}:
            return True
    return bool(stated) and all(is_unit(f) or f[0] in "([" for f in stated)
