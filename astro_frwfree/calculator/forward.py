"""From redshifts to the bands of a calculator's quantities."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from .._typing import Array, Seed
from ..confidence.band_making import make_band, method_shifts
from ..confidence.bands import Band
from ..confidence.calls import Call
from ..confidence.monte_carlo import Ensemble
from ..confidence.redshift_errors import RedshiftErrors
from ..cosmology import DataDrivenFLRW
from ..expansion.prior_share import MOSTLY, prior_share
from .quantities import QUANTITIES


def bands_at_redshifts(
    cosmo: DataDrivenFLRW,
    z: Array,
    z_errors: Mapping[str, Any],
    names: Iterable[str],
    levels: Sequence[float],
    *,
    exact: bool,
    rng: Seed,
    **options: Any,
) -> Iterator[tuple[str, Band]]:
    """What `confidence.band` gives for each of these quantities, with the draws made only once.

    `z_errors` has that function's keywords. At z = 0 the modulus is left out, as NaN.
    """
    generator, errors = np.random.default_rng(rng), None
    sample = Ensemble.drawn(cosmo, rng=generator, with_z_err=bool(z_errors), **options)
    for name in names:
        own = np.where(z == 0, np.nan, z) if name == "mu" and (z == 0).any() else z
        call = Call.of(cosmo, QUANTITIES[name].method, (own,), {})
        if z_errors and errors is None:
            errors = RedshiftErrors.of(call.at([z]), z_errors, generator)
        yield name, make_band(sample, call, errors, levels, exact=exact)


def thinned(z: Array) -> Array:
    """The ends of the positive redshifts, and one of them in each step of 1% in 1 + z."""
    if not (z := z[z > 0]).size:
        return z
    some = np.full(int(np.log1p(z.max()) * 100) + 1, np.nan)
    some[(np.log1p(z) * 100).astype(np.intp)] = z
    return np.unique([z.min(), *some[some > 0], z.max()])


def mostly_prior(
    cosmo: DataDrivenFLRW, some: Array, names: Iterable[str]
) -> dict[str, list[str]]:
    """For each quantity that has some, the ranges of a catalogue where the prior has over half.

    `some` are the catalogue's redshifts, `thinned`.
    """
    if cosmo.refit_matrix is None or not some.size:
        return {}
    found: dict[str, list[str]] = {}
    for name in names:
        call = Call.of(cosmo, QUANTITIES[name].method, (some,), {})
        shifts = np.vstack(list(method_shifts(cosmo, call, None)))
        is_over = prior_share(shifts, cosmo.refit_matrix) > MOSTLY
        edges = np.flatnonzero(np.diff(is_over, prepend=False, append=False))
        for first, after in edges.reshape(-1, 2):
            ends = dict.fromkeys(f"{some[i]:.3g}" for i in (first, after - 1))
            found.setdefault(name, []).append(" to ".join(ends))
    return found
