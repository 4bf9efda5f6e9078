"""One run of a brief: a day, with at most one assumption changed, posed as one problem and solved."""

import threading
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

from wayshare.scenario.fields import Document
from wayshare.scenario.loader import read_scenario
from wayshare.solvers.core import run as solving
from wayshare.solvers.core.plan import Plan
from wayshare.solvers.core.settling import is_rough
from wayshare.study.brief.assumptions import ASSUMPTIONS
from wayshare.study.brief.basis import Basis
from wayshare.study.brief.schemes import POSINGS, SCHEMES, PartName
from wayshare.study.brief.tally import Tally, tally_of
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
    """`guide` is the plan of the posing that this one comes after. Its search goes on up to `longest` seconds."""

    key: Key
    seconds: float
    longest: float
    guide: Plan | None
    start: Plan | None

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
        limits = {"seed": basis.seed, "iterations": self.iterations, "stop": stop}
        plan = settled_run(scenario.problem, method, run.seconds, run.longest, start=run.start, **limits)
        parts = {part for scheme in SCHEMES for posing, part in scheme.sources if posing == key.posing}
        tallies = {part: tally_of(scenario, part_of(plan, part), posed.collections) for part in parts}
        if key.assumption:
            has_lost = bool(run.start and plan.unserved_count > run.start.unserved_count)
            return Finding(key, tallies, lacked_time=has_lost and is_rough(plan) and plan.seconds > run.seconds / 2)
        return Finding(key, tallies, posed.document, plan)
