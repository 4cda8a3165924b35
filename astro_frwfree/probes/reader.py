"""Read a table of measurements."""

from collections.abc import Iterable
from dataclasses import replace

from .._typing import Path
from ..tables.columns import Columns
from ..tables.files import decode, read_bytes
from ..tables.formats import parse_table
from ..tables.names import Vocabulary, key
from . import cosmomc
from .column_names import DDT, KNOWN


def read_table(path: Path, names: Iterable[object] = ()) -> Columns:
    """The table in a file of any format, or the one that a CosmoMC ``.dataset`` names.

    Its header has names that the package knows, or some of these `names`.
    """
    data, matrix = read_bytes(path, pages=True), None
    could_be_dataset = len(data) < 2**16 and b"data_file" in data.replace(b"\0", b"")
    if could_be_dataset and cosmomc.is_dataset(text := decode(data, str(path))):
        path, matrix = cosmomc.dataset_files(text, path)
        data = read_bytes(path)
    known = KNOWN | {key(str(name)) for name in names}
    table = parse_table(data, str(path), Vocabulary(known, frozenset(DDT)))
    return replace(table, data=data, matrix=matrix)
