"""A progress bar that appears once some work has proved to be long."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from types import SimpleNamespace

from astropy.utils.console import ProgressBar

#: Called with the number of steps that were just done.
Progress = Callable[[int], object]

#: In seconds: how long work runs before its bar is shown, and between two updates.
PATIENCE, REFRESH = 2.0, 0.1


def _stream() -> object:
    """Standard error. astropy draws on terminals only, so a notebook's poses as one."""
    stream = sys.stderr
    if type(stream).__module__.startswith("ipykernel."):
        return SimpleNamespace(
            write=stream.write, flush=stream.flush, isatty=lambda: True
        )
    return stream


@contextmanager
def progress(total: int) -> Iterator[Progress]:
    """Count `total` steps. The bar is drawn on a terminal or in a notebook, never in a log."""
    count, due, bar = 0, time.monotonic() + PATIENCE, None
    with ExitStack() as stack:

        def done(n_steps: int) -> None:
            nonlocal count, due, bar
            count += n_steps
            if count < total and (now := time.monotonic()) >= due:
                if bar is None:
                    bar = stack.enter_context(ProgressBar(total, file=_stream()))
                bar.update(count)
                due = now + REFRESH

        yield done
