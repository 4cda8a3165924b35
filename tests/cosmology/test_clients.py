"""Other people's packages, for real. Their answers in ΛCDM are the expected values."""

import importlib
import pickle
import warnings

import astropy.units as u
import dask.array as da
import numpy as np
import pytest
from astropy.cosmology import default_cosmology
from astropy.utils import minversion
from distributed import Client, LocalCluster
from numpy.testing import assert_allclose

from astro_frwfree import (
    BAOSample,
    DataDriven26,
    DataDrivenFLRW,
    Pantheon18,
    confidence,
    lensing,
    measure,
    parametric,
    reconstruct,
    simulation,
)

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")
INTERPOLATES = pytest.mark.skipif(
    not minversion("astropy", "7.1"),
    reason="lenstronomy's CosmoInterp cannot be imported with astropy 7.0",
)


def client(module):
    with warnings.catch_warnings(action="ignore"):
        pytest.importorskip(
            module.partition(".")[0],
            reason="needs the extras clients, bridges and recipes",
        )
        return importlib.import_module(module)


@pytest.fixture(scope="module", params=["short", "all time"])
def ours(request, lcdm):
    """A reconstruction that is ΛCDM to a part in a million."""
    mock = simulation.pantheon_like(lcdm, noise=False)
    if request.param == "all time":
        z = np.geomspace(0.01, 1090, 60)
        like = BAOSample(
            z, z, "DM", (1e-7 * lcdm.comoving_distance(z).value / 147) ** 2
        )
        fit = measure(simulation.mock(lcdm, like, noise=False), z_eq=np.inf)
        return fit.to_cosmology(70, name="mock")
    return reconstruct(mock, n_basis=10).to_cosmology(70, name="mock")


@pytest.fixture(scope="module")
def theirs(lcdm):
    """ΛCDM with the two-redshift distance that lenstronomy calls and astropy 7 lacks."""

    class TwoRedshifts(type(lcdm)):
        @classmethod
        def _register_cls(cls):
            pass

        def angular_diameter_distance(self, z, z2=None):
            z, z2 = (0, z) if z2 is None else (z, z2)
            return (self.comoving_distance(z2) - self.comoving_distance(z)) / (
                1 + np.asarray(z2)
            )

        def angular_diameter_distance_z1z2(self, z1, z2):
            return self.angular_diameter_distance(z1, z2)

    return TwoRedshifts(70, 0.3)


CURVED = pytest.mark.parametrize(
    "cosmo",
    [
        c.clone(Ok0=k, Ok0_fitted=False)
        for c in (Pantheon18, DataDriven26)
        for k in (0, 0.1, -0.05)
    ],
    ids=lambda cosmo: f"{cosmo.name[:9]} {cosmo.Ok0}",
)


@CURVED
def test_lens_cosmo(cosmo):
    lens = client("lenstronomy.Cosmo.lens_cosmo").LensCosmo(0.5, 2.0, cosmo=cosmo)
    assert lens.ddt == pytest.approx(
        cosmo.time_delay_distance(0.5, 2.0).value, rel=1e-13
    )
    # lenstronomy has constants of its own.
    assert lens.sigma_crit == pytest.approx(
        1e12 * lensing.critical_surface_density(cosmo, 0.5, 2).value, rel=1e-3
    )
    assert lens.time_delay_units(0.3) == pytest.approx(
        lensing.time_delay(cosmo, 0.5, 2, 0.3).value, rel=1e-6
    )


@INTERPOLATES
@CURVED
def test_cosmo_interp(cosmo):
    table = client("lenstronomy.Cosmo.cosmo_interp").CosmoInterp(
        cosmo, z_stop=2, num_interp=200
    )
    assert_allclose(
        table.angular_diameter_distance(0.5, 1.5).value,
        cosmo.angular_diameter_distance(0.5, 1.5).value,
        rtol=1e-8,
    )


@INTERPOLATES
@pytest.mark.parametrize("cosmo", [DataDriven26, DataDriven26.clone(H0=70)])
def test_cosmo_interp_follows_each_draw(cosmo):
    table = client("lenstronomy.Cosmo.cosmo_interp").CosmoInterp
    through, direct = (
        confidence.band(cosmo, *call, n_draws=60, rng=0).std
        for call in (
            [
                lambda c: table(c, z_stop=2, num_interp=20).angular_diameter_distance(
                    1.0
                )
            ],
            ["angular_diameter_distance", 1.0],
        )
    )
    assert through.value == pytest.approx(direct.value, rel=1e-3)


