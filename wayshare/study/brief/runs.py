"""One run of a brief: a day, with at most one assumption changed, posed as one problem and solved."""

import threading
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache, partial
from typing import NamedTuple

from wayshare.scenario.fields import Document
from wayshare.scenario.loader import Scenario, read_scenario
from wayshare.solvers.core import run as solving
from wayshare.solvers.core.plan import Plan
from wayshare.solvers.core.settling import is_rough
from wayshare.solvers.relay.day import simulator
from wayshare.study.brief.assumptions import ASSUMPTIONS
from wayshare.study.brief.basis import Basis
from wayshare.study.brief.repairs import at_another_price, simulated, with_repairs
from wayshare.study.brief.schemes import POSINGS, SCHEMES, PartName
from wayshare.study.brief.tally import Repairs, Tally, tally_of
from wayshare.study.days import relay_of
from wayshare.study.sweep import settled_run
from wayshare.workers.worker import Control, explain

_FEW_PARCELS = 12  # up to here a proof is sought, which mostly comes at once


class Key(NamedTuple):
    """Which run. Draw 0 is the scenario's own day, and only there is an `assumption` given another `value`."""

    posing: str
    draw: int = 0
    assumption: str = ""
    value: float = 0.0


@dataclass(frozen=True, kw_only=True)
class Run:
    """`guide` is the plan of the posing that this one comes after.

    A search that has not settled goes on up to `longest` seconds, and one that has no plan yet up to `utmost`.
    """

    key: Key
    seconds: float
    longest: float
    utmost: float
    guide: Plan | None
    start: Plan | None
    repairs: Mapping[PartName, Repairs] = field(default_factory=dict)  # on the own day, with no assumption changed

    @property
    def id(self) -> str:
        return "-".join(map(str, self.key))


@dataclass(frozen=True)
class Finding:
    """A run that failed has only its `error`. Only one with no assumption changed keeps its `document` and `plan`."""

    key: Key
    tallies: Mapping[PartName, Tally] = field(default_factory=dict)
    document: Document | None = None
    plan: Plan | None = None
    error: str = ""
    lacked_time: bool = False  # whether the clock ended its search before it delivered as much as its start


def part_of(plan: Plan, name: PartName) -> Plan:
    return plan if name == "plan" else getattr(plan, name)


def _never_began(plan: Plan, seconds: float) -> bool:
    """On a large map or a busy machine, the shortest paths alone may take all the time."""
    is_empty = bool(plan.unserved) and not any(route.stops for route in plan.routes)
    return is_empty and plan.settled is False and plan.noise is None and plan.seconds > seconds / 2


@dataclass(frozen=True)
class BriefWork:
    """A brief's runs as `Work`."""

    basis: Basis
    iterations: int | None

    def outcome(self, run: Run, stop: threading.Event, control: Control | None) -> Finding:
        try:
            return self._found(run, stop, control)
        except Exception as error:
            return self.failure(run, explain(error))

    def failure(self, run: Run, messages: Iterable[str]) -> Finding:
        return Finding(run.key, error=" ".join(messages)[:500])

    def _found(self, run: Run, stop: threading.Event, control: Control | None) -> Finding:
        from wayshare.solvers.routing import router

        key = run.key
        basis = self.basis
        if control:  # a draw and a posing need shortest paths already
            control.warm_up("routing", partial(router.warm_up, basis.area.network))
        case = basis.day(key.draw)
        if key.assumption:
            case = next(each for each in ASSUMPTIONS if each.key == key.assumption).apply(case, key.value, basis)
        posed = next(each for each in POSINGS if each.key == key.posing).pose(case, basis.area, run.guide)
        scenario = read_scenario(posed.document, area=basis.area)
        method = "auto" if len(posed.document["parcels"]) <= _FEW_PARCELS else "heuristic"
        if control:
            control.warm_up(scenario.problem.name, partial(solving.warm_up, scenario.problem, method))
            if any(not carrier.van for carrier in relay_of(scenario).carriers):
                control.warm_up(scenario.problem.name, partial(simulator.warm_up, relay_of(scenario)))
        limits = {"seed": basis.seed, "iterations": self.iterations, "stop": stop}
        seconds = run.seconds
        plan = settled_run(scenario.problem, method, seconds, run.longest, start=run.start, **limits)
        while _never_began(plan, seconds):
            if stop.is_set() or not 0 < 2 * seconds <= run.utmost:
                return self.failure(run, [f"In {seconds:.3g} s the search had no plan yet. Give it more time."])
            seconds *= 2
            plan = settled_run(scenario.problem, method, seconds, 0, start=run.start, **limits)
        parts = {part for scheme in SCHEMES for posing, part in scheme.sources if posing == key.posing}
        tallies = {part: tally_of(scenario, part_of(plan, part), posed.collections) for part in parts}
        tallies |= dict(self._on_real_days(run, scenario, plan, tallies, stop))
        if key.assumption:
            has_lost = bool(run.start and plan.unserved_count > run.start.unserved_count)
            return Finding(key, tallies, lacked_time=has_lost and is_rough(plan) and plan.seconds > run.seconds / 2)
        return Finding(key, tallies, posed.document, plan)

    def _on_real_days(
        self, run: Run, scenario: Scenario, plan: Plan, tallies: Mapping[PartName, Tally], stop: threading.Event
    ) -> Iterator[tuple[PartName, Tally]]:
        """The parts that count on the crowd, with their repairs. Those of the own day serve for other assumptions."""
        basis = self.basis
        key = run.key
        ready = cache(partial(simulator.Simulator, relay_of(scenario), plan))
        price = next((each for each in ASSUMPTIONS if each.key == key.assumption and each.is_price), None)
        for part, tally in tallies.items():
            repairs = run.repairs.get(part)
            if repairs and price:
                repairs = at_another_price(repairs, price.key, price.value(basis.case), key.value)
            if tally.crowd_pickups and not repairs and (basis.odds.absent or basis.odds.late):
                repairs = simulated(ready(), part, tally, basis.odds, basis.seed, stop)
            if tally.crowd_pickups and repairs:
                yield part, with_repairs(tally, repairs)
