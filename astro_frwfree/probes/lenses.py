"""Any number of time-delay lenses as one probe."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np
from astropy.cosmology import FLRW

from .. import lensing
from .._typing import Array
from ..confidence.ensemble import Ensemble
from ..cosmology.formulas import SPEED_OF_LIGHT
from ..covariance import DiagonalCovariance
from ..errors import DataError
from .protocol import Probe, Trial


class Lenses(Probe):
    """Their shifted log-normal likelihoods, as Gaussians in a stretched distance.

    With the median m, the distance D becomes ``m + ln(1 + k (D - m)) / k``. That is exact,
    and is D itself for a lens with one error. Samples count by their three percentiles.
    """

    label, ruler, holder = "lenses", "Mpc", "value"

    def __init__(self, lenses: Sequence[Any]) -> None:
        rows = [(x.z_lens, x.z_source, x.ddt, x.err_plus, x.err_minus) for x in lenses]
        row, count = Counter(rows).most_common(1)[0]
        if count > 1:
            name = lenses[rows.index(row)].name or f"at z = {row[0]:g}"
            raise DataError(f"the lens {name} is given twice, and would count twice")
        self.z_lens, self.z, self._median, self._plus, self._minus = np.array(rows).T
        # With equal errors, a stretch too small to matter stands for none.
        self._skew = np.log(self._plus / self._minus)
        self._skew[np.abs(self._skew) < 1e-12] = 1e-12
        self._k = np.expm1(self._skew) / self._plus
        self.value: Array = self._median - self._skew**2 / self._k
        self.covariance = DiagonalCovariance((self._skew / self._k) ** 2)
        citations = dict.fromkeys(
            c for x in lenses for c in x.citation.split("; ") if c
        )
        self.provenance = {"citation": "; ".join(citations)} if citations else {}

    def _stretched(self, ddt: Array) -> Array:
        """For a row of lenses. Six errors out on the steep side, a tangent takes over."""
        x = self._k * (ddt - self._median)
        near = np.maximum(x, np.expm1(-6 * np.abs(self._skew)))
        return np.asarray(
            self._median + (np.log1p(near) + (x - near) / (1 + near)) / self._k
        )

    def percentiles(self, values: Array) -> tuple[Array, Array, Array]:
        """The medians and the two errors of lenses that have these values."""
        growth = np.expm1(self._k * (values - self._median) + self._skew**2)
        factor = np.where(self._plus == self._minus, 1, 1 + growth)
        return (
            self._median + growth / self._k,
            factor * self._plus,
            factor * self._minus,
        )

    def predict(self, cosmo: FLRW, M: float, r_d: float) -> Array:
        return self._stretched(
            lensing.time_delay_distance(cosmo, self.z_lens, self.z).value
        )

    def linearise(self, trial: Trial) -> tuple[Array, Array]:
        def predict(many: Ensemble) -> Array:
            shapes = many.series.time_delay(
                self.z_lens[:, np.newaxis], self.z[:, np.newaxis]
            )
            return self._stretched((shapes * SPEED_OF_LIGHT / many.H0).T).T

        return trial.differentiate(predict)
