"""How long a solver may work, how it is stopped, and how it tells of its progress."""

import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Flag = NDArray[np.int32]


class Progress(NamedTuple):
    """The best plan so far. `cost` and `bound` are None until they are known."""

    seconds: float
    cost: float | None
    bound: float | None
    unserved: int


@dataclass(frozen=True, kw_only=True)
class Budget:
    """The clock starts when a budget is made.

    Where `iterations` is given, a search does exactly that many (unless the time runs out first) and lets
    the clock steer nothing, so that the same seed gives the same plan.
    """

    seconds: float = math.inf
    seed: int = 0
    iterations: int | None = None
    stop: threading.Event = field(default_factory=threading.Event)
    on_progress: Callable[[Progress], None] | None = None
    began: float = field(default_factory=time.perf_counter)

    @property
    def elapsed(self) -> float:
        return time.perf_counter() - self.began

    @property
    def remaining(self) -> float:
        return 0.0 if self.stop.is_set() else max(self.seconds - self.elapsed, 0.0)

    @property
    def spent(self) -> bool:
        return self.remaining <= 0

    def part(self, share: float = 1.0, *, at_most: float = math.inf) -> "Budget":
        """A budget that ends after `share` of the time that remains, or after `at_most` seconds."""
        return replace(self, seconds=self.elapsed + min(share * self.remaining, at_most))

    def quiet(self) -> "Budget":
        """The same budget for work whose costs are not the plan's, such as the baseline."""
        return replace(self, on_progress=None)

    def report(self, cost: float | None, bound: float | None = None, unserved: int = 0) -> None:
        if self.on_progress:
            self.on_progress(Progress(self.elapsed, cost, bound, unserved))

    @contextmanager
    def alarm(self, ring: Callable[[], object] | None = None) -> Iterator[Flag]:
        """A flag that is raised when the budget is spent, for kernels to read with `halted`.

        `ring` is called then too, and again every few milliseconds: a library's own way to stop.
        """
        flag = np.array([self.spent], np.int32)
        done = threading.Event()

        def watch() -> None:
            while not done.wait(min(max(self.remaining, 0.005), 0.05)):
                if self.spent:
                    flag[0] = 1
                    if ring:
                        ring()

        threading.Thread(target=watch, daemon=True).start()
        try:
            yield flag
        finally:
            done.set()
