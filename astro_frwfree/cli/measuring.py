"""Commands that work on data: measure, fit, select, datasets and builtins."""

import pathlib

import numpy as np

from .. import datasets, realizations, selection
from .._html import prior_remark
from ..cosmology import DataDrivenFLRW
from ..cosmology.display import described, shown
from ..fitting.all_time_functions import Z_EQ
from ..fitting.measure import measure
from ..fitting.reconstruct import reconstruct
from ..fitting.result.reconstruction import Reconstruction
from ..tables.output import filling
from . import data, outputs
from .options import Arguments, Command, Commands


def add_commands(commands: Commands) -> None:
    """Add these commands to the program."""
    command = Command(commands, run_measure)
    command.data(required=True, many=True)
    command.curvature()
    command.flag("--z-eq Z", "the redshift of matter-radiation equality", float, Z_EQ)
    command.flag(
        "--H0", "an exact scale in km/s/Mpc, in place of any that is measured", float
    )
    command.flag("--name", "the cosmology's name (default: that of the data)")
    command.output("the cosmology to write", "cosmology.ecsv")

    command = Command(commands, run_fit)
    command.data(required=True)
    command.estimator()
    command.basis(auto=True)
    command.curvature()
    scale = command.parser.add_mutually_exclusive_group()
    command.flag("--H0", "the scale in km/s/Mpc (default: 67.74)", float, group=scale)
    command.flag(
        "--H-z-min H", "the scale, as H at the lowest redshift", float, group=scale
    )
    command.flag("--M", "the scale, as the absolute magnitude", float, group=scale)
    command.flag("--name", "the cosmology's name (default: that of the data)")
    command.output("the cosmology to write", "cosmology.ecsv")

    command = Command(commands, run_select)
    command.data(required=True)
    command.estimator()
    command.curvature()
    command.output()

    command = Command(commands, run_datasets)
    command.flag("--download FOLDER", "download all the data sets into this folder")

    Command(commands, run_builtins).output(default="builtins", folder=True)


def run_measure(args: Arguments) -> None:
    """Measure the whole expansion history from any data, and save it as a cosmology."""
    _check_suffix(args)
    fit = measure(data.probes(args), Ok0=args.Ok0, z_eq=args.z_eq, prior=args.prior)
    _save(fit, fit.to_cosmology(args.H0, name=_name(fit, args)), args)


def run_fit(args: Arguments) -> None:
    """Fit a series of a chosen length, as in the paper, and save it as a cosmology."""
    _check_suffix(args)
    sample, bao = data.samples(args)
    fit = reconstruct(sample, args.basis, args.n_basis, args.method, bao, Ok0=args.Ok0)
    meta = {}
    if sample is not None:  # so that `report` can draw them without the data
        binned = (column.tolist() for column in fit.binned_residuals())
        meta["residuals"] = dict(zip(("z", "mag", "mag_err"), binned, strict=True))
    scale = {"H0": args.H0, "H_z_min": args.H_z_min, "M": args.M}
    _save(
        fit,
        fit.to_cosmology(**scale, name=_name(fit, args, args.data), meta=meta),
        args,
    )


def _check_suffix(args: Arguments) -> None:
    if not args.output.endswith(".ecsv"):
        raise ValueError(
            f"{args.output}: a cosmology is saved as ECSV, so end it in .ecsv"
        )


def _name(fit: Reconstruction, args: Arguments, *first: str) -> str:
    names = [
        p.provenance.get("dataset", p.provenance.get("table", k))
        for k, p in fit.probes.items()
    ]
    stems = (pathlib.Path(name).stem for name in (*first, *names[len(first) :]))
    return " ".join((args.name or " + ".join(stems)).split())


def _save(fit: Reconstruction, cosmo: DataDrivenFLRW, args: Arguments) -> None:
    cosmo.write(args.output, format="ascii.ecsv", overwrite=args.overwrite)
    describe(fit, args)
    print(described(cosmo))
    print(f"wrote {args.output}")


