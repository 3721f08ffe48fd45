"""The way in and out of the program. It imports next to nothing until it can answer Ctrl-C."""

import io
import signal
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

_INTERRUPTED = 130


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command line, and return its exit status."""
    given = list(sys.argv[1:] if arguments is None else arguments)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        with _interrupts_put_off():
            from intervals.cli.program import program_for

            program = program_for(given)
        status = program.main(given or ["--help"], "intervals", standalone_mode=False)
        if type(status) is int and status == _INTERRUPTED:  # from Typer: a command gives a `Status`
            raise KeyboardInterrupt
    except SystemExit:  # Typer's answer to a pipe that closed on the help
        return 0
    except (Exception, KeyboardInterrupt) as error:
        with _interrupts_put_off(forget=True):
            from intervals.cli.failure import explain

            return explain(error, as_json="--json" in given)
    return int(status or 0)


@contextmanager
def _interrupts_put_off(forget: bool = False) -> Iterator[None]:
    """Answer Ctrl-C after the block, since a half-imported NumPy cannot be imported again."""
    is_ours = signal.getsignal(signal.SIGINT) is signal.default_int_handler
    if not is_ours or threading.current_thread() is not threading.main_thread():
        yield
        return
    received: list[int] = []
    signal.signal(signal.SIGINT, lambda number, _: received.append(number))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
    if received and not forget:
        raise KeyboardInterrupt
