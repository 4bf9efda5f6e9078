"""Every edge of a network as it was given, with what only a picture needs: names, classes and bends."""

import math
from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from wayshare.solvers.core.arrays import Floats, Ints
from wayshare.solvers.routing.modes import Mode

MAJOR = ("motorway", "trunk", "primary")
MIDDLE = ("secondary", "tertiary")
MOTORWAYS = {"motorway", "motorway_link"}
FOOTWAYS = {"bridleway", "corridor", "elevator", "escalator", "footway", "path", "pedestrian", "steps", "via_ferrata"}
CYCLEWAYS = {"cycleway"}
LONGEST_EDGE = 150.0  # metres, on a map with modes, wherever a trip may start or end


def rank(road_class: str) -> str:
    """How boldly an OpenStreetMap highway class is drawn."""
    return "major" if road_class.startswith(MAJOR) else "middle" if road_class.startswith(MIDDLE) else "minor"


@dataclass(frozen=True, eq=False)
class Streets:
    """Edge e bends at `bends[first_bend[e]:first_bend[e + 1]]` on its way from tail to head.

    `seconds` has each edge's time for the modes that the network knows; it is infinite where an edge is closed to one.
    `no_stop` lists the edges along which no trip starts or ends, such as tunnels.
    """

    tails: Ints
    heads: Ints
    lengths: Floats
    names: list[str]
    classes: list[str]
    first_bend: NDArray[np.int64]
    bends: Floats
    seconds: Mapping[Mode, Floats] = field(default_factory=dict)
    no_stop: NDArray[np.intp] = field(default_factory=lambda: np.empty(0, np.intp))

    @classmethod
    def of(
        cls,
        tails: ArrayLike,
        heads: ArrayLike,
        lengths: ArrayLike,
        names: Sequence[str] = (),
        classes: Sequence[str] = (),
        shapes: Sequence[Sequence[Sequence[float]]] = (),
    ) -> "Streets":
        """From one entry per edge. Names, classes and shapes may each be left out."""
        metres = np.asarray(lengths, np.float64)
        blank = [""] * len(metres)
        first = np.cumsum([0, *map(len, shapes or blank)], dtype=np.int64)
        bends = np.array([bend for shape in shapes for bend in shape], np.float64).reshape(-1, 2)
        ends = np.asarray(tails, np.int32), np.asarray(heads, np.int32)
        return cls(*ends, metres, list(names or blank), list(classes or blank), first, bends)

    def __len__(self) -> int:
        return len(self.lengths)

    def shape(self, edge: int) -> Floats:
        return self.bends[self.first_bend[edge] : self.first_bend[edge + 1]]

    def subset(self, edges: NDArray[np.intp], renumbered: NDArray[np.intp] | None = None) -> "Streets":
        """Only these edges, with junction v called `renumbered[v]`."""
        counts = np.diff(self.first_bend)[edges]
        first = np.r_[0, np.cumsum(counts)].astype(np.int64)
        bends = self.bends[np.repeat(self.first_bend[edges] - first[:-1], counts) + np.arange(first[-1])]
        tails = self.tails[edges]
        heads = self.heads[edges]
        if renumbered is not None:
            tails = renumbered[tails].astype(np.int32)
            heads = renumbered[heads].astype(np.int32)
        chosen = edges.tolist()
        names = [self.names[edge] for edge in chosen]
        classes = [self.classes[edge] for edge in chosen]
        seconds = {mode: times[edges] for mode, times in self.seconds.items()}
        no_stop = np.flatnonzero(np.isin(edges, self.no_stop))
        return Streets(tails, heads, self.lengths[edges], names, classes, first, bends, seconds, no_stop)

    def reversed(self) -> "Streets":
        """Every edge from its head to its tail."""
        owners = np.repeat(np.arange(len(self)), np.diff(self.first_bend))
        mirrored = self.first_bend[owners] + self.first_bend[owners + 1] - 1 - np.arange(len(owners))
        return replace(self, tails=self.heads, heads=self.tails, bends=self.bends[mirrored])

    def joined(self, other: "Streets") -> "Streets":
        """These edges and then the other's. Each is closed to a mode for which only the others have times."""
        seconds = {
            mode: np.concatenate([part.seconds.get(mode, np.full(len(part), np.inf)) for part in (self, other)])
            for mode in Mode
            if mode in self.seconds or mode in other.seconds
        }
        return Streets(
            np.r_[self.tails, other.tails],
            np.r_[self.heads, other.heads],
            np.r_[self.lengths, other.lengths],
            self.names + other.names,
            self.classes + other.classes,
            np.r_[self.first_bend, other.first_bend[1:] + self.first_bend[-1]],
            np.r_[self.bends, other.bends],
            seconds,
            np.r_[self.no_stop, other.no_stop + len(self)],
        )

    def among(self, classes: Container[str]) -> NDArray[np.bool_]:
        return np.array([name in classes for name in self.classes], bool)

    def one_way(self) -> NDArray[np.bool_]:
        """The edges that have none back between their two ends."""
        tails = self.tails.astype(np.int64)
        heads = self.heads.astype(np.int64)
        return ~np.isin((heads << 32) + tails, (tails << 32) + heads)

    def without_reverses(self) -> "Streets":
        """One edge of those that share their ends and their bends, so that a two-way street is drawn once."""
        counts = np.diff(self.first_bend)
        middle = np.zeros((len(self), 2))
        bent = counts > 0
        middle[bent] = self.bends[self.first_bend[:-1][bent]] + self.bends[self.first_bend[1:][bent] - 1]
        keys = np.c_[np.minimum(self.tails, self.heads), np.maximum(self.tails, self.heads), counts, middle]
        order = np.lexsort(keys.T)
        fresh = np.ones(len(order), bool)
        fresh[1:] = (keys[order][1:] != keys[order][:-1]).any(axis=1)
        return self.subset(np.sort(order[fresh]))

    def shortest_at_each_junction(self, count: int) -> "Streets":
        ends = np.r_[self.tails, self.heads]
        edges = np.tile(np.arange(len(self)), 2)
        order = np.lexsort((self.lengths[edges], ends))
        place = np.arange(len(order)) - np.searchsorted(ends[order], ends[order])
        return self.subset(np.unique(edges[order][place < count]))

    def rows(self, ids: Sequence[str], *, geographic: bool) -> list[list[Any]]:
        """The edges as a JSON network lists them."""
        rows = []
        bends = (self.bends if geographic else self.bends[:, ::-1]).tolist()
        columns = self.tails.tolist(), self.heads.tolist(), self.lengths.tolist()
        spans = pairwise(self.first_bend.tolist())
        times = {mode.value: seconds.tolist() for mode, seconds in self.seconds.items()}
        no_stop = set(self.no_stop.tolist())
        for edge, (tail, head, length, (start, end)) in enumerate(zip(*columns, spans)):
            seconds = {mode: each[edge] for mode, each in times.items() if each[edge] < math.inf}
            details = {
                "name": self.names[edge],
                "class": self.classes[edge],
                "shape": bends[start:end],
                "seconds": seconds,
                "no_stop": edge in no_stop,
            }
            details = {key: value for key, value in details.items() if value}
            rows.append([ids[tail], ids[head], length, *([details] if details else [])])
        return rows

    def polylines(self, points: Floats) -> tuple[Floats, NDArray[np.int64]]:
        """All edges' corners, ends included, and where each edge's begin."""
        first = self.first_bend + 2 * np.arange(len(self) + 1)
        corners = np.empty((first[-1], 2))
        inner = np.ones(first[-1], bool)
        inner[first[:-1]] = inner[first[1:] - 1] = False
        corners[first[:-1]] = points[self.tails]
        corners[first[1:] - 1] = points[self.heads]
        corners[inner] = self.bends
        return corners, first
