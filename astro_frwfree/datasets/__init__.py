"""Published supernova and BAO releases, by name."""

import pathlib
import shutil
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from astropy.table import Table

from .. import _checks
from .._typing import Path
from ..covariance import LowRankCovariance
from ..errors import DataError, DataWarning, MissingDataError, warn
from ..io import supernovae
from ..io.matrices import read_matrix
from ..io.output import replacing
from ..probes.bao import BAOSample
from ..probes.supernovae import SupernovaSample
from .files import File

__all__ = ["available", "download", "load"]


def _source(folder: str, commit: str, prefix: str = "") -> Callable[[str, str], File]:
    return lambda path, blob: File(folder, commit, prefix + path, blob)


_pantheon = _source(
    "pantheon", "dscolnic/Pantheon/7eb29dc87ba223b4ec8457cd3cccba1216c36fb7"
)
_plus = _source(
    "pantheon-plus",
    "PantheonPlusSH0ES/DataRelease/c447f0fea703fcd0fff57de5000947b5ca81286b",
    "Pantheon+_Data/4_DISTANCES_AND_COVAR/",
)
_des5 = _source(
    "des-sn5yr",
    "des-science/DES-SN5YR/e3493cb3b9505fc1f3f392d887364b50dae21439",
    "4_DISTANCES_COVMAT/",
)
_dovekie = _source(
    "des-dovekie",
    "des-science/DES-SN5YR/f694603d1d7039e333ab11f7b42f5ab4b046e3ba",
    "4_DISTANCES_COVMAT/",
)
_union3 = _source(
    "union3",
    "CobayaSampler/sn_data/61d96434cafc2770928322c38e5a750e686368ae",
    "Union3/",
)
_desi = _source(
    "desi-dr2",
    "CobayaSampler/bao_data/bb0c1c9009dc76d1391300e169e8df38fd1096db",
    "desi_bao_dr2/",
)

_BINS = _pantheon(
    "Binned_data/lcparam_DS17f.txt", "1a9a8865a09ebc5dca570cd2a8965c3747e7f3c0"
)
_BIN_SYSTEMATICS = _pantheon(
    "Binned_data/sys_DS17f.txt", "72e60029c45a18e775bbf6b8935d3dab58417c4d"
)
_SCOLNIC = "Scolnic et al. 2018, ApJ 859, 101"


@dataclass(frozen=True)
class _Release:
    citation: str
    table: File
    matrix: File
    #: "total", "systematic", "binned" (systematics of `_BINS`) or "bao".
    rule: str
    z_min: float | None = None
    #: Where the statistical errors are a matrix too.
    statistical: File | None = None
    #: Whether the table has errors for plots, which stand in for that with a warning.
    plot_errors: bool = False
    separable: bool = True
    #: The same data in other published forms, which only `download` fetches.
    others: tuple[File, ...] = ()

    def files(self, statistical_only: bool) -> list[File]:
        if statistical_only:
            return [self.table, *filter(None, [self.statistical])]
        return [self.table, self.matrix, *([_BINS] if self.rule == "binned" else [])]


