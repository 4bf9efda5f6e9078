"""A visitor's study, which goes on through the server's queue or on a Dask cluster while they look at other pages."""

import logging
import pickle
import threading
import time
import zlib
from abc import ABC, abstractmethod

from wayshare.server.jobs import Job, JobQueue
from wayshare.server.solving import Result, result_of, warm_up
from wayshare.settings import settings
from wayshare.solvers.core.errors import InputError
from wayshare.study.local import run_on_queue
from wayshare.study.rows import Row, SweepWork
from wayshare.study.spreading import needs_dask, spreading
from wayshare.study.sweep import Run, Sweep
from wayshare.study.work import Spread
from wayshare.workers.worker import Control

_PLAN_BYTES = 20_000_000
_log = logging.getLogger(__name__)


class Background(ABC):
    """It stops when nobody has touched it for `patience` seconds, and `start` goes on from where it stopped."""

    def __init__(self, patience: float = 300.0) -> None:
        self._patience = patience
        self._stop = threading.Event()
        self._touched = time.monotonic()
        self._stop.set()
        self.error: tuple[str, ...] = ()  # why it could not go on

    @abstractmethod
    def go_on(self, spread: Spread) -> None:
        """Do the runs that have no outcome yet."""

    @property
    def running(self) -> bool:
        return not self._stop.is_set()

    def start(self, jobs: JobQueue) -> None:
        if not self.running:
            self.touch()
            self._stop = threading.Event()
            self.error = ()
            threading.Thread(target=self._work, args=[jobs, self._stop], daemon=True).start()
            threading.Thread(target=self._watch, args=[self._stop], daemon=True).start()

    def touch(self) -> None:
        self._touched = time.monotonic()

    def stop(self) -> None:
        self._stop.set()

    def wait(self, seconds: float) -> bool:
        """Whether it has ended or been stopped, after waiting at most that long."""
        self.touch()
        return self._stop.wait(seconds)

    def _work(self, jobs: JobQueue, stop: threading.Event) -> None:
        try:
            if address := settings().scheduler:
                needs_dask("WAYSHARE_SCHEDULER")
                with spreading(stop, scheduler=address, notify=_log.warning) as spread:
                    self.go_on(spread)
            else:
                lanes = min(max(jobs.workers - 1, 1), 2)  # others' solves need not wait for a study
                self.go_on(lambda work, runs: run_on_queue(work, runs, stop, jobs, lanes))
        except InputError as refusal:
            self.error = refusal.messages
        finally:
            stop.set()

    def _watch(self, stop: threading.Event) -> None:
        while not stop.wait(self._patience / 10):
            if time.monotonic() - self._touched > self._patience:
                stop.set()


def _open(control: Control, sweep: Sweep, run: Run, packed: bytes | None) -> Result:
    scenario = sweep.scenario(run)
    warm_up(control, scenario, sweep.method)
    plan = pickle.loads(zlib.decompress(packed)) if packed else sweep.solve(scenario, run, control.stop)
    return result_of(scenario, plan, alternative_seconds=0)


class BackgroundSweep(Background):
    def __init__(self, sweep: Sweep, patience: float = 300.0) -> None:
        super().__init__(patience)
        self.sweep = sweep
        self.runs = list(sweep.runs())
        self._rows: dict[str, Row] = {}
        self._plans: dict[str, bytes] = {}

    @property
    def rows(self) -> list[Row]:
        """Those that have finished, in the sweep's order."""
        return [self._rows[run.id] for run in self.runs if run.id in self._rows]

    def open(self, run: Run, jobs: JobQueue) -> Job:
        """A job whose result is the run as the page shows it. A run whose plan found no room is solved again."""
        return jobs.submit(f"opening {id(self)}", _open, self.sweep, run, self._plans.get(run.id))

    def go_on(self, spread: Spread) -> None:
        runs = [run for run in self.runs if run.id not in self._rows]
        room = _PLAN_BYTES - sum(map(len, self._plans.values()))
        for row, plan in spread(SweepWork(self.sweep, keeps_plans=not settings().scheduler), runs):
            if plan and room > 0:
                self._plans[row.run.id] = zlib.compress(pickle.dumps(plan), 1)
                room -= len(self._plans[row.run.id])
            self._rows[row.run.id] = row
