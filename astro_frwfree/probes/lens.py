"""A time-delay lens."""

from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property
from typing import Any, Self

import astropy.units as u
import numpy as np
from astropy.cosmology import FLRW
from numpy.typing import ArrayLike
from scipy.special import logsumexp

from .. import _checks
from .._typing import Array, Values
from ..covariance import frozen_array, require
from ..errors import DataError
from .lenses import Lenses
from .protocol import Probe, Trial


def n_effective(weights: Array) -> float:
    """How many equal weights these are worth."""
    scaled = weights / weights.max()
    return float(scaled.sum() ** 2 / (scaled @ scaled))


def _checked_weights(given: ArrayLike, samples: Array) -> Array:
    weights = frozen_array(given, "weights", 1)
    if len(weights) != len(samples):
        raise DataError(f"there are {len(weights)} weights for {len(samples)} samples")
    require(weights >= 0, weights, "weights", "at least 0 (not logarithms)")
    if not weights.any() or n_effective(weights) < 50:
        raise DataError("the weights leave fewer than 50 effective samples")
    return weights


@dataclass(frozen=True, eq=False)
class Lens(Probe):
    """A lens with a measured time-delay distance.

    Give `ddt` with `err`, `ddt` with `err_plus` and `err_minus`, or `samples`.
    Distances are in Mpc if they have no unit.

    Parameters
    ----------
    z_lens, z_source : float
        The redshifts.
    ddt : float or Quantity
        The median of the time-delay distance.
    err : float or Quantity
        Its Gaussian error.
    err_plus, err_minus : float or Quantity
        How far its 84th and 16th percentiles lie from the median. The likelihood is
        the shifted log-normal with those three percentiles.
    samples : array_like or Quantity
        At least 100 posterior samples, made with a flat prior on the distance. The
        likelihood is their kernel density estimate.
    weights : array_like
        The weight of each sample, by default the same for all.
    name : str
        For tables and messages.
    citation : str
        Who measured it.

    Examples
    --------
    >>> from astro_frwfree.time_delays import Lens
    >>> Lens(0.295, 0.654, 2096, err_plus=98, err_minus=83).ddt
    2096.0
    """

    label, ruler, holder = "lens", "Mpc", "value"

    z_lens: float
    z_source: float
    ddt: Values = None
    err: Values = field(default=None, repr=False)
    _: KW_ONLY
    err_plus: Values = None
    err_minus: Values = None
    samples: Values = field(default=None, repr=False)
    weights: Values = field(default=None, repr=False)
    name: str = ""
    citation: str = field(default="", repr=False)

    def __post_init__(self) -> None:
        state = self.__dict__
        for name in ("z_lens", "z_source"):
            state[name] = _checks.number(_checks.redshifts(state[name])[0], name)
        _checks.lens_redshifts(self.z_lens, self.z_source)
        forms = ("ddt", "err", "err_plus", "err_minus", "samples", "weights")
        given = [name for name in forms if state[name] is not None]
        if given in (["samples"], ["samples", "weights"]):
            state["samples"] = samples = frozen_array(self.samples, "samples", 1, u.Mpc)
            require(samples > 0, samples, "samples", "positive")
            if np.unique(samples).size < 100:
                raise DataError("a density needs at least 100 different samples")
            quantiles: Any = {}
            if self.weights is not None:
                state["weights"] = _checked_weights(self.weights, samples)
                quantiles = {"weights": self.weights, "method": "inverted_cdf"}
            low, median, high = np.quantile(
                samples, [0.16, 0.5, 0.84], **quantiles
            ).tolist()
            state.update(ddt=median, err_plus=high - median, err_minus=median - low)
        elif given in (["ddt", "err"], ["ddt", "err_plus", "err_minus"]):
            units = {getattr(state[k], "unit", None) for k in given}
            if None in units and units - {None, u.Mpc}:
                raise DataError(
                    "give the distance and its errors all with units, or all in Mpc"
                )
            state.update({k: _checks.positive(state[k], k, u.Mpc) for k in given})
            if self.err is not None:
                state.update(err_plus=self.err, err_minus=self.err)
        else:
            raise DataError(
                "a lens needs ddt with err, ddt with err_plus and err_minus, or samples "
                f"with or without weights, not {given}"
            )

    @cached_property
    def _log_density(self) -> Callable[[Array], Array]:
        """The samples' Gaussian kernel estimate, tabulated far into its tails."""
        weights = np.ones(len(self.samples)) if self.weights is None else self.weights
        # A nested sampler's first points lie anywhere, and weigh nothing.
        counted = weights > 1e-12 * weights.max()
        ln, weights = np.log(self.samples[counted]), weights[counted]
        mean = np.average(ln, weights=weights)
        spread = np.average((ln - mean) ** 2, weights=weights) ** 0.5
        width = 0.9 * spread * n_effective(weights) ** -0.2
        # Shrinking the samples keeps the kernel from adding to their variance.
        ln = mean + (ln - mean) * np.sqrt(1 - (width / spread) ** 2)
        counts, edges = np.histogram(ln, 1024, weights=weights)
        centres = (edges[1:] + edges[:-1]) / 2
        grid = np.linspace(edges[0] - 40 * width, edges[-1] + 40 * width, 2048)
        kernels = -0.5 * ((grid[:, np.newaxis] - centres[counts > 0]) / width) ** 2
        table = logsumexp(kernels, b=counts[counts > 0], axis=1) - grid
        return lambda ddt: np.interp(np.log(ddt), grid, table)

    def log_likelihood(self, ddt: ArrayLike) -> Array:
        """The logarithm of the likelihood of time-delay distances, up to a constant.

        Parameters
        ----------
        ddt : array_like or Quantity
            The distances, in Mpc if they have no unit.

        Returns
        -------
        ndarray
            In the shape of `ddt`.

        Examples
        --------
        >>> from astro_frwfree.time_delays import Lens
        >>> Lens(0.5, 2, 3000, 100).log_likelihood([2900, 3200])
        array([-0.5, -2. ])
        """
        ddt = _checks.unmasked(ddt, "distances", u.Mpc)
        possible = np.asarray(ddt) > 0
        if self.samples is not None:
            density = self._log_density(np.where(possible, ddt, 1))
            return np.where(possible, density, -np.inf)
        offset, skew = ddt - self.ddt, np.log(self.err_plus / self.err_minus)
        if abs(skew) < 1e-9:
            return np.where(possible, -0.5 * (offset / self.err_plus) ** 2, -np.inf)
        stretched = offset * (1 / self.err_minus - 1 / self.err_plus)
        possible &= stretched > -1
        ln = np.log1p(np.where(possible, stretched, 0))
        return np.where(possible, -0.5 * (ln / skew) ** 2 - ln, -np.inf)

    @classmethod
    def pooled(cls, probes: Sequence[Self]) -> list[Lenses]:
        return [Lenses(probes)]

    def __getattr__(self, name: str) -> Any:
        """As a probe, a lens is a pool of one."""
        if name in ("z", "value", "covariance", "provenance"):
            return getattr(self._alone, name)
        raise AttributeError(f"'Lens' object has no attribute {name!r}")

    @cached_property
    def _alone(self) -> Lenses:
        return Lenses([self])

    def predict(self, cosmo: FLRW, M: float, r_d: float) -> Array:
        return self._alone.predict(cosmo, M, r_d)

    def linearise(self, trial: Trial) -> tuple[Array, Array]:
        return self._alone.linearise(trial)

    def with_values(self, values: Array, provenance: dict[str, str]) -> Self:
        ddt, plus, minus = (float(x[0]) for x in self._alone.percentiles(values))
        errors: Any = (
            {"err": plus} if plus == minus else {"err_plus": plus, "err_minus": minus}
        )
        return type(self)(self.z_lens, self.z_source, ddt, **errors, name=self.name)
