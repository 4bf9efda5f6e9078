"""Runs on this machine's worker processes. Each run is a job, so a crash costs one run, and others get turns."""

import secrets
import threading
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed

from wayshare.server.jobs import JobQueue
from wayshare.solvers.core.errors import InputError
from wayshare.study.work import AnyOutcome, AnyRun, Work
from wayshare.workers.worker import Control


def _solve(control: Control, work: Work[AnyRun, AnyOutcome], run: AnyRun) -> AnyOutcome:
    return work.outcome(run, control.stop, control)


def run_on_queue(
    work: Work[AnyRun, AnyOutcome], runs: Sequence[AnyRun], stop: threading.Event, jobs: JobQueue, lanes: int
) -> Iterator[AnyOutcome]:
    """Outcomes as they come, from `lanes` runs at a time. A run that `stop` cuts short has none.

    Closing the iterator sets `stop`.
    """
    owner = secrets.token_hex(8)

    def solve(run: AnyRun) -> AnyOutcome | None:
        job = None
        while not stop.is_set():
            try:
                job = job or jobs.submit(f"{owner} {run.id}", _solve, work, run)
            except InputError:  # the queue is full
                stop.wait(1)
            if job and job.wait(0.1):
                outcome: AnyOutcome = job.result or work.failure(run, job.error)
                return None if job.stopped or stop.is_set() else outcome
        if job:
            job.cancel()
        return None

    with ThreadPoolExecutor(lanes) as pool:
        try:
            for future in as_completed(pool.submit(solve, run) for run in runs):
                if outcome := future.result():
                    yield outcome
        except BaseException:
            stop.set()
            raise
