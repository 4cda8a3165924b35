"""The parameters of a fit, and what each probe sees of them."""

from collections.abc import Callable, Mapping

import numpy as np

from .._typing import Array
from ..confidence.ensemble import Ensemble
from ..cosmology import DataDrivenFLRW
from ..cosmology.formulas import SPEED_OF_LIGHT
from ..errors import DataError
from ..probes import Probe
from .shapes import Linearised, Shape, Unphysical

MPC = "Mpc"
_STEP = 1e-4  # of central differences; it leaves room for a user's own rounding


class Layout:
    """The weights of a `Shape`, then the rulers, then Ok0 if that is None.

    The weights give distances in units of the first ruler. Each further ruler's parameter
    is the logarithm of the factor that converts them to its own units.
    """

    def __init__(
        self, probes: Mapping[str, Probe], shape: Shape, Ok0: float | None
    ) -> None:
        self.shape, self.Ok0, self.n_weights = shape, Ok0, shape.n_weights
        #: Each probe's ruler. An M goes by the name of its sample.
        self.rulers = {name: _ruler(name, probes) for name in probes}
        used = [ruler for ruler in self.rulers.values() if ruler is not None]
        used += [MPC] * any(probe.absolute for probe in probes.values())
        order = sorted(dict.fromkeys(used), key=lambda r: (r == MPC, r == "r_d"))
        #: The index of each ruler's parameter; None for the first.
        self.columns = {
            r: self.n_weights + i - 1 if i else None for i, r in enumerate(order)
        }
        self.n_free = self.n_weights + len(order[1:]) + (Ok0 is None)

    def curvature(self, parameters: Array) -> float:
        """Ok0, given or fitted."""
        return float(parameters[-1]) if self.Ok0 is None else self.Ok0

    def factor(self, ruler: str | None) -> Array:
        """The vector whose product with the parameters is the logarithm of a ruler's factor."""
        return np.array(np.arange(self.n_free) == self.columns.get(ruler or ""), float)

    def hubble_distance(
        self, parameters: Array, ruler: str | None
    ) -> tuple[float, Array]:
        """c/H0 in units of a ruler, and the derivatives of its logarithm."""
        today, derivatives = (
            self.shape.today @ parameters[: self.n_weights],
            self.factor(ruler),
        )
        distance = float(today * np.exp(derivatives @ parameters))
        derivatives[: self.n_weights] = self.shape.today / today
        return distance, derivatives


def _ruler(name: str, probes: Mapping[str, Probe]) -> str | None:
    ruler, is_M = probes[name].ruler, probes[name].ruler == "M"
    if not probes[name].only_ruler:
        return name if is_M else ruler
    owners = [k for k, p in probes.items() if p.ruler == ruler and not p.only_ruler]
    if not owners:
        needed = "supernovae" if is_M else "BAO"
        raise DataError(
            f"{name} gives {ruler}, which measures nothing without {needed}"
        )
    if is_M and owners[1:]:
        raise DataError(
            f"{name} gives one M, but each of {', '.join(owners)} has its own"
        )
    return owners[0] if is_M else ruler


class Trial:
    """The parameters at one step, as one probe sees them. See `probes.protocol.Trial`."""

    def __init__(self, layout: Layout, point: Array, name: str) -> None:
        self._layout, self._point, self._ruler = layout, point, layout.rulers[name]
        self._weights, self._Ok0 = point[: layout.n_weights], layout.curvature(point)

    def _placed(
        self, by_weights: Array, by_scale: Array | float, by_Ok0: Array | float
    ) -> Array:
        layout = self._layout
        if layout.n_weights == layout.n_free:
            return by_weights
        derivatives = np.zeros((len(by_weights), layout.n_free), order="F")
        derivatives[:, : layout.n_weights] = by_weights
        if layout.Ok0 is None:
            derivatives[:, -1] = by_Ok0
        if (column := layout.columns.get(self._ruler or "")) is not None:
            derivatives[:, column] = by_scale
        return derivatives

    def _in_ruler(self, linearised: Linearised) -> tuple[Array, Array]:
        distance, by_weights, by_Ok0 = linearised
        factor = np.exp(self._layout.factor(self._ruler) @ self._point)
        return factor * distance, self._placed(by_weights, 1.0, by_Ok0)

    def transverse(self, z: Array) -> tuple[Array, Array]:
        """D_M."""
        return self._in_ruler(
            self._layout.shape.transverse(z, self._weights, self._Ok0)
        )

    def radial(self, z: Array) -> tuple[Array, Array]:
        """D_H."""
        return self._in_ruler(self._layout.shape.radial(z, self._weights, self._Ok0))

    def ruler(self) -> tuple[float, Array]:
        """The logarithm of a Mpc in units of the ruler."""
        derivatives = self._layout.factor(self._ruler) - self._layout.factor(MPC)
        return float(derivatives @ self._point), derivatives

    def differentiate(
        self, predict: Callable[[Ensemble], Array]
    ) -> tuple[Array, Array]:
        """Central differences, over a cosmology that has a mode for each parameter."""
        shape, n = self._layout.shape, self._layout.n_weights
        today, step = shape.today @ self._weights, _STEP * np.abs(self._weights).max()
        modes = np.zeros((n + 1, len(shape.matrix) + 2))
        modes[:n, :-2], modes[:n, -1] = (
            step * shape.matrix.T,
            step * shape.today / today,
        )
        modes[n, -2] = _STEP * (self._layout.Ok0 is None)
        distance, _ = self._layout.hubble_distance(self._point, self._ruler)
        form = shape.series.form | {"z_max": shape.series.z_max, "Ok0": self._Ok0}
        try:
            H0 = SPEED_OF_LIGHT / distance if self._ruler else 70.0
            cosmo = DataDrivenFLRW(
                H0, 0.3, coefficients=shape.matrix @ self._weights, modes=modes, **form
            )
        except ValueError:
            raise Unphysical from None
        unit = np.eye(n + 1)
        with np.errstate(all="ignore"):
            values = predict(Ensemble(cosmo, np.vstack([np.zeros(n + 1), unit, -unit])))
        if not np.isfinite(values).all():
            raise Unphysical
        slopes = (values[:, 1 : n + 2] - values[:, n + 2 :]) / 2
        by_weights = slopes[:, :n] / step
        return values[:, 0], self._placed(
            by_weights, by_weights @ self._weights, slopes[:, n] / _STEP
        )
