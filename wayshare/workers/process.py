"""The parent's end of a worker process."""

import logging
import os
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from queue import SimpleQueue
from typing import IO, Any

import psutil

from wayshare.workers.messages import receive, send

# Not multiprocessing: its fork is unsafe among threads, and its spawn would run Streamlit's main module again.
_START = "from wayshare.workers.worker import main; main()"
_NICENESS = 10
_log = logging.getLogger(__name__)


def interpreter() -> tuple[str, dict[str, str]]:
    """The program that a worker runs, and the variables that it needs.

    On Windows, a virtual environment's python.exe only launches the real one, so the memory cap and the priority would
    miss the worker. Like `multiprocessing`, this starts the real one, and tells it which environment it serves.
    """
    real = getattr(sys, "_base_executable", sys.executable)
    if sys.platform == "win32" and real != sys.executable:
        return real, {"__PYVENV_LAUNCHER__": sys.executable}
    return sys.executable, {}


class WorkerProcess:
    """Starts a worker. `hear` gets each of its messages on a thread of its own, and last of all "end"."""

    def __init__(self, hear: Callable[[str, Any], None], **variables: str) -> None:
        environment = {"OPENBLAS_NUM_THREADS": "1", **os.environ, **variables, "PYTHONPATH": os.pathsep.join(sys.path)}
        program, launch = interpreter()
        self._process = subprocess.Popen(
            [program, "-P", "-c", _START], stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment | launch
        )
        self._outbox: SimpleQueue[tuple[str, object]] = SimpleQueue()
        threading.Thread(target=self._write, args=[self._process.stdin], daemon=True).start()
        threading.Thread(target=self._read, args=[self._process.stdout, hear], daemon=True).start()

    def tell(self, kind: str, body: object = None) -> None:
        """Returns at once."""
        self._outbox.put((kind, body))

    def kill(self) -> None:
        self._process.kill()

    def give_way(self) -> None:
        """Let other processes have the cores first."""
        with suppress(psutil.Error):
            psutil.Process(self._process.pid).nice(getattr(psutil, "BELOW_NORMAL_PRIORITY_CLASS", _NICENESS))

    def wait(self) -> None:
        self._process.wait()

    @property
    def memory(self) -> int:
        """The bytes that the worker holds."""
        try:
            return int(psutil.Process(self._process.pid).memory_info().rss)
        except psutil.Error:
            return 0

    def _write(self, pipe: IO[bytes]) -> None:
        with suppress(OSError), pipe:
            for kind, body in iter(self._outbox.get, ("end", None)):
                send(pipe, kind, body)

    def _read(self, pipe: IO[bytes], hear: Callable[[str, Any], None]) -> None:
        try:
            with pipe:
                while (message := receive(pipe))[0] != "end":
                    hear(*message)
        finally:
            self.tell("end")
            self._process.kill()
            _log.info("Worker %d ended with status %d.", self._process.pid, self._process.wait())
            hear("end", None)
