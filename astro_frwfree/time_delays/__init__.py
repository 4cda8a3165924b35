"""The Hubble constant from time-delay lenses."""

from collections.abc import Callable, Iterable
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property
from typing import Any

import astropy.units as u
import numpy as np
from astropy.cosmology import FLRW
from numpy.typing import ArrayLike
from scipy.integrate import cumulative_trapezoid
from scipy.special import logsumexp

from .. import _checks, lensing
from .._typing import Array, Path, Seed, Values
from ..confidence.ensemble import Ensemble
from ..cosmology import DataDrivenFLRW
from ..cosmology.formulas import SPEED_OF_LIGHT
from ..covariance import frozen_array, require
from ..errors import DataError, DataWarning, MonteCarloWarning, warn
from ..io import lenses as lens_files
from .marginal import marginalise

__all__ = ["H0LICOW", "H0Posterior", "Lens", "infer_H0", "read_lenses"]

H0_RANGE = (20.0, 150.0)  # the default prior, in km/s/Mpc


def _n_effective(weights: Array) -> float:
    scaled = weights / weights.max()
    return float(scaled.sum() ** 2 / (scaled @ scaled))


def _checked_weights(given: ArrayLike, samples: Array) -> Array:
    weights = frozen_array(given, "weights", 1)
    if len(weights) != len(samples):
        raise DataError(f"there are {len(weights)} weights for {len(samples)} samples")
    require(weights >= 0, weights, "weights", "at least 0 (not logarithms)")
    if not weights.any() or _n_effective(weights) < 50:
        raise DataError("the weights leave fewer than 50 effective samples")
    return weights


@dataclass(frozen=True, eq=False)
class Lens:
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
        width = 0.9 * spread * _n_effective(weights) ** -0.2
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


_SUYU, _CHEN = "Suyu et al. 2014, ApJL 788, L35", "Chen et al. 2019, MNRAS 490, 1743"
_WONG, _BIRRER = (
    "Wong et al. 2017, MNRAS 465, 4895",
    "Birrer et al. 2019, MNRAS 484, 4726",
)
_RUSU = "Rusu et al. 2019, arXiv:1905.09338"

#: The six lenses of H0LiCOW (Wong et al. 2020, MNRAS 498, 1420). Each one's
#: ``citation`` names the papers that measured it, which the collaboration asks you to cite.
H0LICOW = tuple(
    Lens(
        z_lens,
        z_source,
        ddt,
        err_plus=plus,
        err_minus=minus,
        name=name,
        citation=citation,
    )
    for name, z_lens, z_source, ddt, plus, minus, citation in (
        ("B1608+656", 0.6304, 1.394, 5156, 296, 236, "Suyu et al. 2010, ApJ 711, 201"),
        ("RXJ1131-1231", 0.295, 0.654, 2096, 98, 83, f"{_SUYU}; {_CHEN}"),
        ("HE0435-1223", 0.4546, 1.693, 2707, 183, 168, f"{_WONG}; {_CHEN}"),
        ("SDSS J1206+4332", 0.745, 1.789, 5769, 589, 471, _BIRRER),
        ("WFI2033-4723", 0.6575, 1.662, 4784, 399, 248, _RUSU),
        ("PG1115+080", 0.311, 1.722, 1470, 137, 127, _CHEN),
    )
)


def read_lenses(path: Path) -> list[Lens]:
    r"""Read lenses from a table in any of the formats that supernovae come in.

    It needs the columns ``z_lens`` and ``z_source``, and then ``ddt`` with ``ddt_err``,
    ``ddt`` with ``err_plus`` and ``err_minus``, or ``samples`` with the name of a file
    of samples for each lens. ``name`` is optional. A file of samples has a column ``ddt``,
    and may have one of weights (``weight``, ``w``, ``wt``, ``multiplicity``) or of their
    natural logarithms (``logwt``, ``log_weight``).

    Parameters
    ----------
    path : path-like
        The file.

    Returns
    -------
    list of Lens
        One for each row.

    Examples
    --------
    >>> from pathlib import Path
    >>> from astro_frwfree import time_delays
    >>> _ = Path("lenses.csv").write_text("z_lens,z_source,ddt,ddt_err\n0.5,2,3000,150")
    >>> time_delays.read_lenses("lenses.csv")[0].err_plus
    150.0
    """
    return [Lens(**arguments) for arguments in lens_files.read_measurements(path)]


