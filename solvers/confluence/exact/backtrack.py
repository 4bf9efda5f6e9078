"""From a filled table to the best tree: choose the groups that arrive, and find how each was formed."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from wayshare.solvers.confluence.exact.partition import cheapest_partition
from wayshare.solvers.confluence.exact.rules import Rules
from wayshare.solvers.confluence.exact.table import WIDTH, Layout, Table
from wayshare.solvers.confluence.instance import Meeting
from wayshare.solvers.confluence.rates import Keys
from wayshare.solvers.confluence.solution import Sketch, Tree
from wayshare.solvers.core.arrays import Floats
from wayshare.solvers.core.budget import Flag
from wayshare.solvers.routing.router import Router


class _Labels(NamedTuple):
    """Some labels of one junction."""

    mask: Keys
    cost: Floats
    source: Keys
    time: Floats

    def pick(self, which: Keys) -> "_Labels":
        return _Labels(self.mask[which], self.cost[which], self.source[which], self.time[which])


class _Reader:
    def __init__(self, meeting: Meeting, layout: Layout, table: Table) -> None:
        self.meeting, self.layout, self.table = meeting, layout, table
        counts = table.rows["end"] - table.rows["begin"]
        self.entries = np.arange(counts.sum()) + np.repeat(table.rows["end"] - np.cumsum(counts), counts)
        self.masks, self.blocks = np.repeat(table.rows["mask"], counts), table.block[self.entries]
        self._block, self._found = -1, self.entries[:0]

    def labels_at(self, junction: int) -> _Labels:
        block, slot = divmod(int(self.layout.place[junction]), WIDTH)
        if block != self._block:
            self._block, self._found = block, np.flatnonzero(self.blocks == block)
        found = self._found[self.table.cost[self.entries[self._found], slot] < np.inf]
        at = self.entries[found], slot
        time = self.table.time[at] if self.meeting.timed else np.zeros(len(found))
        return _Labels(self.masks[found], self.table.cost[at], self.table.source[at].astype(np.int64), time)

    def node(self, sketch: Sketch, mask: int, source: int, end: int, deadline: float) -> int:
        """Add a group that forms at `source` and must be at `end` by the deadline, with all its parts."""
        if mask.bit_count() == 1:
            return mask.bit_length() - 1
        if deadline < np.inf:
            deadline += 1e-14 * deadline + 1e-9 - Router(self.meeting.network).paths([(source, end)])[0][0]
        labels = self.labels_at(source)
        labels = labels.pick(np.flatnonzero((labels.mask & ~mask == 0) & (labels.time <= deadline)))
        labels = labels.pick(np.lexsort((labels.cost, labels.mask)))
        rest = np.minimum(np.searchsorted(labels.mask, mask ^ labels.mask), len(labels.mask) - 1)
        one = np.where(labels.mask[rest] == mask ^ labels.mask, labels.cost + labels.cost[rest], np.inf).argmin()
        first, second = (
            self.node(sketch, int(labels.mask[part]), int(labels.source[part]), source, deadline)
            for part in (one, rest[one])
        )
        return sketch.merge(first, second, source)

    def tree(self, destination: int, arriving: _Labels) -> Tree:
        sketch, due = Sketch(self.meeting), self.meeting.parties.due
        for mask, source in zip(arriving.mask.tolist(), arriving.source.tolist()):
            self.node(sketch, mask, source, destination, due[mask >> np.arange(len(due)) & 1 == 1].min())
        return sketch.tree(destination, arriving.cost.sum())


def _arrivals(meeting: Meeting, rules: Rules, reader: _Reader) -> Iterator[tuple[int, _Labels]]:
    """Each destination worth trying, with the groups that can arrive there."""
    rows, table = reader.table.rows, reader.table
    if not meeting.free:
        labels = _Labels(rows["mask"], rows["arrival"], rows["arrival_source"], rows["due"])
        yield meeting.destination, labels.pick(np.flatnonzero(labels.cost < np.inf))
    elif not meeting.unrestricted:
        for junction in reader.layout.junction[: len(meeting.network)].tolist():
            if rules.to_goal[junction] == 0:
                yield junction, reader.labels_at(junction)
    elif len(entries := reader.entries[reader.masks == (1 << len(meeting)) - 1]):  # all may merge where they arrive
        entry, slot = divmod(int(table.cost[entries].argmin()), WIDTH)
        junction = int(reader.layout.junction[table.block[entries[entry]] * WIDTH + slot])
        yield junction, reader.labels_at(junction)


def best_tree(meeting: Meeting, layout: Layout, rules: Rules, table: Table, flag: Flag) -> Tree | None:
    """None if there is none within the ceiling of the rules."""
    reader, best, ceiling, prices = _Reader(meeting, layout, table), None, rules.ceiling, np.zeros(len(meeting))
    for destination, labels in _arrivals(meeting, rules, reader):
        if flag[0]:
            break
        if chosen := cheapest_partition(labels.mask, labels.cost, prices, ceiling, flag):
            best = destination, labels.pick(np.array(chosen))
            ceiling = best[1].cost.sum() - rules.margin
    return reader.tree(*best) if best else None
