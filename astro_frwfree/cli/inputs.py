"""The cosmology that a command line names."""

from typing import Any

from astropy.cosmology import FLRW

from .. import realizations
from ..cosmology import DataDrivenFLRW
from ..errors import warn
from ..lookup import cosmology_called
from .options import FALLBACK, Arguments


def cosmology(name: str | None) -> FLRW:
    """A built-in cosmology, one of astropy's, or a saved one of either kind."""
    if name is None:
        warn(
            f"no cosmology was named, so {FALLBACK} is used, whose H0 is a placeholder and "
            "whose data end at z = 2.26: --cosmology DataDriven26 is better",
            UserWarning,
        )
        name = FALLBACK
    return cosmology_called(name)


def reconstruction(args: Arguments) -> DataDrivenFLRW:
    """The cosmology of a command that computes bands."""
    cosmo = cosmology(args.cosmology)
    if not isinstance(cosmo, DataDrivenFLRW):
        raise ValueError(
            f"{args.cosmology} is a parametric model, which carries no errors: take one of "
            f"{', '.join(realizations.NAMES)}, or a saved fit"
        )
    return cosmo if args.H0 is None else cosmo.clone(H0=args.H0, name=cosmo.name)


def band_options(args: Arguments) -> dict[str, Any]:
    """Keywords for `confidence.band`."""
    return {"n_draws": args.n_draws, "rng": args.seed, "H0_err": args.H0_err}
