"""A road network as arrays. Junctions are numbered from 0; `ids` gives their names."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from wayshare.solvers.core.arrays import Floats, Ints


class Arcs(NamedTuple):
    """The arcs at junction v are `first[v]:first[v + 1]`, sorted by the junction at their other end."""

    first: Ints
    other: Ints
    length: Floats


def _arcs(size: int, ends: Ints, others: Ints, lengths: Floats) -> tuple[Arcs, NDArray[np.intp]]:
    """Also which of the given roads each arc is."""
    order = np.lexsort((lengths, others, ends))
    ends = ends[order]
    others = others[order]
    keep = ends != others
    keep[1:] &= (ends[1:] != ends[:-1]) | (others[1:] != others[:-1])
    first = np.searchsorted(ends[keep], np.arange(size + 1)).astype(np.int32)
    return Arcs(first, others[keep], lengths[order[keep]]), order[keep]


class Network:
    """Of parallel roads the shortest is kept, and loops are dropped. It need not be connected.

    A length is what a solver weighs: metres, or for a mode's network seconds, and then `metres` come beside them.
    """

    def __init__(
        self,
        ids: Sequence[str],
        tails: ArrayLike,
        heads: ArrayLike,
        lengths: ArrayLike,
        *,
        directed: bool,
        metres: ArrayLike | None = None,
    ) -> None:
        self.ids = list(ids)
        self.index = {name: junction for junction, name in enumerate(self.ids)}
        self.directed = directed
        start = np.asarray(tails, np.int32)
        end = np.asarray(heads, np.int32)
        weights = np.asarray(lengths, np.float64)
        if not directed:
            reversed_start = end
            end = np.r_[end, start]
            start = np.r_[start, reversed_start]
            weights = np.r_[weights, weights]
        self.out, roads = _arcs(len(self.ids), start, end, weights)
        self.into = _arcs(len(self.ids), end, start, weights)[0] if directed else self.out
        self.metres = self.out.length if metres is None else np.asarray(metres, np.float64).take(roads, mode="wrap")

    @classmethod
    def from_edges(cls, edges: Iterable[tuple[str, str, float]], *, directed: bool = False) -> "Network":
        """Junctions are numbered in the order in which the edges name them."""
        rows = list(edges)
        ids = list(dict.fromkeys(name for row in rows for name in row[:2]))
        index = {name: junction for junction, name in enumerate(ids)}
        tails = [index[row[0]] for row in rows]
        heads = [index[row[1]] for row in rows]
        return cls(ids, tails, heads, [row[2] for row in rows], directed=directed)

    def __len__(self) -> int:
        return len(self.ids)

    @property
    def tails(self) -> Ints:
        """The junction at which each arc of `out` starts."""
        return np.repeat(np.arange(len(self), dtype=np.int32), np.diff(self.out.first))

    @cached_property
    def _keys(self) -> NDArray[np.int64]:
        """A rising number for each arc of `out`, made of its two ends."""
        return self.tails.astype(np.int64) * len(self) + self.out.other

    def arcs(self, tails: NDArray[np.int64], heads: NDArray[np.int64]) -> NDArray[np.intp]:
        """The number in `out` of the road from each tail straight to its head; -1 where there is none."""
        keys = tails * len(self) + heads
        if not len(self._keys):
            return np.full(len(keys), -1)
        arcs = self._keys[:-1].searchsorted(keys)
        return np.where(self._keys[arcs] == keys, arcs, -1)

    def _on_roads(self, values: Floats, path: Sequence[int]) -> list[float]:
        junctions = np.array(path, np.int64)
        arcs = self.arcs(junctions[:-1], junctions[1:])
        found: list[float] = np.where(arcs >= 0, values[arcs] if len(values) else np.inf, np.inf).tolist()
        return found

    def steps(self, path: Sequence[int]) -> list[float]:
        """The length of the road from each junction of a path to the next; infinite where there is none."""
        return self._on_roads(self.out.length, path)

    def along(self, path: Sequence[int]) -> Floats:
        """The distance from a path's first junction to each of its junctions."""
        return np.cumsum([0.0, *self.steps(path)])[: len(path)]

    def path_length(self, path: Sequence[str]) -> float:
        """The length of a path given as junction ids, as in a leg."""
        return sum(self.steps([self.index[name] for name in path]))

    def path_metres(self, path: Sequence[str]) -> float:
        """How far it is along a path of roads, whatever the lengths measure."""
        return sum(self._on_roads(self.metres, [self.index[name] for name in path]), 0.0)

    def names(self, junctions: ArrayLike) -> tuple[str, ...]:
        """Junction numbers as the ids that a leg lists."""
        return tuple(map(self.ids.__getitem__, np.asarray(junctions).tolist()))
