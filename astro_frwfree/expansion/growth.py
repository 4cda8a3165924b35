"""Linear growth of matter perturbations in a given expansion history."""

import numpy as np
from scipy.integrate import solve_ivp

from .._typing import Array, Values
from .series import Series

__all__ = ["Growth"]


class Growth:
    r"""The growing solution of the growth equation, for one history or many draws.

    With :math:`y = a^2 E \, d\delta / d\ln a` the equation is

    .. math::
        d\delta / d\ln a = y / (a^2 E), \qquad
        dy / d\ln a = 1.5 \, \Omega_{m,0} \, \delta / (a E),

    which needs 1/E and no derivative of it. Past ``z_max`` the matter fraction is
    constant, so the growing mode is a power of a. That fixes the start.
    """

    def __init__(self, series: Series, Om0: Values) -> None:
        self._series = series
        a = 1 / (1 + series.z_max)
        inv_e = series.inv_efunc(series.z_max)
        self._draws = np.shape(inv_e)
        # The positive root of p**2 + p / 2 = 1.5 Om(a), in a form without cancellation.
        matter = Om0 * inv_e**2 / a**3
        self._exponent = 6 * matter / (1 + np.sqrt(1 + 24 * matter))

        def derivatives(ln_a: float, state: Array) -> Array:
            delta, y = state.reshape(2, -1)
            zp1 = np.exp(-ln_a)
            weight = zp1 * series.inv_efunc(zp1 - 1)
            return np.concatenate([y * zp1 * weight, 1.5 * Om0 * delta * weight])

        start = np.append(np.ones(self._draws), self._exponent * a**2 / inv_e)
        self._solution = solve_ivp(
            derivatives,
            (np.log(a), 0.0),
            start,
            method="DOP853",
            rtol=1e-11,
            atol=1e-13,
            dense_output=True,
        ).sol

    def _state(self, z: Values) -> Array:
        """δ and y at redshifts inside the data."""
        shape = np.broadcast_shapes(np.shape(z), self._draws)
        if not np.size(z):
            return np.empty((2, *shape))
        state = self._solution(-np.log1p(np.ravel(z))).reshape(2, -1, np.size(z))
        return np.asarray(state.transpose(0, 2, 1).reshape(2, *shape))

    def factor(self, z: Values) -> Values:
        """δ(z) / δ(0)."""
        edge = np.minimum(z, self._series.z_max)
        earlier = ((1 + edge) / (1 + z)) ** self._exponent
        return self._state(edge)[0] * earlier / self._state(0.0)[0]

    def rate(self, z: Values) -> Values:
        """The derivative of ln δ by ln a."""
        edge = np.minimum(z, self._series.z_max)
        delta, y = self._state(edge)
        return y * (1 + edge) ** 2 * self._series.inv_efunc(edge) / delta
