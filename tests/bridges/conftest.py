import numpy as np
import pytest
from astropy.cosmology import FlatLambdaCDM, LambdaCDM

from astro_frwfree import BAOSample, measure, simulation


@pytest.fixture(scope="session", params=[0, 0.05], ids=["flat", "open"])
def truth(request):
    """ΛCDM with massless neutrinos, on which all the packages agree."""
    shared = {"Ob0": 0.049, "Tcmb0": 2.7255, "Neff": 3.046}
    flat = FlatLambdaCDM(67.74, 0.31, **shared)
    return (
        LambdaCDM(67.74, 0.31, flat.Ode0 - request.param, **shared)
        if request.param
        else flat
    )


@pytest.fixture(scope="session")
def twin(truth):
    """A fit to a very precise, noise-free mock of that universe."""
    z = np.geomspace(0.01, 1090, 60)
    like = BAOSample(z, z, "DM", (1e-7 * truth.comoving_distance(z).value / 147) ** 2)
    fit = measure(simulation.mock(truth, like, noise=False), Ok0=truth.Ok0)
    return fit.to_cosmology(truth.H0, Om0=0.31, Ob0=0.049, Neff=3.046, name="twin")
