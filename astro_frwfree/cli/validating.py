"""Commands that put the method to the test: simulate, calibrate and paper."""

import sys
from dataclasses import replace

from astropy.cosmology import FLRW, w0waCDM
from astropy.utils.console import ProgressBar

from .. import _checks, calibration, simulation
from ..io.output import filling, write_table
from ..probes.supernovae import SupernovaSample
from . import options
from .options import Arguments, Commands, Parser

_MODEL = {"H0": 67.74, "Om0": 0.3089, "Ok0": 0.0, "w0": -1.0, "wa": 0.0}


def add_commands(commands: Commands) -> None:
    """Add these commands to the program."""
    parser = options.command(commands, run_simulate)
    options.add_data(parser, bao=False)
    _add_truth(parser)
    parser.add_argument(
        "-n", type=int, help="the size of the Pantheon-like survey (default: 1048)"
    )
    parser.add_argument("--no-noise", action="store_true", help="leave the errors out")
    options.add_seed(parser, None)
    options.add_output(parser, "the sample to write", "mock.ecsv")

    parser = options.command(commands, run_calibrate)
    options.add_data(parser)
    _add_truth(parser)
    options.add_estimator(parser)
    options.add_basis(parser, auto=False)
    parser.add_argument("--free-Ok0", action="store_true", help="fit the curvature too")
    parser.add_argument(
        "--z", nargs="+", action="extend", type=float, help="the redshifts to test"
    )
    parser.add_argument(
        "--n-mocks", type=int, default=2000, metavar="N", help="(default: 2000)"
    )
    options.add_seed(parser)
    options.add_output(parser, "a table to write")

    parser = options.command(commands, run_paper)
    options.add_data(parser, "pantheon-2018", bao=False)
    options.add_estimator(parser, "wagner19")
    options.add_seed(parser)
    options.add_folder(parser, "paper")


def _add_truth(parser: Parser) -> None:
    options.add_cosmology(parser, None, parametric=True)
    group = parser.add_argument_group("the true universe, if no cosmology is named")
    for name, default in _MODEL.items():
        group.add_argument(f"--{name}", type=float, help=f"(default: {default:g})")


def _truth(args: Arguments) -> FLRW:
    given = {
        k: _checks.number(v, k) for k in _MODEL if (v := getattr(args, k)) is not None
    }
    if "H0" in given:
        _checks.positive(given["H0"], "H0")
    if args.cosmology is not None:
        if set(given) - {"H0"}:
            raise ValueError("name a cosmology or give its parameters, not both")
        return replace(options.cosmology(args.cosmology), **given)
    model = _MODEL | given
    model["Ode0"] = 1 - model["Om0"] - model.pop("Ok0")
    return w0waCDM(**model)


def _supernovae(args: Arguments) -> SupernovaSample:
    sample, _ = options.samples(args)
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
    sample, bao = options.samples(args)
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
    options.show(table, dict.fromkeys(table.colnames[2:], ".1%"))
    print(
        f"{table.meta['n_stalled']} of {args.n_mocks} best fits stop growing inside the data"
    )
    options.save(table, args)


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
