"""Write files whole or not at all, and keep users' text as text."""

import errno
import gzip
import os
import pathlib
import re
import tempfile
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from io import BytesIO, StringIO

import numpy as np
from astropy.io.fits.verify import VerifyWarning
from astropy.table import Table

from .._typing import Path
from .columns import FORMULA

_PARTIAL = ".partial-"
_SUFFIXES = (".ecsv", ".csv", ".fits", ".fit", ".vot", ".xml", ".txt", ".dat", "")


def check_writable(path: Path, overwrite: bool) -> pathlib.Path:
    """Refuse early what `replacing` would refuse."""
    target = pathlib.Path(path).expanduser().resolve()
    if target.exists() and not target.is_file():
        raise IsADirectoryError(f"{path} is a folder or a device, not a file")
    if target.exists() and not overwrite:
        raise FileExistsError(
            f"{path} exists already: use --overwrite, or overwrite=True"
        )
    if not target.parent.is_dir():
        raise FileNotFoundError(f"{path} cannot be written: its folder does not exist")
    return target


@contextmanager
def _scratch(folder: pathlib.Path, path: Path) -> Iterator[pathlib.Path]:
    """A temporary folder, whose failures are reported under the user's `path`."""
    try:
        with tempfile.TemporaryDirectory(dir=folder, prefix=_PARTIAL) as scratch:
            yield pathlib.Path(scratch)
    except OSError as error:
        if _PARTIAL not in str(error.filename) and error.errno != errno.ENOSPC:
            raise
        raise type(error)(f"{path} cannot be written: {error.strerror}") from None


@contextmanager
def replacing(path: Path, overwrite: bool) -> Iterator[pathlib.Path]:
    """A scratch file that becomes `path` only if the block ends well."""
    target = check_writable(path, overwrite)
    with _scratch(target.parent, path) as scratch:
        draft = scratch / target.name
        yield draft
        draft.replace(target)


@contextmanager
def filling(path: Path, overwrite: bool) -> Iterator[pathlib.Path]:
    """A scratch folder whose files move into `path` only if the block ends well."""
    target = pathlib.Path(path).expanduser().resolve()
    if target.exists() and not target.is_dir():
        raise NotADirectoryError(f"{path} is a file, not a folder")
    nearest = next(folder for folder in (target, *target.parents) if folder.is_dir())
    with _scratch(nearest, path) as scratch:
        yield scratch
        target.mkdir(parents=True, exist_ok=True)
        drafts = sorted(scratch.iterdir())
        for draft in drafts:
            check_writable(os.fspath(pathlib.Path(path, draft.name)), overwrite)
        for draft in drafts:
            draft.replace(target / draft.name)


def table_suffix(path: Path) -> str:
    """The suffix that chooses a table's format, before any ``.gz``."""
    suffix = pathlib.Path(os.fspath(path).lower().removesuffix(".gz")).suffix
    if suffix not in _SUFFIXES:
        raise ValueError(f"{path}: a table is written as one of {' '.join(_SUFFIXES)}")
    return suffix


def write_table(
    table: Table, path: Path, *, overwrite: bool = False, self_describing: bool = False
) -> None:
    """Write FITS, VOTable or CSV if the suffix says so, and otherwise ECSV.

    A `self_describing` table keeps its metadata: as CSV it has ECSV's header.
    """
    name, suffix = os.fspath(path).lower(), table_suffix(path)
    table = Table(table, copy=False)
    with replacing(path, overwrite) as draft:
        if suffix in (".fits", ".fit"):
            _write_fits(table, draft)
            return
        if suffix in (".vot", ".xml"):
            if self_describing:
                raise ValueError(
                    f"{path}: a VOTable would lose metadata; use .ecsv or .fits"
                )
            stream = BytesIO()
            table.write(stream, format="votable")
            content = stream.getvalue()
        else:
            content = _as_text(table, suffix == ".csv", self_describing).encode()
        draft.write_bytes(gzip.compress(content) if name.endswith(".gz") else content)


def _write_fits(table: Table, path: pathlib.Path) -> None:
    table = _map_text(table, str.encode)
    table.meta = dict(table.meta)
    # A header takes only ASCII, and in astropy 7.0 no long text under a long name.
    for name, value in list(table.meta.items()):
        if isinstance(value, str) and (len(name) > 8 or not value.isascii()):
            comment = ascii(f"{name}: {table.meta.pop(name)}")[1:-1]
            table.meta["comments"] = [*table.meta.get("comments", []), comment]
    with warnings.catch_warnings(action="ignore", category=VerifyWarning):
        table.write(path, format="fits")


def _map_text(table: Table, function: Callable[[str], str | bytes]) -> Table:
    table = table.copy(copy_data=False)
    for name in table.colnames:
        column = table[name]
        if getattr(column, "dtype", np.dtype(float)).kind in "SUO" and column.ndim == 1:
            cells = ["" if cell is np.ma.masked else str(cell) for cell in column]
            table.replace_column(name, [function(cell) for cell in cells])
    return table


def _guarded(cell: str) -> str:
    """An apostrophe stops a spreadsheet from running a cell; our reader removes it."""
    return f"'{cell}" if FORMULA.match(cell) else cell


def _as_text(table: Table, is_csv: bool, self_describing: bool) -> str:
    # A line break in a cell could start a line that reads as a comment.
    table = _map_text(table, lambda cell: " ".join(cell.splitlines()))
    if is_csv:
        table = _map_text(table, _guarded)
        # Without ECSV's header, only a column's name can give its unit.
        units = [
            None if self_describing else getattr(c, "unit", None)
            for c in table.itercols()
        ]
        names = [
            f"{n} [{unit}]" if unit else n
            for n, unit in zip(table.colnames, units, strict=True)
        ]
        table = Table(
            list(table.itercols()), names=[*map(_guarded, names)], meta=table.meta
        )
        table.meta = {**table.meta, "guarded": True}
    delimiter = "," if is_csv else " "
    stream = StringIO()
    table.write(stream, format="ascii.ecsv", delimiter=delimiter)
    lines = stream.getvalue().splitlines()
    n_header = len(lines) - len(table) - 1
    rows = [
        re.sub(f"^[#%][^{delimiter}]*", r'"\g<0>"', line) for line in lines[n_header:]
    ]
    header = lines[:n_header] if self_describing or not is_csv else []
    return "\n".join([*header, *rows, ""])