def test_draws_through_lenstronomy():
    LensCosmo = client("lenstronomy.Cosmo.lens_cosmo").LensCosmo
    ddt = [
        LensCosmo(0.5, 1.5, cosmo=c).ddt
        for c in confidence.draws(Pantheon18, 51, rng=0)
    ]
    band = confidence.band(
        Pantheon18, "time_delay_distance", 0.5, 1.5, n_draws=51, rng=0
    )
    assert np.median(ddt) == pytest.approx(band.median.value)


SIE = [{"theta_E": 1.0, "e1": 0.1, "e2": 0.05, "center_x": 0, "center_y": 0}]


def test_a_quadruple_image_and_td_cosmography():
    LensModel = client("lenstronomy.LensModel.lens_model").LensModel
    solver = client(
        "lenstronomy.LensModel.Solver.lens_equation_solver"
    ).LensEquationSolver
    model = LensModel(["SIE"], z_lens=0.5, z_source=2.0, cosmo=Pantheon18)
    x, y = solver(model).image_position_from_source(0.03, 0.02, SIE)
    expected = lensing.time_delay(
        Pantheon18, 0.5, 2, model.fermat_potential(x, y, SIE)
    ).value
    assert len(x) == 4
    assert_allclose(model.arrival_time(x, y, SIE), expected, rtol=1e-6)

    models = {
        "lens_model_list": ["SIE"],
        "point_source_model_list": ["LENSED_POSITION"],
    }
    analysis = client("lenstronomy.Analysis.td_cosmography").TDCosmography(
        0.5, 2.0, models, cosmo_fiducial=Pantheon18
    )
    assert_allclose(
        analysis.time_delays(SIE, [{"ra_image": x, "dec_image": y}]),
        expected,
        rtol=1e-6,
    )


@pytest.mark.filterwarnings("ignore:Cosmology is provided")
def test_multi_plane(ours, theirs):
    MultiPlane = client("lenstronomy.LensModel.MultiPlane.multi_plane").MultiPlane
    results = []
    for cosmo in (ours, theirs):
        planes = MultiPlane(2.0, ["SIE", "SIE"], [0.3, 0.8], cosmo=cosmo)
        results.append(
            [
                *planes.ray_shooting(1.3, 0.4, 2 * SIE),
                planes.arrival_time(1.3, 0.4, 2 * SIE),
            ]
        )
    assert_allclose(*results, rtol=1e-4)


@pytest.mark.parametrize("interpolate", [False, pytest.param(True, marks=INTERPOLATES)])
def test_hierarc(ours, theirs, interpolate):
    likelihood = client("hierarc.Likelihood.cosmo_likelihood").CosmoLikelihood
    lens = {
        "z_lens": 0.5,
        "z_source": 2.0,
        "likelihood_type": "DdtGaussian",
        "ddt_mean": 3200,
        "ddt_sigma": 100,
    }
    bounds = {
        "kwargs_lower_cosmo": {"h0": 0, "om": 0},
        "kwargs_upper_cosmo": {"h0": 200, "om": 1},
    }
    values = [
        likelihood(
            [lens],
            "FLCDM",
            {},
            bounds,
            cosmo_fixed=cosmo,
            interpolate_cosmo=interpolate,
        ).likelihood([70, 0.3])
        for cosmo in (ours, theirs)
    ]
    assert values[0] == pytest.approx(values[1], abs=1e-3)
    assert -10 < values[0] < -1


def test_sncosmo(ours, lcdm):
    sncosmo = client("sncosmo")
    wavelengths, phases = np.linspace(3000, 8000, 9), np.linspace(-10, 30, 9)
    source = sncosmo.TimeSeriesSource(
        phases, wavelengths, np.outer(400 - (phases - 9) ** 2 / 2, np.ones(9))
    )
    band = sncosmo.Bandpass([4000, 5000], [1, 1])
    amplitudes, counts = [], []
    for cosmo in (ours, lcdm):
        model = sncosmo.Model(source)
        model.set(z=0.7)
        model.set_source_peakabsmag(-19.3, band, "ab", cosmo=cosmo)
        amplitudes.append(model["amplitude"])
        counts.append(len(list(sncosmo.zdist(0, 1, time=3650, area=30, cosmo=cosmo))))
    assert amplitudes[0] == pytest.approx(amplitudes[1], rel=1e-5, abs=0)
    assert counts[0] == pytest.approx(
        counts[1], abs=6 * np.sqrt(2 * counts[1])
    )  # Poisson


