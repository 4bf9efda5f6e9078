"""The way into the search without handoffs."""

from concurrent.futures import ThreadPoolExecutor
from functools import cache

from wayshare.solvers.core.budget import Budget
from wayshare.solvers.core.settling import Gains
from wayshare.solvers.relay.features import FORMAT_2, OTHER_OBJECTIVES, Knowledge
from wayshare.solvers.relay.instance import Instance, toy_instance
from wayshare.solvers.relay.problem import Relay
from wayshare.solvers.relay.search.direct.runs import Runs
from wayshare.solvers.relay.search.direct.workers import Workers
from wayshare.solvers.relay.search.driver import Driver
from wayshare.solvers.relay.solution import Solution, best_of, idle, judged_on_its_face

KNOWS = Knowledge(FORMAT_2 - OTHER_OBJECTIVES - {"rules: paper"} | {"carriers.per_parcel"})

_FIRST_ANSWER = 300  # iterations


def suits(problem: Relay) -> bool:
    return KNOWS.covers(problem, relays=False)


def search(
    instance: Instance,
    budget: Budget,
    *,
    start: Solution | None = None,
    effort: float = 1.0,
    heat: float = 1.0,
    gains: Gains | None = None,
) -> Solution:
    """A good solution without handoffs, never worse than `start`, which has none either.

    `effort` scales how long it goes on without a gain; at 0 it gives its first answer. A `heat` below 1 starts each
    run so much colder, which keeps the shape of a good start.
    """
    problem = instance.problem
    start = start or idle(instance)
    if budget.spent or not (instance.complete and problem.carriers and problem.parcels):
        return Solution(start.stops)
    with budget.alarm() as flag, ThreadPoolExecutor(1) as helper:
        workers = Workers(instance, budget, flag, helper)
        done = _FIRST_ANSWER if budget.iterations is None else min(_FIRST_ANSWER, budget.iterations)
        workers.begin(start, done)
        runs = Runs(workers, heat)
        driver = Driver(runs, runs.schedule(effort), budget, gains or Gains(), done)
        if effort:
            driver.drive()
    return judged_on_its_face(instance, best_of(instance, start, workers.solution()))


@cache
def warm_up() -> None:
    """Compile the search."""
    search(toy_instance(), Budget(), effort=0)
