"""Solve a relay problem and its baseline by the chosen method."""

from dataclasses import replace

from solvers.budget import Budget
from solvers.plan import Plan
from solvers.problem import Option
from solvers.relay import atlas, search
from solvers.relay.instance import Instance, build
from solvers.relay.problem import Relay
from solvers.relay.reasons import explain
from solvers.relay.tours import Tours, idle, to_plan


def warm_up(problem: Relay, method: str) -> None:
    atlas.warm_up(problem)
    search.warm_up()


def solve(problem: Relay, method: str, budget: Budget, **options: Option) -> Plan:
    instance = build(problem, budget)
    baseline = best = idle(instance)
    if instance.complete:
        baseline = search.search(instance, budget.part(0.3).quiet(), relays=False)
        best = search.search(instance, budget.part(0.95), relays=True, start=baseline)
    return replace(_plan(instance, best, relays=True), baseline=_plan(instance, baseline, relays=False))


def _plan(instance: Instance, tours: Tours, *, relays: bool) -> Plan:
    return to_plan(instance, tours, explain(instance, tours, relays=relays))
