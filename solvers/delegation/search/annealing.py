"""Ruin and recreate under simulated annealing: take out a few related small vehicles, and find them new journeys."""

from typing import NamedTuple

import numpy as np
from wayshare.solvers.core.arrays import Ints
from wayshare.solvers.core.budget import Flag
from wayshare.solvers.core.kernel import halted, inner, lean_kernel
from wayshare.solvers.delegation.search.insertion import Mood, Search, insert
from wayshare.solvers.delegation.search.local_moves import nudge, oblige, settle, swap
from wayshare.solvers.delegation.search.reduced_graph import Ground
from wayshare.solvers.delegation.search.stops import SHORTFALL, Fleet, Scratch, Tour, copy, remove, survey

MOST_RUINED = 8
_FEW_JUNCTIONS = 150  # on so small a skeleton, searching everywhere costs little


class Lane(NamedTuple):
    """One thread's tours and working space. `spare` lets a change to `trial` be taken back."""

    fleet: Fleet
    best: Tour
    current: Tour
    trial: Tour
    spare: Tour
    search: Search
    scratch: Scratch
    ruined: Ints


@inner
def _below(count: int) -> int:
    return int(np.random.random() * count)


@inner
def _costly(fleet: Fleet, tour: Tour) -> int:
    """A small vehicle, mostly drawn in proportion to what it drives itself or its hosts go out of their way."""
    vehicles, total = fleet.vehicles, 0.0
    chosen = anyone = fleet.large + _below(len(vehicles) - fleet.large)
    if np.random.random() < 0.2:
        return anyone
    for number in range(len(vehicles)):
        total += max(vehicles[number]["extra"], 0.0)
        if np.random.random() * total < vehicles[number]["extra"]:
            chosen = number
    host, riders = chosen, 0
    for position in range(tour.size[0]):
        stop = tour.stops[tour.order[position]]
        if stop["host"] == host and stop["rider"] >= 0:
            riders += 1
            chosen = chosen if _below(riders) else stop["rider"]
    return chosen if chosen >= fleet.large else anyone


@inner
def _ruin(ground: Ground, fleet: Fleet, tour: Tour, scratch: Scratch, ruined: Ints) -> int:
    """Take out a costly small vehicle, and others that share its hosts or stop near its way, in a random order."""
    vehicles, own, hosts, apart, seed = fleet.vehicles, ground.own, scratch.marked, scratch.apart, _costly(fleet, tour)
    origin, destination = vehicles[seed]["origin"], vehicles[seed]["destination"]
    by_host, direct = np.random.random() < 0.5, own[origin, destination]
    for number in range(len(vehicles)):
        hosts[number] = 0
        apart[number] = own[origin, vehicles[number]["origin"]] + own[vehicles[number]["destination"], destination]
    for position in range(tour.size[0]):
        stop = tour.stops[tour.order[position]]
        hosts[stop["host"]] |= stop["rider"] == seed
    for position in range(tour.size[0]):
        stop = tour.stops[tour.order[position]]
        aside = own[origin, stop["at"]] + own[stop["at"], destination] - direct
        apart[stop["rider"]] = min(apart[stop["rider"]], 0.0 if by_host and hosts[stop["host"]] else aside)
    for small in range(fleet.large, len(vehicles)):
        apart[small] = (min(apart[small], 1e12) + 0.2 * direct + 1e-6) * (0.05 + np.random.random())
    apart[seed] = -1.0
    count = 1 + _below(min(len(vehicles) - fleet.large, MOST_RUINED if np.random.random() < 0.4 else 3))
    for taken in range(count):
        nearest = fleet.large
        for small in range(fleet.large, len(vehicles)):
            if apart[small] < apart[nearest]:
                nearest = small
        apart[nearest], place = np.inf, _below(taken + 1)
        ruined[taken] = ruined[place]
        ruined[place] = nearest
        remove(tour, nearest)
    return count


@inner
def _lacking(fleet: Fleet) -> int:
    """A random large vehicle that lacks riders, or -1."""
    chosen, choices = -1, 0
    for large in range(fleet.large):
        if fleet.vehicles[large]["lacking"] > 0:
            choices += 1
            chosen = chosen if _below(choices) else large
    return chosen


