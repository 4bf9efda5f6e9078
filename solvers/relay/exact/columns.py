"""The pool of columns as Python sees it: what it starts with, how it grows, and how its tours are read."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from wayshare.solvers.core.arrays import Floats, Ints, Records
from wayshare.solvers.core.budget import Flag
from wayshare.solvers.relay.exact.labels import FIND, LABEL, SITE, Desk
from wayshare.solvers.relay.exact.model import Bools, Limits, Model, set_bit
from wayshare.solvers.relay.exact.pool import Pool, add_columns, screen

_LABELS = 500_000
_TOURS_EACH, _RINGS_EACH = 12, 24


class Tour(NamedTuple):
    """A column, with its share in a mix. `arriving` and `times` are as in the pool."""

    carrier: int
    share: float
    events: list[int]
    arriving: list[bool]
    times: list[float]


class Columns:
    def __init__(self, model: Model, flag: Flag) -> None:
        self._model, self._flag, self._events = model, flag, 2 * model.spots
        self.size = 0
        self.pool = Pool(np.zeros(1, np.int32), *(np.empty(0, kind) for kind in ("f8", "i4", "i4", "?", "f8")))
        self.least = np.empty(len(model.limits.carriers))
        self.critical = np.zeros(self._events, np.bool_)
        words = model.limits.bars.shape[1]
        self._desk = Desk(
            labels=np.empty(_LABELS, LABEL),
            barred=np.empty((_LABELS, words), np.int64),
            heads=np.empty(1 << min((self._events**2 // 2).bit_length(), 16), np.int64),
            sites=np.empty(self._events, SITE),
            todo=np.empty(self._events, np.int32),
            critical=np.zeros((1, words), np.int64),
            tours=np.empty(_TOURS_EACH + 1, FIND),
            rings=np.empty(_RINGS_EACH, FIND),
        )

    def _reserve(self, columns: int, entries: int) -> None:
        columns, entries = self.size + columns + 1, self.pool.first.item(self.size) + entries
        if columns > len(self.pool.cost) or entries > len(self.pool.rows):
            sizes = (3 * columns,) * 3 + (3 * entries,) * 3
            arrays: list[Records] = list(self.pool)
            grown = Pool._make(np.empty(size, old.dtype) for old, size in zip(arrays, sizes))
            for old, new in zip(arrays, list[Records](grown)):
                new[: len(old)] = old[: len(new)]
            self.pool = grown

    def append(self, columns: Sequence[Sequence[int]], costs: Sequence[float]) -> Ints:
        """Add columns, each given by its rows, and return their numbers."""
        rows = [row for column in columns for row in column]
        self._reserve(len(columns), len(rows))
        start, size, self.size = self.pool.first.item(self.size), self.size, self.size + len(columns)
        self.pool.first[size + 1 : self.size + 1] = start + np.cumsum([len(column) for column in columns])
        self.pool.cost[size : self.size], self.pool.fault[size : self.size] = costs, -1
        self.pool.rows[start : start + len(rows)] = rows
        return np.arange(size, self.size, dtype=np.int32)

    def suggest(self, tours: Sequence[tuple[int, Sequence[int]]]) -> None:
        """Add known tours, each a carrier and its events. Within a call, drops must come first."""
        terms, places, costs, arriving = self._model.terms, self._model.limits.events["place"].tolist(), [], []
        for carrier, events in tours:
            here = home = self._model.limits.carriers["home"].item(carrier)
            cost, aboard = 0.0, 0
            for event in events:
                arriving.append(places[event] != here)
                if arriving[-1]:
                    cost += (terms.loaded_rate if aboard else terms.empty_rate) * terms.distance.item(
                        here, places[event]
                    )
                here, aboard = places[event], aboard + (-1 if event % 2 else 1)
            costs.append(cost + terms.empty_rate * terms.distance.item(here, home))
            arriving.append(False)
        start = self.pool.first.item(self.size)
        self.append([[*events, self._events + carrier] for carrier, events in tours], costs)
        self.pool.arriving[start : start + len(arriving)] = arriving

    def generate(self, limits: Limits, duals: Floats, noise: float, *, exact: bool) -> Ints:
        """Search for columns that gain at these duals, and return their numbers. It also sets `least`."""
        most, size = (_TOURS_EACH + _RINGS_EACH) * len(self.least), self.size
        self._reserve(most, most * min(self._events + 1, 40))
        arguments = self._desk, self.pool, size, duals, self.least, exact, noise, self._flag
        self.size = add_columns(self._model.terms, limits, *arguments)
        return np.arange(size, self.size, dtype=np.int32)

    def heed(self, events: Ints) -> None:
        """Make these events critical."""
        self.critical[events] = True
        for event in events.tolist():
            set_bit(self._desk.critical, 0, event)

    def outlawed(self) -> Bools:
        """For each column, whether it is a ring or a faulty tour with an event that is critical now."""
        first, fault = self.pool.first[: self.size + 1], self.pool.fault[: self.size]
        rows = self.pool.rows[: first[-1]]
        hit = np.r_[self.critical, np.zeros(len(self.least) + 1, np.bool_)][rows]
        is_ring = rows[first[1:] - 1] < self._events
        return np.asarray(
            (fault >= 0) & np.where(is_ring, np.logical_or.reduceat(hit, first[:-1]), self.critical[fault])
        )

    def suiting(self, limits: Limits, start: int) -> Ints:
        """Of the columns from `start` on, the true tours that keep the limits, and the rings that are still lawful."""
        columns = np.arange(start, self.size, dtype=np.int32)
        true = self.pool.fault[start : self.size] < 0
        rings = columns[self.pool.rows[self.pool.first[columns + 1] - 1] < self._events]
        if len(rings):
            rings = rings[~self.outlawed()[rings]]
        return np.concatenate((columns[true][self._screen(limits, columns[true])], rings))

    def _screen(self, limits: Limits, tours: Ints) -> Bools:
        fits = np.empty(len(tours), np.bool_)
        screen(self._model.terms, limits, self.pool, tours, fits)
        return fits

    def read(self, limits: Limits, columns: Ints, shares: Floats) -> list[Tour]:
        self._screen(limits, columns)
        pool, tours = self.pool, []
        for column, share in zip(columns.tolist(), shares.tolist()):
            span = slice(pool.first.item(column), pool.first.item(column + 1) - 1)
            carrier = pool.rows.item(span.stop) - self._events
            tours.append(
                Tour(carrier, share, *(part[span].tolist() for part in (pool.rows, pool.arriving, pool.times)))
            )
        return tours
