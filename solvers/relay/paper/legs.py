"""What both papers share: parcels cut into legs, the precedence graph, and the earliest timetable.

Section numbers are those of Fujii, Takise, Asano and Yoshikawa, "中継可能な協調型輸送モデルの提案". The functions
marked `inner` also run from Python as they are, uncompiled.
"""

import math
from collections.abc import Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wayshare.solvers.core.arrays import Floats, Ints, Record, Records
from wayshare.solvers.core.kernel import inner
from wayshare.solvers.relay.instance import Instance
from wayshare.solvers.relay.rules import GRACE
from wayshare.solvers.relay.solution import Solution, Stop


class _Leg(Record):
    parcel: int
    start: int
    end: int
    follows: int
    length: float
    size: float
    opens: float  # it starts from then
    closes: float  # and by then
    due: float  # its drop comes by then
    stay: float  # and no sooner than then


class Model(NamedTuple):
    """The legs of all parcels, parcel by parcel; `follows` is the same parcel's leg before, or -1."""

    legs: Records
    carriers: Records
    distance: Floats
    handoff_seconds: float


class Assignment(NamedTuple):
    """Who takes each leg (-1 if nobody yet), and that carrier's leg before it (-1 if none): Definition 4.5."""

    carrier: Ints
    after: Ints


class Timetable(NamedTuple):
    """The legs' times, and where each carrier has got to while they are worked out."""

    order: Ints  # the legs in topological order
    placed: NDArray[np.bool_]  # [leg]: whether it is in `order` yet, or has no carrier
    starts: Floats  # [leg]
    ends: Floats
    place: Ints  # [carrier]
    clock: Floats
    driven: Floats


def cut_into_legs(instance: Instance) -> Model:
    problem = instance.problem
    distance = instance.tables[0]  # there are no modes
    legs = list[tuple[float, ...]]()
    for number, (parcel, chain) in enumerate(zip(problem.parcels, instance.chains)):
        for start, end in pairwise(chain):
            first = start == chain[0]
            last = end == chain[-1]
            window = parcel.earliest, parcel.pickup_by + GRACE if first else math.inf, parcel.latest + GRACE
            way = number, start, end, -1 if first else len(legs) - 1, distance[start, end]
            legs.append((*way, parcel.size, *window, parcel.deliver_from if last else -math.inf))
    return Model(np.array(legs, _Leg.dtype), instance.carriers, distance, float(problem.handoff_seconds))


def assign(model: Model, orders: Sequence[Sequence[int]] = ()) -> Assignment:
    """The assignment in which each carrier takes these legs in this order."""
    assignment = Assignment(*np.full((2, len(model.legs)), -1, np.int32))
    for carrier, order in enumerate(orders):
        for before, leg in pairwise((-1, *order)):
            assignment.carrier[leg] = carrier
            assignment.after[leg] = before
    return assignment


def blank_timetable(model: Model) -> Timetable:
    legs = len(model.legs)
    carriers = len(model.carriers)
    by_leg = np.zeros(legs, np.int32), np.zeros(legs, np.bool_), np.zeros(legs), np.zeros(legs)
    return Timetable(*by_leg, np.zeros(carriers, np.int32), np.zeros(carriers), np.zeros(carriers))


@inner
def sort_legs(model: Model, assignment: Assignment, table: Timetable) -> bool:
    """Order the assigned legs so that each comes after its parcel's and its carrier's leg before it.

    False if those arcs close a cycle, which is a deadlock (Lemma 4.9); the legs that are not `placed` are stuck in it.
    """
    waiting = done = 0
    for leg in range(len(model.legs)):
        table.placed[leg] = assignment.carrier[leg] < 0
        waiting += assignment.carrier[leg] >= 0
    while done < waiting:
        before = done
        for leg in range(len(model.legs)):
            follows = model.legs[leg]["follows"]
            after = assignment.after[leg]
            if not table.placed[leg] and (follows < 0 or table.placed[follows]) and (after < 0 or table.placed[after]):
                table.placed[leg] = True
                table.order[done] = leg
                done += 1
        if done == before:
            return False
    return True


@inner
def earliest_times(model: Model, assignment: Assignment, table: Timetable) -> float:
    """Start each sorted leg as soon as its parcel and its carrier are both there (Algorithm 1).

    Returns the distance of all carriers, or infinity if a limit is broken: then no timetable keeps it (Lemma 4.11).
    """
    valid = True
    for number in range(len(model.carriers)):
        carrier = model.carriers[number]
        table.place[number] = carrier["home"]
        table.clock[number] = carrier["earliest"]
        table.driven[number] = 0.0
    for at in table.order:
        leg = model.legs[at]
        number = assignment.carrier[at]
        carrier = model.carriers[number]
        ready = leg["opens"]
        if leg["follows"] >= 0:
            stays_aboard = assignment.after[at] == leg["follows"]
            ready = table.ends[leg["follows"]] + (0.0 if stays_aboard else model.handoff_seconds)
        approach = model.distance[table.place[number], leg["start"]]
        table.starts[at] = max(ready, table.clock[number] + approach * carrier["pace"])
        table.ends[at] = table.starts[at] + leg["length"] * carrier["pace"]
        table.place[number] = leg["end"]
        table.clock[number] = max(table.ends[at], leg["stay"])
        table.driven[number] += approach + leg["length"]
        valid &= table.starts[at] <= leg["closes"] and table.clock[number] <= leg["due"]
        valid &= leg["size"] <= carrier["capacity"]
    cost = _drive_home(model, table)
    return cost if valid else math.inf


@inner
def _drive_home(model: Model, table: Timetable) -> float:
    """The distance of all carriers once they are home, or infinity if one is late or has gone too far.

    A drive with no road passes limits of infinity, but it also makes the sum infinite.
    """
    cost = 0.0
    valid = True
    for number in range(len(model.carriers)):
        carrier = model.carriers[number]
        back = model.distance[table.place[number], carrier["home"]]
        table.clock[number] += back * carrier["pace"]
        table.driven[number] += back
        valid &= table.clock[number] <= carrier["latest"] and table.driven[number] <= carrier["max_length"]
        cost += table.driven[number]
    return cost if valid else math.inf


@inner
def copy_assignment(assignment: Assignment, best: Assignment) -> None:
    for leg in range(len(best.carrier)):
        best.carrier[leg] = assignment.carrier[leg]
        best.after[leg] = assignment.after[leg]


def to_solution(model: Model, assignment: Assignment) -> Solution:
    """A parcel stays aboard between legs that one carrier takes in a row."""
    onward = {pair: leg for leg, pair in enumerate(zip(assignment.carrier.tolist(), assignment.after.tolist()))}
    routes = []
    for carrier in range(len(model.carriers)):
        order = [-1]
        while (carrier, order[-1]) in onward:
            order.append(onward[carrier, order[-1]])
        stops = []
        # Legs are numbered along their parcel's path, so in a ride the leg's number less its position is constant.
        for _, run in groupby(enumerate(order[1:]), lambda item: (item[1] - item[0], model.legs["parcel"][item[1]])):
            ride = model.legs[[leg for _, leg in run]]
            parcel = ride["parcel"].item(0)
            stops += [Stop(parcel, ride["start"].item(0), True), Stop(parcel, ride["end"].item(-1), False)]
        routes.append(tuple(stops))
    return Solution(tuple(routes))
