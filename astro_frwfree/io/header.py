"""Find the delimiter and the header of a text table.

The delimiter is the one that parts a line into known names, and then the one on which
most rows agree.
"""

import re
from collections import Counter
from collections.abc import Collection, Mapping
from typing import NamedTuple

from .cells import BLANK, NUMBER, is_comment, is_decimal, is_number
from .names import DDT, key
from .records import FIELDS, split

_NUMBERED = re.compile(r"[#%]\s*([0-9]+)\s+(\S+)(?:.*(\[.*\]))?")  # by SExtractor
_SIGN = re.compile(r"^ *[#%]+ *(?:[\w ]+: +)?")  # as in "# Columns: z mu"
_WITH_UNIT = re.compile(r"[^\s(\[]+(?:\s*(?:\[[^\]]*\]|\([^)]*\)))+|\S+")
_PROSE = re.compile(r" (where|means|is|are|the|of|and|for|with|from) |:$")


class Form(NamedTuple):
    """One way to read a table."""

    #: Whether it has a header proper, how many rows agree, and how many names are known.
    merit: tuple[float, ...]
    delimiter: str
    width: int
    names: list[str]
    line: int = 0
    #: Whether the names stand on that line as fields do in the rows.
    is_plain: bool = True


def find(head: Mapping[int, str], keys: Collection[str] = ()) -> Form:
    """From the first records of a file, by their line numbers."""
    rows = [text for text in head.values() if not is_comment(text)]
    tabbed = [
        split(row, "\t") for row in rows if re.search(r"\t[-+.]?[0-9]|[0-9]\t", row)
    ]
    spaced = [cell.split() for row in tabbed for cell in row if " " in cell]
    commas = [word for row in rows for word in re.findall(r"\S*,\S*[0-9]\S*", row)]
    barred = {
        " ": any(not any(map(is_decimal, cell)) for cell in spaced),  # as in "CSWA 99"
        ",": all(map(NUMBER.fullmatch, commas or "-")) and all(" " in r for r in rows),
    }
    forms = [
        form for d in FIELDS if not barred.get(d) for form in _forms(head, d, keys)
    ]
    return max(forms, key=lambda form: form.merit)


def _names(text: str, delimiter: str) -> list[str]:
    """The names on a line, each with its unit, or none if it cannot be a header."""
    is_loose = delimiter == " " and not re.search("[\"']", text)
    names = _WITH_UNIT.findall(text) if is_loose else split(text, delimiter)
    # A table that had no header gets its columns' numbers for names.
    numbered = next((i for i, name in enumerate(names) if name != str(i)), 0)
    wrong = any(is_number(n) or n[-1:] in tuple(",;|") for n in names[numbered:])
    return [] if wrong else names


def _forms(
    head: Mapping[int, str], delimiter: str, keys: Collection[str]
) -> list[Form]:
    """Without a header, and with each line above the rows that could be one."""
    rows = {
        n: split(text, delimiter) for n, text in head.items() if not is_comment(text)
    }
    rows = {n: row for n, row in rows.items() if any(map(is_number, row))}
    widths = Counter(
        len(split(head[n], delimiter, len(r) - 1)) if delimiter == " " else len(r)
        for n, r in rows.items()
    )
    usual = max(widths, key=lambda width: (widths[width], width), default=0)

    def agreeing(width: int) -> int:
        return sum(len(split(head[n], delimiter, width)) == width for n in rows)

    # Numbers that only spaces part tell against any other delimiter.
    glued = sum(
        " " in c and all(map(is_decimal, c.split())) for r in rows.values() for c in r
    )
    forms = [Form((False, agreeing(usual), -bool(glued)), delimiter, usual, [])]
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
        bare, later = _SIGN.sub("", text), [m for m in rows if m > n]
        # A comment sign can also be the name of a column of row numbers.
        for line, own in dict.fromkeys(
            [(bare, delimiter), (text, delimiter), *((bare, d) for d in FIELDS)]
        ):
            names, is_plain = _names(line, own), own == delimiter
            if names[-1:] == ["biascor"] and len(names) == usual + 1:
                names, is_plain = (
                    names[:-1],
                    False,
                )  # CosmoMC names a column that it lacks
            if len(names) + 1 == usual > agreeing(len(names)) * usual and all(
                head[m][0] == '"' for m in later
            ):
                names = ["", *names]  # R leaves its row names without one
            known = {*map(key, names)} & {*keys}
            agree, proper = (
                agreeing(len(names)),
                bool(known) and is_plain and bare == text,
            )
            if (
                bare != text
            ):  # one known word makes no comment a header, but for a chain's
                fits = (
                    len(known) >= min(2, usual) or known & {*DDT}
                ) and not _PROSE.search(text)
            else:  # names that we do not know stand just above the rows
                blank = sum(bool(BLANK.fullmatch(name)) for name in names[1:])
                fits = known or (
                    is_plain
                    and not blank
                    and len(later) == len(rows)
                    and len(names) == usual
                )
            if (
                fits
                and later
                and (2 * agree > len(later) or (proper and len(known) > 1))
            ):
                merit = proper, agree, len(known) + 0.5, -n if proper else n
                is_plain &= len(names) <= usual or delimiter != " "
                forms.append(Form(merit, delimiter, len(names), names, n, is_plain))
    return forms
