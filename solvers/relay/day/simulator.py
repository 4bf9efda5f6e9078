"""The way in: a plan of a problem, ready to be played on any day. No repaired day is returned unchecked."""

from importlib import import_module
from typing import Literal

from wayshare.solvers.core.budget import Budget
from wayshare.solvers.core.plan import Plan
from wayshare.solvers.relay import tables
from wayshare.solvers.relay.day import as_planned
from wayshare.solvers.relay.day.as_planned import AsPlanned
from wayshare.solvers.relay.day.mishaps import Mishaps
from wayshare.solvers.relay.day.outcome import Outcome, outcome_of
from wayshare.solvers.relay.day.repaired import RepairedDay
from wayshare.solvers.relay.day.work import WorkReader
from wayshare.solvers.relay.instance import build
from wayshare.solvers.relay.problem import Relay
from wayshare.solvers.relay.search import heuristic

PartName = Literal["plan", "baseline", "vans_only"]

_DAYS_KEPT = 32


def parts_of(plan: Plan) -> dict[PartName, Plan]:
    parts: dict[PartName, Plan | None] = {"plan": plan, "baseline": plan.baseline, "vans_only": plan.vans_only}
    return {name: part for name, part in parts.items() if part}


def warm_up(problem: Relay) -> None:
    tables.warm_up(problem)
    heuristic.warm_up()


class Simulator:
    """The plan must have passed the checker."""

    def __init__(self, problem: Relay, plan: Plan) -> None:
        parts = parts_of(plan)
        legs = (leg for part in parts.values() for route in part.routes for leg in route.legs if leg.riders)
        stops = {problem.network.index[junction] for leg in legs for junction in (leg.path[0], leg.path[-1])}
        stops.update(junction for line in problem.lines for junction in line.junctions)
        self.problem = problem
        self.instance = build(problem, Budget(), spare=sorted(stops))
        reader = WorkReader(self.instance)
        self.work = {name: reader.read(part, vans_only=name == "vans_only") for name, part in parts.items()}
        self._checker = import_module("wayshare.solvers.relay.check.day").DayChecker(problem)
        self._punctual: dict[tuple[PartName, bytes], Outcome] = {}  # days without delays, by who is absent

    def as_planned(self, part: PartName, mishaps: Mishaps) -> AsPlanned:
        return as_planned.play(self.problem, self.work[part], mishaps)

    def repaired(self, part: PartName, mishaps: Mishaps) -> Outcome:
        """One day. Raises InvalidPlan if the checker finds that it breaks a rule."""
        carriers = list(self.work[part].duties)
        if mishaps.late[0, carriers].any():
            return self._played(part, mishaps)
        key = part, mishaps.absent[0, carriers].tobytes()
        outcome = self._punctual.get(key) or self._played(part, mishaps)
        if len(self._punctual) < _DAYS_KEPT:
            self._punctual[key] = outcome
        return outcome

    def _played(self, part: PartName, mishaps: Mishaps) -> Outcome:
        day = RepairedDay(self.instance, self.work[part], mishaps, relays=part == "plan")
        day.play()
        outcome = outcome_of(day)
        carriers = list(zip(self.problem.carriers, mishaps.absent[0].tolist(), mishaps.late[0].tolist()))
        self._checker.check(
            outcome,
            delays={c.id: late for c, absent, late in carriers if not absent and (c.van or part != "vans_only")},
            relays=part == "plan",
        )
        return outcome