_RELEASES = {
    "pantheon": _Release(
        _SCOLNIC,
        _pantheon(
            "lcparam_full_long_zhel.txt", "fb3acbecf7fc530e0ac23f102fd7a65d5648a233"
        ),
        _BIN_SYSTEMATICS,
        "binned",
    ),
    "pantheon-2018": _Release(
        _SCOLNIC,
        _pantheon("lcparam_full_long.txt", "fa1e719b029bb9dc87019cb0107955e4bb28c451"),
        _BIN_SYSTEMATICS,
        "binned",
    ),
    "pantheon-binned": _Release(_SCOLNIC, _BINS, _BIN_SYSTEMATICS, "systematic"),
    "pantheon-plus": _Release(
        "Scolnic et al. 2022, ApJ 938, 113; Brout et al. 2022, ApJ 938, 110",
        _plus("Pantheon+SH0ES.dat", "cce857db0c15e9ce7a0e0ce77452b6ff62af969a"),
        _plus(
            "Pantheon+SH0ES_STAT+SYS.cov", "d1a1498154e7ba826df14bdbef35ebcb7f5efba1"
        ),
        "total",
        z_min=0.01,
        statistical=_plus(
            "Pantheon+SH0ES_STATONLY.cov", "bd0fef3f25150a3aee5100b3f35c895cbdf63235"
        ),
        plot_errors=True,
    ),
    "des-sn5yr": _Release(
        "DES Collaboration 2024, ApJL 973, L14",
        _des5("DES-SN5YR_HD.csv", "15ea34bd50958cb628e38072076d43d2545f46f5"),
        _des5("STAT+SYS.txt.gz", "d5aa174d198cf24cfa749b49be288041e5d4721f"),
        "systematic",
    ),
    "des-dovekie": _Release(
        "Popovic et al., arXiv:2511.07517",
        _dovekie("DES-Dovekie_HD.csv", "f80ec4e2795edcbf3442f460c539bea56226027a"),
        _dovekie("STAT+SYS.npz", "4289666487f427782ec81c327ae7f7741f0f5fe5"),
        "total",
        statistical=_dovekie(
            "STATONLY.npz", "6d8b618da9871e55a05f1bdb84b149b2e0576e0c"
        ),
    ),
    "union3": _Release(
        "Rubin et al., arXiv:2311.12098",
        _union3("lcparam_full.txt", "2aaeded654b212894a0a6c039525322b85199841"),
        _union3("mag_covmat.txt", "9f27a84ab59c3752e98978357f9fc447c625861a"),
        "total",
        separable=False,
        others=(
            _union3("full_long.dataset", "4bc97a8f1ccdd00e5bbd8de6217f4d392024f738"),
            File(
                "union3",
                "rubind/union3_release/c9436b5faea7131ef32d34ee55b689976cfb9650",
                "mu_mat_union3_cosmo=2_mu.fits",
                "844074869f512b7edbb4038c7296927698f6cd69",
            ),
        ),
    ),
    "desi-dr2": _Release(
        "DESI Collaboration 2025, arXiv:2503.14738",
        _desi(
            "desi_gaussian_bao_ALL_GCcomb_mean.txt",
            "8aff444fdb42c0946342aa0011ab287eda097c4c",
        ),
        _desi(
            "desi_gaussian_bao_ALL_GCcomb_cov.txt",
            "fd8e5697ab61379b07b52efb781ea6713417a4d9",
        ),
        "bao",
        separable=False,
    ),
}
NAMES = tuple(_RELEASES)


def available() -> Table:
    """The releases, with their citations and whether `load` needs a download.

    Examples
    --------
    >>> from astro_frwfree import datasets
    >>> datasets.available().colnames
    ['name', 'probe', 'at_hand', 'citation']
    """

    def at_hand(release: _Release) -> str:
        if all(file.at_hand() for file in release.files(False)):
            return "yes"
        partly = release.separable and all(
            file.at_hand() for file in release.files(True)
        )
        return "statistical only" if partly else "no"

    return Table(
        names=("name", "probe", "at_hand", "citation"),
        rows=[
            (name, "BAO" if r.rule == "bao" else "supernovae", at_hand(r), r.citation)
            for name, r in _RELEASES.items()
        ],
    )


def download(folder: Path, names: Iterable[str] = NAMES) -> None:
    """Copy releases into a folder that can serve as ``$ASTRO_FRWFREE_DATA``.

    Examples
    --------
    >>> from astro_frwfree import datasets
    >>> datasets.download("data", ["pantheon", "desi-dr2"])  # doctest: +SKIP
    """
    for name in [names] if isinstance(names, str) else names:
        release = _RELEASES[_checks.choice(name, "the data set", NAMES)]
        for file in dict.fromkeys(
            [*release.files(False), *release.files(True), *release.others]
        ):
            target = pathlib.Path(folder, file.folder, file.name).expanduser()
            if not (target.is_file() and file.matches(target)):
                source, _ = file.fetch()
                target.parent.mkdir(parents=True, exist_ok=True)
                with replacing(target, overwrite=False) as draft:
                    shutil.copyfile(source, draft)


