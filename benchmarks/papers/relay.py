"""The experiments of the two relay papers. As in the second, a unit of time is the time to go one metre."""

import math
from collections.abc import Iterator
from functools import cache
from itertools import islice
from random import Random
from statistics import mean
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from benchmarks.common import print_table
from benchmarks.papers.runs import Row, Setting, Timed, proven
from wayshare.roads.sources import bundled_area
from wayshare.solvers.core.budget import Budget
from wayshare.solvers.core.plan import Plan
from wayshare.solvers.relay.instance import build
from wayshare.solvers.relay.problem import Carrier, Parcel, Relay
from wayshare.solvers.routing.network import Network
from wayshare.solvers.routing.router import Router

_CENTRE = (57.695, 11.970)
_SIDE = 2000.0
_METRES_A_DEGREE = 111_200.0


class Size(NamedTuple):
    parcels: int
    carriers: int
    points: int

    def __str__(self) -> str:
        return f"{self.parcels}, {self.carriers}, {self.points}"


class Sample(NamedTuple):
    """A case in which every parcel can be delivered, its optima, and how many draws it took to find."""

    problem: Relay
    best: Timed
    baseline: Plan
    draws: int

    @property
    def needs_relay(self) -> bool:
        return bool(self.baseline.unserved)


@cache
def district() -> Network:
    """A square of central Gothenburg, sized to give trips about as long as the paper's, with every street two-way."""
    area = bundled_area("gothenburg")
    city = area.network
    metres = (area.points - _CENTRE) * _METRES_A_DEGREE * (1, math.cos(math.radians(_CENTRE[0])))
    inside = np.abs(metres).max(axis=1) <= _SIDE / 2
    kept = inside[city.tails] & inside[city.out.other]
    tails = city.tails[kept]
    heads = city.out.other[kept]
    lengths = city.out.length[kept]
    parts = connected_components(coo_array((lengths + 1, (tails, heads)), (len(city),) * 2), directed=False)[1]
    joined = parts[tails] == np.bincount(parts).argmax()
    return Network.from_edges(zip(city.names(tails[joined]), city.names(heads[joined]), lengths[joined].tolist()))


def _carrier(name: str, random: Random) -> Carrier:
    while True:
        origin, destination = random.sample(range(len(district())), 2)
        earliest, latest = sorted(random.uniform(0, 10_000) for _ in range(2))
        if latest - earliest >= max(3000, Router(district()).paths([(origin, destination)])[0][0]):
            return Carrier(id=name, origin=origin, destination=destination, earliest=earliest, latest=latest, speed=1.0)


def _parcel(name: str, random: Random) -> Parcel:
    origin, destination = random.sample(range(len(district())), 2)
    earliest = random.uniform(0, 3000)
    latest = random.uniform(7000, 10_000)
    return Parcel(id=name, origin=origin, destination=destination, earliest=earliest, latest=latest)


def samples(size: Size, setting: Setting) -> Iterator[Sample]:
    """Section 5.1's draws, less those with a parcel that no plan delivers or that is too short for all its points."""
    random = Random(f"{size} {setting.seed}")
    draws = 0
    while True:
        draws += 1
        problem = Relay(
            network=district(),
            carriers=tuple(_carrier(f"c{n}", random) for n in range(size.carriers)),
            parcels=tuple(_parcel(f"p{n}", random) for n in range(size.parcels)),
            points_per_parcel=size.points,
            rules="paper",
        )
        if all(len(chain) == size.points + 2 for chain in build(problem, Budget()).chains):
            best = proven(problem, "exact", setting)
            if best.plan.baseline and not best.plan.unserved:
                yield Sample(problem, best, best.plan.baseline, draws)


def _saving(cases: list[Sample]) -> str:
    if not cases:
        return "-"
    return f"{1 - sum(case.best.plan.cost for case in cases) / sum(case.baseline.cost for case in cases):.1%}"


def _saving_row(size: Size, published: tuple[str, ...], count: int, setting: Setting) -> Row:
    cases = list(islice(samples(size, setting), count))
    both = [case for case in cases if not case.needs_relay]
    shorter = [case for case in both if case.best.plan.cost < case.baseline.cost - 1e-6]
    needed = count - len(both)
    parcels = sum(case.baseline.unserved_count for case in cases)
    ours = (
        f"{(len(shorter) + needed) / count:.0%}",
        f"{needed / count:.0%}",
        f"{mean(case.baseline.cost for case in both):,.0f}" if both else "-",
        _saving(both),
    )
    cells = (f"{own} ({theirs})" for own, theirs in zip(ours, published))
    return [size, cases[-1].draws, *cells, _saving(shorter), f"{parcels} of {count * size.parcels}"]


def print_saving(setting: Setting) -> None:
    published = {
        Size(4, 4, 2): ("60%", "30%", "14,074", "6.7%"),
        Size(3, 4, 3): ("50%", "20%", "11,137", "12.6%"),
        Size(2, 4, 4): ("20%", "10%", "9,221", "7.1%"),
    }
    count = setting.samples or 100
    head = ["parcels, carriers, points", "draws", "a relay helps", "only a relay delivers all", "metres without relays"]
    print_table(
        f"Relay saving: {count} cases of each size, on {len(district())} junctions. Published figures in brackets.",
        [*head, "saving", "saving where a relay is shorter", "parcels that need a relay"],
        (_saving_row(size, figures, count, setting) for size, figures in published.items()),
    )


def _assignment_row(legs: tuple[int, int], carriers: int, published: tuple[int, int, int], setting: Setting) -> Row:
    """The counts depend on the numbers of legs and carriers alone, so the map is one straight road."""
    ends = sum(legs)
    problem = Relay(
        network=Network.from_edges((str(n), str(n + 1), 1.0) for n in range(ends)),
        carriers=tuple(Carrier(id=f"c{n}", origin=0, destination=ends, speed=1.0) for n in range(carriers)),
        parcels=(Parcel(id="p", origin=0, destination=legs[0]), Parcel(id="q", origin=ends, destination=legs[0])),
        points_per_parcel=max(legs) - 1,
        rules="paper",
    )
    plan, cpu = proven(problem, "enumerate", setting)
    ours = f"{plan.stats['assignments']:,}", f"{plan.stats['deadlock_free']:,}", f"{cpu:.2g}"
    return [f"{legs[0]} + {legs[1]}", carriers, *(f"{own} ({theirs:,})" for own, theirs in zip(ours, published))]


def print_assignments(setting: Setting) -> None:
    published = {
        ((3, 4), 2): (40_320, 1_536, 62),
        ((4, 4), 2): (362_880, 5_136, 574),
        ((4, 5), 2): (3_628_800, 16_032, 5_650),
        ((4, 4), 3): (1_814_400, 71_766, 2_819),
    }
    print_table(
        "Assignments that `enumerate` tries for two parcels. Published figures in brackets.",
        ["legs", "carriers", "assignments", "free of deadlock", "CPU seconds"],
        (_assignment_row(legs, carriers, figures, setting) for (legs, carriers), figures in published.items()),
    )
