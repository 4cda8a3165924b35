"""The three curves by which the paper judges a fit: E, D_L and the lensing distance ratio."""

import numpy as np
from astropy.cosmology import FLRW

from .. import _checks, lensing
from .._typing import Array
from ..expansion import LinearHistory

NAMES = ("E", "D_L", "D")
METHODS = ("efunc", "luminosity_distance", "lensing_distance_ratio")


def default_lens(z_max: float) -> float:
    """The lens redshift for the curves: the paper's 0.5, unless the data end before 0.7."""
    return 0.5 if z_max >= 0.7 else round(z_max / 2, 6)


def behind(z: Array, z_lens: float) -> Array:
    """The redshifts that lie behind a lens by more than rounding error."""
    return z[z > 1.0001 * z_lens]


class Curves:
    """The reciprocals of E, D_L and the lensing distance ratio D on a grid, as one array.

    The reciprocals of E and D stay smooth where a draw or a mock's fit stalls. All values
    are scaled to H = 1 at `z_scale`.
    """

    def __init__(
        self, z: Array, z_lens: float | None, z_max: float, z_scale: float = 0.0
    ) -> None:
        if not np.all((z > 0) & (z <= z_max)):
            raise ValueError(
                f"the redshifts must lie inside the data: 0 < z <= {z_max:g}"
            )
        z_lens = default_lens(z_max) if z_lens is None else z_lens
        self.z_lens = _checks.positive(z_lens, "z_lens")
        self._z, self._behind = z, behind(z, self.z_lens)
        self._z_scale = z_scale
        #: The curve and the redshift of each value.
        self.names = np.repeat(NAMES, [len(z), len(z), len(self._behind)])
        self.z = np.concatenate([z, z, self._behind])

    def of_series(self, series: LinearHistory) -> Array:
        """The curves of a fit's series. For draws, there is a column for each."""
        index = np.s_[:, np.newaxis] if series.coefficients.ndim > 1 else np.s_[:]
        z, sources = self._z[index], self._behind[index]
        scale = series.inv_efunc(self._z_scale)
        distances = series.luminosity(z), series.lensing_ratio(self.z_lens, sources)
        return np.concatenate(
            [series.inv_efunc(z) / scale, scale / np.concatenate(distances)]
        )

    def of_cosmology(self, cosmo: FLRW) -> Array:
        """The curves of any astropy cosmology."""
        inv_e = cosmo.inv_efunc(self._z_scale)
        scale = cosmo.hubble_distance * inv_e
        ratio = lensing.lensing_distance_ratio(cosmo, self.z_lens, self._behind)
        distances = np.concatenate([cosmo.luminosity_distance(self._z), ratio])
        return np.append(cosmo.inv_efunc(self._z) / inv_e, (scale / distances).value)
