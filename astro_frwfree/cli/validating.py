"""Commands that put the method to the test: simulate, calibrate and paper."""

import sys
from dataclasses import replace

from astropy.cosmology import FLRW, w0waCDM
from astropy.utils.console import ProgressBar

from .. import _checks, calibration, simulation
from ..io.output import filling, write_table
from ..probes.supernovae import SupernovaSample
from . import inputs, outputs
from .options import Arguments, Command, Commands

_MODEL = {"H0": 67.74, "Om0": 0.3089, "Ok0": 0.0, "w0": -1.0, "wa": 0.0}


def add_commands(commands: Commands) -> None:
    """Add these commands to the program."""
    command = Command(commands, run_simulate)
    command.data(bao=False)
    _add_truth(command)
    command.flag("-n", "the size of the Pantheon-like survey (default: 1048)", int)
    command.flag("--no-noise", "leave the errors out", bool)
    command.seed(None)
    command.output("the sample to write", "mock.ecsv")

    command = Command(commands, run_calibrate)
    command.data()
    _add_truth(command)
    command.estimator()
    command.basis(auto=False)
    command.flag("--free-Ok0", "fit the curvature too", bool)
    command.flag("--z", "the redshifts to test", float, nargs="+", action="extend")
    command.flag("--n-mocks N", "the number of mocks", int, 2000)
    command.seed()
    command.output()

    command = Command(commands, run_paper)
    command.data("pantheon-2018", bao=False)
    command.estimator("wagner19")
    command.seed()
    command.output(default="paper", folder=True)


def _add_truth(command: Command) -> None:
    command.cosmology(None, parametric=True)
    group = command.parser.add_argument_group(
        "the true universe, if no cosmology is named"
    )
    for name, default in _MODEL.items():
        command.flag(f"--{name}", f"(default: {default:g})", float, group=group)


def _truth(args: Arguments) -> FLRW:
    given = {
        k: _checks.number(v, k) for k in _MODEL if (v := getattr(args, k)) is not None
    }
    if "H0" in given:
        _checks.positive(given["H0"], "H0")
    if args.cosmology is not None:
        if set(given) - {"H0"}:
            raise ValueError("name a cosmology or give its parameters, not both")
        return replace(inputs.cosmology(args.cosmology), **given)
    model = _MODEL | given
    model["Ode0"] = 1 - model["Om0"] - model.pop("Ok0")
    return w0waCDM(**model)


def _supernovae(args: Arguments) -> SupernovaSample:
    sample, _ = inputs.samples(args)
    if sample is None:
        raise ValueError(f"this command needs supernovae, and {args.data} are BAO")
    return sample


def run_simulate(args: Arguments) -> None:
    """Write a mock sample, with the redshifts and covariance of DATA."""
    if args.n is not None and args.data is not None:
        raise ValueError("-n sizes the Pantheon-like survey, and cannot go with DATA")
    like = _supernovae(args)
    if args.n is not None:
        like = simulation.pantheon_like(n=args.n, noise=False)
    sample = simulation.mock(_truth(args), like, noise=not args.no_noise, rng=args.seed)
    sample.write(args.output, overwrite=args.overwrite)
    print(f"wrote {len(sample)} supernovae to {args.output}")


def run_calibrate(args: Arguments) -> None:
    """Measure on mocks how often the bands hold the truth."""
    sample, bao = inputs.samples(args)
    with ProgressBar(max(args.n_mocks, 1), file=sys.stderr) as bar:
        table = calibration.coverage(
            _truth(args),
            sample,
            bao=bao,
            basis=args.basis,
            n_basis=args.n_basis,
            method=args.method,
            Ok0="free" if args.free_Ok0 else None,
            z=args.z,
            n_mocks=args.n_mocks,
            n_draws=args.n_draws,
            rng=args.seed,
            progress=bar.update,
        )
    outputs.show(table, dict.fromkeys(table.colnames[2:], ".1%"))
    print(
        f"{table.meta['n_stalled']} of {args.n_mocks} best fits stop growing inside the data"
    )
    outputs.save(table, args)


def run_paper(args: Arguments) -> None:
    """Remake Table 3, the four figures and the numbers of Wagner & Meyer (2019)."""
    from ..paper import Paper

    paper = Paper(
        _supernovae(args), method=args.method, n_draws=args.n_draws, seed=args.seed
    )
    figures = (paper.figure1, paper.figure2, paper.figure3, paper.figure4)
    with (
        filling(args.output, args.overwrite) as folder,
        ProgressBar(len(figures) + 2, file=sys.stderr) as bar,
    ):
        write_table(paper.table3(), folder / "table3.ecsv")
        bar.update()
        for make in figures:
            figure = make()
            figure.savefig(folder / f"{make.__name__}.pdf")
            figure.savefig(folder / f"{make.__name__}.png", dpi=150)
            bar.update()
        numbers = "".join(
            f"{name}: {value}\n" for name, value in paper.numbers().items()
        )
        (folder / "numbers.txt").write_text(numbers, encoding="utf-8")
        bar.update()
    print(f"{numbers}wrote Table 3, Figures 1 to 4 and these numbers in {args.output}")
