"""One bounded queue over a few worker processes, so that no solve can freeze or crash the server.

Jobs start in the order in which they came. Nobody knows beforehand which will be quick, so when long jobs hold
every worker and a new job waits, the youngest long one is preempted. It starts again once it can do so and still leave
a worker for quick jobs. It is kept by hand because no pool in a library can stop a job and keep its best result, or end
a worker at a memory limit.

job.py has a job's states. A worker's are these, and it changes them on the messages in workers/messages.py:

| State | Known by | Until |
| unstarted | no `process` | it is given a job: loading |
| idle | no `run` | it is given a job: loading |
| loading | no `working_since` | "working": working |
| working | `working_since` | "loading": loading; "done", "failed" or "deferred": idle |
| dying | `dying_of` | "end": unstarted |

A busy worker is killed, and so dying, if it holds too much memory or ignores a stop. One that crashes goes straight to
unstarted. Either way its job fails.

A job whose code is not yet compiled is deferred: it waits without a worker while compiling.py does that. If it then
still finds none, as on a full disk, its worker compiles for itself.
"""

import atexit
import logging
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from wayshare.server.bundle import Bundle
from wayshare.server.compiling import Compilers
from wayshare.server.job import Job
from wayshare.settings import settings
from wayshare.solvers.core.errors import InputError
from wayshare.workers.messages import unpack
from wayshare.workers.process import WorkerProcess
from wayshare.workers.worker import OUT_OF_MEMORY

__all__ = ["Job", "JobQueue", "Patience", "queue"]

CRASHED = "The solver stopped unexpectedly. Try again, or try another method."
UNSTOPPABLE = "The solver did not stop when it was asked to, and was ended. Try another method."
FULL = "The server is busy: {} solves are waiting already. Your scenario is kept, so try again in a minute."

_WATCH_SECONDS = 0.1  # between the supervisor's rounds
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Patience:
    """In seconds."""

    quick: float = 2.0  # a job that works for longer is a long one
    grace: float = 40.0  # from a stop to a kill; on a busy machine, finishing a large plan takes over 10
    warming: float = 300.0  # the same, while the job imports and loads
    untouched: float = 90.0  # until a job is abandoned; a hidden browser tab polls only once a minute


@dataclass
class _Run:
    """A job on a worker. It has the job's bundle, which a cancelled job lets go of before its worker does."""

    job: Job
    bundle: Bundle
    working_since: float | None = None
    asked_to_stop: float | None = None
    preempting: bool = False  # the stop is to free the worker, and the job will run again


@dataclass
class _Worker:
    process: WorkerProcess | None = None
    run: _Run | None = None
    last_used: float = 0.0
    prepared: set[bytes] = field(default_factory=set)
    dying_of: str | None = None

    def ask_to_stop(self, now: float) -> None:
        if self.process and self.run and self.run.asked_to_stop is None:
            self.run.asked_to_stop = now
            self.process.tell("stop")

    def kill(self, reason: str) -> None:
        if self.process:
            self.dying_of = reason
            self.process.kill()


