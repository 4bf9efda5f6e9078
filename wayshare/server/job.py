"""One job of the queue, and the states that it goes through.

| From | To | When |
| waiting | running | a worker is free |
| waiting | done | it is stopped, and has a result from before it was preempted |
| waiting | cancelled | it is cancelled, or stopped with no result |
| waiting | failed | no worker can be started |
| running | waiting | it is preempted, which happens once at most; it keeps its best result so far |
| running | waiting | it is deferred until its code is compiled; it keeps its progress |
| running | done | its function returns, by itself or after a stop |
| running | failed | its function raises an error, or its worker crashes or is ended |
| running | cancelled | it is cancelled; its worker stays busy until the function has heeded the stop |
| running | cancelled | it is deferred after a stop |

Done, failed and cancelled are final. Only the queue changes a state, under its lock.
"""

import logging
import threading
from collections.abc import Callable
from itertools import count
from typing import Any, Literal, Protocol

from wayshare.server.bundle import Bundle

State = Literal["waiting", "running", "done", "failed", "cancelled"]

_log = logging.getLogger(__name__)
_numbers = count(1)


class _Queue(Protocol):
    clock: Callable[[], float]

    def place(self, job: "Job") -> int: ...

    def end_early(self, job: "Job", *, keep: bool) -> None: ...


class Job:
    """`stopped` says that it was cut short, and `warming` that it is still importing or loading.

    `deferred_for` names the code that it found uncompiled. A job without an `owner` is a preparation, which nobody
    waits for.
    """

    def __init__(self, queue: _Queue, owner: str | None, bundle: Bundle) -> None:
        self.state: State = "waiting"
        self.progress: Any = None
        self.result: Any = None
        self.error: tuple[str, ...] = ()
        self.stopped = self.warming = self.preempted = self.had_compiler = False
        self.deferred_for: str | None = None
        self.number = next(_numbers)
        self.owner = owner
        self.bundle = bundle
        self.touched = queue.clock()
        self._queue = queue
        self._over = threading.Event()

    @property
    def place(self) -> int:
        """1 for the next in the queue; 0 if it is not waiting for a worker."""
        return self._queue.place(self)

    @property
    def over(self) -> bool:
        return self._over.is_set()

    def touch(self) -> None:
        """Say that someone still wants the result."""
        self.touched = self._queue.clock()

    def wait(self, seconds: float | None = None) -> bool:
        """Whether the job is over, after waiting at most that long."""
        self.touch()
        return self._over.wait(seconds)

    def stop(self) -> None:
        """End with the best result so far. A job that has none because it never ran is cancelled."""
        self._queue.end_early(self, keep=True)

    def cancel(self) -> None:
        self._queue.end_early(self, keep=False)

    def enter(self, state: State, error: tuple[str, ...] = ()) -> None:
        """Change state, unless the job is over."""
        if self.over:
            return
        _log.info("Job %d goes from %s to %s. %s", self.number, self.state, state, repr(error) if error else "")
        if state in ("failed", "cancelled"):
            self.result = None
        self.error = error
        self.warming = state == "running"
        self.state = state
        if state not in ("waiting", "running"):
            del self.bundle  # a finished job keeps no city alive
            self._over.set()
