"""Warn where a fit's data or its chi-square show that its errors cannot be trusted."""

import numpy as np
from scipy.special import chdtr, chdtrc

from .._typing import Array
from ..errors import DataWarning, warn
from ..probes.protocol import LN_PER_MAG, Probe

# A chi-square must be both this unlikely, and off by this factor. Pantheon+'s is 0.88
# of its degrees of freedom, which is unlikely but misstates the errors by only 6%.
_CHANCE, _FACTOR = 1e-3, 1.4
_OUTLIER = 7  # in errors; among a million Gaussian ones, the worst is near 5
# No survey's distances scatter by as little, so such data are simulated without noise.
_NOISE_FREE = 2e-3


def judge(
    name: str,
    data: Probe,
    chi2: float,
    n_free: int,
    residuals: Array | None = None,
) -> None:
    """Judge one probe alone, since a pooled chi-square hides the smaller one."""
    for doubt in data.doubts():
        warn(f"{name}: {doubt}", DataWarning)
    n = len(data)
    # The probe's share of the free parameters is unknown, so it gets the benefit.
    dof = n - n_free
    reduced = chi2 / (dof if dof > n / 2 else n)
    stated = (
        f"{name}: the reduced chi-square is {reduced:.4g} ({chi2:.4g} for {n} values)"
    )
    worst, noisy = "", not data.noise_free
    if residuals is not None:
        pulls = np.abs(residuals) / np.sqrt(data.covariance.diagonal())
        if pulls[row := int(pulls.argmax())] > _OUTLIER:
            worst = f"index {row}, z = {data.z[row]:g}, is {pulls[row]:.0f} sigma off"
        size = 1 / LN_PER_MAG if data.logarithmic else np.abs(data.values)
        noisy &= bool(np.mean(np.abs(residuals) > _NOISE_FREE * size) > 0.5)

    if chi2 > _FACTOR * n and chdtrc(n, chi2) < _CHANCE:
        warn(
            f"{stated}, so this fit and its bands mean little: check the data and their "
            f"errors, or fit more freely{worst and f'. The measurement at {worst}'}",
            DataWarning,
        )
    elif worst:
        warn(f"{name}: the measurement at {worst}: check it, or cut it", DataWarning)
    elif _FACTOR * chi2 < dof and chdtr(dof, chi2) < _CHANCE and noisy:
        warn(
            f"{stated}, far too low, so the bands are too wide: are errors counted twice, "
            "or given in place of variances?",
            DataWarning,
        )
