"""Runs one call in a process of its own, which can be ended at a deadline, at a memory limit or on request.

OSMnx keeps its settings in globals and patches `socket`, and a hostile file may crash a C library. None of that
should reach a server that others are using.
"""

import os
import pickle
import subprocess
import sys
import tempfile
import threading
import time
import traceback
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

import psutil

from wayshare.settings import MEGABYTE, settings
from wayshare.solvers.core.errors import InputError

Result = TypeVar("Result")


def call(task: Callable[[], Result], what: str, seconds: float, stop: threading.Event | None = None) -> Result:
    """`task` must be picklable. `what` begins each message, as in "The download"."""
    with tempfile.TemporaryDirectory(prefix="wayshare-") as scratch:
        exchange = Path(scratch) / "exchange"
        exchange.write_bytes(pickle.dumps((task, seconds)))
        path = os.pathsep.join(filter(None, [str(Path(__file__).parents[2]), os.environ.get("PYTHONPATH")]))
        environment = os.environ | {"PYTHONPATH": path, "TMPDIR": scratch}
        with subprocess.Popen([sys.executable, "-P", "-m", __name__, exchange], env=environment) as child:
            try:
                _watch(child, what, seconds, stop or threading.Event())
            finally:
                child.kill()
        if child.returncode:
            raise InputError(f"{what} failed unexpectedly. The data may be damaged; try other data or a smaller area.")
        outcome: Result | InputError = pickle.loads(exchange.read_bytes())
    if isinstance(outcome, InputError):
        raise outcome
    return outcome


def _watch(child: subprocess.Popen[bytes], what: str, seconds: float, stop: threading.Event) -> None:
    deadline, most_bytes = time.monotonic() + seconds, settings().worker_bytes
    while child.poll() is None:
        if stop.wait(0.05):
            raise InputError(f"{what} was cancelled.")
        if time.monotonic() > deadline:
            raise InputError(f"{what} was not finished within {seconds:g} s. Try again later, or with less to do.")
        with suppress(psutil.Error):
            if psutil.Process(child.pid).memory_info().rss > most_bytes:
                raise InputError(
                    f"{what} needs more than {most_bytes // MEGABYTE:,} MB of memory. Take a smaller area."
                )


def _serve(exchange: Path) -> None:
    task, seconds = pickle.loads(exchange.read_bytes())
    orphan_timer = threading.Timer(seconds + 5, os._exit, [1])
    orphan_timer.daemon = True
    orphan_timer.start()
    try:
        outcome = task()
    except InputError as refusal:
        outcome = refusal
    except KeyboardInterrupt:
        sys.exit(1)
    except Exception as error:
        sys.exit("".join(traceback.format_exception_only(error)).strip())
    exchange.write_bytes(pickle.dumps(outcome))


if __name__ == "__main__":
    _serve(Path(sys.argv[1]))
