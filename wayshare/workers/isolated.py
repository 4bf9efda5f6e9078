"""Runs one call in a process of its own, which can be ended at a deadline, at a memory limit or on request.

A download may never end, and a hostile file may crash a C library. Neither should reach a server that others are using.
"""

import pickle
import tempfile
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import Any, TypeVar

from wayshare.settings import MEGABYTE, settings
from wayshare.solvers.core.errors import InputError
from wayshare.workers.process import WorkerProcess
from wayshare.workers.worker import Control

Result = TypeVar("Result")

_WATCH_SECONDS = 0.05  # between looks at the clock, the memory and the stop


def call(task: Callable[[], Result], what: str, seconds: float, stop: threading.Event | None = None) -> Result:
    """`task` must be picklable. `what` begins each message, as in "The download"."""
    heard: SimpleQueue[tuple[str, Any]] = SimpleQueue()
    with tempfile.TemporaryDirectory(prefix="wayshare-") as scratch:  # a worker that is ended cannot tidy up
        worker = WorkerProcess(lambda *message: heard.put(message), TMPDIR=scratch)
        try:
            worker.tell("run", pickle.dumps((_attempt, (task,))))
            kind, body = _last_message(worker, heard, what, seconds, stop or threading.Event())
        finally:
            worker.kill()
            worker.wait()
    if kind != "done":
        raise InputError(f"{what} failed unexpectedly. The data may be damaged; try other data or a smaller area.")
    outcome: Result | InputError = pickle.loads(body)
    if isinstance(outcome, InputError):
        raise outcome
    return outcome


def _attempt(_control: Control, task: Callable[[], Result]) -> Result | InputError:
    try:
        return task()
    except InputError as refusal:
        return refusal


def _last_message(
    worker: WorkerProcess, heard: SimpleQueue[tuple[str, Any]], what: str, seconds: float, stop: threading.Event
) -> tuple[str, Any]:
    deadline = time.monotonic() + seconds
    most_bytes = settings().worker_bytes
    while not stop.is_set():
        with suppress(Empty):
            if (message := heard.get(timeout=_WATCH_SECONDS))[0] != "working":
                return message
        if time.monotonic() > deadline:
            raise InputError(f"{what} was not finished within {seconds:g} s. Try again later, or with less to do.")
        if worker.memory > most_bytes:
            raise InputError(f"{what} needs more than {most_bytes // MEGABYTE:,} MB of memory. Take a smaller area.")
    raise InputError(f"{what} was cancelled.")