def describe(fit: Reconstruction, args: Arguments) -> None:
    """Print the data of a fit, how well each is fitted, and the parameters."""
    tension = fit.tension()
    for (name, probe), row in zip(fit.probes.items(), tension, strict=True):
        count = f"{len(probe)} measurement{'s' if len(probe) > 1 else ''}"
        apart = f", {row['sigma']:.1f} sigma from the rest" if row["n_compared"] else ""
        print(f"{name}: {count}, chi2 = {fit.chi2_by_probe[name]:.2f}{apart}")
        for entry in (
            "simulated",
            "columns",
            *(["unused"] if "dataset" not in probe.provenance else []),
            "converted",
            "chains",
            "covariance",
            "cut",
            "citation",
        ):
            if entry in probe.provenance:
                print(f"  {entry}: {probe.provenance[entry]}")
        args.used.pop(probe.provenance.get("table"), None)  # its columns are printed
    print(
        f"fit: {fit.n_basis} {fit.basis} functions, method {fit.method}, chi2 = {fit.chi2:.2f} "
        f"for {fit.dof} degrees of freedom (reduced: {fit.reduced_chi2:.4f})"
    )
    if fit.H0_rd is not None and fit.H0_rd_err is not None:
        print(f"  H0 r_d = {fit.H0_rd.value:.0f} ± {fit.H0_rd_err.value:.0f} km/s")
    for name, unit in (("H0", " km/s/Mpc"), ("r_d", " Mpc"), ("M", "")):
        if (values := getattr(fit, name)) is not None:
            pairs = np.column_stack([values.value, getattr(fit, f"{name}_err").value])
            digits = 2 if unit else 3
            ending = unit + (prior_remark(fit.H0_prior_share) if name == "H0" else "")
            for value, error in pairs:
                print(f"  {name} = {value:.{digits}f} ± {error:.{digits}f}{ending}")
    if fit.Om0 is not None:
        print(f"  Om0 = {fit.Om0:.4f} ± {fit.Om0_err:.4f}")
    for name in fit.parameters:
        print(f"  {name} = {shown(*fit.nuisance[name])}")
    if fit.Ok0_err:
        print(f"  Ok0 = {fit.Ok0:.3f} ± {fit.Ok0_err:.3f}")


def run_select(args: Arguments) -> None:
    """Compare the bases and numbers of functions, as the paper's Table 3 does."""
    sample, bao = data.samples(args)
    table = selection.compare_bases(sample, method=args.method, bao=bao, Ok0=args.Ok0)
    n = int(table["n_basis"].max())
    quality = table[
        "basis", "n_basis", "reduced_chi2", "aic", "bic", "inaccuracy", "imprecision"
    ]
    quality["bias_ratio"] = [
        f"{r:.2f}" if r < 1000 else ">1000" for r in table["bias_ratio"]
    ]
    quality["P>A"] = [
        "yes" if ok else "no" for ok in table["precision_exceeds_inaccuracy"]
    ]
    formats = {"reduced_chi2": ".4f", "aic": ".1f", "bic": ".1f"}
    outputs.show(quality, formats | {"inaccuracy": ".1%", "imprecision": ".1%"})
    print()
    names = [f"{prefix}{k}" for prefix in ("c", "sigma_c") for k in range(n)]
    outputs.show(
        table["basis", "n_basis", *names], ".4f" if abs(table["c0"][0]) < 10 else ".5g"
    )
    best = [
        f"{r['basis']} with {r['n_basis']} functions" for r in table if r["recommended"]
    ]
    print(f"\nrecommended: {best[0] if best else 'none'}")
    outputs.save(table, args)


def run_datasets(args: Arguments) -> None:
    """List the data sets, with their citations and whether they are at hand."""
    if args.download is not None:
        datasets.download(args.download)
    outputs.show(datasets.available(), {})


def run_builtins(args: Arguments) -> None:
    """Refit the built-in cosmologies from the data, and write their files."""
    with filling(args.output, args.overwrite) as folder:
        for name in realizations.NAMES:
            realizations.refit(name).write(
                str(folder / f"{name}.ecsv"), format="ascii.ecsv"
            )
    print(f"wrote {', '.join(realizations.NAMES)} in {args.output}")
