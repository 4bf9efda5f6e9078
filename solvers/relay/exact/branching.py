"""How a branch is split. The parts leave out no plan, and each is closer to ruling out the present mix."""

from collections import defaultdict
from itertools import pairwise

import numpy as np
from wayshare.solvers.relay.exact.columns import Tour
from wayshare.solvers.relay.exact.master import WHOLE, Mix
from wayshare.solvers.relay.exact.model import Limits, Model, set_bit

# What a doubt weighs beside one about who picks up or delivers a parcel.
_DELIVERY, _SPOT, _RELAY_CARRIER, _TIMING = 2.0, 0.3, 0.3, 1.0


def _by_use(limits: Limits, spot: int) -> list[Limits]:
    unused, used = limits.copy(), limits.copy()
    unused.allowed[:, 2 * spot : 2 * spot + 2] = False
    used.optional[spot] = False
    return [unused, used]


def _by_carrier(limits: Limits, carrier: int, event: int) -> list[Limits]:
    without, only = limits.copy(), limits.copy()
    without.allowed[carrier, event] = False
    only.allowed[:, event], only.allowed[carrier, event], only.optional[event // 2] = False, True, False
    return [without, only]


def _by_time(limits: Limits, spot: int, moment: float) -> list[Limits]:
    """The parcel leaves the spot by that moment, or from then on. `tighten` passes this on to the drop."""
    sooner, later = limits.copy(), limits.copy()
    sooner.events["closes"][2 * spot] = min(moment, limits.events["closes"][2 * spot])
    later.events["opens"][2 * spot] = max(moment, limits.events["opens"][2 * spot])
    later.optional[spot] = False
    return [sooner, later]


def _by_order(limits: Limits, ring: list[tuple[int, int]]) -> list[Limits]:
    """A deadlock is a ring of picks that each come before a drop. Any plan has one of these pairs otherwise."""
    parts = [limits.copy() for _ in ring]
    for part, (pick, drop) in zip(parts, ring):
        set_bit(part.bars, pick, drop)
    return parts


def _worst_miss(model: Model, tours: list[Tour]) -> tuple[float, int, float]:
    """The largest share of a parcel that must leave a spot before it can be there, that spot, and a moment between."""
    changes = defaultdict(list)
    for tour in tours:
        for event, time in zip(tour.events, tour.times):
            if event >= 2 * len(model.parcels):
                changes[event // 2].append((time + model.handoff, -tour.share) if event % 2 else (time, tour.share))
    worst = (0.0, 0, 0.0)
    for spot, steps in changes.items():
        steps.sort()
        short = 0.0
        for (time, share), (later, _) in pairwise(steps):
            short += share
            if short > worst[0] and later > time:
                worst = short, spot, (time + later) / 2
    return worst


def split_mix(model: Model, limits: Limits, mix: Mix) -> list[Limits]:
    """Split where the mix is furthest from a plan. Empty if each carrier has one set of events."""
    shares = np.zeros(limits.allowed.shape)
    for tour in mix.tours:
        shares[tour.carrier, tour.events] += tour.share
    doubt, spot_doubt = np.minimum(shares, 1 - shares), np.minimum(mix.unused, 1 - mix.unused)
    ends = 2 * len(model.parcels)
    doubt[:, ends:] *= _RELAY_CARRIER
    spot_doubt[ends // 2 :] *= _SPOT
    spot_doubt[: ends // 2] *= _DELIVERY
    miss, spot, moment = _worst_miss(model, mix.tours)
    if max(doubt.max(), spot_doubt.max()) < WHOLE:
        return []
    if miss * _TIMING > max(doubt.max(), spot_doubt.max()):
        return _by_time(limits, spot, moment)
    if spot_doubt.max() >= doubt.max():
        return _by_use(limits, int(spot_doubt.argmax()))
    return _by_carrier(limits, *divmod(int(doubt.argmax()), doubt.shape[1]))


def split_timetable(model: Model, limits: Limits, tours: list[Tour]) -> list[Limits]:
    """Drive one tour of each carrier, now with the waiting, and split at the first failure. Empty if there is none.

    The first handoff that comes too late is cut at a moment in between. One part then rules out the taker's tour, and
    the other rules out the bringer's or moves the failure to a handoff further back.
    """
    places, opens = limits.events["place"].tolist(), limits.events["opens"].tolist()
    lying = dict.fromkeys(range(0, 2 * len(model.parcels), 2), -np.inf)  # for each pick, when its parcel is there
    progress = {tour.carrier: (0, 0.0, limits.carriers["earliest"].item(tour.carrier)) for tour in tours}
    stuck: dict[int, int] = {}
    moved = True
    while moved:
        moved, stuck = False, {}
        for tour in tours:
            (done, arrival, leaving), carrier = progress[tour.carrier], limits.carriers[tour.carrier]
            for at, event in enumerate(tour.events[done:], done):
                if event % 2 == 0 and event not in lying:
                    stuck[tour.carrier] = event
                    break
                if tour.arriving[at]:
                    here = places[tour.events[at - 1]] if at else carrier["home"]
                    arrival = leaving = leaving + model.terms.distance.item(here, places[event]) * carrier["pace"]
                if event % 2:
                    lying.setdefault(event - 1, arrival + model.handoff)
                elif lying[event] > tour.times[at]:
                    return _by_time(limits, event // 2, (lying[event] + tour.times[at]) / 2)
                leaving = max(leaving, opens[event], -np.inf if event % 2 else lying[event])
                progress[tour.carrier], moved = (at + 1, arrival, leaving), True
    if not stuck:
        return []
    bringer = {event - 1: tour.carrier for tour in tours for event in tour.events if event % 2}
    picks = [next(iter(stuck.values()))]
    while (pick := stuck[bringer[picks[-1]]]) not in picks:
        picks.append(pick)
    return _by_order(limits, [(stuck[bringer[pick]], pick + 1) for pick in picks[picks.index(pick) :]])