class JobQueue:
    """Workers start when they are first needed."""

    def __init__(
        self,
        workers: int,
        length: int,
        worker_bytes: int,
        patience: Patience | None = None,
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        self.workers = workers
        self.clock = clock
        self._length = length
        self._worker_bytes = worker_bytes
        self._patience = patience or Patience()
        self._workers = [_Worker() for _ in range(workers)]
        self._waiting: list[Job] = []
        self._preparations: dict[bytes, Bundle | None] = {}  # None for one that failed
        self._compilers = Compilers(self._resume)
        self._lock = threading.RLock()
        self._closed = threading.Event()
        threading.Thread(target=self._supervise, daemon=True).start()

    def submit(self, owner: str, function: Callable[..., object], *arguments: object) -> Job:
        """Have a worker call `function(control, *arguments)`. The owner's older job is cancelled."""
        job = Job(self, owner, Bundle((function, arguments)))
        with self._lock:
            older = [other for other in self._jobs() if other.owner == owner]
            if sum(other not in older for other in self._waiting) >= self._length:
                raise InputError(FULL.format(len(self._waiting)))
            self._waiting.append(job)
            for other in older:
                other.cancel()
            self._dispatch()
        return job

    def prepare(self, function: Callable[..., object], *arguments: object) -> None:
        """Have each worker call `function(control, *arguments)` once, one at a time, when it has nothing to do."""
        bundle = Bundle((function, arguments))
        with self._lock:
            self._preparations.setdefault(bundle.packed, bundle)
            self._dispatch()

    def close(self) -> None:
        with self._lock:
            self._closed.set()
            for job in self._jobs():
                job.cancel()
            for worker in self._workers:
                worker.kill(CRASHED)
            self._compilers.close()

    def place(self, job: Job) -> int:
        with self._lock:
            ready = self._ready()
            return ready.index(job) + 1 if job in ready else 0

    def end_early(self, job: Job, *, keep: bool) -> None:
        with self._lock:
            if job.over:
                return
            job.stopped = True
            if job in self._waiting:
                self._waiting.remove(job)
                job.enter("done" if keep and job.result is not None else "cancelled")
            elif not keep:
                job.enter("cancelled")
            for worker in self._workers:
                if worker.run and worker.run.job is job:
                    worker.ask_to_stop(self.clock())
            self._dispatch()

    def _runs(self) -> list[_Run]:
        return [worker.run for worker in self._workers if worker.run]

    def _jobs(self) -> list[Job]:
        return [*self._waiting, *(run.job for run in self._runs())]

    def _ready(self) -> list[Job]:
        return [job for job in self._waiting if job.deferred_for not in self._compilers]

    def _resume(self) -> None:
        with self._lock:
            self._dispatch()

    def _dispatch(self) -> None:
        """Give out free workers."""
        if self._closed.is_set():
            return
        idle = [worker for worker in self._workers if not worker.run and not worker.dying_of]
        idle.sort(key=lambda worker: (worker.process is not None, worker.last_used))  # the warmest last
        for job in self._ready():
            if idle and not (job.preempted and sum(run.job.preempted for run in self._runs()) >= self.workers - 1):
                self._waiting.remove(job)
                self._start(idle.pop(), job)
        if all(job.owner is not None for job in self._jobs()):
            self._start_preparation(idle)

    def _start_preparation(self, idle: list[_Worker]) -> None:
        for name, bundle in self._preparations.items():
            for worker in idle:
                if bundle and name not in worker.prepared:
                    worker.prepared.add(name)
                    self._start(worker, Job(self, None, bundle))
                    return

    def _start(self, worker: _Worker, job: Job) -> None:
        try:
            worker.process = worker.process or WorkerProcess(partial(self._hear, worker))
        except OSError as error:
            _log.error("No worker could be started: %s", error)
            job.enter("failed", (f"The server could not start a solver ({error.strerror}). Try again soon.",))
            return
        worker.run = _Run(job, job.bundle)
        job.enter("running")
        worker.process.tell("run", job.bundle.packed)

    def _hear(self, worker: _Worker, kind: str, body: Any) -> None:
        """A worker's message. Large ones are packed and unpacked outside the lock."""
        run = worker.run
        if run and worker.process and kind == "need":
            worker.process.tell("answer", run.bundle.part(body))
            return
        if run and kind in ("progress", "done"):
            body = unpack(body, run.bundle.bulk.__getitem__)
        with self._lock:
            if kind == "end":
                kind = "failed"
                body = (worker.dying_of or CRASHED,)
                run = worker.run
                worker.process = None
                worker.dying_of = None
                worker.last_used = 0.0
                worker.prepared = set()
                if run and not self._closed.is_set():
                    _log.warning("Job %d lost its worker. %s", run.job.number, *body)
            if run and kind == "progress":
                run.job.progress = body
                return
            if run and worker.process and kind == "compile":
                worker.process.tell("answer", self._compile_apart(run.job, *body))
            elif run and kind == "loading":
                run.working_since = None
                run.job.warming = True
            elif run and kind == "working":
                run.working_since = self.clock()
                run.job.warming = False
            elif run and kind == "deferred":
                self._defer(worker, run.job)
            elif run:
                self._conclude(worker, run, body, done=kind == "done")
            self._dispatch()

    def _compile_apart(self, job: Job, name: str, load: bytes) -> bool:
        """Whether the job can leave its compiling to another process. It gets one of its own only once."""
        if name not in self._compilers:
            if job.had_compiler or self._closed.is_set():
                return False
            try:
                self._compilers.start(name, load)
            except OSError:
                return False
            job.had_compiler = True
        job.deferred_for = name
        return True

    def _defer(self, worker: _Worker, job: Job) -> None:
        worker.run = None
        worker.last_used = self.clock()
        job.enter("cancelled" if job.stopped else "waiting")
        if not job.over:
            self._waiting.insert(0, job)

    def _conclude(self, worker: _Worker, run: _Run, outcome: Any, *, done: bool) -> None:
        job = run.job
        worker.run = None
        if job.owner is None:
            if not done:
                self._preparations[run.bundle.packed] = None
        elif worker.process:
            worker.last_used = self.clock()
        if job.over:
            return
        job.result = outcome if done else None
        if run.preempting and not job.stopped and (done or outcome == (UNSTOPPABLE,)):
            job.preempted = True
            job.progress = None
            job.enter("waiting")
            self._waiting.append(job)
        else:
            job.enter("done" if done else "failed", () if done else outcome)

    def _supervise(self) -> None:
        while not self._closed.wait(_WATCH_SECONDS):
            self.make_round()

    def make_round(self) -> None:
        """Stop the abandoned jobs, end the workers that are past their limits, and make room for a quick job."""
        with self._lock:
            now = self.clock()
            for job in self._jobs():
                if job.owner is not None and now - job.touched > self._patience.untouched:
                    job.stop()
            for worker in self._workers:
                self._watch(worker, now)
            self._preempt(now)

    def _watch(self, worker: _Worker, now: float) -> None:
        run = worker.run
        if run and worker.process and worker.process.memory > self._worker_bytes:
            worker.kill(OUT_OF_MEMORY)
        elif run and run.asked_to_stop is not None:
            grace = self._patience.warming if run.working_since is None else self._patience.grace
            if now - max(run.asked_to_stop, run.working_since or 0.0) > grace:
                worker.kill(UNSTOPPABLE)

    def _preempt(self, now: float) -> None:
        runs = self._runs()
        if self.workers < 2 or len(runs) < self.workers or all(job.preempted for job in self._ready()):
            return
        if any(run.asked_to_stop or now - (run.working_since or now) < self._patience.quick for run in runs):
            return
        fresh = [run for run in runs if not run.job.preempted and run.job.owner is not None]
        youngest = max(fresh, key=lambda run: run.working_since or 0.0, default=None)
        for worker in self._workers:
            if youngest and worker.run is youngest:
                youngest.preempting = True
                worker.ask_to_stop(now)


_queue: JobQueue | None = None
_making = threading.Lock()


def queue() -> JobQueue:
    """The queue of this server."""
    global _queue
    with _making:
        if _queue is None:
            chosen = settings()
            _queue = JobQueue(chosen.workers, chosen.queue_length, chosen.worker_bytes)
            atexit.register(_queue.close)
        return _queue
