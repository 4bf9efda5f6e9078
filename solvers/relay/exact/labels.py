"""One carrier's best tours on its own, when every event has a prize and nobody has to be waited for.

A label is the start of a tour, either arriving at a place or leaving it after a call. Of two labels at one place with
the same parcels aboard, one is dropped if the other is no dearer, no later, no longer and no more barred.

The quick search compares costs alone, and so may miss a tour. The exact one misses none, but comparing all bars would
keep too many labels, so it heeds only the *critical* ones. It may then find a *faulty* tour, which breaks another bar,
or a *ring* of calls that pays each time round.
"""

import math
from typing import NamedTuple

from wayshare.solvers.core.arrays import Floats, Ints
from wayshare.solvers.core.budget import Flag
from wayshare.solvers.core.kernel import halted, inlined, inner
from wayshare.solvers.relay.exact.model import Limits, Masks, Records, Terms, has_bit, record

# `state` is twice the site, plus one if leaving. `load` has a bit for each parcel aboard, and `done` one for each
# event of this call. `fault` is an event that was barred, or -1.
LABEL = record("state fault dead", "cost time length bulk leave_by", "load done parent sibling")
# A place where the carrier has something to do: `todo[first:end]`. It must arrive by `last`.
SITE = record("place first end", "back last smallest", "drops picks")
# The calls after the label `since` up to the label `end`, and their cost less their prizes.
FIND = record("since end", "worth")


class Desk(NamedTuple):
    """Scratch space. `tours` are the best so far, best first, with one entry to spare."""

    labels: Records
    barred: Masks  # [label]
    heads: Masks  # a hash table of lists of labels
    sites: Records
    todo: Ints
    critical: Masks  # one row
    tours: Records
    rings: Records


class Heed(NamedTuple):
    """What labels are compared by, besides cost. Costs that differ by less than `noise` are equal."""

    bars: bool
    time: bool
    length: bool
    noise: float


@inner
def _survey(terms: Terms, limits: Limits, desk: Desk, number: int) -> tuple[int, bool]:
    """List a carrier's sites. Returns how many there are, and whether time can run out at any."""
    carrier, count, size = limits.carriers[number], 0, 0
    timed = carrier.latest < math.inf
    for event in terms.order:
        if not limits.allowed[number, event]:
            continue
        what = limits.events[event]
        if count == 0 or desk.sites[count - 1].place != what.place:
            site = desk.sites[count]
            site.place, site.first, site.back = what.place, size, terms.distance[what.place, carrier.home]
            site.last, site.smallest, site.drops, site.picks = -math.inf, math.inf, 0, 0
            count += 1
        site = desk.sites[count - 1]
        site.last = min(max(site.last, what.closes), carrier.latest - site.back * carrier.pace)
        site.smallest = min(site.smallest, what.bulk)
        site.drops |= (event & 1) << what.parcel
        site.picks |= (~event & 1) << what.parcel
        timed |= what.closes < math.inf
        desk.todo[size] = event
        site.end = size = size + 1
    return count, timed


@inlined
def _copy(labels: Records, barred: Masks, source: int, target: int) -> None:
    labels[target] = labels[source]
    for word in range(barred.shape[1]):
        barred[target, word] = barred[source, word]


@inlined
def _no_more_barred(barred: Masks, critical: Masks, one: int, other: int) -> bool:
    extra = 0
    for word in range(barred.shape[1]):
        extra |= barred[one, word] & ~barred[other, word] & critical[0, word]
    return extra == 0


@inlined
def _no_worse(labels: Records, barred: Masks, critical: Masks, one: int, other: int, heed: Heed) -> bool:
    if (heed.time and labels[one].time > labels[other].time) or (
        heed.length and labels[one].length > labels[other].length
    ):
        return False
    return not heed.bars or _no_more_barred(barred, critical, one, other)


@inner
def _file(labels: Records, barred: Masks, critical: Masks, heads: Masks, size: int, end: int, heed: Heed) -> int:
    """Keep those of the labels `size:end` that no other beats, retire those they beat, and return the new size."""
    for new in range(size, end):
        label = labels[new]
        bucket = ((label.load * 40503 + label.state) * 2654435761 >> 16) & (len(heads) - 1)
        before, at = -1, heads[bucket]
        while at >= 0:
            old = labels[at]
            if old.load == label.load and old.state == label.state:
                if old.cost <= label.cost + heed.noise and _no_worse(labels, barred, critical, at, new, heed):
                    break
                old.dead = label.cost <= old.cost and _no_worse(labels, barred, critical, new, at, heed)
            if not old.dead:
                before = at
            elif before < 0:
                heads[bucket] = old.sibling
            else:
                labels[before].sibling = old.sibling
            at = old.sibling
        if at < 0:
            label.sibling, heads[bucket] = heads[bucket], size
            _copy(labels, barred, new, size)
            size += 1
    return size


