"""Describe the package as a user's program sees it, and save what a user can save.

To record a release, put its checkout first on the path, and use the oldest supported
astropy, whose pickles the newer ones open::

    PYTHONPATH=CHECKOUT python tests/released/record.py tests/released/COMMIT

A recorded folder never changes.
"""

import argparse
import contextlib
import dataclasses
import importlib
import inspect
import io
import json
import pathlib
import pickle
import pkgutil
import sys
import tempfile
import warnings
from unittest import mock

import astropy.units as u
import numpy as np
from astropy.cosmology import LambdaCDM
from astropy.table import Table

import astro_frwfree as frw
from astro_frwfree.cli import main

BUILT_INS = ("Wagner19", "Pantheon18", "Union3", "PantheonDESI", "Union3DESI")
Z = [-0.05, 1e-6, 0.3, 1.0, 2.2, 6.0]
METHODS = """H Ob Ode Odm Ogamma Ok Om Onu Tcmb absorption_distance age
    angular_diameter_distance arcsec_per_kpc_proper comoving_distance
    comoving_transverse_distance comoving_volume critical_density de_density_scale
    deceleration_parameter differential_comoving_volume distmod efunc inv_efunc
    kpc_comoving_per_arcmin lookback_distance lookback_time luminosity_distance
    om_diagnostic w""".split()  # noqa: SIM905
COMMAND_LINES = (
    "distances 0.5 2",
    "distances 1 -c Union3DESI --H0 73 --H0-err 1 --n-draws 200 --seed 4",
    "lens 0.5 2",
    "h0",
    "simulate -n 30 --Ok0 0.1 --w0 -0.9",
    "calibrate --n-mocks 20 --n-draws 50 --z 1",
)


def arguments(function):
    """Each argument's name and kind, and its default if that is a plain literal."""
    try:
        parameters = inspect.signature(function).parameters.values()
    except (ValueError, TypeError):  # an exception, or a cached property
        return []
    listed = []
    for p in (p for p in parameters if p.name[0] != "_"):
        entry = {"name": p.name, "kind": p.kind.name, "required": p.default is p.empty}
        is_numbers = (
            isinstance(p.default, tuple) and np.asarray(p.default).dtype == float
        )
        plain = isinstance(p.default, int | float | str | None) or is_numbers
        if plain and p.name != "format_version":  # which is meant to rise
            entry["default"] = repr(p.default)
        listed.append(entry)
    return listed


def names():
    """Every name in an ``__all__`` and every member of those classes, with arguments."""
    found = {}
    inner = pkgutil.walk_packages(frw.__path__, "astro_frwfree.")
    for path in ["astro_frwfree", *(m.name for m in inner if "._" not in m.name)]:
        module = importlib.import_module(path)
        found[f"{path}:"] = None
        for name in getattr(module, "__all__", ()):
            item = getattr(module, name)
            found[f"{path}:{name}"] = arguments(item) if callable(item) else None
            if not inspect.isclass(item) or issubclass(item, BaseException):
                continue
            if item.__module__ != path and name in getattr(
                sys.modules[item.__module__], "__all__", ()
            ):
                continue  # its members are listed where it is defined
            if dataclasses.is_dataclass(item):
                found |= {
                    f"{path}:{name}.{f.name}": None for f in dataclasses.fields(item)
                }
            for member, value in inspect.getmembers(item):
                if member[0] != "_":
                    is_ours = inspect.isroutine(value) and str(
                        getattr(value, "__module__", "")
                    ).startswith("astro_frwfree")
                    found[f"{path}:{name}.{member}"] = (
                        arguments(value) if is_ours else None
                    )
    return found


def parsers():
    """The parser of each command, and under "" that of the program."""
    with (
        mock.patch.object(
            argparse.ArgumentParser, "parse_args", autospec=True, side_effect=SystemExit
        ) as parse,
        contextlib.suppress(SystemExit),
    ):
        main([])
    top = parse.call_args.args[0]
    commands = next(a.choices for a in top._actions if isinstance(a.choices, dict))
    return {"": top, **commands}


def flags(describe=lambda action: list(action.choices or ())):
    """For each command, its flags and positional arguments, by default with their choices."""
    return {
        command: {
            flag: describe(action)
            for action in parser._actions
            for flag in action.option_strings or [action.dest]
        }
        for command, parser in parsers().items()
    }


def plain(value):
    return np.asarray(getattr(value, "value", value), dtype=float).tolist()


@contextlib.contextmanager
def quietly():
    with (
        warnings.catch_warnings(action="ignore"),
        contextlib.redirect_stdout(io.StringIO()),
    ):
        yield


@quietly()
def of_cosmology(cosmo):
    found = {name: getattr(cosmo, name)(Z) for name in METHODS}
    for name in ("H0", "Om0", "Ode0", "Ok0", "Ob0", "Tcmb0", "Neff", "z_max", "power"):
        found[name] = getattr(cosmo, name)
    for name in ("coefficients", "modes", "covariance", "Ok0_fitted"):
        found[name] = getattr(cosmo, name)
    for name in ("growth_factor", "growth_rate"):
        found[name] = getattr(cosmo, name)(Z[1:])
    for name in ("lensing_distance_ratio", "time_delay_distance"):
        found[name] = getattr(cosmo, name)(0.5, Z[3:])
    found["between"] = cosmo.angular_diameter_distance_z1z2(0.5, Z[3:])
    found["inverse"] = cosmo.z_at_luminosity_distance([40, 5000, 50_000])
    for call in (("H", Z[2:]), ("distmod", Z[2:]), ("time_delay_distance", 0.5, 2)):
        band = frw.confidence.band(cosmo, *call, rng=0)
        found[f"band of {call[0]}"] = [plain(x) for x in (band.std, *band.interval())]
    return {name: plain(value) for name, value in found.items()}


