"""Measurements that are given in a form that cannot be used, and a few that can."""

import astropy.units as u
import numpy as np
import pytest
from numpy.testing import assert_array_equal

from astro_frwfree import DataError, Observation, SupernovaSample, measure
from astro_frwfree.probes import EarlyUniverse
from astro_frwfree.time_delays import Lens

CHAIN = np.linspace(400, 520, 200)


def delayed_age(unit):
    def age(cosmo, delay):
        return cosmo.age(0) - delay

    return Observation(
        age, value=13, err=0.5, nuisance={"delay": (0.1 * u.Gyr).to(unit)}
    )


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: Lens(0.5, 2, 3000, 90, z_err=[0.1] * 3), "z_err is one number"),
        (
            lambda: Lens(
                0.5, 2, 3000, err_plus=9, err_minus=8, distribution="lognormal"
            ),
            "log-normal lens needs ddt with err",
        ),
        (lambda: Lens(0.5, 2, samples=np.append(CHAIN, [520] * 400)), "the same value"),
        (
            lambda: Observation("H", [0.5, 1], samples=[CHAIN] * 2, weights=[CHAIN]),
            "a list for each of the 2 chains",
        ),
        (
            lambda: Observation(
                lambda c, z: c.H(z).sum(), [0.5, 1], value=200, err=9, z_err=0.01
            ),
            "one redshift for each value",
        ),
        (
            lambda: measure(delayed_age(u.Gyr), delayed_age(u.Myr)),
            "two different units",
        ),
    ],
)
def test_the_cause_is_named(make, cause):
    with pytest.raises(DataError, match=cause):
        make()


def test_overlapping_releases_are_refused_before_any_download(monkeypatch):
    monkeypatch.delenv("ASTRO_FRWFREE_DATA", raising=False)
    with pytest.raises(DataError, match="share supernovae"):
        measure("pantheon", "union3")


def test_a_masked_array_that_hides_nothing_is_data():
    z = np.ma.array([0.1, 0.5], mask=[False, False])
    assert_array_equal(SupernovaSample(z, [38, 42], [0.01, 0.01]).z, [0.1, 0.5])


def test_the_early_universe_keeps_its_provenance():
    given = {"citation": "mine"}
    probe = EarlyUniverse([94.3, 147.5, 0.14], [1e-3, 0.1, 1e-6], provenance=given)
    assert probe.provenance == given
