"""Fill the sparse table by number of parties, from the parties themselves up to everyone."""

from typing import Any

import numpy as np

from wayshare.solvers.confluence.exact import timed, untimed
from wayshare.solvers.confluence.exact.backtrack import best_solution
from wayshare.solvers.confluence.exact.pruning import Jobs
from wayshare.solvers.confluence.exact.rules import Rules
from wayshare.solvers.confluence.exact.table import WIDTH, Candidates, Layout, Row, empty_table, find_pairs
from wayshare.solvers.confluence.instance import Instance
from wayshare.solvers.confluence.rates import seats_of
from wayshare.solvers.confluence.solution import NONE, Result, Solution
from wayshare.solvers.core.arrays import Ints
from wayshare.solvers.core.budget import Flag
from wayshare.solvers.core.threads import THREADS, side_by_side

_MEMORY = 7e8  # bytes for the table

# a cost and a source; and a time
_LABEL_BYTES = 12
_TIMED_LABEL_BYTES = 20

MOST_PAIRS = 8_000_000  # for one number of parties
_MOST_ROWS = 1_000_000  # in the whole table
_WORTH_A_THREAD = 2_000  # entries to fill, from which a second thread pays


class _GaveUp(Exception):
    """Time or memory ran out."""


def prove(
    instance: Instance,
    layout: Layout,
    incumbent: Solution,
    rules: Rules,
    flag: Flag,
    *,
    threads: int = THREADS,
    most_pairs: int = MOST_PAIRS,
) -> Result:
    """The best solution with its proof; or, if time or memory runs out, the incumbent with the rules' bound."""
    if rules.lower_bound > rules.upper_bound:
        return Result(incumbent, incumbent.cost)
    filler = _TableFiller(instance, layout, rules, flag, threads, most_pairs)
    try:
        filler.run()
    except _GaveUp:
        return Result(incumbent, rules.lower_bound)
    best = best_solution(instance, layout, rules, filler.table, flag) or incumbent
    return Result(best, rules.lower_bound if flag[0] else best.cost)


class _TableFiller:
    """Each thread has its own stretch of the table's entries."""

    def __init__(
        self, instance: Instance, layout: Layout, rules: Rules, flag: Flag, threads: int, most_pairs: int
    ) -> None:
        self.most_pairs = most_pairs
        self.instance = instance
        self.layout = layout
        self.rules = rules
        self.flag = flag
        self.kernels: Any = timed if instance.timed else untimed
        self.room = int(_MEMORY / threads / WIDTH / (_TIMED_LABEL_BYTES if instance.timed else _LABEL_BYTES))
        if not instance.timed:
            self.room = min(self.room, len(layout.junction) // WIDTH << len(instance))
        self.table = empty_table(threads * self.room, timed=instance.timed)
        self.used = [thread * self.room for thread in range(threads)]
        self.workspaces: list[Any] = []
        self.levels: list[Ints] = []  # the rows that have labels, for each number of parties

    def run(self) -> None:
        self._add(self._singles())
        for parties in range(2, len(self.instance) + 1):
            self._add(self._unions(self._pairs(parties)))

    def _singles(self) -> Jobs:
        parties = self.instance.parties
        count = len(self.instance)
        rows = np.zeros(count, Row.dtype)
        rows["mask"] = 1 << np.arange(count)
        rows["key"] = parties.key
        rows["size"] = parties.size
        rows["due"] = parties.due
        for one, other in self.instance.apart.tolist():
            rows["conflicts"][one] |= 1 << other
            rows["conflicts"][other] |= 1 << one
        return Jobs(rows, np.zeros(count + 1, np.int32), np.empty((0, 2), np.int32))

    def _pairs(self, parties: int) -> Ints:
        """The pairs of rows that may merge into a group of so many parties."""
        live = np.concatenate(self.levels)
        rows = self.table.rows
        starts = np.cumsum([0, 0, *map(len, self.levels)], dtype=np.int32)
        candidates = Candidates(
            live, rows["mask"][live], rows["conflicts"][live], rows["size"][live], rows["reduced_cost"][live], starts
        )
        seats = seats_of(self.instance.rates)
        gap = self.rules.upper_bound - self.rules.lower_bound + self.rules.margin
        most = min(len(live) ** 2 // 2, 3 ** len(self.instance) // 2, self.most_pairs)
        pairs = np.empty((most, 2), np.int32)
        found = 0
        if parties <= seats:
            for fewer in range(1, parties // 2 + 1):
                found = find_pairs(candidates, fewer, parties - fewer, seats, gap, pairs, found, self.flag)
                if found > len(pairs) or self.flag[0]:
                    raise _GaveUp
        return pairs[:found]

    def _unions(self, pairs: Ints) -> Jobs:
        """One new row for each group that some of these pairs form."""
        masks = np.ascontiguousarray(self.table.rows["mask"])
        unions = masks[pairs[:, 0]] | masks[pairs[:, 1]]
        order = np.argsort(unions)
        unions = unions[order]
        starts = np.flatnonzero(np.diff(unions, prepend=0))
        if len(masks) + len(starts) > _MOST_ROWS:
            raise _GaveUp
        rows = np.zeros(len(starts), Row.dtype)
        rows["mask"] = unions[starts]
        return Jobs(rows, np.append(starts, len(pairs)).astype(np.int32), pairs.take(order, axis=0))

    def _add(self, jobs: Jobs) -> None:
        """Fill the new rows, and keep those that have a label or an arrival."""
        network = self.instance.network
        filled = self.table.rows
        typical = (filled["end"] - filled["begin"]).mean() if len(filled) else len(network) / WIDTH
        step = len(self.used) if len(jobs.rows) > 1 and len(jobs.rows) * typical >= _WORTH_A_THREAD else 1
        while len(self.workspaces) < step:
            self.workspaces.append(self.kernels.new_workspace(network, self.layout))

        def work(thread: int) -> int:
            job_numbers = np.arange(thread, len(jobs.rows), step, dtype=np.int32)
            room = (thread + 1) * self.room
            given = network.out, self.layout, self.rules, self.table, jobs, job_numbers, self.used[thread], room
            return int(self.kernels.fill_rows(*given, self.workspaces[thread], self.flag))

        self.used[:step] = side_by_side(work, range(step)) if step > 1 else [work(0)]
        if NONE in self.used:
            raise _GaveUp
        rows = jobs.rows[(jobs.rows["end"] > jobs.rows["begin"]) | (jobs.rows["arrival"] < np.inf)]
        # As plain integers, records are copied much faster.
        self.table = self.table._replace(
            rows=np.concatenate([filled.view(np.int64), rows.view(np.int64)]).view(Row.dtype)
        )
        live = np.flatnonzero(rows["end"] > rows["begin"])
        self.levels.append((len(filled) + live[np.argsort(rows["reduced_cost"][live])]).astype(np.int32))
