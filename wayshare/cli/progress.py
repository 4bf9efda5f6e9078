"""Progress on standard error during a long run, and Ctrl-C as the Stop button."""

import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from wayshare.report.progress import progress_text
from wayshare.solvers.core.budget import Progress
from wayshare.solvers.core.plan import Unit

_QUIET_SECONDS = 2.0


@contextmanager
def interruptible() -> Iterator[threading.Event]:
    """An event that the first Ctrl-C sets. The second ends the process."""
    stop = threading.Event()

    def interrupt(*_: object) -> None:
        stop.set()
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    before = signal.signal(signal.SIGINT, interrupt)
    try:
        yield stop
    finally:
        signal.signal(signal.SIGINT, before)


@contextmanager
def watched(unit: Unit, currency: str = "") -> Iterator[tuple[threading.Event, Callable[[Progress], None]]]:
    """A stop event that the first Ctrl-C sets, and a receiver of progress. A terminal gets one line, rewritten."""
    done = threading.Event()
    live = sys.stderr.isatty()
    latest: tuple[Progress, float] | None = None

    def receive(progress: Progress) -> None:
        nonlocal latest
        latest = progress, time.perf_counter() - progress.seconds

    def show() -> None:
        pause = _QUIET_SECONDS
        said = ""
        while not done.wait(pause):
            pause = 0.25 if live else 5.0
            line = "Preparing the solver. The first time, it is compiled."
            if latest:
                line = progress_text(latest[0], time.perf_counter() - latest[1], unit, currency)
            if line != said:
                print(f"\r{line}\x1b[K" if live else line, end="" if live else "\n", file=sys.stderr, flush=True)
            said = line
        if live and said:
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)

    thread = threading.Thread(target=show, daemon=True)
    thread.start()
    try:
        with interruptible() as stop:
            yield stop, receive
    finally:
        done.set()
        thread.join()
