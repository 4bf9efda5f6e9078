"""Serial kernels side by side. Numba's own `parallel=True` can abort a process that two threads call into."""

from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

T = TypeVar("T")
R = TypeVar("R")

THREADS = 2  # fixed, so that a seed gives the same plan on every machine


def side_by_side(work: Callable[[T], R], jobs: Iterable[T]) -> list[R]:
    """Run each job on a thread of its own, the first on the caller's, and return the results in order."""
    first, *rest = jobs
    with ThreadPoolExecutor(max(len(rest), 1)) as pool:
        others = [pool.submit(work, job) for job in rest]
        return [work(first), *(other.result() for other in others)]
