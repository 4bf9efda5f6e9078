"""Ruin and recreate under simulated annealing: take out a few related small vehicles, and find them new journeys."""

from typing import NamedTuple

import numpy as np

from solvers.budget import Flag
from solvers.delegation.insert import Mood, Search, insert
from solvers.delegation.settle import nudge, settle
from solvers.delegation.skeleton import Ground
from solvers.delegation.stops import Fleet, Scratch, Tour, copy, remove, survey
from solvers.kernel import halted, inner, kernel
from solvers.network import Ints

_MOST_RUINED = 8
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


@inner
def _below(count: int) -> int:
    return int(np.random.random() * count)


@inner
def _ruin(ground: Ground, fleet: Fleet, tour: Tour, ruined: Ints) -> int:
    """Take out a small vehicle, more likely a costly one, and others that share its hosts or stop near its way."""
    vehicles, smalls = fleet.vehicles, len(fleet.vehicles) - fleet.large
    seed, rival = fleet.large + _below(smalls), fleet.large + _below(smalls)
    if np.random.random() < 0.5 and vehicles[rival]["extra"] > vehicles[seed]["extra"]:
        seed = rival
    origin, destination = vehicles[seed]["origin"], vehicles[seed]["destination"]
    hosts, apart = np.zeros(fleet.large, np.int32), np.empty(len(vehicles))
    for small in range(fleet.large, len(vehicles)):
        apart[small] = (
            ground.own[origin, vehicles[small]["origin"]] + ground.own[vehicles[small]["destination"], destination]
        )
    by_host, direct = np.random.random() < 0.5, ground.own[origin, destination]
    for position in range(tour.size[0]):
        stop = tour.stops[tour.order[position]]
        hosts[stop["host"]] |= stop["rider"] == seed
    for position in range(tour.size[0]):
        stop = tour.stops[tour.order[position]]
        if stop["rider"] >= 0:
            aside = ground.own[origin, stop["at"]] + ground.own[stop["at"], destination] - direct
            apart[stop["rider"]] = min(apart[stop["rider"]], 0.0 if by_host and hosts[stop["host"]] else aside)
    for small in range(fleet.large, len(vehicles)):
        apart[small] = (min(apart[small], 1e12) + 0.2 * direct + 1e-6) * (0.05 + np.random.random())
    apart[seed], count = -1.0, 1 + _below(min(smalls, _MOST_RUINED if np.random.random() < 0.4 else 3))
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
def _mood(ground: Ground, fleet: Fleet, followers: int) -> Mood:
    """`followers` are still to be inserted, and might share a detour."""
    forced = -1
    for large in range(fleet.large):
        if fleet.vehicles[large]["lacking"] > 0 and np.random.random() < (0.9 if forced < 0 else 0.5):
            forced = large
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
        if insert(ground, fleet, trial, lane.search, smalls[done], mood):
            with_it = survey(ground, fleet, trial, lane.scratch)
            if with_it < (cost if plain else np.inf):
                cost = with_it
            else:
                remove(trial, smalls[done])
                cost = survey(ground, fleet, trial, lane.scratch)
    return _polish(ground, lane, cost) if cost < np.inf else cost


@kernel
def anneal(
    ground: Ground, lane: Lane, waiting: Ints, steps: int, heat: float, floor: float, seed: int, flag: Flag
) -> float:
    """Insert the `waiting` vehicles into the best tour, then improve it while cooling from `heat` metres.

    Returns the cost of the best tour. It stops early at the cost `floor`, which nothing can beat.
    """
    np.random.seed(seed)
    fleet, ruined = lane.fleet, np.zeros(_MOST_RUINED, np.int32)
    least = cost = survey(ground, fleet, lane.best, lane.scratch)
    copy(lane.best, lane.current)
    for step in range(steps + 1):
        if least <= floor or halted(flag):
            break
        copy(lane.current, lane.trial)
        count = _ruin(ground, fleet, lane.trial, ruined) if step else len(waiting)
        tried = _recreate(ground, lane, ruined if step else waiting, count, step == 0, flag)
        for _ in range(8 if fleet.simple else 2):
            copy(lane.trial, lane.spare)
            nudge(ground, fleet, lane.trial)
            nudged = survey(ground, fleet, lane.trial, lane.scratch)
            if nudged < tried:
                tried = nudged
            else:
                copy(lane.spare, lane.trial)
        if tried < cost - heat * 0.03 ** (step / max(steps, 1)) * np.log(np.random.random()):
            cost = tried
            copy(lane.trial, lane.current)
            if cost < least - 1e-7:
                least = cost
                copy(lane.trial, lane.best)
    return least
