"""Saving and reading files. What goes in is the expected value."""

import errno
import gzip
import io
import pathlib
import subprocess
import sys

import pytest
from astropy.table import Table
from hypothesis import example, given
from hypothesis import strategies as st

from astro_frwfree import DataDriven27, DataDrivenFLRW, Pantheon18

SUFFIXES = {"ascii.ecsv": ".ecsv", "ascii.html": ".html", "ascii.latex": ".tex"}
SUFFIXES["ascii.mrt"] = ".mrt"
FORMATS = [*DataDrivenFLRW.write.registry.get_formats(DataDrivenFLRW)["Format"]]
READABLE = [form for form in FORMATS if form != "ascii.latex"]


@pytest.mark.skipif(
    sys.platform == "win32", reason="it has no limit on the size of files"
)
@pytest.mark.parametrize("form", FORMATS)
def test_a_full_disk_leaves_the_earlier_file(form):
    import resource

    path = pathlib.Path("saved" + SUFFIXES[form])
    path.write_text("earlier")
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (100, before[1]))
    try:
        with pytest.raises(OSError, match="File too large") as caught:
            DataDriven27.write(str(path), overwrite=True)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)
    assert caught.value.errno == errno.EFBIG
    assert path.read_text() == "earlier"
    assert [*pathlib.Path().iterdir()] == [path]


def test_only_overwrite_replaces_a_file():
    Pantheon18.write(path := pathlib.Path("saved.ecsv"))
    with pytest.raises(FileExistsError, match="overwrite=True"):
        DataDriven27.write(path)
    assert DataDrivenFLRW.read(path) == Pantheon18
    DataDriven27.write(path, overwrite=True)
    assert DataDrivenFLRW.read(path) == DataDriven27


def test_streams_and_astropys_options():
    options = {"format": "ascii.ecsv", "rename": {"H0": "Hubble"}}
    Pantheon18.write(stream := io.StringIO(), cls=Table, delimiter=",", **options)
    assert ",Hubble," in stream.getvalue()
    options["rename"] = {"Hubble": "H0"}
    for source in stream.getvalue(), io.StringIO(stream.getvalue()):
        assert DataDrivenFLRW.read(source, **options) == Pantheon18


@pytest.mark.parametrize("form", READABLE)
@pytest.mark.parametrize("named", [False, True])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_a_file_that_an_editor_has_saved_again(form, named, encoding):
    cosmo, path = Pantheon18.clone(name="Lemaître"), "saved" + SUFFIXES[form]
    cosmo.write(path)
    expected = DataDrivenFLRW.read(path)
    text = pathlib.Path(path).read_text("utf-8").replace("\n", "\r\n")
    pathlib.Path(path).write_bytes(text.encode(encoding))
    again = DataDrivenFLRW.read(path, format=form if named else None)
    assert (again, again.name) == (expected, "Lemaître")


def test_a_stated_encoding_and_a_packed_file():
    Pantheon18.clone(name="Фридман").write("saved.ecsv")
    text = pathlib.Path("saved.ecsv").read_text("utf-8")
    pathlib.Path("saved.gz").write_bytes(gzip.compress(text.encode("cp1251")))
    again = DataDrivenFLRW.read("saved.gz", format="ascii.ecsv", encoding="cp1251")
    assert again.name == "Фридман"


@pytest.mark.long
def test_the_locale_does_not_matter():
    script = (
        "from astro_frwfree import *; Pantheon18.clone(name='\\u039b').write('saved.ecsv'); "
        "assert DataDrivenFLRW.read('saved.ecsv').name == '\\u039b'"
    )
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("LC_ALL", "C")
        subprocess.run([sys.executable, "-X", "utf8=0", "-c", script], check=True)
    assert "Λ" in pathlib.Path("saved.ecsv").read_text("utf-8")


@pytest.mark.long
@given(st.text(st.characters(exclude_categories=["Cs", "Cc", "Cf"]) | st.just("\n")))
@example("#1")
@example("")
@example(" padded ")
@example("two\n# lines")
@example('"quoted", 50% & nan')
def test_any_name_comes_back(name):
    Pantheon18.clone(name=name).write("saved.ecsv", overwrite=True)
    assert DataDrivenFLRW.read("saved.ecsv").name == name


@pytest.mark.parametrize("latex_names", [True, False])
def test_latex_has_no_markup_but_its_own(latex_names):
    cosmo = Pantheon18.clone(name=r"SN_Ia & BAO 50% \input{x} $#^~")
    cosmo.write("saved.tex", latex_names=latex_names)
    header, _, row = pathlib.Path("saved.tex").read_text().splitlines()[2:5]
    assert row.split(" & ")[1] == (
        r"SN\_Ia \& BAO 50\% \textbackslash{}input\{x\} \$\#\textasciicircum{}"
        r"\textasciitilde{}"
    )
    assert r" & \{\} & " in row
    assert r" & z\_max & " in header
    assert ("$H_0$" in header, r"m\_nu" in header) == (latex_names, not latex_names)
    assert header.count(" & ") == row.count(" & ")
