import csv
import pathlib
import re

import numpy as np
import pytest
from astropy.io import fits
from astropy.table import Table
from numpy.testing import assert_array_equal

from astro_frwfree import SupernovaSample
from astro_frwfree.readers.reader import read_table
from astro_frwfree.tables.output import filling, replacing, write_table

from ..test_covariance import KINDS, make

NAMES = ["007", "=1+1", "#4 a,b", 'Żółć "x"', "-ve", "'=kept", "@home", "%d"]


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("name", ["a.ecsv", "a.csv", "a.txt.gz", "a.fits", "a.parquet"])
def test_samples_round_trip(kind, name):
    z, (covariance, _) = np.linspace(0.1, 1, 8) / 3, make(kind, 8, 1, 0)
    provenance = {"note": "Ω = 'x'\n" * 30}
    sample = SupernovaSample(
        z, 40 + z, covariance, z * 1.01, names=NAMES, provenance=provenance
    )
    sample.write(name)
    again = SupernovaSample.read(name)
    for part in ("z", "z_hel", "mag", "names", "covariance"):
        assert_array_equal(getattr(again, part), getattr(sample, part))
    assert_array_equal(again.covariance.statistical, covariance.statistical)
    assert (type(again.covariance), again.provenance) == (type(covariance), provenance)
    with pytest.raises(FileExistsError, match=name):
        sample.write(name)


def test_a_spreadsheet_finds_no_formula():
    write_table(
        Table({"=name": ["=cmd()", "+x", "-12:30:00", "a\n=b"], "v": [-1.5] * 4}),
        "a.csv",
    )
    rows = list(csv.reader(pathlib.Path("a.csv").read_text().splitlines(keepends=True)))
    assert [row[0] for row in rows] == [
        "'=name",
        "'=cmd()",
        "'+x",
        "-12:30:00",
        "a\n=b",
    ]
    assert rows[1][1] == "-1.5"


def test_a_failure_leaves_the_old_file_and_nothing_else():
    def fail(context, name):
        with context as draft:
            (draft / name if name else draft).write_text("half")
            raise KeyError

    pathlib.Path("a").write_text("old")
    with pytest.raises(KeyError):
        fail(replacing("a", overwrite=True), "")
    with pytest.raises(KeyError):
        fail(filling("new/folder", overwrite=True), "b")
    assert [(p.name, p.read_text()) for p in pathlib.Path().iterdir()] == [("a", "old")]


@pytest.mark.parametrize("context", [replacing, filling])
def test_an_unwritable_folder_is_reported_under_the_users_name(context, monkeypatch):
    def refuse(path, mode=0):  # a test may run as root, whom no mode stops
        raise PermissionError(13, "Permission denied", path)

    monkeypatch.setattr("os.mkdir", refuse)
    message = "^out cannot be written: Permission denied$"
    with pytest.raises(PermissionError, match=message), context("out", overwrite=False):
        pass


def test_what_cannot_be_written(survey):
    survey[:3].write("a.ecsv")
    survey[:2].write("a.ecsv", overwrite=True)
    assert len(SupernovaSample.read("a.ecsv")) == 2
    pathlib.Path("folder.ecsv").mkdir()
    with pytest.raises(IsADirectoryError, match="a folder or a device"):
        survey.write("folder.ecsv", overwrite=True)
    with pytest.raises(ValueError, match="a VOTable would lose metadata"):
        survey.write("a.xml")
    with (
        pytest.raises(FileNotFoundError, match="other"),
        replacing("b", overwrite=False),
    ):
        pathlib.Path("other").read_text()


def test_a_later_format_is_refused(survey):
    survey[:3].write("a.ecsv")
    text = pathlib.Path("a.ecsv").read_text()
    pathlib.Path("b.ecsv").write_text(
        re.sub(r'(format_version": )\d', r"\g<1>99", text)
    )
    with pytest.raises(ValueError, match="format version 99: upgrade"):
        SupernovaSample.read("b.ecsv")


def test_a_column_of_lists_of_words_keeps_its_shape():
    write_table(Table({"bands": [["g", "r"], ["i", "z"]]}), "bands.ecsv")
    assert Table.read("bands.ecsv")["bands"].tolist() == [["g", "r"], ["i", "z"]]


@pytest.mark.parametrize("suffix", ["ecsv", "fits", "vot", "parquet", "fits.gz"])
def test_astropy_reads_the_values_and_units(suffix):
    table = Table({"id": [2**63 - 1, -5], "name": ["a b", "c"], "d": [0.1, np.inf]})
    table["d"].unit, table["v"] = "km / s", np.float32([[0.1, 2], [3, 4]])
    write_table(table, f"a.{suffix}")
    read = Table.read(f"a.{suffix}")
    for name in table.colnames:
        assert read[name].tolist() == table[name].tolist()
    assert read["d"].unit == "km / s"


def test_fits_has_checksums_and_declares_long_strings():
    write_table(Table({"a": [b"x"]}, meta={"note": "long " * 30, "seed": 3}), "a.fits")
    with fits.open("a.fits") as hdus:
        assert [(h.verify_checksum(), h.verify_datasum()) for h in hdus] == [(1, 1)] * 2
        assert (hdus[1].header["LONGSTRN"], hdus[1].header["SEED"]) == ("OGIP 1.0", 3)


@pytest.mark.parametrize(
    "cell", ["-inf", "+05°23′", "-12h30m", "+05 23' 10\"", "'-inf"]
)
def test_what_no_spreadsheet_runs_comes_back(cell):
    write_table(Table({"z": [0.5], "note": [cell]}), "a.csv")
    written = list(csv.reader(pathlib.Path("a.csv").read_text("utf-8").splitlines()))
    assert written[1][1] == ("'" if cell[0] == "'" else "") + cell
    assert read_table("a.csv").texts(1) == [cell]
