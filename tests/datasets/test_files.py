"""Downloads from a server on loopback, and releases too large to keep, by format."""

import gzip
import hashlib
import pathlib
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import numpy as np
import pytest
from astropy.utils.data import CacheMissingWarning, get_cached_urls
from numpy.testing import assert_allclose

from astro_frwfree import DataError, DataWarning, MissingDataError, datasets
from astro_frwfree.datasets.releases import FILES

TABLE = b"zHD m_b_corr m_b_corr_err_DIAG\n0.005 12.1 0.5\n0.1 19.0 0.2\n0.5 23.0 0.2\n"
MATRIX = b"3\n0.2\n0\n0\n0\n0.02\n0.01\n0\n0.01\n0.03\n"
STATISTICAL = b"3\n0.1\n0\n0\n0\n0.01\n0\n0\n0\n0.0225\n"
FOLDER = (
    "/PantheonPlusSH0ES/DataRelease/c447f0fea703fcd0fff57de5000947b5ca81286b/"
    "Pantheon%2B_Data/4_DISTANCES_AND_COVAR/"
)
TABLE_URL, MATRIX_URL = (
    FOLDER + "Pantheon%2BSH0ES.dat",
    FOLDER + "Pantheon%2BSH0ES_STAT%2BSYS.cov",
)
STATISTICAL_URL = FOLDER + "Pantheon%2BSH0ES_STATONLY.cov"


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    """An empty download cache, and no folder of data."""
    (home := tmp_path / "home").mkdir()
    for variable in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(variable, str(home))
    monkeypatch.delenv("ASTRO_FRWFREE_DATA", raising=False)
    monkeypatch.setattr("astro_frwfree.datasets.files._SPARES", {})
    return home


