"""A worker process: it runs one job at a time, talks over its standard streams, and ends when they close."""

import logging
import os
import pickle
import signal
import sys
import threading
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from queue import SimpleQueue
from typing import IO, Any
from weakref import WeakValueDictionary

from wayshare.logs import start_logging
from wayshare.solvers.core.errors import InputError, InvalidPlan
from wayshare.workers.messages import pack, receive, send, unpack

_log = logging.getLogger(__name__)

OUT_OF_MEMORY = "The solver ran out of memory. Try a smaller scenario, or the heuristic method."


class Deferred(BaseException):
    """The job needs code that another process is now compiling. It ends here, and is run again after that."""


class Control:
    """What a job's function is given first. It should return its best so far soon after `stop` is set."""

    def __init__(self, worker: "_Worker") -> None:
        self.stop = threading.Event()
        self._worker = worker

    def report(self, progress: object) -> None:
        """Make this the job's `progress`."""
        self._worker.tell("progress", self._worker.pack(progress))

    def warm_up(self, name: str, load: Callable[[], object]) -> None:
        """Call `load`, which imports and compiles. That cannot be stopped, and does not count as a long solve.

        Where it would compile, it is done in the background instead, under this name, and this raises Deferred.
        """
        self._worker.tell("loading")
        from wayshare.solvers.core.uncompiled import NotCompiled, cached_only

        try:
            with cached_only():
                load()
        except NotCompiled:
            if self._worker.ask("compile", (name, pickle.dumps(load))):
                raise Deferred from None
            load()
        finally:
            self._worker.tell("working")


def explain(error: BaseException) -> tuple[str, ...]:
    """What to tell the user about an error. One that is not theirs also goes to the log in full."""
    if isinstance(error, InputError):
        _log.info("A job was refused: %r", error.messages)
        return error.messages
    if isinstance(error, MemoryError):
        return (OUT_OF_MEMORY,)
    _log.error("A job failed.", exc_info=error)
    if isinstance(error, InvalidPlan):
        return (f"The solver's plan failed its check, so it is not shown. {error} Try another method.",)
    return (f"The solver failed with an internal error ({type(error).__name__}). Try again, or try another method.",)


class _Worker:
    def __init__(self, inward: IO[bytes], outward: IO[bytes]) -> None:
        self._inward = inward
        self._outward = outward
        self._speaking = threading.Lock()
        self._jobs: SimpleQueue[tuple[Control, bytes]] = SimpleQueue()
        self._answers: SimpleQueue[Any] = SimpleQueue()
        self._bulk: WeakValueDictionary[str, Any] = WeakValueDictionary()
        self._recent: deque[object] = deque(maxlen=8)  # keeps the last few areas and their networks alive
        self._lent: dict[int, tuple[str, object]] = {}  # by id: what the server holds for this job

    def serve(self) -> None:
        threading.Thread(target=self._listen, daemon=True).start()
        while True:
            self.tell(*self._run(*self._jobs.get()))
            self._lent.clear()

    def tell(self, kind: str, body: object = None) -> None:
        with self._speaking, suppress(OSError):
            send(self._outward, kind, body)

    def ask(self, kind: str, body: object) -> Any:
        self.tell(kind, body)
        return self._answers.get()

    def pack(self, value: object) -> bytes:
        return pack(value, lambda part: self._lent[id(part)][0] if id(part) in self._lent else None)

    def _listen(self) -> None:
        control = Control(self)
        while True:
            match receive(self._inward):
                case "run", packed:
                    control = Control(self)
                    self._jobs.put((control, packed))
                case "stop", _:
                    control.stop.set()
                case "answer", body:
                    self._answers.put(body)
                case _:
                    os._exit(0)

    def _run(self, control: Control, packed: bytes) -> tuple[str, object]:
        try:
            function, arguments = unpack(packed, self._recall)
            self.tell("working")
            return "done", self.pack(function(control, *arguments))
        except Deferred:
            return "deferred", None
        except Exception as error:
            return "failed", explain(error)

    def _recall(self, key: str) -> object:
        value = self._bulk.get(key)
        if value is None:
            value = self._bulk[key] = pickle.loads(self.ask("need", key))
        self._recent = deque([*(other for other in self._recent if other is not value), value], self._recent.maxlen)
        self._lent[id(value)] = key, value
        return value


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent
    with suppress(OSError):  # when the machine runs out of memory, Linux should end a worker and not the server
        Path("/proc/self/oom_score_adj").write_text("1000")
    inward = os.fdopen(os.dup(0), "rb")
    outward = os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(sys.stderr.fileno(), 1)  # what a library prints must not get among the messages
    start_logging()
    _Worker(inward, outward).serve()
