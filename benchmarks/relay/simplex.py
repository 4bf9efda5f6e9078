"""The proof's own dense simplex beside HiGHS, on the very linear programs that some proofs solve, in their order.

HiGHS keeps one model for each proof, and so its basis. Only the columns and costs that have changed are handed to it,
and only its own solving is timed.
"""

import time
from collections.abc import Iterator
from typing import Any
from unittest import mock

import highspy
import numpy as np

from benchmarks.common import print_table
from benchmarks.relay.proofs import town
from wayshare.solvers.core.arrays import Ints
from wayshare.solvers.core.budget import Budget
from wayshare.solvers.relay.exact import master, proof
from wayshare.solvers.relay.exact.simplex import LinearProgram, optimise
from wayshare.solvers.relay.instance import build
from wayshare.solvers.relay.search import heuristic

_CASES = 3
_SECONDS = 2.0  # for one proof


class _Rival:
    def __init__(self, program: LinearProgram) -> None:
        self.highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
        self.highs.setOptionValue("output_flag", False)
        self.highs.setOptionValue("presolve", "off")
        nothing = np.zeros(0, np.int32)
        self.highs.addRows(len(program.rhs), program.rhs, program.rhs, 0, nothing, nothing, np.zeros(0))
        self.seconds = 0.0

    def solve(self, program: LinearProgram, usable: Ints) -> None:
        highs = self.highs
        count = len(program.cost)
        for column in range(highs.getNumCol(), count):
            rows, factors = np.unique(
                program.rows[program.first[column] : program.first[column + 1]], return_counts=True
            )
            highs.addCol(0.0, 0.0, np.inf, len(rows), rows, factors.astype(np.float64))
        upper = np.zeros(count)
        upper[usable] = np.inf
        columns = np.arange(count, dtype=np.int32)
        highs.changeColsCost(count, columns, program.cost)
        highs.changeColsBounds(count, columns, np.zeros(count), upper)
        highs.changeRowBounds(len(program.rhs) - 1, program.rhs[-1], program.rhs[-1])
        began = time.thread_time()
        highs.run()
        self.seconds += time.thread_time() - began


def _timed(parcels: int, seed: int) -> tuple[int, float, float]:
    """The number of programs in one proof, and the seconds that each solver takes for them."""
    instance = build(town(parcels, parcels + 2, seed), Budget())
    rivals: dict[int, _Rival] = {}
    ours = []

    def both(program: LinearProgram, basis: Any, start: Ints, usable: Ints, *others: Any) -> None:
        began = time.thread_time()
        optimise(program, basis, start, usable, *others)
        ours.append(time.thread_time() - began)
        if len(program.rhs) not in rivals:
            rivals[len(program.rhs)] = _Rival(program)
        rivals[len(program.rhs)].solve(program, usable)

    first = heuristic.search(instance, Budget(), relays=True, effort=0)
    with mock.patch.object(master, "optimise", both):
        proof.prove(instance, Budget(seconds=_SECONDS), relays=True, start=first)
    return len(ours), sum(ours), sum(rival.seconds for rival in rivals.values())


def _rows() -> Iterator[list[object]]:
    proof.warm_up()
    for parcels in (3, 5, 7):
        programs, ours, theirs = np.sum([_timed(parcels, seed) for seed in range(_CASES)], axis=0).tolist()
        yield [parcels, int(programs), 1000 * ours / programs, 1000 * theirs / programs, theirs / ours]


if __name__ == "__main__":
    head = ["parcels", "programs", "ours", "HiGHS", "HiGHS / ours"]
    print_table(f"Milliseconds for a linear program, over {_CASES} random towns", head, _rows())
