"""A sweep on a Dask cluster. It goes to each worker once, as a plugin, and a task then names only its run."""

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
from wayshare.study.rows import Row, failed, solve_run
from wayshare.study.sweep import Run, Sweep

_AHEAD = 2000  # tasks that the scheduler holds at one time


class _Carried(WorkerPlugin):
    """Unlike scattered data, a plugin outlives any worker, and reaches those that join later."""

    def __init__(self, sweep: Sweep) -> None:
        self.sweep = sweep

    def setup(self, worker: Any) -> None:
        self.stop = threading.Event()

    def teardown(self, worker: Any) -> None:
        self.stop.set()


def _solve(name: str, run: Run) -> Row:
    carried: Any = get_worker().plugins[name]
    row = solve_run(carried.sweep, run, carried.stop)[0]
    if carried.stop.is_set():  # the worker is closing: the run was cut short, and another must do it
        raise Reschedule
    return row


def run_on_cluster(
    sweep: Sweep, runs: Sequence[Run], stop: threading.Event, address: str, notify: Callable[[str], object]
) -> Iterator[Row]:
    """Rows as they come. The scheduler gives the runs of a worker that is lost to another."""
    name = f"wayshare-{secrets.token_hex(8)}"
    with _connect(address) as client:
        if not client.nthreads():
            notify(f"The scheduler at {address} has no workers yet. Waiting for one.")
        try:
            _carry(client, sweep, name)
            yield from _rows(client, name, runs, stop)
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


def _carry(client: Any, sweep: Sweep, name: str) -> None:
    try:
        client.register_plugin(_Carried(sweep), name=name)
    except (ImportError, AttributeError) as error:
        raise InputError(f"A worker cannot load the sweep: {error}. Install the same Wayshare on each.") from None


def _rows(client: Any, name: str, runs: Sequence[Run], stop: threading.Event) -> Iterator[Row]:
    waiting = iter(runs)
    finished = SimpleQueue[Any]()
    running: dict[Any, Run] = {}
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
            yield _row(future, running.pop(future))


def _row(future: Any, run: Run) -> Row:
    try:
        row: Row = future.result()
    except KilledWorker:
        return failed(run, ["Every worker that took this run died. It may need more memory than they have."])
    except KeyError:
        raise InputError("A worker could not load the sweep. Install the same Wayshare on each.") from None
    return row
