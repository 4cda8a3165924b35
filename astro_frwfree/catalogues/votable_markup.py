"""Find the elements of a VOTable in its text, and the cells in its binary rows."""

import math
import re
from collections.abc import Iterator, Sequence
from html import unescape
from typing import NamedTuple

from ..errors import DataError
from ..tables.writers.votable import TYPES

_TAG = re.compile(
    r"(?s)<!--.*?-->|<!\[CDATA\[.*?\]\]>|<\?.*?\?>"
    r"""|<(/?)([\w.-]+:)?([\w.-]+)((?:"[^"]*"|'[^']*'|[^>"'/]++|/(?!>))*+)(/?)>"""
)
_SIZES: dict[str, float] = {name: dtype.itemsize for name, dtype in TYPES.items()}
_SIZES |= {"char": 1, "unicodeChar": 2, "bit": 1 / 8}


class Element(NamedTuple):
    """An element of XML, and where it lies in the text."""

    name: str
    #: That of its namespace, with the colon.
    prefix: str
    attributes: str
    parent: str
    start: int
    stop: int
    #: What lies between its two tags.
    inside: slice

    def get(self, name: str) -> str:
        """The value of an attribute, or nothing."""
        pairs = re.findall(r"""([\w:-]+)\s*=\s*("[^"]*"|'[^']*')""", self.attributes)
        return unescape(dict(pairs).get(name, "")[1:-1])


def elements(text: str) -> Iterator[Element]:
    """Yield the elements of well-formed XML, each as it closes."""
    stack: list[re.Match[str]] = []
    for tag in _TAG.finditer(text):
        if not tag[3]:
            continue
        if not (tag[1] or tag[5]):
            stack.append(tag)
            continue
        opening = stack.pop() if tag[1] else tag
        yield Element(
            tag[3],
            tag[2] or "",
            opening[4],
            stack[-1][3] if stack else "",
            opening.start(),
            tag.end(),
            slice(opening.end(), max(tag.start(), opening.end())),
        )


def binary_rows(
    data: bytes, fields: Sequence[Element], *, has_flags: bool
) -> Iterator[tuple[list[bool], list[bytes]]]:
    """Yield whether each cell of a row is flagged as null, as in BINARY2, and its bytes."""
    layout = []
    for field in fields:
        sizes = field.get("arraysize").split("x")
        is_variable = sizes[-1].endswith("*")
        count = math.prod(int(n) for n in sizes[: -1 if is_variable else None] if n)
        layout.append((is_variable, count * _SIZES[field.get("datatype")]))
    n_flag_bytes, at = -(-len(fields) // 8) if has_flags else 0, 0
    while at < len(data):
        bits = "".join(f"{byte:08b}" for byte in data[at : at + n_flag_bytes])
        cells, at = [], at + n_flag_bytes
        for is_variable, size in layout:
            if is_variable:
                size = 4 + size * int.from_bytes(data[at : at + 4])
            cells.append(data[at : (at := at + math.ceil(size))])
        if at > len(data):
            raise DataError("its last row is cut short")
        yield [bit == "1" for bit in bits[: len(fields)]], cells
