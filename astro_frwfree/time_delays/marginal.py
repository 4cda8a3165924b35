"""The posterior of H0 from lenses, summed over draws of the distances' shape."""

from collections.abc import Callable, Sequence

import numpy as np
from scipy.interpolate import CubicSpline

from .._typing import Array
from ..probes.lens import Lens

_WINDOW = 48  # points across one draw's posterior
_NEGLIGIBLE = 1e-7


def marginalise(
    lenses: Sequence[Lens],
    best: Array,
    shapes: Callable[[int], Array],
    low: float,
    high: float,
) -> tuple[Array, Array, Array]:
    """A grid of H0 between `low` and `high`, the density on it, and each draw's weight.

    `best` holds H0 D_dt of each lens, and `shapes` gives its draws. The grid spans the
    whole prior, and each draw is evaluated only on the window where it has weight.
    """
    first, last = _core(lenses, best, low, high)
    span = np.log(high / low)
    n_nodes = int(span / np.log(last / first) * (_WINDOW - 1)) + 1
    step = span / (n_nodes - 1)

    # A draw moves the posterior by the mean of what it does to each lens's distance.
    precision = np.array(
        [(one.ddt / (one.err_plus + one.err_minus)) ** 2 for one in lenses]
    )
    moved = sum(
        share * np.log(np.clip(shapes(i) / best[i], 1e-3, 1e3))
        for i, share in enumerate(precision / precision.sum())
    )
    middle = np.rint((np.log(np.sqrt(first * last) / low) + moved) / step).astype(int)

    width = _WINDOW
    while True:
        width = min(width, n_nodes)
        nodes = np.clip(middle - width // 2, 0, n_nodes - width)[:, np.newaxis]
        nodes = nodes + np.arange(width)
        inverse = np.exp(-step * nodes) / low
        joint = np.zeros(nodes.shape)
        for i, lens in enumerate(lenses):
            joint += lens.log_likelihood(shapes(i)[:, np.newaxis] * inverse)
        joint = np.exp(joint - joint.max())
        rim = (
            joint[nodes[:, 0] > 0, 0].sum()
            + joint[nodes[:, -1] < n_nodes - 1, -1].sum()
        )
        if not rim > _NEGLIGIBLE * joint.sum():
            break
        width *= 2

    density = np.bincount(nodes.ravel(), joint.ravel(), n_nodes)
    counts = np.flatnonzero(density > _NEGLIGIBLE / 100 * density.max())
    kept = np.arange(max(counts[0] - 1, 0), min(counts[-1] + 2, n_nodes))
    H0 = np.where(kept == n_nodes - 1, high, low * np.exp(step * kept))
    grid = np.linspace(H0[0], H0[-1], int(np.clip(8 * len(kept), 400, 100_000)))
    pdf = CubicSpline(H0, density[kept])(grid).clip(0)
    return grid, pdf / np.trapezoid(pdf, grid), (joint / inverse).sum(axis=1)


def _core(
    lenses: Sequence[Lens], best: Array, low: float, high: float
) -> tuple[float, float]:
    """Where the posterior of the best-fitting shape is not negligible."""
    for is_prior in (True, *[False] * 5):
        grid = np.geomspace(low, high, 1000)
        profile = np.zeros(len(grid))
        for lens, shape in zip(lenses, best, strict=True):
            profile += lens.log_likelihood(shape / grid)
        if is_prior and profile.argmax() in (0, len(grid) - 1):
            name = lenses[0].name
            which = "these lenses agree" if lenses[1:] else f"the lens {name} settles"
            raise ValueError(
                f"{which} on no H0 between {low:g} and {high:g} km/s/Mpc: are the "
                "distances time-delay distances in Mpc? If so, widen H0_range"
            )
        inside = np.flatnonzero(profile > profile.max() - 20)
        low, high = (
            grid[max(inside[0] - 1, 0)],
            grid[min(inside[-1] + 1, len(grid) - 1)],
        )
        if len(inside) > 20:  # resolved
            break
    return low, high
