"""The form in which every method answers: who merges with whom, and where. Shortest paths join the places."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from wayshare.solvers.confluence.instance import Meeting
from wayshare.solvers.confluence.problem import Confluence
from wayshare.solvers.core.arrays import Ints
from wayshare.solvers.core.plan import Leg, Plan, Route
from wayshare.solvers.routing.dijkstra import trace
from wayshare.solvers.routing.router import Router

ROOT = -1  # the parent of a group that goes on to the destination


class Tree(NamedTuple):
    """Nodes are the parties, in order, and then the merges, each after the two nodes whose `parent` it is."""

    at: Ints
    parent: Ints
    destination: int
    cost: float


class Answer(NamedTuple):
    """A tree, and a proven lower bound on any tree's cost."""

    tree: Tree
    bound: float | None = None

    @property
    def proven(self) -> bool:
        return self.bound is not None and self.bound >= self.tree.cost - rounding(self.tree.cost)


def rounding(cost: float) -> float:
    """By how much two sums of the same lengths may differ."""
    return 1e-10 * cost + 1e-12


class Sketch:
    """A tree that is being put together."""

    def __init__(self, meeting: Meeting) -> None:
        self.at: list[int] = meeting.parties.origin.tolist()
        self.parent = [ROOT] * len(self.at)

    def merge(self, first: int, second: int, junction: int) -> int:
        """Join two nodes at a junction, and return the new node."""
        self.parent[first] = self.parent[second] = len(self.at)
        self.at.append(junction)
        self.parent.append(ROOT)
        return len(self.at) - 1

    def tree(self, destination: int, cost: float) -> Tree:
        return Tree(np.array(self.at, np.int32), np.array(self.parent, np.int32), int(destination), float(cost))


def alone(meeting: Meeting) -> Tree:
    return Sketch(meeting).tree(meeting.destination, float(meeting.own_rates @ meeting.to_goal[meeting.parties.origin]))


@dataclass
class _Stage:
    """A group from where it forms to where it ends. `ready` is the earliest that it can set out."""

    members: list[int]
    path: list[int]
    length: float
    ready: float = 0.0
    depart: float = 0.0
    moves_later: bool = False


def _stages(problem: Confluence, meeting: Meeting, tree: Tree) -> list[_Stage]:
    at, parent = tree.at.tolist(), tree.parent.tolist()
    hops = [(junction, at[above]) for junction, above in zip(at, parent) if above != ROOT]
    ways = iter(Router(meeting.network).paths(hops))
    stages = []
    for junction, above in zip(at, parent):
        length, path = next(ways) if above != ROOT else (meeting.to_goal[junction], trace(meeting.towards, junction))
        stages.append(_Stage([], path, float(length)))
    for number, traveller in enumerate(problem.travellers):
        stages[number].members, stages[number].ready = [number], traveller.earliest
    for stage, above in zip(stages, parent):
        if above != ROOT:
            stages[above].members += stage.members
            stages[above].ready = max(stages[above].ready, stage.ready + stage.length / problem.speed)
    return stages


def plan_of(problem: Confluence, meeting: Meeting, answer: Answer) -> Plan:
    """Each group arrives as early as it can, and its members leave just in time, so nobody waits in the street."""
    tree = answer.tree
    stages = _stages(problem, meeting.heading_for(tree.destination), tree)
    names = [traveller.id for traveller in problem.travellers]
    legs, cost = [], 0.0
    for stage, above in zip(stages[::-1], tree.parent[::-1].tolist()):
        seconds = stage.length / problem.speed
        goes_on = above != ROOT and stages[above].moves_later
        arrive = stages[above].depart if goes_on else stage.ready + seconds
        stage.depart, stage.moves_later = max(arrive - seconds, stage.ready), goes_on or len(stage.path) > 1
        if len(stage.path) > 1:
            riders = tuple(map(names.__getitem__, sorted(stage.members)))
            legs.append(Leg(problem.network.names(stage.path), stage.depart, arrive, riders))
            cost += len(riders) * problem.alpha_of(riders) * stage.length
            cost += 0.0 if goes_on else problem.merge_cost * (len(riders) - 1)
    proven = Answer(tree._replace(cost=cost), answer.bound).proven
    return Plan(
        status="optimal" if proven else "feasible",
        cost=cost,
        bound=cost if proven else answer.bound,
        routes=_named(legs[::-1], set(names)),
        destination=problem.network.ids[tree.destination],
    )


def _named(legs: list[Leg], taken: set[str]) -> tuple[Route, ...]:
    """A lone traveller's route has their id; groups are numbered."""
    group_names = (name for number in range(1, 2 * len(taken) + 1) if (name := f"Group {number}") not in taken)
    return tuple(Route(leg.riders[0] if len(leg.riders) == 1 else next(group_names), (leg,)) for leg in legs)
