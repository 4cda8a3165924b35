"""GLASS and the Cosmology API, for real. astropy's ΛCDM gives the expected values."""

import subprocess
import sys

import array_api_strict
import astropy.constants as const
import numpy as np
import pytest
from numpy.testing import assert_allclose

from astro_frwfree import DataDriven27, DataDrivenFLRW
from astro_frwfree.bridges.common import needing

from ..cosmology.test_clients import client

Z = np.array([0.2, 1.0, 3.0])
SAME = {"H": "H", "H_over_H0": "efunc", "T_cmb": "Tcmb", "age": "age"}
SAME |= {
    f"Omega_{k}": f"O{k}" for k in ("m", "b", "dm", "de", "k", "nu", "gamma", "tot")
}
SAME |= {"transverse_comoving_distance": "comoving_transverse_distance"}
for name in (
    *("scale_factor", "comoving_distance", "angular_diameter_distance"),
    *("luminosity_distance", "comoving_volume", "differential_comoving_volume"),
    *("lookback_time", "lookback_distance"),
):
    SAME[name] = name


def test_each_name_has_its_value_and_unit(twin, truth):
    ours = twin.to_format("glass")
    for name, method in SAME.items():
        values = getattr(ours, name)(Z)
        assert type(values) is np.ndarray
        assert_allclose(
            values, np.asarray(getattr(truth, method)(Z)), 2e-4, err_msg=name
        )
        if name.startswith(("Omega", "T_")):
            assert getattr(ours, f"{name}0") == pytest.approx(getattr(ours, name)(0.0))
    assert (ours.H0, ours.h, ours.Neff, ours.m_nu, ours.name) == (
        67.74,
        pytest.approx(0.6774),
        3.046,
        (0, 0, 0),
        "twin",
    )
    assert (ours.hubble_distance, ours.hubble_time) == pytest.approx(
        (4425.6, 14.434), rel=1e-4
    )
    assert ours.critical_density0 == pytest.approx(2.77537e11 * 0.6774**2, rel=1e-5)
    assert_allclose(
        ours.critical_density(Z), ours.critical_density0 * truth.efunc(Z) ** 2, 1e-5
    )
    assert pytest.approx(4.30092e-3, rel=1e-5) == ours.constants.G
    assert ours.constants.c == const.c.value / 1000


def test_between_two_redshifts(twin, truth):
    ours, near = twin.to_format("glass"), 0.1
    for name in (
        "comoving_distance",
        "lookback_time",
        "lookback_distance",
        "comoving_volume",
    ):
        expected = getattr(truth, name)(Z) - getattr(truth, name)(near)
        assert_allclose(getattr(ours, name)(near, Z), expected.value, 1e-5)
    transverse = ours.transverse_comoving_distance(near, Z)
    assert_allclose(ours.luminosity_distance(near, Z), transverse * (1 + Z) / 1.1**2)


def test_it_follows_the_protocols():
    api, ours = client("cosmology.api"), DataDriven27.to_format("glass")
    names = [
        name for name in dir(api) if name.startswith("Has") and "Proper" not in name
    ]
    assert len(names) > 30
    assert [
        n for n in [*names, "Cosmology"] if not isinstance(ours, getattr(api, n))
    ] == []


def test_arrays_stay_in_their_library():
    z = array_api_strict.asarray(Z)
    values = DataDriven27.to_format("glass").comoving_distance(0.1, z)
    assert type(values) is type(z)
    assert_allclose(values, DataDriven27.comoving_distance(0.1, Z).value)


@pytest.mark.long
@pytest.mark.parametrize("xp", [np, array_api_strict], ids=["numpy", "strict"])
def test_from_shells_to_a_map_of_the_convergence(xp):
    """In Einstein-de Sitter space, that of a uniform contrast δ has a closed form."""
    glass = client("glass")
    ours = DataDrivenFLRW(70, coefficients=[1], z_max=4).to_format("glass")
    edges = glass.distance_grid(ours, xp.asarray(0.0), xp.asarray(3.0), num=61)
    contrast = xp.asarray([-0.5, 0.1, 1.0])
    convergence = glass.MultiPlaneConvergence(ours)
    for shell in glass.linear_windows(edges):
        convergence.add_window(contrast, shell)
    # With u = χ H0 / 2c, a = (1 - u)², and κ = 6 δ ∫ u (1 - u / s) / (1 - u)² du up to s.
    s = 60 / 61 * 0.5
    kappa = 6 * (-2 + (1 - 2 / s) * np.log(1 - s))
    assert type(convergence.kappa) is type(contrast)
    assert_allclose(convergence.kappa, kappa * np.asarray(contrast), 2e-3)
    # The comoving volume for each redshift is in proportion to u² / E.
    assert_allclose(glass.VolumeWeight(ours)(xp.asarray([3.0])), 4 * 0.5**2 / 8)


def test_shells_and_lensing_with_a_twin(twin, truth):
    glass, ours = client("glass"), twin.to_format("glass")
    edges = glass.distance_grid(ours, 0.0, 2.0, num=40)
    chi = truth.comoving_distance(edges).value
    assert_allclose(np.diff(chi), chi[-1] / 40, 1e-5)

    # The convergence behind uniform shells of contrast 1 is the integral of the kernel.
    shells = glass.linear_windows(edges)
    matrix = glass.multi_plane_matrix(shells, ours)
    z = np.linspace(0, z_source := shells[-1].zeff, 2000)
    lenses, source = (truth.comoving_transverse_distance(x) for x in (z, z_source))
    gap = (
        truth.comoving_distance(z_source) - truth.comoving_distance(z)
    ) / truth.hubble_distance
    between = gap.value * np.sinc(1j * abs(truth.Ok0) ** 0.5 * gap.value / np.pi).real
    kernel = 1.5 * 0.31 * (lenses / source).value * between * (1 + z) / truth.efunc(z)
    assert matrix[-1].sum() == pytest.approx(np.trapezoid(kernel, z), rel=2e-3)

    matter = truth.critical_density0.to_value("Msun / Mpc3") * truth.Om(Z)
    volume = (truth.differential_comoving_volume(Z) / truth.hubble_distance**3).value
    assert_allclose(glass.DensityWeight(ours)(Z), matter * volume, 1e-5)


@pytest.mark.long
def test_no_package_is_imported_until_asked_and_a_missing_one_is_named():
    script = """
import sys
from astro_frwfree import DataDriven27
names = "pyccl", "clmm", "colossus", "cobaya", "glass"
DataDriven27.to_format("glass")
assert not set(names) & set(sys.modules)
sys.modules.update(dict.fromkeys(names))
for name in names[:4]:
    try:
        if name == "cobaya":
            import astro_frwfree.bridges.cobaya
        DataDriven27.to_format(name, sigma8=0.8, n_s=1)
    except ImportError as error:
        print(str(error).partition(": ")[2])
"""
    lines = subprocess.check_output(
        [sys.executable, "-c", script], text=True
    ).splitlines()
    assert lines == [
        f"pip install {x}" for x in ("pyccl", "clmm pyccl", "colossus", "cobaya")
    ]


def test_a_package_that_is_broken_is_not_said_to_be_missing():
    with pytest.raises(ModuleNotFoundError, match=r"^No module named 'its_dependency'"):  # noqa: SIM117
        with needing("pyccl"):
            import its_dependency  # noqa: F401
