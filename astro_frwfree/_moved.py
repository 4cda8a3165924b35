"""Import paths of earlier releases, which programs and pickles still use."""

import importlib
import sys

MOVED = {
    "bands": "confidence.bands",
    "bao": "probes.bao",
    "draws": "confidence.ensemble",
    "estimators": "fitting.problem",
    "estimators.distances": "fitting.wagner19",
    "estimators.linear": "fitting.least_squares",
    "estimators.magnitudes": "fitting.solver",
    "growth": "expansion.growth",
    "inverse": "expansion.inverse",
    "lcdm": "parametric.fits",
    "reconstruction": "fitting.result",
    "samples": "probes.supernovae",
    "series": "expansion",
}


def install() -> None:
    """Make each old path another name for the module that took its place."""
    for old, new in MOVED.items():
        module = importlib.import_module(f"{__package__}.{new}")
        parent, _, name = f"{__package__}.{old}".rpartition(".")
        sys.modules[f"{parent}.{name}"] = module
        setattr(sys.modules[parent], name, module)