def of_sample(sample):
    return {
        name: plain(getattr(sample, name)) for name in ("z", "z_hel", "mag", "mag_err")
    } | {"covariance": plain(np.asarray(sample.covariance).sum(axis=0))}


@quietly()
def of_fit(fit):
    found = {
        name: plain(getattr(fit, name))
        for name in ("chi2", "dof", "n_basis", "coefficients", "covariance", "z_max")
    }
    found |= {f"chi2 of {name}": chi2 for name, chi2 in fit.chi2_by_probe.items()}
    found["residuals"] = plain(fit.residuals[::20])
    if fit.bao is not None:
        found["bao"] = plain(fit.bao.value)
        found["H0_rd"] = [plain(fit.H0_rd), plain(fit.H0_rd_err), fit.Ok0, fit.Ok0_err]
    # A fit in curved space matched its default Om0 to a flat model, which was a fault.
    cosmo = fit.to_cosmology(M=-19.3, **({"Om0": 0.3} if fit.Ok0 else {}))
    return found | {f"cosmology: {k}": v for k, v in of_cosmology(cosmo).items()}


@quietly()
def table_from(line):
    """The table that a command writes."""
    with tempfile.TemporaryDirectory() as folder:
        assert main([*line.split(), "-o", f"{folder}/out.ecsv"]) == 0
        return Table.read(f"{folder}/out.ecsv")


def of_command(line):
    columns = table_from(line).itercols()
    return {c.name: plain(c) for c in columns if c.dtype.kind == "f"}


def default_fit():
    return frw.reconstruct(frw.simulation.pantheon_like(rng=0))


def save(folder):
    """Write the files, and return the numbers of what is in each."""
    truth = LambdaCDM(70, 0.3, 0.65)
    sample = frw.simulation.pantheon_like(truth, n=120, rng=3)
    z = np.repeat([0.5, 1.0, 2.3], 2)
    like = frw.BAOSample(z, 30 * z, ["DM", "DH"] * 3, 0.03 * np.eye(6) + 0.005)
    bao = frw.simulation.mock(truth, like, rng=4)
    dense = frw.SupernovaSample(
        sample.z[::4], sample.mag[::4], np.asarray(sample.covariance)[::4, ::4]
    )
    joint = frw.reconstruct(sample, bao=bao, Ok0="free")
    cosmologies = {
        "flat": frw.PantheonDESI.clone(H0=73, name="mine"),
        "curved": joint.to_cosmology(
            M=-19.3, Om0=0.3, Tcmb0=2.7, m_nu=[0, 0, 0.06] * u.eV, name="curved"
        ),
    }
    numbers = {}
    for name, cosmo in cosmologies.items():
        cosmo.write(str(folder / f"cosmology_{name}.ecsv"))
        (folder / f"cosmology_{name}.yaml").write_text(cosmo.to_format("yaml"))
        (folder / f"cosmology_{name}.pickle").write_bytes(pickle.dumps(cosmo))
        numbers[f"cosmology_{name}"] = of_cosmology(cosmo)
    for name, data in {"low_rank": sample, "dense": dense}.items():
        data.write(folder / f"sample_{name}.ecsv")
        data.write(folder / f"sample_{name}.fits")
        (folder / f"sample_{name}.pickle").write_bytes(pickle.dumps(data))
        numbers[f"sample_{name}"] = of_sample(data)
    for name, fit in {
        "default": frw.reconstruct(sample),
        "joint": joint,
        "wagner19": frw.reconstruct(dense, method="wagner19", n_basis=3),
    }.items():
        fit.to_cosmology()  # so that the pickle holds what that leaves cached
        (folder / f"fit_{name}.pickle").write_bytes(pickle.dumps(fit))
        numbers[f"fit_{name}"] = of_fit(fit)
    results = (
        frw.confidence.band(frw.Pantheon18, "H", [0.5, 1], n_draws=20, rng=0),
        frw.time_delays.H0LICOW[0],
        frw.time_delays.infer_H0(truth, frw.time_delays.H0LICOW),
        frw.parametric.fit_lcdm(sample, n_draws=20, rng=0),
        frw.lensing.ErrorBudget(0.01, 0.02, 0.02),
    )
    (folder / "results.pickle").write_bytes(pickle.dumps(results))
    numbers["results"] = of_results(*results)
    return numbers


def of_results(band, lens, posterior, lcdm, budget):
    return {
        "band": plain(u.Quantity(band.interval(0.5))),
        "lens": plain(lens.log_likelihood([5000, 5500])),
        "posterior": plain(posterior.interval()),
        "lcdm": [lcdm.Om0, plain(lcdm.band.std)],
        "budget": plain(budget.total),
    }


def write_json(path, entries):
    """One entry a line, so that a reader can find it."""
    lines = (
        f"{json.dumps(key)}: {json.dumps(value)}" for key, value in entries.items()
    )
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    target = pathlib.Path(sys.argv[1])
    target.mkdir()
    write_json(target / "names.json", names())
    write_json(target / "flags.json", flags())
    write_json(
        target / "numbers.json",
        {name: of_cosmology(getattr(frw, name)) for name in BUILT_INS}
        | {"default fit": of_fit(default_fit())}
        | {line: of_command(line) for line in COMMAND_LINES}
        | save(target),
    )