@inlined
def _drive(terms: Terms, carrier: Records, desk: Desk, at: int, sites: int, size: int) -> int:
    """Write the arrivals that can follow a departure from `size` on, and return where they end."""
    start = desk.labels[at]
    here = desk.sites[start.state >> 1].place if at else carrier["home"]
    rate = terms.loaded_rate if start.load else terms.empty_rate
    for there in range(sites):
        site = desk.sites[there]
        if not (
            start.load & site.drops or (~start.load & site.picks and start.bulk + site.smallest <= carrier["room"])
        ):
            continue
        step = terms.distance[here, site.place]
        time = start.time + step * carrier["pace"]
        if step < math.inf and time <= site.last and start.length + step + site.back <= carrier["reach"]:
            _copy(desk.labels, desk.barred, at, size)
            label = desk.labels[size]
            label.state, label.parent, label.done, label.leave_by = 2 * there, at, 0, math.inf
            label.cost, label.time, label.length = start.cost + rate * step, time, start.length + step
            size += 1
    return size


@inlined
def _call(limits: Limits, carrier: Records, desk: Desk, prizes: Floats, at: int, size: int, exact: bool) -> int:
    """Write a departure for every set of events that can follow an arrival, and return where they end."""
    arrival, first = desk.labels[at], size
    site = desk.sites[arrival.state >> 1]
    last = carrier["latest"] - site.back * carrier["pace"]
    for slot in range(site.first, site.end):
        event = desk.todo[slot]
        what, dropping = limits.events[event], event & 1
        if (arrival.load >> what.parcel & 1) != dropping or arrival.time > what.closes:
            continue
        for index in range(first - 1, size):
            source = at if index < first else index
            part = desk.labels[source]
            time, leave_by = max(part.time, what.opens), min(part.leave_by, last, math.inf if dropping else what.closes)
            bulk = part.bulk - what.bulk if dropping else part.bulk + what.bulk
            if (part.load ^ arrival.load) >> what.parcel & 1 or time > leave_by or bulk > carrier["room"]:
                continue
            barred = has_bit(desk.barred, source, event)
            if size == len(desk.labels) or (barred and (not exact or has_bit(desk.critical, 0, event))):
                continue
            _copy(desk.labels, desk.barred, source, size)
            label = desk.labels[size]
            label.state, label.fault = arrival.state + 1, event if barred else part.fault
            label.load, label.done = part.load ^ 1 << what.parcel, part.done | 1 << (slot - site.first)
            label.cost, label.time, label.bulk, label.leave_by = part.cost - prizes[event], time, bulk, leave_by
            for word in range(desk.barred.shape[1]):
                desk.barred[size, word] |= limits.bars[event, word]
            size += 1
    return size


@inner
def _keep_tour(tours: Records, at: int, worth: float) -> None:
    slot = len(tours) - 1
    while slot and worth < tours[slot - 1].worth:
        tours[slot] = tours[slot - 1]
        slot -= 1
    tours[slot].end, tours[slot].worth = at, worth


@inner
def _closes_ring(labels: Records, barred: Masks, critical: Masks, rings: Records, at: int) -> bool:
    """Whether a label is back where it was with nothing critical done. It was kept, so the way round has paid."""
    label, since = labels[at], labels[at].parent
    while since and _no_more_barred(barred, critical, at, since):
        if labels[since].state == label.state and labels[since].load == label.load:
            worth = label.cost - labels[since].cost
            for ring in rings:
                if ring.worth == math.inf:
                    ring.since, ring.end, ring.worth = since, at, worth
                if abs(ring.worth / worth - 1) < 1e-9:  # the same ring, entered elsewhere
                    break
            return True
        since = labels[since].parent
    return False


@inner
def _clear(desk: Desk, earliest: float) -> None:
    for bucket in range(len(desk.heads)):
        desk.heads[bucket] = -1
    for find in desk.tours:
        find.since, find.worth = 0, math.inf
    for find in desk.rings:
        find.worth = math.inf
    start = desk.labels[0]
    start.state, start.fault, start.dead, start.load = -1, -1, 0, 0
    start.cost, start.time, start.length, start.bulk = 0.0, earliest, 0.0, 0.0
    for word in range(desk.barred.shape[1]):
        desk.barred[0, word] = 0


@inner
def extend_labels(
    terms: Terms, limits: Limits, desk: Desk, prizes: Floats, number: int, exact: bool, noise: float, flag: Flag
) -> bool:
    """Fill `desk.tours` and `desk.rings` for one carrier. True if it went through all labels and met no ring."""
    carrier, labels = limits.carriers[number], desk.labels
    sites, timed = _survey(terms, limits, desk, number)
    heed = Heed(exact, exact and timed, exact and carrier.reach < math.inf, noise)
    _clear(desk, carrier.earliest)
    at, size, most = -1, 1, len(labels) - sites
    while at + 1 < size:
        at += 1
        label = labels[at]
        if size >= most or halted(flag):
            return False
        if label.dead:
            continue
        if not label.state & 1:
            end = _call(limits, carrier, desk, prizes, at, size, exact)
        elif label.fault >= 0 and _closes_ring(labels, desk.barred, desk.critical, desk.rings, at):
            most = min(most, 2 * size + 500)  # go on a little, for more rings
            continue
        else:
            if not label.load:
                back = desk.sites[label.state >> 1].back if at else terms.distance[carrier.home, carrier.home]
                _keep_tour(desk.tours, at, label.cost + terms.empty_rate * back)
            end = _drive(terms, carrier, desk, at, sites, size)
        if end == len(labels):
            return False
        size = _file(labels, desk.barred, desk.critical, desk.heads, size, end, heed)
    return bool(desk.rings[0].worth == math.inf)
