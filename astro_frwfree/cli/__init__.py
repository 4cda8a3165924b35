"""The ``astro-frwfree`` command."""

import argparse
import io
import os
import signal
import sys
import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NoReturn

from .. import _moved
from .._version import __version__
from ..cosmology.evaluator import ACCEPT_EXTRAPOLATION
from . import fitting, hubble_constant, lens_catalogues, mocks, outputs, reports

PROGRAM = "astro-frwfree"

_moved.install(commands=True)


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        _say("error", f"{message} (see '{self.prog} --help')")
        self.exit(2)


def _say(kind: str, message: object) -> None:
    print(f"{PROGRAM}: {kind}: {' '.join(str(message).split())}", file=sys.stderr)


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog=PROGRAM,
        description="Distances and H0 from supernovae, BAO and other data, with no model "
        "of what the universe is made of.",
    )
    parser.add_argument(
        "--version", action="version", version=f"%(prog)s {__version__}"
    )
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for module in (reports, lens_catalogues, hubble_constant, fitting, mocks):
        module.add_commands(commands)
    return parser


@contextmanager
def _unwinding() -> Iterator[None]:
    """Let a request to terminate remove temporary files on its way out."""
    numbers = [
        getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)
    ]
    is_main = threading.current_thread() is threading.main_thread()
    numbers = [n for n in numbers if is_main and signal.getsignal(n) == signal.SIG_DFL]
    for number in numbers:
        signal.signal(number, lambda received, _: sys.exit(128 + received))
    try:
        yield
    finally:
        for number in numbers:
            signal.signal(number, signal.SIG_DFL)


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status. A mistake prints one line."""
    if isinstance(sys.stdout, io.TextIOWrapper):  # a console may lack Greek letters
        sys.stdout.reconfigure(errors="replace")
    arguments = _parser().parse_args(argv, argparse.Namespace(used={}))
    try:
        with (
            warnings.catch_warnings(record=True, action="always") as caught,
            _unwinding(),
        ):
            outputs.check_output(arguments)
            arguments.run(arguments)
            for source, columns in arguments.used.items():
                print(f"columns of {source}: {columns}")
            sys.stdout.flush()
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except (ValueError, OSError, MemoryError) as error:
        _say("error", str(error) or "there is not enough memory")
        return 1
    except KeyboardInterrupt:
        _say("error", "interrupted")
        return 130
    for message in dict.fromkeys(str(warning.message) for warning in caught):
        _say("warning", message.removesuffix(f". {ACCEPT_EXTRAPOLATION}"))
    return 0
