"""The cosmology that a command line names."""

from typing import Any

from astropy.cosmology import FLRW

from .. import realizations
from ..cosmology import DataDrivenFLRW
from ..errors import warn
from ..lookup import cosmology_called
from .options import FALLBACK, Arguments


def cosmology(name: str | None, *, uses_H0: bool = True) -> FLRW:
    """Load a built-in cosmology, one of astropy's, or a saved one. None gives the default."""
    if name is None:
        placeholder = "whose H0 is a placeholder and " if uses_H0 else ""
        warn(
            f"no cosmology was named, so {FALLBACK} is used, {placeholder}whose data end at "
            f"z = 2.26: --cosmology {realizations.RECOMMENDED} is better",
            UserWarning,
        )
        name = FALLBACK
    return cosmology_called(name)


def reconstruction(args: Arguments) -> DataDrivenFLRW:
    """Load the cosmology of a command that computes bands, which must carry errors."""
    cosmo = cosmology(args.cosmology)
    if not isinstance(cosmo, DataDrivenFLRW):
        raise ValueError(
            f"{args.cosmology} is a parametric model, which carries no errors: take one of "
            f"{', '.join(realizations.NAMES)}, or a saved fit"
        )
    return cosmo if args.H0 is None else cosmo.clone(H0=args.H0, name=cosmo.name)


def band_options(args: Arguments) -> dict[str, Any]:
    """The keywords for `confidence.band` that the flags give."""
    return {"n_draws": args.n_draws, "rng": args.seed, "H0_err": args.H0_err}
