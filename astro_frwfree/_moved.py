"""Import paths of earlier releases, which programs and pickles still use."""

import importlib
import sys
from types import ModuleType

MOVED = {
    "bands": "confidence.bands",
    "bao": "probes.bao",
    "draws": "confidence.ensemble",
    "estimators": "fitting.short_problem",
    "estimators.distances": "fitting.wagner19",
    "estimators.linear": "fitting.least_squares",
    "estimators.magnitudes": "fitting.solver",
    "growth": "expansion.growth",
    "inverse": "expansion.inverse",
    "lcdm": "parametric.fits",
    "reconstruction": "fitting.result",
    "samples": "probes.supernovae",
    "series": "expansion",
    "probes.lens": "probes.lenses",
    "parametric.joint": "parametric.posterior",
    "io": "tables",
    "io.binary": "tables.binary",
    "io.cells": "tables.cells",
    "io.columns": "tables.columns",
    "io.files": "tables.files",
    "io.header": "tables.header",
    "io.matrices": "tables.matrices",
    "io.names": "tables.names",
    "io.output": "tables.output",
    "io.records": "tables.records",
    "io.text": "tables.text",
    "io.writers": "tables.writers",
    "io.tables": "probes.reader",
    "io.foreign": "tables.external_formats",
    "io.beside": "tables.editing",
    "io.catalogues": "tables.adding_columns",
    "io.calibrators": "probes.calibrators",
    "io.cosmomc": "probes.cosmomc",
    "io.kinds": "probes.kinds",
    "io.lenses": "probes.lens_tables",
    "io.matrix_kinds": "probes.matrix_kinds",
    "io.observations": "probes.observation_tables",
    "io.roles": "probes.supernova_columns",
    "io.supernovae": "probes.supernova_tables",
    "io.uncertainties": "probes.table_covariance",
    "fitting.soft_series": "fitting.measure",
    "fitting.short_series": "fitting.reconstruct",
    "cli.using": "cli.reports",
    "cli.validating": "cli.mocks",
    "cli.lenses": "cli.lens_catalogues",
}


def install(*, commands: bool = False) -> None:
    """Make each old path another name for the module that took its place.

    The paths of the `commands` wait until those are imported, which takes time.
    """
    for old, new in MOVED.items():
        if old.startswith("cli.") != commands:
            continue
        path = f"{__package__}.{old}"
        module = importlib.import_module(f"{__package__}.{new}")
        if any(other.startswith(f"{old}.") for other in MOVED):
            # A former package gets a copy, so that its old members stay out of the new one.
            members, module = vars(module), ModuleType(path)
            vars(module).update(members, __name__=path, __path__=[], __spec__=None)
        parent, _, name = path.rpartition(".")
        sys.modules[path] = module
        setattr(sys.modules[parent], name, module)
