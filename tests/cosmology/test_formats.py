"""Formats and functions of astropy that a script with Planck18 would use."""

import pathlib
import pickle
import subprocess
import sys
from dataclasses import replace

import astropy.units as u
import numpy as np
import pytest
from astropy.coordinates import Distance
from astropy.cosmology import Cosmology, cosmology_equal, default_cosmology, z_at_value
from astropy.cosmology import units as cu
from astropy.table import QTable
from numpy.testing import assert_allclose, assert_array_equal

from astro_frwfree import (
    DataDriven26,
    DataDrivenFLRW,
    ExtrapolationWarning,
    Pantheon18,
    PantheonDESI,
    Wagner19,
    confidence,
)

COSMOLOGIES = [
    DataDriven26,
    DataDriven26.clone(H0=73, Ok0=0.05, Ok0_fitted=False),
    PantheonDESI,
    replace(
        Wagner19.clone(Ok0=-0.1),
        extrapolate="raise",
        m_nu=[0, 0, 0.06] * u.eV,
        name="odd",
    ),
    replace(Pantheon18, Tcmb0=0, name=None),
]


def spread(cosmo):
    return confidence.band(cosmo, "luminosity_distance", [0.5, 1], rng=0).std.value


@pytest.mark.parametrize("cosmo", COSMOLOGIES)
@pytest.mark.parametrize(
    "form",
    [
        "mapping",
        "astropy.table",
        "astropy.row",
        "yaml",
        "astropy.model",
        "ecsv",
        "pickle",
    ],
)
def test_round_trips_keep_the_bands(cosmo, form):
    if form == "ecsv":
        cosmo.write("saved.ecsv")
        again = DataDrivenFLRW.read("saved.ecsv")
    elif form == "pickle":
        again = pickle.loads(pickle.dumps(cosmo))
    else:
        options = {"method": "efunc"} if form == "astropy.model" else {}
        again = Cosmology.from_format(cosmo.to_format(form, **options), format=form)
    assert again == cosmo
    for name in "H0_origin", "Om0_fitted", "Om0_origin":
        assert getattr(again, name) == getattr(cosmo, name)
    assert all(again.meta[k] == v for k, v in cosmo.meta.items())
    assert_array_equal(spread(again), spread(cosmo))


@pytest.mark.long
def test_reading_back_in_a_new_process():
    PantheonDESI.write("saved.ecsv")
    pathlib.Path("saved.yaml").write_text(PantheonDESI.to_format("yaml"))
    script = """
import sys
from astropy.cosmology import Cosmology
from astro_frwfree import confidence
assert "matplotlib" not in sys.modules
yaml = Cosmology.from_format(open("saved.yaml").read(), format="yaml")
for c in Cosmology.read("saved.ecsv"), yaml:
    print(*confidence.band(c, "luminosity_distance", [0.5, 1], rng=0).std.value)
"""
    output = subprocess.check_output([sys.executable, "-c", script], text=True)
    assert_allclose(
        np.array(output.split(), float), np.tile(spread(PantheonDESI), 2), rtol=1e-12
    )


def test_a_model_evaluates_and_follows_its_parameters():
    model, z = (
        Pantheon18.to_format("astropy.model", method="distmod"),
        np.linspace(0.1, 1, 7),
    )
    assert_array_equal(model(z), Pantheon18.distmod(z))
    inverse = Pantheon18.to_format("astropy.model", method="z_at_distmod")
    assert_allclose(inverse(model(z)), z)
    model.H0 = 73 * model.H0.unit
    assert_allclose((model(z) - Pantheon18.distmod(z)).value, 5 * np.log10(67.74 / 73))