@pytest.fixture
def server(monkeypatch):
    """A mirror that serves a three-row Pantheon+, whose hashes the package expects."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            httpd.requests.append(self.path)
            if self.path not in httpd.files:
                self.send_error(404)
                return
            self.send_response(200)
            self.send_header(
                "Content-Length", len(httpd.files[self.path]) + httpd.missing
            )
            self.end_headers()
            self.wfile.write(httpd.files[self.path])

        def log_message(self, *args):
            pass

    for name, data in (("", TABLE), ("_STAT+SYS", MATRIX), ("_STATONLY", STATISTICAL)):
        file = FILES[f"Pantheon+SH0ES{name}.{'cov' if name else 'dat'}"]
        blob = hashlib.sha1(b"blob %d\0" % len(data) + data).hexdigest()
        monkeypatch.setitem(FILES, file.name, file._replace(blob=blob))
    with HTTPServer(("127.0.0.1", 0), Handler) as httpd:
        httpd.files, httpd.requests, httpd.missing = (
            {TABLE_URL: TABLE, MATRIX_URL: MATRIX, STATISTICAL_URL: STATISTICAL},
            [],
            0,
        )
        monkeypatch.setenv(
            "ASTRO_FRWFREE_MIRROR", f"http://127.0.0.1:{httpd.server_port}"
        )
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        threading.Thread(target=httpd.serve_forever, args=(0.01,), daemon=True).start()
        yield httpd
        httpd.shutdown()


def at_hand(name):
    return {row["name"]: row["at_hand"] for row in datasets.available()}[name]


def test_a_release_is_downloaded_once(server):
    assert at_hand("pantheon-plus") == "no"
    for _ in range(2):
        sample = datasets.load("pantheon-plus")
    assert server.requests == [TABLE_URL, MATRIX_URL]
    assert at_hand("pantheon-plus") == "yes"
    assert_allclose(sample.covariance, [[0.02, 0.01], [0.01, 0.03]])
    assert sample.provenance["cut"] == "z > 0.01 keeps 2 of 3"
    assert sample.provenance["covariance"].startswith(
        "Pantheon+SH0ES_STAT+SYS.cov is the total"
    )
    assert len(datasets.load("pantheon-plus", z_min=0)) == 3


@pytest.mark.parametrize("fault", ["absent", "corrupt", "cut off"])
def test_a_failed_download_leaves_the_cache_clean(server, cache, fault):
    server.files = {} if fault == "absent" else {TABLE_URL: TABLE[:-3]}
    server.missing = 3 * (fault == "cut off")
    with pytest.raises(
        MissingDataError,
        match=r"Save https://.* as FOLDER.pantheon-plus.Pantheon\+SH0ES.dat",
    ):
        datasets.load("pantheon-plus")
    assert [path for path in cache.rglob("*") if path.is_file()] == []


def test_a_damaged_cache_is_mended(server, cache):
    datasets.load("pantheon-plus")
    for path in cache.rglob("contents"):
        path.write_text("damaged")
    assert len(datasets.load("pantheon-plus")) == 2
    assert len(server.requests) == 4


def test_statistical_errors_are_never_a_fallback(server):
    del server.files[MATRIX_URL]
    with pytest.raises(
        MissingDataError, match=r"STAT\+SYS.cov could not be downloaded"
    ):
        datasets.load("pantheon-plus")
    sample = datasets.load("pantheon-plus", statistical_only=True)
    assert_allclose(sample.mag_err, [0.1, 0.15])
    assert sample.provenance["covariance"].endswith("from Pantheon+SH0ES_STATONLY.cov")
    assert at_hand("pantheon-plus") == "statistical only"


def test_errors_for_plots_stand_in_only_with_a_warning(server):
    del server.files[STATISTICAL_URL]
    with pytest.warns(DataWarning, match="for plots only") as caught:
        sample = datasets.load("pantheon-plus", statistical_only=True)
    assert_allclose(sample.mag_err, 0.2)
    assert "STATONLY.cov could not be downloaded (HTTP Error 404" in str(
        caught[0].message
    )


def test_downloads_work_without_a_cache(server, cache, monkeypatch):
    (cache / "file").touch()
    monkeypatch.setenv("HOME", str(cache / "file"))
    with pytest.warns(CacheMissingWarning, match="kept only until"):
        assert len(datasets.load("pantheon-plus")) == 2
    assert len(datasets.load("pantheon-plus")) == 2
    assert server.requests == [TABLE_URL, MATRIX_URL]


def test_the_cache_is_not_the_users(server, cache):
    datasets.load("pantheon-plus")
    assert {path.read_bytes() for path in cache.rglob("contents")} == {TABLE, MATRIX}


def test_the_folder_comes_first(server, monkeypatch):
    datasets.download("folder", "pantheon-plus")
    assert len(get_cached_urls()) == 3
    monkeypatch.setenv("ASTRO_FRWFREE_DATA", "folder")
    pathlib.Path("folder/pantheon-plus/Pantheon+SH0ES.dat").write_bytes(
        TABLE.replace(b"23.0", b"24.0")
    )
    with pytest.warns(DataWarning, match="hash differs"):
        sample = datasets.load("pantheon-plus")
    assert sample.mag[-1] == 24
    assert sample.provenance["source"] == "files that differ from the release"


def test_no_network():
    with pytest.raises(
        ValueError,
        match=r"zhel\.txt could not.*refused\)\. Save.* ASTRO_FRWFREE_DATA=FOLDER",
    ):
        datasets.load("pantheon")


@pytest.mark.filterwarnings("ignore:.*hash differs")
def test_the_des_covariance_rules(monkeypatch):
    monkeypatch.setenv("ASTRO_FRWFREE_DATA", ".")
    systematic = np.array([[0.5, 0.1], [0.1, 0.3]])  # large enough to pass for a total
    total = systematic + np.diag([0.01, 0.04])
    for name in ("des-sn5yr", "des-dovekie"):
        pathlib.Path(name).mkdir()
    rows = "1,0.3,0.1,0.11,38.3,0.1\n2,0.9,0.5,0.51,42.3,0.2\n"
    pathlib.Path("des-sn5yr/DES-SN5YR_HD.csv").write_text(
        "CID,zCMB,zHD,zHEL,MU,MUERR_FINAL\n" + rows
    )
    pathlib.Path("des-sn5yr/STAT+SYS.txt.gz").write_bytes(
        gzip.compress(b"2\n 0.5\n 0.1\n 0.1\n 0.3\n")
    )
    snana = "".join(f"SN: {row.replace(',', ' ')}\n" for row in rows.split())
    pathlib.Path("des-dovekie/DES-Dovekie_HD.csv").write_text(
        "VARNAMES: CID zCMB zHD zHEL MU MUERR\n" + snana
    )
    np.savez(
        "des-dovekie/STAT+SYS.npz",
        nsn=[2],
        cov=np.linalg.inv(total)[np.triu_indices(2)].astype("f4"),
    )
    for name in ("des-sn5yr", "des-dovekie"):
        sample = datasets.load(name)
        assert_allclose(sample.covariance, total, rtol=1e-6)
        assert_allclose([sample.z, sample.z_hel], [[0.1, 0.5], [0.11, 0.51]])


def test_bad_arguments():
    with pytest.raises(ValueError, match="must be one of 'pantheon'"):
        datasets.load("jla")
    with pytest.raises(DataError, match="does not publish its statistical errors"):
        datasets.load("union3", statistical_only=True)


@pytest.mark.filterwarnings("ignore:.*hash differs")
def test_bins_out_of_order(monkeypatch):
    monkeypatch.setenv("ASTRO_FRWFREE_DATA", ".")
    pathlib.Path("pantheon").mkdir()
    for name in ("lcparam_full_long_zhel.txt", "lcparam_DS17f.txt"):
        pathlib.Path("pantheon", name).write_text("z mb dmb\n0.5 23 0.1\n0.1 19 0.1\n")
    np.savetxt("pantheon/sys_DS17f.txt", 1e-4 * np.eye(2))
    with pytest.raises(DataError, match="bins in order of redshift"):
        datasets.load("pantheon")
