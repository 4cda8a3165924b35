"""A row without a redshift has no result, and leaves the others alone."""

import inspect

import astropy.units as u
import numpy as np
import pandas as pd
import pytest
from astropy.cosmology import FlatLambdaCDM, Planck18
from astropy.table import MaskedColumn
from astropy.utils.masked import Masked
from numpy.testing import assert_allclose, assert_array_equal

from astro_frwfree import DataDriven26 as cosmo
from astro_frwfree import confidence, lensing, parametric

METHODS = {
    name: list(inspect.signature(method).parameters)
    for name, method in inspect.getmembers(type(cosmo), inspect.isfunction)
    if name[0] != "_"
}
OF_ONE = [name for name, p in METHODS.items() if p[1:2] == ["z"]]
OF_TWO = [name for name, p in METHODS.items() if p[2:3] in (["z2"], ["z_source"])]
HIDDEN = [False, True, False]
# Each stands for [a, nothing, b], and says whether that is masked.
GAPS = {
    "list": (lambda a, b: [a, np.nan, b], False),
    "array": (lambda a, b: np.array([a, np.nan, b]), False),
    "objects": (lambda a, b: np.array([a, None, b], object), False),
    "pandas": (lambda a, b: pd.Series([a, None, b]), False),
    "numpy's mask": (lambda a, b: np.ma.array([a, -99, b], mask=HIDDEN), True),
    "over objects": (lambda a, b: np.ma.array([a, "?", b], object, mask=HIDDEN), True),
    "column": (lambda a, b: MaskedColumn([a, 1e9, b], mask=HIDDEN), True),
    "astropy's mask": (lambda a, b: Masked(np.array([a, -99, b]), HIDDEN), True),
}
gaps = pytest.mark.parametrize("gap", GAPS)


def check(result, expected, gap):
    assert getattr(result, "unit", None) == getattr(expected, "unit", None)
    values = np.asarray(getattr(result, "unmasked", result))
    assert_allclose(values[::2], np.asarray(expected), rtol=1e-13)
    assert np.isnan(values[1])
    assert_array_equal(getattr(result, "mask", False), GAPS[gap][1] and HIDDEN)


@gaps
def test_methods_of_one_redshift(gap):
    assert len(OF_ONE) > 35
    for name in OF_ONE:
        method = getattr(cosmo, name)
        check(method(GAPS[gap][0](0.5, 2)), method([0.5, 2]), gap)


@gaps
def test_methods_and_functions_of_two(gap):
    functions = [getattr(cosmo, name) for name in OF_TWO]
    for model in cosmo, Planck18:
        functions += [
            lambda a, b, m=model, n=name, more=more: getattr(lensing, n)(m, a, b, *more)
            for name, *more in (
                ["lensing_distance_ratio"],
                ["time_delay_distance"],
                ["critical_surface_density"],
                ["time_delay", 0.3],
                ["fermat_difference", 30 * u.day],
            )
        ]
    functions.append(
        lambda a, b: lensing.error_budget(cosmo, a, b, 30, 1, rng=0).distance
    )
    for function in functions:
        check(function(GAPS[gap][0](0.3, 0.5), 2), function([0.3, 0.5], 2), gap)
        check(function(0.3, GAPS[gap][0](1, 2)), function(0.3, [1, 2]), gap)


@gaps
def test_inverses(gap):
    for name in "comoving_distance", "luminosity_distance", "distmod":
        inverse = getattr(cosmo, f"z_at_{name}")
        forward = getattr(cosmo, name)(GAPS[gap][0](0.5, 2))
        check(inverse(forward), np.array([0.5, 2]), gap)
    check(cosmo.z_at_distmod(GAPS[gap][0](40, 44)), cosmo.z_at_distmod([40, 44]), gap)


@gaps
@pytest.mark.parametrize(
    "make",
    [
        lambda z: confidence.band(cosmo, "distmod", z, n_draws=20, rng=0),
        lambda z: confidence.band(cosmo, "time_delay_distance", 0.2, z, rng=0),
        lambda z: confidence.band(cosmo, "w", z, n_draws=20, rng=0),
        lambda z: confidence.band(cosmo, lambda c: c.H(z), n_draws=20, rng=0),
        lambda z: confidence.band(
            cosmo, lensing.time_delay, 0.2, z, 1, n_draws=20, rng=0
        ),
        lambda z: parametric.band(
            FlatLambdaCDM(70, 0.3), {"H0": 1}, "distmod", z, n_draws=20, rng=0
        ),
    ],
)
def test_bands(make, gap):
    band, whole = make(GAPS[gap][0](0.5, 2)), make([0.5, 2])
    for part in (
        lambda b: b.best,
        lambda b: b.std,
        lambda b: b.interval(0.8)[1],
        lambda b: b.imprecision(),
        lambda b: b.to_table()["median"],
    ):
        check(part(band), part(whole), gap)


def test_scalars_shapes_and_nothing_at_all():
    assert np.isnan(cosmo.luminosity_distance(np.nan))
    assert np.isnan(Planck18.efunc(np.nan))
    assert isinstance(cosmo.efunc(np.nan), float)
    assert cosmo.age(np.ma.masked).mask
    assert np.isnan(confidence.band(cosmo, "efunc", [np.nan] * 2).std).all()
    assert np.isnan(cosmo.growth_factor([np.nan])).all()
    grid = cosmo.time_delay_distance(
        [[0.3], [np.nan]], np.ma.array([1, 0, 2], mask=HIDDEN)
    )
    assert_array_equal(grid.mask, [HIDDEN] * 2)
    assert_array_equal(np.isnan(grid.unmasked), [HIDDEN, [True] * 3])
    objects = np.array([1, 0.5], object)
    assert_allclose(
        cosmo.Tcmb(objects).value, Planck18.Tcmb(objects).value.astype(float)
    )


def test_what_stays_an_error():
    for call in (
        lambda: cosmo.comoving_distance([-1.0], [np.nan]),
        lambda: cosmo.angular_diameter_distance([np.nan, 1], [-3, 2]),
        lambda: confidence.band(cosmo, "comoving_distance", [-1.0], [np.nan]),
    ):
        with pytest.raises(ValueError, match="exceed -1"):
            call()
    with pytest.raises(ValueError, match="behind the lens"):
        cosmo.time_delay_distance([np.nan, 2], 1)
