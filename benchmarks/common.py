"""Tables, means and memory, for all the benchmarks."""

import multiprocessing
import resource
import sys
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from typing import Any, TypeVar

R = TypeVar("R")


def print_table(title: str, head: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """A Markdown table, each row as soon as it is known."""
    print(f"\n{title}\n\n| {' | '.join(head)} |\n|{'---|' * len(head)}", flush=True)
    for row in rows:
        cells = (f"{cell:,.0f}" if isinstance(cell, float) and cell >= 1000 else cell for cell in row)
        print(f"| {' | '.join(f'{x:.3g}' if isinstance(x, float) else str(x) for x in cells)} |", flush=True)


def _measured(function: Callable[..., R], *arguments: Any) -> tuple[R, float]:
    result = function(*arguments)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return result, peak / (2**20 if sys.platform == "darwin" else 2**10)


def in_child(function: Callable[..., R], *arguments: Any) -> tuple[R, float]:
    """Call a top-level function in a new process. Returns its result and that process's peak memory in MB."""
    with ProcessPoolExecutor(1, mp_context=multiprocessing.get_context("forkserver")) as pool:
        return pool.submit(_measured, function, *arguments).result()
