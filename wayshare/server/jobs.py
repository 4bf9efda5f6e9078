"""One bounded queue over a few worker processes, so that no solve can freeze or crash the server.

Jobs start in the order in which they came. Nobody knows beforehand which will be quick, so when long jobs hold
every worker and a new job waits, the youngest long one gives way. It starts again once it can do so and still leave
a worker for quick jobs, and never gives way twice.
"""

import atexit
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any, Literal

from wayshare.server.link import Link
from wayshare.server.packing import Bundle, unpack
from wayshare.server.worker import OUT_OF_MEMORY, Control
from wayshare.settings import settings
from wayshare.solvers.core.errors import InputError

__all__ = ["Control", "Job", "JobQueue", "Patience", "queue"]

State = Literal["waiting", "running", "done", "failed", "cancelled"]
CRASHED = "The solver stopped unexpectedly. Try again, or try another method."
UNSTOPPABLE = "The solver did not stop when it was asked to, and was ended. Try another method."
FULL = "The server is busy: {} solves are waiting already. Your scenario is kept, so try again in a minute."


@dataclass(frozen=True)
class Patience:
    """In seconds."""

    quick: float = 2.0  # a job that works for longer is a long one
    grace: float = 10.0  # from a stop to a kill
    warming: float = 300.0  # the same, while the job imports and compiles
    untouched: float = 90.0  # until a job is abandoned; a hidden browser tab polls only once a minute


class Job:
    """`stopped` says that it was cut short, and `warming` that it is still importing or compiling."""

    def __init__(self, home: "JobQueue", owner: str | None, bundle: Bundle) -> None:
        self.state: State = "waiting"
        self.progress: Any = None
        self.result: Any = None
        self.error: tuple[str, ...] = ()
        self.stopped = self.warming = False
        self._home, self._owner, self._bundle = home, owner, bundle
        self._gave_way = False
        self._touched = time.monotonic()
        self._over = threading.Event()

    @property
    def place(self) -> int:
        """1 for the next in the queue; 0 if it is not waiting."""
        return self._home._place(self)

    def touch(self) -> None:
        """Say that someone still wants the result."""
        self._touched = time.monotonic()

    def wait(self, seconds: float | None = None) -> bool:
        """Whether the job is over, after waiting at most that long."""
        self.touch()
        return self._over.wait(seconds)

    def stop(self) -> None:
        """End with the best result so far. A job that has none because it never ran is cancelled."""
        self._home._end_early(self, keep=True)

    def cancel(self) -> None:
        self._home._end_early(self, keep=False)

    def _finish(self, state: State, error: tuple[str, ...] = ()) -> None:
        if not self._over.is_set():
            self.result = self.result if state == "done" else None
            self.error, self.warming, self.state = error, False, state
            del self._bundle  # a finished job keeps no city alive
            self._over.set()


@dataclass
class _Turn:
    """A job on a worker."""

    job: Job
    bundle: Bundle
    working_since: float | None = None  # None while it warms up
    asked_to_stop: float | None = None
    wants: str | None = None  # the name under which it waits to warm up
    holds: str | None = None
    giving_way: bool = False


@dataclass
class _Seat:
    link: Link | None = None
    turn: _Turn | None = None
    last_used: float = 0.0
    prepared: set[bytes] = field(default_factory=set)
    dying_of: str | None = None


