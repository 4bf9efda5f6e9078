"""Fill the sparse table by number of parties, from the parties themselves up to everyone."""

from typing import Any

import numpy as np
from wayshare.solvers.confluence.exact import timed, untimed
from wayshare.solvers.confluence.exact.backtrack import best_tree
from wayshare.solvers.confluence.exact.pruning import Jobs
from wayshare.solvers.confluence.exact.rules import Rules
from wayshare.solvers.confluence.exact.table import NONE, ROW, WIDTH, Candidates, Layout, empty_table, find_pairs
from wayshare.solvers.confluence.instance import Meeting
from wayshare.solvers.confluence.rates import seats_of
from wayshare.solvers.confluence.solution import Answer, Tree
from wayshare.solvers.core.arrays import Ints
from wayshare.solvers.core.budget import Flag
from wayshare.solvers.core.threads import THREADS, side_by_side

_MEMORY = 7e8  # bytes for the table
MOST_PAIRS = 8_000_000  # for one number of parties
_MOST_ROWS = 1_000_000
_WORTH_A_THREAD = 2_000  # entries


class _GaveUp(Exception):
    """Time or memory ran out."""


def prove(
    meeting: Meeting,
    layout: Layout,
    known: Tree,
    rules: Rules,
    flag: Flag,
    *,
    lanes: int = THREADS,
    most_pairs: int = MOST_PAIRS,
) -> Answer:
    """The best tree with its proof; or, if time or memory runs out, the best one known with the bound of the rules."""
    if rules.bound > rules.ceiling:
        return Answer(known, known.cost)
    filling = _Filling(meeting, layout, rules, flag, lanes, most_pairs)
    try:
        filling.run()
    except _GaveUp:
        return Answer(known, rules.bound)
    best = best_tree(meeting, layout, rules, filling.table, flag) or known
    return Answer(best, rules.bound if flag[0] else best.cost)


class _Filling:
    """Each lane has its own stretch of the table's entries."""

    def __init__(self, meeting: Meeting, layout: Layout, rules: Rules, flag: Flag, lanes: int, most_pairs: int) -> None:
        self.most_pairs = most_pairs
        self.meeting, self.layout, self.rules, self.flag = meeting, layout, rules, flag
        self.filler: Any = timed if meeting.timed else untimed
        self.room = int(_MEMORY / lanes / WIDTH / (20 if meeting.timed else 12))
        if not meeting.timed:
            self.room = min(self.room, len(layout.junction) // WIDTH << len(meeting))
        self.table = empty_table(lanes * self.room, timed=meeting.timed)
        self.used = [lane * self.room for lane in range(lanes)]
        self.lanes: list[Any] = []
        self.levels: list[Ints] = []  # the rows that have labels, for each number of parties

    def run(self) -> None:
        self._add(self._singles())
        for parties in range(2, len(self.meeting) + 1):
            self._add(self._unions(self._pairs(parties)))

    def _singles(self) -> Jobs:
        parties, count = self.meeting.parties, len(self.meeting)
        rows = np.zeros(count, ROW)
        rows["mask"], rows["key"], rows["size"], rows["due"] = (
            1 << np.arange(count),
            parties.key,
            parties.size,
            parties.due,
        )
        for one, other in self.meeting.apart.tolist():
            rows["foes"][one] |= 1 << other
            rows["foes"][other] |= 1 << one
        return Jobs(rows, np.zeros(count + 1, np.int32), np.empty((0, 2), np.int32))

    def _pairs(self, parties: int) -> Ints:
        live, rows = np.concatenate(self.levels), self.table.rows
        starts = np.cumsum([0, 0, *map(len, self.levels)], dtype=np.int32)
        candidates = Candidates(
            live, rows["mask"][live], rows["foes"][live], rows["size"][live], rows["excess"][live], starts
        )
        seats, gap = seats_of(self.meeting.rates), self.rules.ceiling - self.rules.bound + self.rules.margin
        most = min(len(live) ** 2 // 2, 3 ** len(self.meeting) // 2, self.most_pairs)
        pairs, found = np.empty((most, 2), np.int32), 0
        for fewer in range(1, parties // 2 + 1) if parties <= seats else ():
            found = find_pairs(candidates, fewer, parties - fewer, seats, gap, pairs, found, self.flag)
            if found > len(pairs) or self.flag[0]:
                raise _GaveUp
        return pairs[:found]

    def _unions(self, pairs: Ints) -> Jobs:
        masks = np.ascontiguousarray(self.table.rows["mask"])
        unions = masks[pairs[:, 0]] | masks[pairs[:, 1]]
        order = np.argsort(unions)
        unions = unions[order]
        starts = np.flatnonzero(np.diff(unions, prepend=0))
        if len(masks) + len(starts) > _MOST_ROWS:
            raise _GaveUp
        rows = np.zeros(len(starts), ROW)
        rows["mask"] = unions[starts]
        return Jobs(rows, np.append(starts, len(pairs)).astype(np.int32), pairs.take(order, axis=0))

    def _add(self, jobs: Jobs) -> None:
        network, known = self.meeting.network, self.table.rows
        typical = (known["end"] - known["begin"]).mean() if len(known) else len(network) / WIDTH
        step = len(self.used) if len(jobs.rows) > 1 and len(jobs.rows) * typical >= _WORTH_A_THREAD else 1
        while len(self.lanes) < step:
            self.lanes.append(self.filler.new_lane(network, self.layout))

        def work(lane: int) -> int:
            mine, room = np.arange(lane, len(jobs.rows), step, dtype=np.int32), (lane + 1) * self.room
            given = network.out, self.layout, self.rules, self.table, jobs, mine, self.used[lane], room
            return int(self.filler.fill_rows(*given, self.lanes[lane], self.flag))

        self.used[:step] = side_by_side(work, range(step)) if step > 1 else [work(0)]
        if NONE in self.used:
            raise _GaveUp
        rows = jobs.rows[(jobs.rows["end"] > jobs.rows["begin"]) | (jobs.rows["arrival"] < np.inf)]
        self.table = self.table._replace(rows=np.concatenate([known.view(np.int64), rows.view(np.int64)]).view(ROW))
        live = np.flatnonzero(rows["end"] > rows["begin"])
        self.levels.append((len(known) + live[np.argsort(rows["excess"][live])]).astype(np.int32))
