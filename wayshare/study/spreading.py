"""The ways to spread runs: over local workers, over a Dask cluster, or one by one in this process."""

import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from importlib.util import find_spec

from wayshare.solvers.core.errors import InputError
from wayshare.study.work import AnyOutcome, AnyRun, Spread, Work


def needs_dask(option: str) -> None:
    if not find_spec("distributed"):
        raise InputError(f'{option} needs Dask. Install Wayshare with its "cluster" extra.')


def _in_turn(work: Work[AnyRun, AnyOutcome], runs: Sequence[AnyRun], stop: threading.Event) -> Iterator[AnyOutcome]:
    for run in runs:
        outcome = work.outcome(run, stop, None)
        if stop.is_set():
            return
        yield outcome


@contextmanager
def spreading(
    stop: threading.Event,
    workers: int | None = None,
    scheduler: str | None = None,
    notify: Callable[[str], object] = lambda _: None,
) -> Iterator[Spread]:
    """Over a Dask cluster, or else over so many processes: by default one a core, and with 0 only this one."""
    if scheduler is not None:
        from wayshare.study.cluster import run_on_cluster

        yield lambda work, runs: run_on_cluster(work, runs, stop, scheduler, notify)
    elif workers == 0:
        yield lambda work, runs: _in_turn(work, runs, stop)
    else:
        from wayshare.server.jobs import JobQueue
        from wayshare.settings import cores, settings
        from wayshare.study.local import run_on_queue

        lanes = workers or cores()
        with closing(JobQueue(lanes, lanes, settings().worker_bytes)) as jobs:
            yield lambda work, runs: run_on_queue(work, runs, stop, jobs, lanes)
