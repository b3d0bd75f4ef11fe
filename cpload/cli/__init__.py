"""The `cpload` process: its streams, Ctrl-C and exit. The commands are listed in `root`."""

import atexit
import contextlib
import io
import os
import signal
import sys
import time
from typing import NoReturn

BROKEN = 1  # proven infeasible, or `check` found a broken rule
BAD_INPUT = 2
UNKNOWN = 3
CRASHED = 70  # Python's own status for this is 1, which would claim a proof
INTERRUPTED = 130
BROKEN_PIPE = 141

PATIENCE_SECONDS = 2.0


class _Interrupts:
    """Ctrl-C pressed twice in a hurry counts once, so that the best plan is still handed over."""

    last: float | None = None

    def __call__(self, *signal_and_frame: object) -> None:
        if self.last is None or time.monotonic() - self.last > PATIENCE_SECONDS:
            self.last = time.monotonic()
            raise KeyboardInterrupt


def main() -> NoReturn:
    """The console script. It ends the process without waiting for a solver or compiler thread."""
    interrupts = _Interrupts()
    signal.signal(signal.SIGINT, interrupts)
    status = 0
    try:
        _prepare_streams()
        from cpload.cli.root import cli

        cli(prog_name="cpload")
    except SystemExit as stop:
        status = stop.code if isinstance(stop.code, int) else CRASHED if stop.code else 0
    except BaseException as error:
        # Ctrl-C in the middle of an import can surface as another error.
        if interrupts.last is None or not isinstance(error, KeyboardInterrupt | ImportError | RuntimeError):
            sys.excepthook(type(error), error, error.__traceback__)
        status = CRASHED
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    atexit._run_exitfuncs()
    for stream in (sys.stdout, sys.stderr):
        with contextlib.suppress(OSError, ValueError):  # the stream is broken, or closed
            stream.flush()
    os._exit(status if interrupts.last is None else INTERRUPTED)


def _prepare_streams() -> None:
    """A closed stream swallows its text, and a letter that a stream cannot encode is spelled out."""
    for name in ("stdout", "stderr"):
        stream = getattr(sys, name)
        if stream is None:
            setattr(sys, name, io.StringIO())
        elif isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
