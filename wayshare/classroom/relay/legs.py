"""What the relay's parts share: a sketch's trips as the papers' legs, and their timetable in a given order."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

from wayshare.classroom.sketch import DrawnPath, Sketch
from wayshare.solvers.core.budget import Budget
from wayshare.solvers.relay.instance import build
from wayshare.solvers.relay.paper.legs import (
    Timetable,
    assign,
    blank_timetable,
    cut_into_legs,
    earliest_times,
    sort_legs,
)
from wayshare.solvers.relay.problem import Carrier, Parcel, Relay
from wayshare.solvers.routing.router import Router

Trips = Mapping[str, Sequence[str]]  # each one's origin and destination
Orders = Sequence[Sequence[int]]  # each carrier's legs


class Legs:
    """Everyone moves at a speed of 1. Each parcel has `points` relay points, if its way passes any place."""

    def __init__(
        self,
        sketch: Sketch,
        carriers: Trips,
        parcels: Trips,
        *,
        points: int = 1,
        latest: Sequence[float] = (),
        handoff: float = 0,
    ) -> None:
        at = sketch.junction
        deadlines = dict(zip(carriers, latest))
        problem = Relay(
            network=sketch.network,
            carriers=tuple(
                Carrier(id=name, origin=at(a), destination=at(b), speed=1, latest=deadlines.get(name, math.inf))
                for name, (a, b) in carriers.items()
            ),
            parcels=tuple(Parcel(id=name, origin=at(a), destination=at(b)) for name, (a, b) in parcels.items()),
            points_per_parcel=points,
            handoff_seconds=handoff,
            rules="paper",
        )
        instance = build(problem, Budget())
        self.sketch = sketch
        self.carriers = carriers
        self.own = instance.own
        self.model = cut_into_legs(instance)
        self.ends: list[tuple[str, str]] = []
        self.names: list[str] = []
        for parcel, chain in zip(parcels, instance.chains):
            self.ends += pairwise(sketch.network.names(instance.junctions[list(chain)]))
            self.names += [f"{parcel}{n}" for n in range(1, len(chain))] if len(chain) > 2 else [parcel]

    def timetable(self, orders: Orders) -> Timetable:
        """After a deadlock it has no times, and the legs that are stuck are not `placed`."""
        assignment = assign(self.model, orders)
        table = blank_timetable(self.model)
        if sort_legs(self.model, assignment, table):
            earliest_times(self.model, assignment, table)
        return table

    def ways(self, orders: Orders) -> Iterator[DrawnPath]:
        """Each carrier's whole trip: solid with a parcel, and dashed without."""
        for number, ((name, (here, home)), order) in enumerate(zip(self.carriers.items(), orders)):
            for leg in order:
                yield DrawnPath(self._path(here, self.ends[leg][0]), f"cr-{number} cr-dashed", name[0])
                yield DrawnPath(self._path(*self.ends[leg]), f"cr-{number}", f"{name[0]}: {self.names[leg]}")
                here = self.ends[leg][1]
            yield DrawnPath(self._path(here, home), f"cr-{number} cr-dashed", name[0])

    def _path(self, start: str, end: str) -> tuple[str, ...]:
        network = self.sketch.network
        return network.names(Router(network).paths([(network.index[start], network.index[end])])[0][1])
