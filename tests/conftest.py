import os
import pathlib

import numpy as np
import pytest
from astropy.cosmology import FlatLambdaCDM

from astro_frwfree import BAOSample, datasets, simulation


@pytest.fixture(scope="session")
def data():
    """The folder of real releases."""
    folder = os.environ.get("ASTRO_FRWFREE_DATA")
    if not folder or not pathlib.Path(folder, "pantheon").is_dir():
        pytest.skip(
            "needs the real data: run 'astro-frwfree datasets --download FOLDER' "
            "and set ASTRO_FRWFREE_DATA=FOLDER"
        )
    return pathlib.Path(folder)


@pytest.fixture(scope="session")
def pantheon(data):
    return datasets.load("pantheon")


@pytest.fixture(scope="session")
def pantheon_2018(data):
    return datasets.load("pantheon-2018")


@pytest.fixture(scope="session")
def desi(data):
    return datasets.load("desi-dr2")


@pytest.fixture(scope="session")
def flagship(desi):
    """The data of DataDriven27."""
    return [datasets.load("pantheon-plus"), desi, datasets.load("planck-early")]


@pytest.fixture(scope="session")
def mocks_of(bao_survey):
    """Make small mocks of supernovae, BAO and planck-early in any universe."""
    likes = simulation.pantheon_like(n=300), bao_survey, datasets.load("planck-early")

    def mocks_of(truth, rng=None):
        noise, rng = rng is not None, np.random.default_rng(rng)
        return [simulation.mock(truth, like, noise=noise, rng=rng) for like in likes]

    return mocks_of


@pytest.fixture(scope="session")
def lcdm():
    return FlatLambdaCDM(70, 0.3)


@pytest.fixture(scope="session")
def survey(lcdm):
    """A noisy Pantheon-like mock."""
    return simulation.pantheon_like(lcdm, rng=1)


@pytest.fixture(scope="session")
def bao_survey(lcdm):
    """A noise-free mock with 1% errors and correlated pairs, a little like DESI."""
    z = np.array([0.3, *np.repeat([0.5, 0.7, 0.9, 1.3, 1.5, 2.3], 2)])
    kind = ["DV"] + ["DM", "DH"] * 6
    value = simulation.mock(lcdm, BAOSample(z, z, kind, z), noise=False).value
    correlation = np.where(z[:, None] == z, -0.4, 0) + 1.4 * np.eye(len(z))
    return BAOSample(z, value, kind, 1e-4 * np.outer(value, value) * correlation)
