"""The way into the search: for a plan, and for the price of one more parcel."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import cache

import numpy as np

from wayshare.solvers.core.budget import Budget, Flag
from wayshare.solvers.core.settling import Gains
from wayshare.solvers.relay.instance import Instance, toy_instance
from wayshare.solvers.relay.problem import Carrier
from wayshare.solvers.relay.search.annealing import Epoch
from wayshare.solvers.relay.search.data import make_data
from wayshare.solvers.relay.search.driver import Driver
from wayshare.solvers.relay.search.runs import Runs
from wayshare.solvers.relay.search.solutions import from_solution, to_solution
from wayshare.solvers.relay.search.state import empty_state
from wayshare.solvers.relay.search.threads import Annealing
from wayshare.solvers.relay.solution import Solution, best_of, idle, judged_on_its_face

_SMALL = 300  # parcels x (carriers + hubs), up to which an epoch is never cut short


def _searchable(instance: Instance) -> bool:
    return bool(instance.complete and instance.problem.carriers and instance.problem.parcels)


def _is_small(instance: Instance) -> bool:
    return len(instance.problem.parcels) * (len(instance.problem.carriers) + len(instance.hubs)) <= _SMALL


def _with_a_bystander(instance: Instance) -> Instance:
    """The search needs a carrier, though lines alone may deliver. This one stays at a place, and has no room."""
    at = instance.junctions.item(0) if instance.places else 0
    bystander = Carrier(id="", origin=at, destination=at, speed=1.0, mode=instance.problem.mode, capacity=-1.0)
    first = np.zeros(1, np.int32)
    problem = replace(instance.problem, carriers=(bystander,))
    return replace(instance, problem=problem, table=first, homes=first, own=np.zeros(1))


@contextmanager
def _alarm(instance: Instance, budget: Budget) -> Iterator[Flag]:
    """A small problem's epochs take a moment, so they are never cut short, and it always gets its first answer."""
    if _is_small(instance):
        yield np.zeros(1, np.int32)
    else:
        with budget.alarm() as flag:
            yield flag


def search(
    instance: Instance,
    budget: Budget,
    *,
    relays: bool,
    start: Solution | None = None,
    effort: float = 1.0,
    focus: Sequence[int] = (),
    gains: Gains | None = None,
) -> Solution:
    """A good solution, never worse than `start`. Without `relays`, no parcel is put down on the way.

    `effort` scales how long it goes on without a gain; at 0 it gives its first answer. With `focus`, it changes only
    those parcels and their rivals. It is the last resort, so it takes every problem, and must learn every feature.
    """
    if relays and instance.problem.lines and not instance.problem.carriers:
        start = start and replace(start, stops=((),))
        found = search(_with_a_bystander(instance), budget, relays=True, start=start, effort=effort, gains=gains)
        return replace(found, stops=())
    data = make_data(instance, budget, relays=relays) if _searchable(instance) else None
    if data is None or (start and budget.spent and not _is_small(instance)):
        return (start or idle(instance)).without_claims()
    if len(focus):
        data = data._replace(focus=np.array(focus, np.int32))
    with _alarm(instance, budget) as flag:
        runs = Runs(instance, data, budget, flag)
        done = runs.first_answer(start)
        driver = Driver(runs, runs.schedule(effort), budget, gains or Gains(), done)
        if effort:
            driver.drive()
    return judged_on_its_face(instance, best_of(instance, start or idle(instance), to_solution(data, runs.incumbent)))


def extra_pay(instance: Instance, solution: Solution, parcels: list[int], *, relays: bool) -> dict[int, float]:
    """For each of some undelivered parcels that can be added to a solution, the least pay found that this adds."""
    if not instance.problem.carriers:
        return {}
    made = make_data(instance, Budget(), relays=relays)
    assert made
    data = made._replace(may_decline=False)
    state = from_solution(solution, data, empty_state(instance, data))
    if state is None:
        return {}
    pays = np.full(len(state.parcels), np.inf)
    Annealing(data, state, threads=1, seed=0).start(state, Epoch(len(pays), quotes=pays), np.zeros(1, np.int32))
    return {number: pays.item(number) * data.price_unit for number in parcels if pays[number] < np.inf}


@cache
def warm_up() -> None:
    """Compile the search."""
    search(toy_instance(), Budget(), relays=True, effort=0)