@pytest.mark.filterwarnings("ignore::astro_frwfree.ExtrapolationWarning")
@pytest.mark.parametrize("name", ["UniformComovingVolume", "UniformSourceFrame"])
def test_bilby(ours, lcdm, name):
    prior = getattr(client("bilby.gw.prior"), name)
    quantiles = [
        prior(100, 10_000, name="luminosity_distance", cosmology=cosmo).rescale(
            np.linspace(0.1, 0.9, 5)
        )
        for cosmo in (ours, lcdm)
    ]
    assert_allclose(*quantiles, rtol=1e-4)


def test_the_closest_model_serves_where_ours_cannot():
    match = parametric.closest_lcdm(Pantheon18)
    make = client("lenstronomy.Util.cosmo_util").get_astropy_cosmology
    sampled = make(
        "FlatLambdaCDM", {"H0": match.cosmology.H0.value, "Om0": match.cosmology.Om0}
    )
    assert_allclose(
        sampled.luminosity_distance(1),
        Pantheon18.luminosity_distance(1),
        rtol=match.deviation,
    )


@pytest.mark.long
def test_dask_on_a_local_cluster(tmp_path):
    z = np.linspace(0, 2, 100_000)
    options = {
        "n_workers": 2,
        "threads_per_worker": 2,
        "host": "127.0.0.1",
        "dashboard_address": None,
        # Even with no dashboard, dask's defaults are shared with any other run on the
        # machine: port 8787 and one scratch folder.
        "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"},
        "local_directory": str(tmp_path),
    }
    with LocalCluster(**options) as cluster, Client(cluster):
        blocks = da.from_array(z, chunks=10_000)
        mpc = blocks.map_blocks(
            lambda z, c: c.luminosity_distance(z).value, Pantheon18, dtype=float
        )
        assert_allclose(
            mpc.compute(), Pantheon18.luminosity_distance(z).value, rtol=1e-15
        )


SURVEY = """
cosmology: !astropy.cosmology.default_cosmology.get []
tables:
  blue:
    z: [0.5, 2.2]
    distance: !astro_frwfree.lensing.time_delay_distance
      z_lens: 0.3
      z_source: $blue.z
"""


@pytest.mark.parametrize("cosmo", [DataDriven26, Pantheon18])
def test_slsim_gets_the_exact_cosmology_or_an_error(cosmo, tmp_path, monkeypatch):
    pipeline = client("slsim.Pipelines.skypy_pipeline").SkyPyPipeline
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    (config := tmp_path / "a.yml").write_text(SURVEY + "      cosmo: $cosmology\n")
    with pytest.raises(
        ValueError, match=r"rounded to one decimal.*default_cosmology.set"
    ):
        pipeline(str(config), cosmo=cosmo)
    with default_cosmology.set(cosmo):
        found = pipeline(str(config), cosmo=cosmo).blue_galaxies["distance"]
    assert list(found) == list(
        lensing.time_delay_distance(cosmo, 0.3, [0.5, 2.2]).value
    )


def test_round_numbers_of_ones_own_are_no_rounded_copy():
    cosmo = DataDrivenFLRW(70, coefficients=[1, 0.2], z_max=2, modes=[0, 0.1, 0, 0])
    for copy in (
        eval(repr(cosmo)),
        pickle.loads(pickle.dumps(cosmo)),
        cosmo.clone(H0=70),
    ):
        assert copy == cosmo


@pytest.mark.parametrize("coefficients", [[1], [1, 0.2, -0.1]])
def test_exact_round_numbers_can_be_rebuilt_from_lists(coefficients):
    cosmo = DataDrivenFLRW(70, coefficients=coefficients, z_max=2)
    lists = {k: np.asarray(v).tolist() for k, v in cosmo.parameters.items()}
    assert DataDrivenFLRW(**lists) == cosmo


@pytest.mark.parametrize("cosmo", [DataDriven26, Pantheon18])
def test_a_rounded_copy_is_refused_whoever_made_it(cosmo):
    lists = {k: np.asarray(v).tolist() for k, v in cosmo.parameters.items()}
    lists |= {k: np.round(lists[k], 1).tolist() for k in ("coefficients", "modes")}
    with pytest.raises(ValueError, match="rounded to one decimal"):
        DataDrivenFLRW(**lists)


def test_skypy(ours, lcdm):
    redshift = client("skypy.galaxies.redshift").redshifts_from_comoving_density
    grid, drawn = np.linspace(0.01, 2, 200), []
    for cosmo in ours, lcdm:
        np.random.seed(0)  # noqa: NPY002 (which skypy draws from)
        drawn.append(redshift(grid, 1e-5, 1 * u.deg**2, cosmo, noise=False))
    assert len(drawn[0]) > 100
    assert_allclose(*drawn, rtol=1e-4)
