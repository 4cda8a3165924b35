"""A cosmology that is given by its E(z), as the truth for mocks."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass, field
from typing import Self

from astropy.cosmology import FLRW, Parameter

from .._astropy import TwoRedshifts
from .._typing import Array
from ..expansion.tabulated import Tabulated
from . import validators as check
from .densities import Densities
from .distances import Distances
from .evaluator import Evaluator
from .evolution import Evolution
from .redshifts import Redshifts
from .validators import inherited, own


@dataclass(frozen=True, eq=False, repr=False)
class Universe(Distances, Evolution, Redshifts, Densities, TwoRedshifts, FLRW):  # type: ignore[misc]
    """It has the methods of `DataDrivenFLRW`, from splines of a function."""

    H0: Parameter = inherited("H0", check.hubble_constant)
    Om0: Parameter = inherited("Om0", check.matter)
    Ode0: Parameter = field(
        default=inherited("Ode0", "float", default=0, derived=True), init=False
    )
    _: KW_ONLY
    Ok0: Parameter = own("Omega curvature at z=0.", check.number, 0.0)
    function: Callable[[Array], Array]

    def __post_init__(self) -> None:
        history = Tabulated(self.function, self.Ok0)
        self.__dict__["evaluator"] = Evaluator(
            history, self.H0.value, self.Om0, "allow"
        )
        super().__post_init__()
        self.__dict__["Ode0"] = 1.0 - (self.Om0 + self.Ogamma0 + self.Onu0 + self.Ok0)

    def __str__(self) -> str:
        return f"the universe {self.name!r} with H0={self.H0:g}, Ok0={self.Ok0:g}"

    @classmethod
    def like(cls, cosmo: FLRW) -> Self:
        """Any astropy cosmology, with our methods."""
        same = {
            k: getattr(cosmo, k) for k in ("H0", "Om0", "Tcmb0", "Neff", "Ob0", "Ok0")
        }
        masses = {} if cosmo.m_nu is None else {"m_nu": cosmo.m_nu}
        return cls(**same, **masses, function=cosmo.efunc, name=cosmo.name)
