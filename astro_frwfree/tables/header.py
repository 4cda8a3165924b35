"""Find the delimiter and the header of a text table.

Each delimiter is tried in turn. One that splits some line into known column names wins.
Among equals, the one that gives the most rows the same number of fields wins.
"""

import re
from collections.abc import Iterator, Mapping
from functools import cache
from typing import NamedTuple

from .cells import BLANK, is_comment, is_decimal, is_number
from .names import Vocabulary, key
from .records import FIELDS, split

# R quotes the names of its rows, and no number.
_ROW_OF_R = re.compile(r'"[^"]*"(?:"[^"]*"|[^"\d])*+\d')
_NUMBERED = re.compile(r"[#%]\s*([0-9]+)\s+(\S+)(?:.*(\[.*\]))?")  # by SExtractor
_SIGN = re.compile(r"^ *[#%]+ *(?:[\w ]+: +)?")  # as in "# Columns: z mu"
_WITH_UNIT = re.compile(r"[^\s(\[]+(?:\s*(?:\[[^\]]*\]|\([^)]*\)))+|\S+")
_UNSPLIT = re.compile(r"[,;|]$|[,;|][0-9]*[.,][0-9]")  # by the wrong delimiter
_PROSE = re.compile(r" (where|means|is|are|the|of|and|for|with|from) |:$")


class Form(NamedTuple):
    """One candidate for how to read a text table: a delimiter, and any header."""

    #: How good it is, compared in order: whether it has a header that is no comment, how many
    #: rows agree on the width, and how many names are known. Any further entries decide only
    #: among candidates with the same delimiter.
    merit: tuple[float, ...]
    delimiter: str
    width: int
    names: list[str]
    line: int = 0
    #: Whether the header's line is split in the same way as the rows.
    is_plain: bool = True


def find(head: Mapping[int, str], keys: Vocabulary) -> Form:
    """Choose how to read a table, from the first records of its file by line number."""
    rows = [text for text in head.values() if not is_comment(text)]
    tabbed = [
        split(row, "\t") for row in rows if re.search(r"\t[-+.]?[0-9]|[0-9]\t", row)
    ]
    spaced = [cell.split() for row in tabbed for cell in row if " " in cell]
    # A name such as "CSWA 99" between tabs shows that spaces are no delimiter.
    barred = " " if any(not any(map(is_decimal, cell)) for cell in spaced) else ""
    # Tabs that only line numbers up, with more of them in some rows, are whitespace.
    numeric = [row.split() for row in rows if row and all(map(is_number, row.split()))]
    is_ragged = len({*map(len, tabbed)}) > 1 and len({*map(len, numeric)}) == 1
    if is_ragged and len(numeric) >= len(tabbed):
        barred = "\t"
    forms = (max(_forms(head, d, keys)) for d in FIELDS if d != barred)
    return max(forms, key=lambda form: form.merit[:3])


def _names(text: str, delimiter: str) -> list[str]:
    """Split a line into column names with their units. It gives none if it cannot be a header."""
    is_loose = delimiter == " " and not re.search("[\"']", text)
    names = _WITH_UNIT.findall(text) if is_loose else split(text, delimiter)
    # A table that had no header gets its columns' numbers for names.
    numbered = next((i for i, name in enumerate(names) if name != str(i)), 0)
    wrong = any(is_number(n) or _UNSPLIT.search(n) for n in names[numbered:])
    return [] if wrong else names


def _readings(
    text: str, delimiter: str, width: int
) -> Iterator[tuple[list[str], bool]]:
    """Yield each way to split a line into names, and whether the rows are split that way too."""
    bare = _SIGN.sub("", text)
    # A comment sign can also be the name of a column of row numbers.
    ways = [(bare, delimiter), (text, delimiter), *((bare, d) for d in FIELDS)]
    for line, own in dict.fromkeys(ways):
        names = _names(line, own)
        # CosmoMC names a column that it lacks.
        is_spare = names[width:] == ["biascor"]
        yield names[:width] if is_spare else names, own == delimiter and not is_spare


def _forms(head: Mapping[int, str], delimiter: str, keys: Vocabulary) -> list[Form]:
    """The candidates with this delimiter: no header, and each line that could be one."""
    rows = {
        n: split(text, delimiter) for n, text in head.items() if not is_comment(text)
    }
    # Whole numbers also turn up in titles, in names, and on either side of a decimal comma.
    firm = {n: row for n, row in rows.items() if any(map(is_decimal, row))}
    rows = firm or {n: row for n, row in rows.items() if any(map(is_number, row))}

    @cache  # in a table of one column, each line is a candidate for the header
    def agreeing(width: int) -> int:
        return sum(len(split(head[n], delimiter, width)) == width for n in rows)

    widths = {
        len(split(head[n], delimiter, len(r) - (delimiter == " ")))
        for n, r in rows.items()
    }
    usual = max(widths, key=lambda width: (agreeing(width), width), default=0)
    weight = 1 if firm else 1e-3
    # A field that holds several numbers with spaces between speaks against this delimiter.
    glued = sum(
        " " in c and all(map(is_decimal, c.split())) for r in rows.values() for c in r
    )
    forms = [
        Form((False, weight * agreeing(usual), -bool(glued)), delimiter, usual, [])
    ]
    start = min(
        (n for n, r in rows.items() if sum(map(is_decimal, r)) > 1), default=1e99
    )
    above = {n: text for n, text in head.items() if n < start and rows}
    numbered = {n: m for n, text in above.items() if (m := _NUMBERED.match(text))}
    if usual and [m[1] for m in numbered.values()] == [
        str(i + 1) for i in range(usual)
    ]:
        names = [" ".join(filter(None, m.groups()[1:])) for m in numbered.values()]
        return [
            Form((True, agreeing(usual)), delimiter, usual, names, max(numbered), False)
        ]
    for n, text in above.items():
        later = [m for m in rows if m > n]
        for names, is_plain in _readings(text, delimiter, usual):
            is_quoted = all(_ROW_OF_R.match(head[m]) for m in later)
            if is_quoted and len(names) + 1 == usual and not agreeing(len(names)):
                names.insert(0, "")  # R leaves its row names without one
            # A comment sign names a column only if that counts the rows.
            is_sign = names[:1] in (["#"], ["%"]) and delimiter == " "
            if is_sign and not all(rows[m][0].rstrip(".").isdecimal() for m in later):
                continue
            known, agree = {*map(key, names)} & keys.known, agreeing(len(names))
            is_proper = bool(known) and is_plain and not is_comment(text)
            if is_comment(text):
                # A comment is a header only with two known names, or with a decisive one.
                enough = len(known) >= min(2, usual) or known & keys.decisive
                fits = enough and not _PROSE.search(text)
            else:
                # Names that we do not know stand above all rows, and none is blank.
                is_whole = len(names) == usual and not any(
                    map(BLANK.fullmatch, names[1:])
                )
                fits = known or (is_plain and is_whole and len(later) == len(rows))
            if (
                fits
                and later
                and (2 * agree > len(later) or (is_proper and len(known) > 1))
            ):
                merit = (
                    is_proper,
                    weight * agree,
                    len(known),
                    -len(names),
                    -n if is_proper else n,
                )
                names_remark = delimiter == " " and len(names) > usual
                forms.append(
                    Form(
                        merit,
                        delimiter,
                        len(names),
                        names,
                        n,
                        is_plain and not names_remark,
                    )
                )
    return forms
