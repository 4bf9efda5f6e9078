"""Runs on a Dask cluster. What they share goes to each worker once, as a plugin, and a task then names only its run."""

import secrets
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import suppress
from itertools import islice
from queue import Empty, SimpleQueue
from typing import Any

from distributed import Client, KilledWorker, Reschedule, WorkerPlugin, get_worker

from wayshare.solvers.core.errors import InputError
from wayshare.study.work import AnyOutcome, AnyRun, Named, Work

_AHEAD = 2000  # tasks that the scheduler holds at one time


class _Carried(WorkerPlugin):
    """Unlike scattered data, a plugin outlives any worker, and reaches those that join later."""

    def __init__(self, work: Work[Any, Any]) -> None:
        self.work = work

    def setup(self, worker: Any) -> None:
        self.stop = threading.Event()

    def teardown(self, worker: Any) -> None:
        self.stop.set()


def _solve(name: str, run: Named) -> Any:
    carried: Any = get_worker().plugins[name]
    outcome = carried.work.outcome(run, carried.stop, None)
    if carried.stop.is_set():  # the worker is closing: the run was cut short, and another must do it
        raise Reschedule
    return outcome


def run_on_cluster(
    work: Work[AnyRun, AnyOutcome],
    runs: Sequence[AnyRun],
    stop: threading.Event,
    address: str,
    notify: Callable[[str], object],
) -> Iterator[AnyOutcome]:
    """Outcomes as they come. The scheduler gives the runs of a worker that is lost to another."""
    name = f"wayshare-{secrets.token_hex(8)}"
    with _connect(address) as client:
        if not client.nthreads():
            notify(f"The scheduler at {address} has no workers yet. Waiting for one.")
        try:
            _carry(client, work, name)
            yield from _outcomes(client, name, work, runs, stop)
        except (CancelledError, OSError):
            raise InputError(f"The scheduler at {address} was lost. Run the same command to go on.") from None
        finally:
            if client.status == "running":
                with suppress(Exception):
                    client.unregister_worker_plugin(name)


def _connect(address: str) -> Any:
    try:
        if not address.strip():
            raise ValueError  # with no address, Dask would start a cluster of its own
        return Client(address, timeout=10, set_as_default=False)  # type: ignore[no-untyped-call]
    except (OSError, ValueError):
        raise InputError(
            f'No Dask scheduler answers at "{address}". Give the address that `dask scheduler` prints, '
            "such as tcp://127.0.0.1:8786."
        ) from None


def _carry(client: Any, work: Work[Any, Any], name: str) -> None:
    try:
        client.register_plugin(_Carried(work), name=name)
    except (ImportError, AttributeError) as error:
        raise InputError(f"A worker cannot load the work: {error}. Install the same Wayshare on each.") from None


def _outcomes(
    client: Any, name: str, work: Work[AnyRun, AnyOutcome], runs: Sequence[AnyRun], stop: threading.Event
) -> Iterator[AnyOutcome]:
    waiting = iter(runs)
    finished = SimpleQueue[Any]()
    running: dict[Any, AnyRun] = {}
    while not stop.is_set():
        for run in islice(waiting, _AHEAD - len(running)):
            future = client.submit(_solve, name, run, key=f"{name}-{run.id}")
            running[future] = run
            future.add_done_callback(finished.put)
        if not running:
            return
        if client.status != "running":
            raise CancelledError
        with suppress(Empty):
            future = finished.get(timeout=0.1)
            yield _outcome(future, work, running.pop(future))


def _outcome(future: Any, work: Work[AnyRun, AnyOutcome], run: AnyRun) -> AnyOutcome:
    try:
        outcome: AnyOutcome = future.result()
    except KilledWorker:
        return work.failure(run, ["Every worker that took this run died. It may need more memory than they have."])
    except KeyError:
        raise InputError("A worker could not load the work. Install the same Wayshare on each.") from None
    return outcome
