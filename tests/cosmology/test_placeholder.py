"""An H0 that no data measured is never passed off as measured."""

import pathlib

import pytest
from astropy.table import Table

from astro_frwfree import DataDriven27, PantheonDESI, confidence, measure, parametric
from astro_frwfree.cli import main

SAID = "H0 is a placeholder, so no length, time or r_d"


def says_so(text):
    return SAID in str(text) and "planck-early" in str(text)


def test_summaries(survey, bao_survey):
    fit = measure(survey, bao_survey)
    html = fit.to_cosmology()._repr_html_()
    assert says_so(html)
    assert says_so(fit._repr_html_())
    assert "r_d [Mpc]" not in html
    assert f"H0_rd [km/s]</td><td>{fit.H0_rd.value:.0f} ± " in html
    for cosmo in fit.to_cosmology(70), DataDriven27:
        assert not says_so(cosmo._repr_html_())


def test_parameter_draws():
    table = confidence.parameter_draws(PantheonDESI, 4000, rng=0, H0_err=1)
    assert table.colnames == ["Om0", "H0_rd"]
    assert says_so(table.meta)
    expected = PantheonDESI.meta["bao"]["H0_rd_err_km_s"]
    assert table["H0_rd"].std().value == pytest.approx(expected, rel=0.05)


@pytest.mark.parametrize(
    ("call", "needs_scale"),
    [
        (["r_d"], True),
        (["distmod", 1], True),
        (["H", [0.5] * 20_001], True),
        (["z_at_distmod", 40], True),
        ([lambda c: c.lookback_time(1).value], True),
        (["efunc", 1], False),
        (["H0_rd"], False),
    ],
)
def test_bands(call, needs_scale):
    band = confidence.band(PantheonDESI, *call, n_draws=20, rng=0)
    for text in band.notes, band.to_table().meta, band._repr_html_():
        assert says_so(text) == needs_scale
    assert not confidence.band(PantheonDESI.clone(H0=70), *call, n_draws=20).notes


def test_bands_of_a_parametric_fit(survey):
    model = parametric.departure_from_lcdm(survey, n_mocks=100).lcdm
    band = parametric.band(model, {"Om0": 0.01}, "H", 1, n_draws=3)
    assert says_so(band.notes)


@pytest.mark.long
@pytest.mark.parametrize(
    ("line", "written"),
    [
        ("distances 1 -c PantheonDESI -o out.ecsv", "out.ecsv"),
        ("lens 0.5 2 -c PantheonDESI -o out.ecsv", "out.ecsv"),
        ("lens lenses.csv -c PantheonDESI -o out.ecsv", "out.ecsv"),
        ("report -c PantheonDESI --n-draws 50", "report/report.ecsv"),
        ("measure sample.ecsv", None),
    ],
)
def test_commands(survey, capsys, line, written):
    survey.write("sample.ecsv")
    pathlib.Path("lenses.csv").write_text("z_lens,z_source\n0.5,2")
    assert main(line.split()) == 0
    assert says_so(capsys.readouterr().out)
    assert written is None or says_so(Table.read(written).meta)
    assert main([*line.split(), "--H0", "70", "--overwrite"]) == 0
    assert not says_so(capsys.readouterr().out)
