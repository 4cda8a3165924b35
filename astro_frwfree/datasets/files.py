"""Find a published file: in the user's folder, in astropy's cache, or on the web."""

import atexit
import hashlib
import http.client
import os
import pathlib
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import NamedTuple
from urllib.error import HTTPError, URLError
from urllib.parse import quote

from astropy.utils import data as cache

from ..errors import DataWarning, MissingDataError, warn

FOLDER_VARIABLE = "ASTRO_FRWFREE_DATA"
MIRROR_VARIABLE = "ASTRO_FRWFREE_MIRROR"
_HOST = "https://raw.githubusercontent.com"

# Downloads that astropy's cache could not take.
_SPARES: dict["File", pathlib.Path] = {}


@contextmanager
def _trying_the_cache() -> Iterator[None]:
    """Ignore the errors of a missing or unusable cache. The caller then works without it."""
    with (
        warnings.catch_warnings(action="ignore", category=cache.CacheMissingWarning),
        suppress(OSError, RuntimeError),  # the latter where there is no home folder
    ):
        yield


def _cause(error: BaseException) -> str:
    """The innermost reason for a failed download, without the URLs that astropy adds."""
    while isinstance(inner := getattr(error, "reason", None), BaseException):
        error = inner
    text = str(getattr(error, "reason", error) if type(error) is URLError else error)
    return " ".join(re.sub(r"\.? requested URL: \S+", "", text).split())


class File(NamedTuple):
    """A file at a pinned commit, with the hash that git gives its content."""

    folder: str
    commit: str  # as "owner/repository/commit"
    path: str
    blob: str

    @property
    def name(self) -> str:
        """The file's name, without its folders."""
        return self.path.rpartition("/")[2]

    def url(self, host: str = _HOST) -> str:
        """The address of the file on this host."""
        return f"{host.rstrip('/')}/{self.commit}/{quote(self.path)}"

    def local(self) -> pathlib.Path | None:
        """The copy under ``$ASTRO_FRWFREE_DATA``, if there is one."""
        root = os.environ.get(FOLDER_VARIABLE)
        path = pathlib.Path(root or "", self.folder, self.name).expanduser()
        return path if root and path.is_file() else None

    def at_hand(self) -> bool:
        """Whether the file is available without a download."""
        return self.local() is not None or self._stored() is not None

    def matches(self, path: pathlib.Path) -> bool:
        """Whether a file has the published content."""
        prefix = b"blob %d\0" % path.stat().st_size
        with path.open("rb") as stream:
            digest = hashlib.file_digest(
                stream, lambda: hashlib.sha1(prefix, usedforsecurity=False)
            )
        return digest.hexdigest() == self.blob

    def fetch(self) -> tuple[pathlib.Path, bool]:
        """Find or download the file. Returns its path, and whether it has the published hash."""
        if (path := self.local()) is not None:
            if not (published := self.matches(path)):
                warn(
                    f"{path} is used, but its hash differs from that of the published "
                    f"file, {self.url()}",
                    DataWarning,
                )
            return path, published
        if (path := self._stored()) is None or not self.matches(path):
            path = self._download()
        return path, True

    def _stored(self) -> pathlib.Path | None:
        """The path of the copy that an earlier download left, if there is one."""
        if (spare := _SPARES.get(self)) is not None and spare.is_file():
            return spare
        with _trying_the_cache():
            if cache.is_url_in_cache(self.url()):
                return pathlib.Path(
                    cache.download_file(self.url(), cache=True, sources=[])
                )
        return None

    def _download(self) -> pathlib.Path:
        """Download the file and check its hash. Only then does it go into the cache."""
        source = self.url(os.environ.get(MIRROR_VARIABLE) or _HOST)
        try:
            path = pathlib.Path(cache.download_file(source, cache=False))
        except (OSError, ValueError, http.client.HTTPException) as error:
            if isinstance(error, HTTPError):  # it holds the connection open
                error.close()
            raise self._missing(_cause(error)) from error
        if not self.matches(path):
            path.unlink()
            raise self._missing("what arrived has the wrong hash")
        with _trying_the_cache():
            cache.import_file_to_cache(self.url(), os.fspath(path), replace=True)
        if (stored := self._stored()) is not None and self.matches(stored):
            path.unlink()
            return stored
        warn(
            f"astropy's cache cannot be written, so {self.name} is kept only until Python "
            f"exits. To keep it, fill a folder with datasets.download and name it in "
            f"${FOLDER_VARIABLE}",
            cache.CacheMissingWarning,
        )
        atexit.register(path.unlink, missing_ok=True)
        _SPARES[self] = path
        return path

    def _missing(self, cause: str) -> MissingDataError:
        root = os.environ.get(FOLDER_VARIABLE)
        place = pathlib.Path(root or "FOLDER", self.folder, self.name)
        setting = "" if root else f" and set {FOLDER_VARIABLE}=FOLDER"
        return MissingDataError(
            f"{self.name} could not be downloaded ({cause}). Save {self.url()} as "
            f"{place}{setting}"
        )
