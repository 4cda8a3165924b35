"""Convert our cosmologies for other packages. No package is imported until it is needed."""

import importlib
from collections.abc import Callable
from typing import Any

from astropy.cosmology import FLRW, Cosmology

from ..cosmology import DataDrivenFLRW
from ..cosmology.universe import Universe

__all__: list[str] = []


def _writer(package: str) -> Callable[..., Any]:
    def write(cosmo: FLRW, _file: None, *args: Any, **kwargs: Any) -> Any:
        bridge = importlib.import_module(f"{__name__}.{package}")
        return bridge.convert(cosmo, *args, **kwargs)

    write.__doc__ = (
        f"The cosmology for {package}: see the manual's page on structure codes."
    )
    return write


for _package in ("pyccl", "clmm", "colossus", "glass"):
    for _kind in (DataDrivenFLRW, Universe):
        Cosmology.to_format.registry.register_writer(_package, _kind, _writer(_package))
