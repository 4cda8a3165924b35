"""The coverage of measure's bands, as the manual's validation page gives it.

    python benchmarks/coverage.py [N_MOCKS]

It needs the real data, for their redshifts and covariances.
"""

import sys

import numpy as np
from astropy.table import vstack
from scipy.interpolate import CubicSpline

from astro_frwfree import (
    SupernovaSample,
    calibration,
    datasets,
    simulation,
    time_delays,
)


def with_dark_energy(density):
    """A flat universe with Om0 = 0.31, from its dark energy's density over today's."""

    def efunc(z):
        matter = 0.31 * (1 + z) ** 3 * (3401 + z) / 3401
        return np.sqrt(matter + 0.69 * density(z) / density(0 * z[:1]))

    return simulation.universe(efunc)


def with_w(w):
    """The same from its equation of state."""
    x = np.linspace(0, 19, 40_001)
    integral = CubicSpline(x, 3 * (1 + w(np.expm1(x)))).antiderivative()
    return with_dark_energy(lambda z: np.exp(integral(np.log1p(z))))


# No prior was tuned on these.
HELD_OUT = [
    with_w(lambda z: -1.2 + 0 * z),
    with_w(lambda z: -0.9 - 0.2 * np.tanh((1 - z) / 0.3)),
    with_w(lambda z: -1 + 0.4 * np.exp(-(((z - 0.3) / 0.12) ** 2))),
    with_w(lambda z: -1 + 0.2 * np.cos(2 * np.pi * np.log1p(z) / 0.6)),
    with_w(lambda z: -1 - 0.15 * np.sin(2 * np.pi * np.log1p(z) / 1.1)),
]
SIGN_CHANGE = with_dark_energy(lambda z: np.tanh(3 * (1.8 - z)))


def show(title, truths, data, **options):
    """Print the range of the 68% bands' coverage over universes and redshifts."""
    table = vstack(
        [calibration.coverage(t, data, method="measure", **options) for t in truths],
        metadata_conflicts="silent",
    )
    rate, z = np.isin(table["quantity"], ["H0", "H", "E"]), table["z"]
    print(title)
    for name, rows in {
        "distances to z = 3": ~rate & (z <= 3),
        "distances beyond": ~rate & (z > 3),
        "H to z = 3": rate & (z > 0) & (z <= 3),
        "H beyond": rate & (z > 3),
        "H0": z == 0,
    }.items():
        if rows.any():
            held, error = 100 * table["coverage_68"][rows], table["error"][rows].mean()
            print(
                f"  {name:20}{held.min():4.0f} to {held.max():3.0f}%, mean {held.mean():.0f}%, "
                f"error {error:.2%}",
                flush=True,
            )


if __name__ == "__main__":
    names = "pantheon-plus", "desi-dr2", "planck-acoustic", "planck-rd"
    today, z = [datasets.load(name) for name in names], np.linspace(0.01, 1.7, 300)
    future = SupernovaSample(z, z, np.full(300, 0.004**2))
    for prior in ("standard", "flexible"):
        options = {"prior": prior, "n_mocks": int(*sys.argv[1:] or [1000]), "rng": 0}
        show(f"{prior}: the eight", simulation.UNIVERSES, today, **options)
        show(f"{prior}: held out", HELD_OUT, today, **options)
        show(f"{prior}: a change of sign", [SIGN_CHANGE], today, **options)
        grid = [0.1, 0.3, 0.5, 0.7, 1, 1.5]
        show(f"{prior}: 300 bins", simulation.UNIVERSES, future, z=grid, **options)
    options |= {"prior": "standard", "z": [0.5]}
    for route, data in {
        "Cepheids": ["pantheon-plus-sh0es"],
        "lenses": [*today[:2], time_delays.H0LICOW],
        "chronometers": [*today[:2], "chronometers"],
    }.items():
        show(f"H0 from {route}", ["lcdm", "evolving", "late-thaw"], data, **options)