class JobQueue:
    """Workers start when they are first needed."""

    def __init__(self, workers: int, length: int, worker_bytes: int, patience: Patience | None = None) -> None:
        self.workers, self._length, self._worker_bytes = workers, length, worker_bytes
        self._patience = patience or Patience()
        self._seats = [_Seat() for _ in range(workers)]
        self._waiting: list[Job] = []
        self._preparations: dict[bytes, Bundle | None] = {}  # None for one that failed
        self._lock, self._closed = threading.RLock(), threading.Event()
        threading.Thread(target=self._supervise, daemon=True).start()

    def submit(self, owner: str, function: Callable[..., object], *arguments: object) -> Job:
        """Have a worker call `function(control, *arguments)`. The owner's older job is cancelled."""
        job = Job(self, owner, Bundle((function, arguments)))
        with self._lock:
            older = [other for other in self._jobs() if other._owner == owner]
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
            for seat in self._seats:
                self._kill(seat, CRASHED)

    def _turns(self) -> list[_Turn]:
        return [seat.turn for seat in self._seats if seat.turn]

    def _jobs(self) -> list[Job]:
        return [*self._waiting, *(turn.job for turn in self._turns())]

    def _place(self, job: Job) -> int:
        with self._lock:
            return self._waiting.index(job) + 1 if job in self._waiting else 0

    def _end_early(self, job: Job, *, keep: bool) -> None:
        with self._lock:
            if job._over.is_set():
                return
            job.stopped = True
            if job in self._waiting:
                self._waiting.remove(job)
                job._finish("done" if keep and job.result is not None else "cancelled")
            elif not keep:
                job._finish("cancelled")
            for seat in self._seats:
                if seat.turn and seat.turn.job is job:
                    self._ask_to_stop(seat)
            self._dispatch()

    def _ask_to_stop(self, seat: _Seat) -> None:
        if seat.link and seat.turn and seat.turn.asked_to_stop is None:
            seat.turn.asked_to_stop = time.monotonic()
            seat.link.tell("stop")

    def _kill(self, seat: _Seat, reason: str) -> None:
        if seat.link:
            seat.dying_of = reason
            seat.link.kill()

    def _dispatch(self) -> None:
        """Give out free workers and turns to warm up."""
        if self._closed.is_set():
            return
        idle = [seat for seat in self._seats if not seat.turn and not seat.dying_of]
        idle.sort(key=lambda seat: (seat.link is not None, seat.last_used))  # the warmest last
        for job in list(self._waiting):
            if idle and not (job._gave_way and sum(turn.job._gave_way for turn in self._turns()) >= self.workers - 1):
                self._waiting.remove(job)
                self._start(idle.pop(), job)
        if all(turn.job._owner is not None for turn in self._turns()):
            self._start_preparation(idle)
        for seat in self._seats:
            if seat.link and (turn := seat.turn) and turn.wants is not None:
                wanted = not turn.job._over.is_set()
                if not wanted or all(other.holds != turn.wants for other in self._turns()):
                    turn.holds, turn.wants = turn.wants if wanted else None, None
                    seat.link.tell("answer", wanted)

    def _start_preparation(self, idle: list[_Seat]) -> None:
        for name, bundle in self._preparations.items():
            for seat in idle:
                if bundle and name not in seat.prepared:
                    seat.prepared.add(name)
                    self._start(seat, Job(self, None, bundle))
                    return

    def _start(self, seat: _Seat, job: Job) -> None:
        try:
            seat.link = seat.link or Link(partial(self._hear, seat))
        except OSError as error:
            job._finish("failed", (f"The server could not start a solver ({error.strerror}). Try again soon.",))
            return
        seat.turn, job.state, job.warming = _Turn(job, job._bundle), "running", True
        seat.link.tell("run", job._bundle.packed)

    def _hear(self, seat: _Seat, kind: str, body: Any) -> None:
        """A worker's message. Large ones are packed and unpacked outside the lock."""
        turn = seat.turn
        if turn and seat.link and kind == "need":
            seat.link.tell("answer", turn.bundle.part(body))
            return
        if turn and kind in ("progress", "done"):
            body = unpack(body, turn.bundle.bulk.__getitem__)
        with self._lock:
            if kind == "end":
                kind, body, turn = "failed", (seat.dying_of or CRASHED,), seat.turn
                seat.link, seat.dying_of, seat.last_used, seat.prepared = None, None, 0.0, set()
            if turn and kind == "progress":
                turn.job.progress = body
                return
            if turn and kind == "warm":
                turn.wants, turn.working_since, turn.job.warming = body, None, True
            elif turn and kind == "working":
                turn.holds, turn.working_since, turn.job.warming = None, time.monotonic(), False
            elif turn:
                self._conclude(seat, turn, body, done=kind == "done")
            self._dispatch()

    def _conclude(self, seat: _Seat, turn: _Turn, outcome: Any, *, done: bool) -> None:
        job, seat.turn = turn.job, None
        if job._owner is None:
            if not done:
                self._preparations[turn.bundle.packed] = None
        elif seat.link:
            seat.last_used = time.monotonic()
        if job._over.is_set():
            return
        job.result = outcome if done else None
        if turn.giving_way and not job.stopped and (done or outcome == (UNSTOPPABLE,)):
            job._gave_way, job.state, job.progress = True, "waiting", None
            self._waiting.append(job)
        else:
            job._finish("done" if done else "failed", () if done else outcome)

    def _supervise(self) -> None:
        while not self._closed.wait(0.1):
            with self._lock:
                now = time.monotonic()
                for job in self._jobs():
                    if job._owner is not None and now - job._touched > self._patience.untouched:
                        job.stop()
                for seat in self._seats:
                    self._watch(seat, now)
                self._make_way(now)

    def _watch(self, seat: _Seat, now: float) -> None:
        turn = seat.turn
        if turn and seat.link and seat.link.memory > self._worker_bytes:
            self._kill(seat, OUT_OF_MEMORY)
        elif turn and turn.asked_to_stop is not None:
            grace = self._patience.warming if turn.working_since is None else self._patience.grace
            if now - max(turn.asked_to_stop, turn.working_since or 0.0) > grace:
                self._kill(seat, UNSTOPPABLE)

    def _make_way(self, now: float) -> None:
        turns = self._turns()
        if self.workers < 2 or len(turns) < self.workers or all(job._gave_way for job in self._waiting):
            return
        if any(turn.asked_to_stop or now - (turn.working_since or now) < self._patience.quick for turn in turns):
            return
        fresh = [turn for turn in turns if not turn.job._gave_way and turn.job._owner is not None]
        youngest = max(fresh, key=lambda turn: turn.working_since or 0.0, default=None)
        for seat in self._seats:
            if youngest and seat.turn is youngest:
                youngest.giving_way = True
                self._ask_to_stop(seat)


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