def load(
    name: str,
    *,
    statistical_only: bool = False,
    z_min: float | None = None,
    z_max: float | None = None,
) -> Any:
    """A published release, with its own covariance rule, redshifts and cut.

    Files come from the folder ``$ASTRO_FRWFREE_DATA`` if it has them. Otherwise they
    are downloaded once, from a pinned commit into astropy's cache, and their hash is
    checked.

    Parameters
    ----------
    name
        One of those in `available`.
    statistical_only
        Leave the systematics out. Bands are then too narrow.
    z_min, z_max
        Keep ``z_min < z <= z_max``. `z_min` replaces the release's own cut.

    Returns
    -------
    SupernovaSample or BAOSample
        Its ``provenance`` records the files and all of these choices.

    Examples
    --------
    >>> from astro_frwfree import datasets
    >>> len(datasets.load("pantheon"))  # doctest: +SKIP
    1048
    """
    release = _RELEASES[_checks.choice(name, "the data set", NAMES)]
    if statistical_only and not release.separable:
        raise DataError(f"{name} does not publish its statistical errors separately")
    if release.rule == "bao" and (z_min, z_max) != (None, None):
        raise DataError("a cut in redshift applies to supernovae only")

    files = release.files(statistical_only)
    fetched = [files[0].fetch()]
    try:
        fetched += [file.fetch() for file in files[1:]]
    except MissingDataError as error:
        if not (statistical_only and release.plot_errors):
            raise
        warn(f"errors that are for plots only are used, since {error}", DataWarning)
        files = files[:1]
    paths, published = zip(*fetched, strict=True)
    sample: SupernovaSample | BAOSample
    if release.rule == "bao":
        sample = BAOSample.read(*paths)
    else:
        z_min = release.z_min if z_min is None else z_min
        sample = _read_supernovae(release.rule, paths, z_min, z_max)
        if statistical_only and paths[1:]:
            sample.provenance["covariance"] = f"statistical only, from {paths[1]}"

    # A path on this computer, or into the cache, would tell a reader nothing.
    for entry, text in sample.provenance.items():
        for file, path in zip(files, paths, strict=True):
            text = text.replace(str(path), file.name)
        sample.provenance[entry] = text.replace("as stated", "as published")
    sample.provenance.update(
        dataset=name,
        citation=release.citation,
        source=release.table.commit
        if all(published)
        else "files that differ from the release",
    )
    return sample


def _read_supernovae(
    rule: str, paths: tuple[pathlib.Path, ...], z_min: float | None, z_max: float | None
) -> SupernovaSample:
    table = supernovae.open_table(paths[0], {})
    cut = {"z_min": z_min, "z_max": z_max}
    if len(paths) == 2:
        return SupernovaSample.from_table(table, paths[1], covariance_kind=rule, **cut)
    sample = SupernovaSample.from_table(table, statistical_only=True, **cut)
    return sample if len(paths) == 1 else _with_binned_systematics(sample, *paths[1:])


def _with_binned_systematics(
    sample: SupernovaSample, matrix_path: pathlib.Path, bins_path: pathlib.Path
) -> SupernovaSample:
    """Interpolate the bins' systematics linearly in z, constant past either end."""
    bins = SupernovaSample.read(bins_path).z
    matrix = read_matrix(matrix_path, bins).values
    strengths, axes = np.linalg.eigh(matrix)
    if strengths[0] < -1e-6 * strengths[-1] or np.any(np.diff(bins) <= 0):
        raise DataError(f"{matrix_path} is no covariance of bins in order of redshift")
    modes = [
        np.interp(sample.z, bins, mode)
        for mode in (axes * np.sqrt(strengths.clip(0))).T
    ]
    rule = f"dmb plus the systematics in {matrix_path}, interpolated from its bins"
    return SupernovaSample(
        sample.z,
        sample.mag,
        LowRankCovariance(sample.covariance.statistical, np.transpose(modes)),
        sample.z_hel,
        names=sample.names,
        provenance=sample.provenance | {"covariance": rule},
    )
