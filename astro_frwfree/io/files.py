"""Get the bytes or the text of a file, however it was saved."""

import codecs
import gzip
import os
import pathlib
import warnings
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from io import BytesIO

from .._typing import Path
from ..errors import DataError, MissingDataError

#: The size of the largest table, unpacked. A million supernovae take about 0.1 GiB.
MAX_TABLE_BYTES = 2 * 2**30

_MARKS = (  # UTF-32 first: its mark begins like UTF-16's
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NOT_DATA = {
    ("<!doctype html", "<html", "<head", "<body", "404: not found"): (
        "is a web page, not data: download the raw file"
    ),
    ("version https://git-lfs",): (
        "is a Git LFS pointer, not the data: fetch them with 'git lfs pull'"
    ),
}


def read_bytes(path: Path, limit: int = MAX_TABLE_BYTES) -> bytes:
    """The content of a file, unpacked if it is gzipped."""
    file = pathlib.Path(path).expanduser()
    try:
        if file.stat().st_size > limit:
            raise DataError(f"{path} is larger than the limit of {limit:,} bytes")
        with file.open("rb") as stream:
            # A pipe has no size to check beforehand.
            data = (
                stream.read() if file.is_file() else stream.read(min(limit, 2**28) + 1)
            )
            if stream.read(1):
                raise DataError(f"{path} is too long to read from a pipe")
    except FileNotFoundError:
        raise MissingDataError(f"{os.fspath(path)}: no such file") from None
    except OSError as error:
        raise DataError(f"{path} cannot be read: {error.strerror}") from None
    if data.startswith(b"\x1f\x8b"):
        data = _gunzip(data, path, limit)
    if not data or data.isspace():
        raise DataError(f"{path} is empty")
    start = _decode(data[:1024], "ignore").lstrip().lower()
    for openings, cause in _NOT_DATA.items():
        if start.startswith(openings) or (start[:1] == "<" and openings[0] in start):
            raise DataError(f"{path} {cause}")
    return data


def _gunzip(data: bytes, path: Path, limit: int) -> bytes:
    try:
        # Deflate packs at most 1032-fold. Measure first whatever might not fit.
        if 1032 * len(data) > limit:
            with gzip.GzipFile(fileobj=BytesIO(data)) as stream:
                if stream.seek(limit + 1) > limit:
                    raise DataError(
                        f"{path} unpacks to more than the limit of {limit:,} bytes"
                    )
        return gzip.decompress(data)
    except (OSError, EOFError, zlib.error) as error:
        raise DataError(
            f"{path} is a damaged or truncated gzip file: {error}"
        ) from None


def _decode(data: bytes, errors: str) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding, errors)
    # UTF-16 without a mark shows in the zero half of every ASCII character.
    for half, encoding in ((data[1:64:2], "utf-16-le"), (data[0:64:2], "utf-16-be")):
        if 2 * half.count(0) > len(half):
            return data.decode(encoding, errors)
    return data.decode("utf-8", errors).replace("\ufeff", "")


def decode(data: bytes, source: str) -> str:
    """Text with plain newlines, from UTF-8, -16, -32 or else Windows-1252.

    Other code pages spell digits the same way, so at worst a name comes out wrong.
    """
    try:
        text = _decode(data, "strict")
    except UnicodeDecodeError:
        text = data.decode("cp1252", "replace")
    text = text.rstrip("\0\x1a")
    if "\0" in text:
        raise DataError(f"{source} is neither text nor a binary format that is known")
    return text.replace("\r\n", "\n").replace("\r", "\n")


@contextmanager
def parsing(source: str, kind: str) -> Iterator[None]:
    """Turn whatever another library's parser makes of a bad file into a `DataError`."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except DataError:
        raise
    except MemoryError:
        raise MemoryError(f"there is not enough memory to read {source}") from None
    except Exception as error:
        cause = " ".join(str(error).split())[:200] or type(error).__name__
        raise DataError(f"{source} is not a valid {kind} file: {cause}") from error


@contextmanager
def blaming(source: str) -> Iterator[None]:
    """Put the file's name before an error about numbers that came from it."""
    try:
        yield
    except DataError as error:
        raise type(error)(f"{source}: {error}") from None