@dataclass(frozen=True, eq=False, repr=False)
class H0Posterior:
    """The posterior of the Hubble constant, from `infer_H0`, which has an example."""

    #: A grid that covers it.
    H0: u.Quantity
    #: The probability density there, per km/s/Mpc.
    pdf: Array
    #: How many draws of the reconstruction carry the weight; 1 for an exact cosmology.
    n_effective: float

    def __repr__(self) -> str:
        (low, high), median = self.interval().value, self.median.value
        return f"<H0 = {median:.1f} +{high - median:.1f} -{median - low:.1f} km/s/Mpc>"

    def _quantile(self, fraction: ArrayLike) -> u.Quantity:
        cdf = cumulative_trapezoid(self.pdf, self.H0.value, initial=0)
        return np.interp(np.asarray(fraction, float), cdf / cdf[-1], self.H0)

    @property
    def median(self) -> u.Quantity:
        """The median."""
        return self._quantile(0.5)

    @property
    def std(self) -> u.Quantity:
        """The standard deviation."""
        mean = np.average(self.H0, weights=self.pdf)
        return np.sqrt(np.average((self.H0 - mean) ** 2, weights=self.pdf))

    def interval(self, level: float = 0.68) -> u.Quantity:
        """The two ends of the central interval with this probability.

        Parameters
        ----------
        level : float, optional
            The probability that the interval holds.

        Returns
        -------
        Quantity
            In km/s/Mpc.

        Examples
        --------
        >>> from astro_frwfree import PantheonDESI, time_delays
        >>> time_delays.infer_H0(PantheonDESI, time_delays.H0LICOW, rng=0).interval(0.95).round()
        <Quantity [70., 77.] km / (Mpc s)>
        """
        half = _checks.level(level) / 2
        return self._quantile([0.5 - half, 0.5 + half])


def infer_H0(
    cosmo: FLRW,
    lenses: Lens | Iterable[Lens],
    *,
    H0_range: tuple[float, float] = H0_RANGE,
    n_draws: int = 4000,
    rng: Seed = None,
) -> H0Posterior:
    r"""The posterior of H0 from one lens or many.

    Parameters
    ----------
    cosmo : FLRW
        It gives the shape of the distances; its own H0 plays no part. The errors of a
        `DataDrivenFLRW` are marginalised. Any other cosmology counts as exact.
    lenses : Lens or iterable of Lens
        Independent measurements.
    H0_range : tuple of float, optional
        The limits of the flat prior, in km/s/Mpc.
    n_draws : int, optional
        The number of Monte-Carlo draws.
    rng : int or numpy.random.Generator, optional
        A seed or a generator.

    Returns
    -------
    H0Posterior
        In km/s/Mpc.

    Notes
    -----
    All lenses see the same reconstruction, so their likelihoods are multiplied for
    each draw *j* before the draws are averaged:

    .. math:: p(H_0) \propto \sum_j \prod_i L_i\left(D_{\Delta t,i}(j, H_0)\right)

    Examples
    --------
    >>> from astro_frwfree import PantheonDESI, time_delays
    >>> time_delays.infer_H0(PantheonDESI, time_delays.H0LICOW, rng=0)
    <H0 = 73.6 +1.8 -1.8 km/s/Mpc>
    """
    if not isinstance(cosmo, FLRW):
        raise ValueError(f"cosmo must be a cosmology, not {type(cosmo).__name__}")
    lenses = [lenses] if isinstance(lenses, Lens) else list(lenses)
    if not lenses or not all(isinstance(lens, Lens) for lens in lenses):
        raise DataError("give one Lens or a list of them; read_lenses reads a table")
    low, high = (
        _checks.positive(H0, "H0_range", _checks.HUBBLE_UNIT) for H0 in H0_range
    )
    if low >= high:
        raise ValueError(f"H0_range must rise, and {low:g} to {high:g} does not")
    z_lens, z_source = np.array([(lens.z_lens, lens.z_source) for lens in lenses]).T
    best = (lensing.time_delay_distance(cosmo, z_lens, z_source) * cosmo.H0).value
    history = None
    if isinstance(cosmo, DataDrivenFLRW) and cosmo.covariance.any():
        draws = Ensemble.drawn(cosmo, n_draws, rng)
        draws.report_stalled(draws.n_stalled(z_source.max()))
        history = draws.series.covering(0.0, z_source.max())

    def shapes(i: int) -> Array:
        """H0 D_dt of a lens in each draw."""
        if history is None:
            return np.asarray(best[i : i + 1])
        pair = z_lens[i : i + 1], z_source[i : i + 1]
        return np.asarray(history.time_delay(*pair) * SPEED_OF_LIGHT)

    H0, pdf, weights = marginalise(lenses, best, shapes, low, high)
    if max(pdf[0] * (H0[0] == low), pdf[-1] * (H0[-1] == high)) > 0.02 * pdf.max():
        warn(
            f"the posterior is cut off by the prior, {low:g} to {high:g} km/s/Mpc: "
            "it depends on H0_range",
            DataWarning,
        )
    n_effective = _n_effective(weights)
    if len(weights) > 1 and n_effective < 100:
        warn(
            f"only {n_effective:.0f} of {n_draws} draws of the reconstruction carry weight, "
            "so the posterior is noisy: raise n_draws",
            MonteCarloWarning,
        )
    return H0Posterior(H0 * _checks.HUBBLE_UNIT, pdf, n_effective)