@inner
def _mood(ground: Ground, fleet: Fleet, followers: int) -> Mood:
    """`followers` are still to be inserted, and might share a detour."""
    forced = _lacking(fleet) if np.random.random() < 0.7 else -1
    weight = 1.0 if np.random.random() < 0.5 else 1.0 - np.random.random() * (0.75 if followers else 0.2)
    everywhere = forced >= 0 or len(ground.far) <= _FEW_JUNCTIONS or np.random.random() < 0.1
    shunned = _below(fleet.large) if fleet.large > 1 and np.random.random() < 0.15 else -1
    return Mood(weight, np.inf if everywhere else 1.2 + np.random.random(), shunned, forced)


@inner
def _polish(ground: Ground, lane: Lane, cost: float) -> float:
    """Settle the stops of each large vehicle whose stops differ from those in the current tour."""
    fleet, trial = lane.fleet, lane.trial
    for host in range(fleet.large):
        number = host
        while number >= 0:
            new, old = trial.stops[number], lane.current.stops[number]
            if new["at"] != old["at"] or new["after"] != old["after"]:
                break
            number = new["after"]
        if number >= 0:
            copy(trial, lane.spare)
            if settle(ground, fleet, trial, lane.scratch, host):
                settled = survey(ground, fleet, trial, lane.scratch)
                if settled < cost:
                    cost = settled
                else:
                    copy(lane.spare, trial)
    return cost


@inner
def _recreate(ground: Ground, lane: Lane, smalls: Ints, count: int, plain: bool, flag: Flag) -> float:
    """Insert the first `count` of `smalls` into the trial tour, and return its cost. `plain` takes no chances."""
    fleet, trial = lane.fleet, lane.trial
    cost = survey(ground, fleet, trial, lane.scratch)
    for done in range(count):
        if cost == np.inf or halted(flag):
            return cost
        mood = _mood(ground, fleet, count - 1 - done)
        if plain:
            mood = Mood(1.0, mood.reach, -1, mood.forced)
        if insert(ground, fleet, trial, lane.search, lane.scratch, smalls[done], mood):
            with_it = survey(ground, fleet, trial, lane.scratch)
            if with_it < (cost if plain else np.inf):
                cost = with_it
            else:
                remove(trial, smalls[done])
                cost = survey(ground, fleet, trial, lane.scratch)
    return cost


@inner
def _shake(ground: Ground, lane: Lane, cost: float) -> float:
    """Try a few small random changes, which see to what `settle` does not know: times, revisits and lacking riders."""
    fleet, trial = lane.fleet, lane.trial
    for _ in range(8 if fleet.simple or cost >= SHORTFALL else 2):
        copy(trial, lane.spare)
        host = _lacking(fleet) if SHORTFALL <= cost < np.inf else -1
        if host >= 0:
            oblige(ground, fleet, trial, lane.scratch, host)
        else:
            nudge(ground, fleet, trial)
        shaken = survey(ground, fleet, trial, lane.scratch)
        if shaken < cost:
            cost = shaken
        else:
            copy(lane.spare, trial)
    return cost


@lean_kernel
def anneal(
    ground: Ground, lane: Lane, waiting: Ints, steps: int, heat: float, floor: float, seed: int, flag: Flag
) -> float:
    """Insert the `waiting` vehicles into the best tour, then improve it while cooling from `heat` metres.

    Returns the cost of the best tour. It stops early at the cost `floor`, which nothing can beat. With no `steps`
    it inserts greedily.
    """
    np.random.seed(seed)
    fleet, ruined = lane.fleet, lane.ruined
    least = cost = survey(ground, fleet, lane.best, lane.scratch)
    copy(lane.best, lane.current)
    for step in range(steps + 1):
        if least <= floor or halted(flag):
            break
        copy(lane.current, lane.trial)
        survey(ground, fleet, lane.trial, lane.scratch)
        if fleet.large > 1 and np.random.random() * fleet.large < 0.2:
            swap(fleet, lane.trial, lane.scratch)
        count = _ruin(ground, fleet, lane.trial, lane.scratch, ruined) if step else len(waiting)
        tried = _recreate(ground, lane, ruined if step else waiting, count, steps == 0, flag)
        tried = _shake(ground, lane, _polish(ground, lane, tried) if tried < np.inf else tried)
        if tried < cost - heat * 0.03 ** (step / max(steps, 1)) * np.log(np.random.random()):
            cost = tried
            copy(lane.trial, lane.current)
            if cost < least - 1e-7:
                least = cost
                copy(lane.trial, lane.best)
    return least
