"""What a parcel's way takes up beside the routes: room on the runs of lines, and relay points that have a rent.

A rent is a step in the price: the first parcel pays it all, so no single change opens a relay point that pays only for
many. So the search spreads each rent over the first `sharers` parcels, and lowers that number to one as it cools.
A relay point that draws enough parcels early keeps them, and one that does not loses them one by one.
"""

from wayshare.solvers.core.kernel import inlined, inner
from wayshare.solvers.relay.rules import NO_POINT
from wayshare.solvers.relay.search.data import SearchData
from wayshare.solvers.relay.search.state import RIDE, Parcel, State

_CONCAVITY = 0.25

# Of the hash of a way. Their product fits in 63 bits.
_KEY_BASE = 1_000_003
_KEY_PRIME = 2**43 - 57


@inner
def _add(data: SearchData, state: State, parcel: Parcel, sign: int) -> None:
    """Add a parcel's way to the state's totals, or with a `sign` of -1 take it off."""
    for at in range(parcel.node, parcel.node + 2 * parcel.legs, 2):
        pickup = state.nodes[at]
        point = data.places[pickup.place].point
        if pickup.link >= 0 and point != NO_POINT:
            state.uses[point] += sign
        if pickup.carrier == RIDE:
            for slot in range(pickup.slot, state.nodes[at + 1].slot):
                state.ride_loads[slot] += sign * parcel.size


@inlined
def cancel(data: SearchData, state: State, parcel: Parcel) -> None:
    """Call this before a parcel's nodes change."""
    if parcel.key:
        _add(data, state, parcel, -1)
        parcel.key = 0
        parcel.fares = 0.0
        parcel.rides_price = 0.0


@inner
def book(data: SearchData, state: State, parcel: Parcel) -> None:
    """Call this once they have their new way. Routes pay for their halves of handoffs, and the rides for theirs."""
    key = 1
    for at in range(parcel.node, parcel.node + 2 * parcel.legs):
        node = state.nodes[at]
        key = (key * _KEY_BASE + int(node.place)) % _KEY_PRIME
        if node.carrier == RIDE:
            key = (key * _KEY_BASE + int(node.slot)) % _KEY_PRIME
            fare = data.lines.patterns[data.lines.slots[node.slot].pattern].fare / 2
            parcel.fares += fare
            parcel.rides_price += fare / data.price_unit + (data.handoff_price / 2 if node.link >= 0 else 0.0)
    parcel.key = key + 1 if parcel.legs else 0
    _add(data, state, parcel, 1)


@inner
def copy_bookings(data: SearchData, source: State, target: State) -> None:
    """Give `target` the ways that differ in `source`. Its routes must then be copied too."""
    for number in range(len(source.parcels)):
        new = source.parcels[number]
        parcel = target.parcels[number]
        if parcel.key != new.key:
            cancel(data, target, parcel)
            for at in range(new.node, new.node + 2 * new.legs):
                target.nodes[at] = source.nodes[at]
            parcel.legs = new.legs
            book(data, target, parcel)


@inlined
def _share_paid(uses: int, sharers: float) -> float:
    """Of a rent, by so many parcels. The later ones pay a little less, so two half-used relay points become one."""
    full = min(uses / sharers, 1.0)
    return full * (1 + _CONCAVITY * (1 - full))


@inner
def all_rents(data: SearchData, state: State, sharers: float) -> float:
    total = 0.0
    for point in data.rented:
        total += data.rents[point] * _share_paid(state.uses[point], sharers)
    return total


@inlined
def rent_for_one_more(data: SearchData, state: State, place: int, sharers: float) -> float:
    """What one more handoff at a hub adds to the rents."""
    if not len(data.rented) or data.places[place].point == NO_POINT:
        return 0.0
    point = data.places[place].point
    uses = state.uses[point]
    return float(data.rents[point] * (_share_paid(uses + 1, sharers) - _share_paid(uses, sharers)))
