"""From a filled table to the best solution: choose the groups that arrive, and find how each was formed."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from wayshare.solvers.confluence.exact.partition import cheapest_partition
from wayshare.solvers.confluence.exact.rules import Rules
from wayshare.solvers.confluence.exact.table import WIDTH, Layout, Table
from wayshare.solvers.confluence.instance import Instance
from wayshare.solvers.confluence.rates import Keys
from wayshare.solvers.confluence.solution import Solution, SolutionBuilder
from wayshare.solvers.core.arrays import Floats
from wayshare.solvers.core.budget import Flag


class _Labels(NamedTuple):
    """Some labels of one junction."""

    mask: Keys
    cost: Floats
    source: Keys
    time: Floats

    def pick(self, which: Keys) -> "_Labels":
        return _Labels(self.mask[which], self.cost[which], self.source[which], self.time[which])


class _Backtracker:
    def __init__(self, instance: Instance, layout: Layout, table: Table) -> None:
        self.instance = instance
        self.layout = layout
        self.table = table
        counts = table.rows["end"] - table.rows["begin"]
        self.entries = np.arange(counts.sum()) + np.repeat(table.rows["end"] - np.cumsum(counts), counts)
        self.masks = np.repeat(table.rows["mask"], counts)
        self.blocks = table.block[self.entries]
        self._block = -1
        self._found = self.entries[:0]

    def labels_at(self, junction: int) -> _Labels:
        block, slot = divmod(int(self.layout.place[junction]), WIDTH)
        if block != self._block:
            self._block = block
            self._found = np.flatnonzero(self.blocks == block)
        found = self._found[self.table.cost[self.entries[self._found], slot] < np.inf]
        at = self.entries[found], slot
        time = self.table.time[at] if self.instance.timed else np.zeros(len(found))
        return _Labels(self.masks[found], self.table.cost[at], self.table.source[at].astype(np.int64), time)

    def node(self, builder: SolutionBuilder, mask: int, source: int, end: int, deadline: float) -> int:
        """Add a group that forms at `source` and must be at `end` by the deadline, with all its parts."""
        if mask.bit_count() == 1:
            return mask.bit_length() - 1
        if deadline < np.inf:
            # The deadline at `source`, with room for rounding: the table added the same lengths in another order.
            deadline += 1e-14 * deadline + 1e-9 - self.instance.router.paths([(source, end)])[0][0]
        labels = self.labels_at(source)
        labels = labels.pick(np.flatnonzero((labels.mask & ~mask == 0) & (labels.time <= deadline)))
        # Look up each part's complement, and take the cheapest split. A part's cheapest label sorts first.
        labels = labels.pick(np.lexsort((labels.cost, labels.mask)))
        rest = np.minimum(np.searchsorted(labels.mask, mask ^ labels.mask), len(labels.mask) - 1)
        one = np.where(labels.mask[rest] == mask ^ labels.mask, labels.cost + labels.cost[rest], np.inf).argmin()
        first, second = (
            self.node(builder, int(labels.mask[part]), int(labels.source[part]), source, deadline)
            for part in (one, rest[one])
        )
        return builder.merge(first, second, source)

    def solution(self, destination: int, arriving: _Labels) -> Solution:
        builder = SolutionBuilder(self.instance)
        due = self.instance.parties.due
        for mask, source in zip(arriving.mask.tolist(), arriving.source.tolist()):
            self.node(builder, mask, source, destination, due[mask >> np.arange(len(due)) & 1 == 1].min())
        return builder.solution(destination, arriving.cost.sum())


def _arrivals(instance: Instance, rules: Rules, backtracker: _Backtracker) -> Iterator[tuple[int, _Labels]]:
    """Each destination worth trying, with the groups that can arrive there."""
    rows = backtracker.table.rows
    table = backtracker.table
    if not instance.free:
        labels = _Labels(rows["mask"], rows["arrival"], rows["arrival_source"], rows["due"])
        yield instance.destination, labels.pick(np.flatnonzero(labels.cost < np.inf))
    elif not instance.unrestricted:
        for junction in backtracker.layout.junction[: len(instance.network)].tolist():
            if rules.to_destination[junction] == 0:
                yield junction, backtracker.labels_at(junction)
    elif len(
        entries := backtracker.entries[backtracker.masks == (1 << len(instance)) - 1]
    ):  # all may merge where they arrive
        entry, slot = divmod(int(table.cost[entries].argmin()), WIDTH)
        junction = int(backtracker.layout.junction[table.block[entries[entry]] * WIDTH + slot])
        yield junction, backtracker.labels_at(junction)


def best_solution(instance: Instance, layout: Layout, rules: Rules, table: Table, flag: Flag) -> Solution | None:
    """None if there is none within the upper bound of the rules."""
    backtracker = _Backtracker(instance, layout, table)
    best = None
    upper_bound = rules.upper_bound
    duals = np.zeros(len(instance))
    for destination, labels in _arrivals(instance, rules, backtracker):
        if flag[0]:
            break
        if chosen := cheapest_partition(labels.mask, labels.cost, duals, upper_bound, flag):
            best = destination, labels.pick(np.array(chosen))
            upper_bound = best[1].cost.sum() - rules.margin
    return backtracker.solution(*best) if best else None
