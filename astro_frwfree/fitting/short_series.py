"""`reconstruct`: from samples to a `Reconstruction`."""

from collections.abc import Sequence

from .. import simulation
from ..basis import MAX_FUNCTIONS, MIN_FUNCTIONS
from ..errors import DataWarning, FitError, warn
from ..probes.bao import BAOSample
from ..probes.supernovae import SupernovaSample
from ..selection import Truncation, compare_bases
from .goodness import judge
from .problem import Problem
from .result import Reconstruction, named

__all__ = ["reconstruct"]

_TOO_SHORT = (
    2  # the bias, in errors, at which a 68% band holds the truth one time in six
)


def reconstruct(
    sample: SupernovaSample | BAOSample | None = None,
    basis: str = "eds",
    n_basis: int | str | None = None,
    method: str = "magnitude",
    bao: BAOSample | Sequence[BAOSample] | None = None,
    *,
    Ok0: float | str = 0.0,
) -> Reconstruction:
    """Fit the distance-redshift relation, with no model of what the universe holds.

    Parameters
    ----------
    sample
        The supernovae. Leave it out to fit BAO alone.
    basis
        ``"eds"``, ``"lambda"``, ``"combined"`` or ``"modified"``: the paper's bases
        1 to 4.
    n_basis
        The number of functions, from 2 to 10, or ``"auto"`` for the one that
        `selection.compare_bases` recommends in this basis. The default leaves as many
        free numbers as the paper does: four, or five in the ``"lambda"`` basis.
    method
        ``"magnitude"`` fits the magnitudes with their published covariance, and spends
        one function on ``D_L(0) = 0``. ``"wagner19"`` reproduces the paper, and its
        bands are too narrow.
    bao
        BAO measurements to fit as well, with the sound horizon free: one sample, or a
        list of independent surveys.
    Ok0
        The curvature, or ``"free"`` to measure it with BAO.

    Examples
    --------
    >>> from astro_frwfree import reconstruct, simulation
    >>> fit = reconstruct(simulation.pantheon_like(noise=False))
    >>> fit.to_cosmology(H0=70).efunc([0.5, 1]).round(2)
    array([1.32, 1.78])
    """
    problem = Problem.of(sample, bao, method, Ok0)
    if isinstance(n_basis, str):
        if n_basis != "auto":
            raise ValueError(
                f"n_basis must be a whole number or 'auto', not {n_basis!r}"
            )
        numbers = range(MIN_FUNCTIONS, MAX_FUNCTIONS + 1)
        table = compare_bases(
            sample, bases=[basis], n_basis=numbers, method=method, bao=bao, Ok0=Ok0
        )
        if not table["recommended"].any():
            raise FitError(
                f"no number of {basis} functions meets the paper's criteria on these data: "
                "look at selection.compare_bases, and choose n_basis yourself"
            )
        n_basis = int(table["n_basis"][table["recommended"]][0])
    fit = problem.fit(basis, n_basis)
    for name, data in named(fit.sample, fit.bao).items():
        judge(name, data, fit.chi2_by_probe[name], fit.n_free, fit.residuals_of(data))
    _check_length(problem, fit)
    return fit


def _check_length(problem: Problem, fit: Reconstruction) -> None:
    """Warn if the series is too short for the data, which chi-square does not show."""
    try:
        reference = simulation.evolving(fit.z_max, problem.Ok0 or 0.0)
        _, _, ratio = Truncation(problem, reference)(fit)
    except ValueError:  # no reference has this curvature, or this series holds none
        return
    if ratio > _TOO_SHORT:
        warn(
            f"these data are too precise for {fit.n_basis} functions: on a mock with evolving "
            f"dark energy the fit is off by {min(ratio, 1000):.0f} times its error, which the "
            "bands leave out. Raise n_basis",
            DataWarning,
        )