def test_format_version_1_still_opens():
    # Never rewrite this file. The values are from the series that it holds, by hand.
    cosmo = Cosmology.read(str(pathlib.Path(__file__).parent / "format_1.ecsv"))
    assert (cosmo.H0.value, cosmo.Om0, cosmo.Ok0, cosmo.Ob0) == (70, 0.3, 0.05, 0.04)
    assert (cosmo.name, cosmo.z_max, cosmo.extrapolate, cosmo.Ok0_fitted) == (
        "format 1",
        3,
        "raise",
        1,
    )
    assert cosmo.meta == {"note": "kept"}
    d = (1 + 3) * (2 * 0.5 - 2.5 * 0.5**2)  # at z = 3, t = 1/2
    assert cosmo.luminosity_distance(3).value == pytest.approx(4 * d * 299792.458 / 70)
    assert_allclose(
        cosmo.covariance,
        [
            [1e-4, 2e-4, 0, 0],
            [2e-4, 4e-4, 0, 0],
            [0, 0, 9e-4, 3e-4],
            [0, 0, 3e-4, 1e-4],
        ],
    )


def test_default_cosmology_distance_and_equivalencies():
    cosmo = Pantheon18.clone(extrapolate="allow")
    with default_cosmology.set(cosmo):
        distance = Distance(z=0.7)
        assert distance == Pantheon18.luminosity_distance(0.7)
        assert distance.z.value == pytest.approx(0.7, rel=1e-6)
    z, equivalency = 0.7 * cu.redshift, cu.with_redshift(cosmo)
    for value in (cosmo.comoving_distance(z), cosmo.H(z), 1.7 * 2.7255 * u.K):
        assert u.isclose(z.to(value.unit, equivalency), value)
        assert u.isclose(value.to(cu.redshift, equivalency), z, rtol=1e-6)
    assert u.isclose(
        (1 * u.Mpc / cu.littleh).to(u.Mpc, cu.with_H0(cosmo.H0)), u.Mpc / 0.6774
    )


@pytest.mark.parametrize(
    "method",
    ["luminosity_distance", "distmod", "age", "lookback_time", "comoving_volume"],
)
@pytest.mark.parametrize("z", [0.05, 1.5, 7])
def test_z_at_value_with_its_default_range(method, z):
    function = getattr(Pantheon18, method)
    with pytest.warns(ExtrapolationWarning):
        assert z_at_value(function, function(z)).value == pytest.approx(z, rel=1e-6)


def test_cosmology_equal():
    renamed = Pantheon18.clone(name="other")
    assert cosmology_equal(Pantheon18, renamed, allow_equivalent=True)
    assert not cosmology_equal(Pantheon18, renamed, allow_equivalent=False)
    assert not cosmology_equal(Pantheon18, Wagner19, allow_equivalent=True)
    assert cosmology_equal(Pantheon18, Pantheon18.to_format("mapping"), format=True)


def test_clone_changes_one_parameter():
    clone = Pantheon18.clone(H0=100)
    assert clone.name == "Pantheon18 (modified)"
    assert clone.Ogamma0 == pytest.approx(Pantheon18.Ogamma0 * 0.6774**2)
    assert clone.clone(H0=67.74, name="Pantheon18") == Pantheon18


def test_format_version_2_still_opens():
    # Never rewrite this file. Its slope is 1 + 0.5 (2t - 1), integrated here by hand.
    cosmo = Cosmology.read(str(pathlib.Path(__file__).parent / "format_2.ecsv"))
    assert (cosmo.H0.value, cosmo.z_max, cosmo.z_eq) == (70, 5, np.inf)
    t = 0.5  # at z = 3
    d = (0.5 * t + 0.5 * t**2) / (0.5 * 0.5)
    assert cosmo.comoving_distance(3).value == pytest.approx(d * 299792.458 / 70)


def test_the_Om0_of_a_curved_file_of_version_1_is_known_to_be_matched():
    path = pathlib.Path(__file__).parents[1] / "released" / "d53dce4"
    table = QTable.read(path / "cosmology_curved.ecsv")
    table["Om0"] = (
        DataDrivenFLRW.from_format(table).clone(Ok0=0, Ok0_fitted=0, Om0=None).Om0
    )
    cosmo = DataDrivenFLRW.from_format(table)
    assert (cosmo.is_flat, cosmo.Om0_origin) == (False, "shape")
