"""Import paths of earlier releases, which programs and pickles still use."""

import importlib
import sys
from functools import partial
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType

MOVED = {
    "bands": "confidence.bands",
    "bao": "probes.bao",
    "draws": "_old_pickles",
    "estimators": "fitting.short_series.estimators",
    "estimators.distances": "fitting.short_series.wagner19",
    "estimators.linear": "fitting.least_squares",
    "estimators.magnitudes": "fitting.solver.gauss_newton",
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
    "io.tables": "readers.reader",
    "io.foreign": "tables.external_formats",
    "io.beside": "tables.editing",
    "io.catalogues": "tables.adding_columns",
    "io.calibrators": "readers.calibrators",
    "io.cosmomc": "readers.cosmomc",
    "io.kinds": "readers.kinds",
    "io.lenses": "readers.lens_tables",
    "io.matrix_kinds": "readers.matrix_kinds",
    "io.observations": "readers.observation_tables",
    "io.roles": "readers.supernova_columns",
    "io.supernovae": "readers.supernova_tables",
    "io.uncertainties": "readers.table_covariance",
    "fitting.soft_series": "fitting.measure",
    "cosmology.derived": "_old_pickles",
    "cli.fitting": "cli.measuring",
    "cli.using": "cli.reports",
    "cli.validating": "cli.mocks",
    "cli.lenses": "cli.lens_catalogues",
    "probes.accounting": "readers.accounting",
    "probes.bao_tables": "readers.bao_tables",
    "probes.calibrators": "readers.calibrators",
    "probes.chain_files": "readers.chain_files",
    "probes.column_names": "readers.column_names",
    "probes.cosmomc": "readers.cosmomc",
    "probes.kinds": "readers.kinds",
    "probes.lens_tables": "readers.lens_tables",
    "probes.matrix_kinds": "readers.matrix_kinds",
    "probes.observation_tables": "readers.observation_tables",
    "probes.reader": "readers.reader",
    "probes.supernova_columns": "readers.supernova_columns",
    "probes.supernova_errors": "readers.supernova_errors",
    "probes.supernova_tables": "readers.supernova_tables",
    "probes.table_covariance": "readers.table_covariance",
    "probes.measured": "probes.observation_errors",
    "fitting.problem": "fitting.input_data",
    "fitting.prior": "fitting.priors",
    "fitting.posterior": "fitting.solver.with_prior",
    "fitting.layout": "fitting.solver.parameter_vector",
    "fitting.shapes": "fitting.solver.linear_distances",
    "fitting.trial": "fitting.solver.trial",
    "fitting.contents": "fitting.solver.matter_content",
    "fitting.fit": "fitting.result.estimates",
    "fitting.scales": "fitting.result.to_cosmology",
    "fitting.modes": "fitting.result.fewest_modes",
    "fitting.goodness": "fitting.checks.goodness",
    "fitting.tension": "fitting.checks.tension",
    "fitting.curves": "fitting.checks.against_truth",
    "fitting.short_problem": "fitting.short_series.estimators",
    "fitting.wagner19": "fitting.short_series.wagner19",
    "fitting.lengths": "fitting.short_series.length_choice",
    "fitting.all_time": "fitting.all_time_functions",
    "fitting.summary": "fitting.result.reconstruction",
    "fitting.matter_curves": "fitting.checks.against_truth",
    "confidence.coordinates": "confidence.long_bands.coordinates",
    "confidence.interpolation": "confidence.long_bands.interpolation",
    "confidence.nodes": "confidence.long_bands.nodes",
    "confidence.piecewise": "confidence.long_bands.piecewise",
    "confidence.refinement": "confidence.long_bands.refinement",
    "confidence.ensemble": "_old_pickles",
    "confidence.summary": "confidence.band_display",
    "cosmology.summary": "cosmology.display",
    "figures.dark_energy": "figures.density_and_w",
    "figures.routes": "figures.hubble_routes",
    "cli.dark_energy": "cli.lcdm_tests",
    "confidence.methods": "confidence.method_draws",
}


class _OldPaths(MetaPathFinder, Loader):
    """Imports an old path as the module that took its place, once it is asked for."""

    def find_spec(self, name: str, *_: object, **__: object) -> ModuleSpec | None:
        package, _dot, old = name.partition(".")
        if package != __package__ or old not in MOVED:
            return None
        is_package = any(other.startswith(f"{old}.") for other in MOVED)
        return ModuleSpec(name, self, is_package=is_package)

    def exec_module(self, module: ModuleType) -> None:
        old = module.__name__.partition(".")[2]
        new = importlib.import_module(f"{__package__}.{MOVED[old]}")
        if hasattr(module, "__path__"):
            # A former package stays apart, so that its old members stay out of the new one.
            vars(module).update({k: v for k, v in vars(new).items() if k[:2] != "__"})
            vars(module)["__getattr__"] = partial(attribute, module.__name__)
        else:
            sys.modules[module.__name__] = new


def attribute(package: str, name: str) -> ModuleType:
    """Import a module by its old name, for the ``__getattr__`` of the package that had it."""
    if f"{package}.{name}".partition(".")[2] not in MOVED:
        raise AttributeError(f"module {package!r} has no attribute {name!r}")
    return importlib.import_module(f"{package}.{name}")


sys.meta_path.append(_OldPaths())
