"""Let Ctrl-C end the command with one line, even while astropy is still being imported.

The package imports this first. It does nothing unless the process is the command.
"""

import os
import pathlib
import signal
import sys
import threading


def _stop(*_: object) -> None:
    os.write(2, b"astro-frwfree: error: interrupted\n")
    os._exit(130)  # an exception could be swallowed by the import that it interrupts


def release() -> None:
    """Restore Python's own handling of Ctrl-C, once the command is ready to catch it."""
    if signal.getsignal(signal.SIGINT) is _stop:
        signal.signal(signal.SIGINT, signal.default_int_handler)


def _is_the_command() -> bool:
    program = getattr(sys, "argv", None) or [""]
    if program[0] == "-m":  # as it is while Python looks for the module
        return sys.orig_argv[-len(program)] == __package__
    return pathlib.Path(program[0]).stem == "astro-frwfree"


if (
    _is_the_command()
    and threading.current_thread() is threading.main_thread()
    and signal.getsignal(signal.SIGINT) is signal.default_int_handler
):
    signal.signal(signal.SIGINT, _stop)
