"""Reduce a fit's errors to the few modes that its cosmology stores."""

import numpy as np

from .._typing import Array
from ..expansion import LinearHistory


def _effects(series: LinearHistory, modes: Array, z: Array) -> tuple[Array, Array]:
    """The relative shifts of the distance and of 1/H, with a row for each mode.

    The series has a slope of 1 today, and the modes are those of a cosmology.
    """
    scale = (modes[:, -1] - modes[:, :-2] @ series.today)[:, np.newaxis]
    distance, slope = (
        modes[:, :-2] @ terms.T / (terms @ series.coefficients)
        for terms in (series.terms(z), series.slope_terms(z))
    )
    return distance + scale, slope + scale


def principal_axes(series: LinearHistory, modes: Array, *others: Array) -> Array:
    """A rotation that reduces the modes to the fewest, ordered by their effect below z = 10.

    `others` are the relative shifts of further quantities whose errors must be kept whole.
    """
    distance, slope = _effects(series, modes, np.expm1(np.linspace(0.05, 2.4, 30)))
    scale = (modes[:, -1] - modes[:, :-2] @ series.today)[:, np.newaxis]
    # The slope of a series is about three times as uncertain as the series.
    effects = np.column_stack(
        [distance, (slope - scale) / 3 + scale, modes[:, -2], *others]
    )
    axes, strengths, _ = np.linalg.svd(effects, full_matrices=False)
    axes = axes[:, strengths > 1e-11 * strengths[0]].T
    return np.asarray(axes * np.where(axes @ modes[:, 1:2] < 0, -1, 1))


def horizon_along(
    axes: Array, series: LinearHistory, modes: Array, horizon: Array
) -> Array:
    """Express the relative shifts of H0 r_d along the principal `axes` of the modes.

    Part of the error of r_d is independent of all distances, and would need one more mode.
    It is attached instead to the combination of modes that moves r_d and the distances
    least, which is a fine ripple of the series. Their variances change by about a per cent.
    """
    shared, modes = axes @ horizon, axes @ modes
    independent = max(float(horizon @ horizon - shared @ shared), 0.0)
    r_d = (shared + modes[:, -1])[:, np.newaxis]
    z = np.expm1(np.linspace(0.1, np.log1p(1090) ** 0.5, 60) ** 2)
    distance, slope = _effects(series, modes, z)
    effects = np.column_stack([distance - r_d, slope - r_d, r_d, shared])
    errors = np.sqrt(np.sum(effects**2, axis=0) + independent)
    quietest = np.linalg.svd(effects / errors, full_matrices=False)[0][:, -1]
    quietest *= np.sign(quietest[np.abs(quietest).argmax()])
    return np.asarray(shared + np.sqrt(independent) * quietest)
