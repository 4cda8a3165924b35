"""`measure`: the series over all time, cut softly, for any probes."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Self

import numpy as np

from .. import _checks, datasets
from .._typing import Array
from ..errors import DataError, DataWarning, FitError, warn
from ..expansion import AllTimeSeries
from ..expansion.lcdm import lcdm_comoving
from ..probes import Probe, check_independent, named
from .goodness import judge
from .least_squares import r_factor
from .prior import PRIORS, SoftSolver, prior_called
from .result import Reconstruction
from .shapes import RadialShape
from .solver import Solution
from .tension import Comparison
from .trial import MPC

Z_EQ = 3400.0
_TENSION = 3.0
_PRIOR_ERROR = 0.07  # of H0, from the prior alone, above which a fit warns


def _flattened(data: Iterable[Any]) -> Iterator[Any]:
    for item in data:
        yield from _flattened(item) if isinstance(item, list | tuple) else [item]


def gather(data: Iterable[Any]) -> dict[str, Probe]:
    """Independent probes under their names, from probes, data sets' names and lists."""
    items, known = list(_flattened(data)), ", ".join(datasets.NAMES)
    if not items:
        raise DataError(
            f"there are no data: give samples, observations, or any of {known}"
        )
    for item in items:
        if isinstance(item, str) and item not in datasets.NAMES:
            raise DataError(f"no data set is called {item!r}: there are {known}")
        if not isinstance(item, str | Probe):
            raise DataError(
                "data are samples, observations, lenses or names of data sets, not "
                f"{type(item).__name__}"
            )
    datasets.check_independent([item for item in items if isinstance(item, str)])
    kinds: dict[type[Probe], list[Probe]] = {}
    loaded = [datasets.load(item) if isinstance(item, str) else item for item in items]
    for probe in loaded:
        kinds.setdefault(type(probe), []).append(probe)
    # A pool takes the place of its first member.
    pools = {kind: list(kind.pooled(members))[::-1] for kind, members in kinds.items()}
    pooled = [pools[type(probe)].pop() for probe in loaded if pools[type(probe)]]
    probes = named(pooled, lambda probe: probe.provenance.get("dataset", probe.label))
    check_independent(probes)
    return probes


@dataclass(frozen=True)
class AllTime:
    """The functions of `measure`, as a `Reconstruction` needs to know them."""

    z_max: float
    z_eq: float
    prior: str

    @property
    def name(self) -> str:
        """What results call them."""
        return "all-time" if self.prior == "standard" else f"{self.prior} all-time"

    @property
    def n_basis(self) -> int:
        """Their number."""
        return len(self.to_series().T)

    def to_series(self) -> Array:
        """The matrix from their weights to the coefficients of `series`."""
        return prior_called(self.prior).functions

    def series(self, coefficients: Array, Ok0: float = 0.0) -> AllTimeSeries:
        """The history with these coefficients."""
        return AllTimeSeries(coefficients, z_max=self.z_max, z_eq=self.z_eq, Ok0=Ok0)


@dataclass(frozen=True)
class Measurement:
    """Probes, checked and prepared once for any number of mocks."""

    probes: dict[str, Probe]
    #: None if it is free.
    Ok0: float | None
    functions: AllTime
    shape: RadialShape

    @classmethod
    def of(
        cls,
        data: Iterable[Any],
        Ok0: float | str = 0.0,
        z_eq: float = Z_EQ,
        prior: str = "standard",
    ) -> Self:
        """From the arguments of `measure`."""
        curvature, z_eq = _checks.curvature(Ok0), _checks.equality_redshift(z_eq)
        probes = gather(data)
        z_max = max(float(probe.z.max()) for probe in probes.values())
        own = AllTime(z_max or 1e-3, z_eq, _checks.choice(prior, "prior", PRIORS))
        matrix = own.to_series()
        return cls(
            probes, curvature, own, RadialShape(own.series(matrix[:, 0]), matrix)
        )

    def with_probes(self, mocks: dict[str, Probe]) -> Self:
        """The same for mocks that share these data's redshifts and covariance."""
        return replace(self, probes=mocks)

    @property
    def start(self) -> Callable[[Array], Array]:
        """A curve to start from, which has no bearing on the result."""
        return partial(lcdm_comoving, Om0=0.3, a_eq=1 / self.functions.z_eq)

    def fit(self, *, judged: bool = False) -> Reconstruction:
        """Fit, and if `judged`, refuse or warn of what the data do not bear out."""
        solver = SoftSolver(
            self.probes, self.shape, self.Ok0, prior_called(self.functions.prior)
        )
        if judged:
            self._check_beforehand(solver)
        solution = solver.run(self.start)
        # How many parameters each probe fixes; those that the prior holds count for less.
        shares = {
            k: np.sum((b[:, :-1] @ solution.modes.T) ** 2)
            for k, b in solution.blocks.items()
        }
        fit = Reconstruction.of(
            solution,
            self.probes,
            self.functions,
            method="measure",
            n_free=round(sum(shares.values())),
            comparison=Comparison.of(solution, solver.prior) if judged else None,
        )
        if judged:
            self._warn(fit, solution, shares)
        return fit

    def _check_beforehand(self, solver: SoftSolver) -> None:
        n_rulers = len(solver.layout.columns)
        if sum(map(len, self.probes.values())) <= n_rulers:
            raise FitError(
                f"{', '.join(self.probes)} can fix only a scale, and nothing of the "
                "expansion history: add supernovae, BAO or other data"
            )
        if self.Ok0 is None and not _measures_curvature(solver, self.start):
            raise FitError(
                "Ok0 cannot be free, since nothing in these data measures it. That takes "
                "distances together with expansion rates (D_H of BAO, or H) or with lenses"
            )

    def _warn(
        self, fit: Reconstruction, solution: Solution, shares: dict[str, Any]
    ) -> None:
        for name, probe in self.probes.items():
            n_free = int(np.ceil(shares[name] - 1e-6))
            judge(
                name, probe, fit.chi2_by_probe[name], n_free, solution.residuals[name]
            )
        if doubt := _rests_on_prior(fit, solution):
            warn(doubt, DataWarning)
        elif MPC in fit.scales and (error := np.linalg.norm(fit.scales[MPC][1])) > 0.2:
            warn(
                f"these data fix H0 to only {error:.0%}, too loosely for Gaussian errors: add "
                "nearby supernovae, which carry a scale down to z = 0",
                DataWarning,
            )
        if apart := [row for row in fit.tension() if row["sigma"] > _TENSION]:
            listed = ", ".join(
                f"{row['probe']} by {row['sigma']:.1f} sigma" for row in apart
            )
            warn(
                f"the probes are in tension, so their average means nothing. These disagree "
                f"with the rest: {listed}. Fit them apart",
                DataWarning,
            )


def _rests_on_prior(fit: Reconstruction, solution: Solution) -> str | None:
    """Say so if the prior, and not the data, carries the expansion rate down to z = 0."""
    design = np.vstack([block[:, :-1] for block in solution.blocks.values()])
    noise = r_factor(design @ solution.modes.T)
    for ruler in sorted(fit.scales, key=lambda name: (name != MPC, name != "r_d")):
        shifts = fit.scales[ruler][1]
        variance = float(shifts @ shifts)
        # The rest of the variance is what refits of redrawn data would show.
        from_prior = variance - np.sum((noise @ shifts) ** 2)
        if from_prior > min(0.9 * variance, max(0.5 * variance, _PRIOR_ERROR**2)):
            what = {MPC: "H0", "r_d": "H0 r_d"}.get(ruler, "the expansion rate today")
            return (
                f"these data fix {what} to only {variance**0.5:.0%}, and even that comes "
                "from the prior, so it may be off by more. So may all that is relative to "
                "today, such as E(z), Om0 and growth. Use what the data measure, at their "
                "own redshifts, or add nearby supernovae"
            )
    return None


def _measures_curvature(solver: SoftSolver, start: Callable[[Array], Array]) -> bool:
    """Whether the data change with Ok0 both at a fixed E and at fixed distances."""
    layout, n = solver.layout, solver.layout.n_weights
    blocks, _ = solver.linearise(point := next(solver.starts(start)))
    system = r_factor(np.vstack([*blocks.values(), np.zeros((len(point) + 1,) * 2)]))
    design = layout.shape.design(np.expm1(np.linspace(0.01, 3, 60) ** 2))
    chi, today = design @ point[:n], layout.shape.today @ point[:n]
    undoing = np.linalg.lstsq(design, -(chi**3) / (6 * today**2))[0]
    changes = np.column_stack([system[:, -2], system[:, -2] + system[:, :n] @ undoing])
    scales = np.column_stack([system[:, :n] @ point[:n], system[:, n:-2]])
    changes -= scales @ np.linalg.lstsq(scales, changes)[0]
    sigmas = np.linalg.norm(changes, axis=0)  # by which a change of 1 in Ok0 would show
    return bool(sigmas.min() > 0.3 + 1e-4 * sigmas.max())


def measure(
    *data: Any, Ok0: float | str = 0.0, z_eq: float = Z_EQ, prior: str = "standard"
) -> Reconstruction:
    """Measure the whole expansion history, and its scale if the data fix one.

    There is nothing to choose. The series reaches from today to the big bang, and a prior
    whose strength the data decide keeps it smooth. What they leave open goes into the bands.

    Parameters
    ----------
    *data : str, SupernovaSample, BAOSample, Observation or Lens
        Any number of independent measurements, of names from `datasets.available`, or of
        lists of them. Each sample of supernovae has its own M, and all BAO share r_d.
    Ok0 : float or "free", optional
        The curvature.
    z_eq : float, optional
        The redshift at which matter and radiation were equal. It hardly matters below
        z = 100, and infinity leaves radiation out.
    prior : {"standard", "flexible"}, optional
        The second allows more structure, and its bands of H are up to a fifth wider.
        Repeat a fit with it to see how much the prior matters.

    Returns
    -------
    Reconstruction
        Its ``H0``, ``M`` and ``r_d`` are None where the data fix no scale.

    Warns
    -----
    DataWarning
        If a probe fits badly or disagrees with the others by more than 3 sigma, or if H0
        comes from the prior because no data lie near z = 0.

    Examples
    --------
    >>> from astro_frwfree import Observation, measure, simulation
    >>> supernovae = simulation.pantheon_like(noise=False)
    >>> fit = measure(supernovae, Observation("M", value=-19.3, err=0.03))
    >>> print(f"{fit.H0.value:.0f} ± {fit.H0_err.value:.1f}")
    68 ± 1.3
    """
    return Measurement.of(data, Ok0, z_eq, prior).fit(judged=True)
