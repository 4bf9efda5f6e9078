"""What the relay search works on, as arrays of records.

A route is a linked list of nodes. Carrier c starts at node 2c and ends at node 2c + 1. Each parcel owns a run of nodes
after those, two for each leg: an even one that picks it up and an odd one that puts it down.
"""

from typing import NamedTuple

import numpy as np

from wayshare.solvers.core.arrays import Floats, Ints, Long, Record, Records
from wayshare.solvers.relay import rules
from wayshare.solvers.relay.instance import Instance
from wayshare.solvers.relay.rules import RouteRules, StopRules
from wayshare.solvers.relay.search.data import SearchData

RIDE = -1  # in place of a carrier: the leg is on a line, and its two nodes are in no route


class Node(StopRules):
    """A stop, or either end of a route."""

    next: int
    prev: int
    carrier: int
    parcel: int  # -1 at either end of a route
    slot: int  # of a ride's node, among the lines' slots
    link: int  # the other half of a handoff, or -1
    aboard: int  # the number of parcels on the drive to the next node
    load: float  # the space that they take
    step: float  # the length of that drive
    early: float  # the earliest time to go on
    late: float  # the latest start that keeps everyone on time


class Route(RouteRules):
    """A carrier, with what its route adds up to."""

    twin: int  # the next carrier of its kind, or -1
    change: int  # the number of the accepted change that last touched it
    detour: float  # by its own table
    seconds: float  # that its stops take
    price: float
    key: Long  # a hash of its stops


class Parcel(Record):
    number: int
    origin: int
    destination: int
    goal: int  # its row in `to_go`
    node: int  # the first of its nodes
    points: int  # the length of its chain
    legs: int  # 0 while it is undelivered
    misses: int  # tries in a row to make room for it that have failed
    earliest: float  # of its first pickup
    latest: float  # of its last drop
    relay_seconds: float
    size: float
    space: float
    income: float
    excess: float  # by how much its last way cost more than its two cheapest calls
    fares: float  # in the problem's unit
    rides_price: float  # its fares, and its rides' halves of its handoffs
    key: Long  # a hash of its booked way, or 0


class State(NamedTuple):
    """The search state: a set of routes with its timetable."""

    nodes: Records
    carriers: Records
    parcels: Records
    uses: Ints  # the handoffs at each relay point, if there are bookings
    ride_loads: Floats  # on each run, from each slot to the next

    def copy(self) -> "State":
        return State._make(array.copy() for array in self)


def _routes(instance: Instance, data: SearchData) -> Records:
    paid = rules.with_token_pay(instance.problem, instance.carriers)
    routes = Route.extending(rules.in_units_of(data.price_unit, paid))
    routes["length"] = routes["own"]
    routes["twin"] = -1
    order = routes["kind"].argsort(kind="stable")
    alike = np.diff(routes["kind"][order]) == 0
    routes["twin"][order[:-1][alike]] = order[1:][alike]
    return routes


def _parcels(instance: Instance, data: SearchData) -> Records:
    parcels = np.zeros(len(instance.chains), Parcel.dtype)
    parcels["number"] = np.arange(len(parcels))
    parcels["origin"] = instance.origin
    parcels["destination"] = instance.destination
    parcels["goal"] = np.unique(instance.destination, return_inverse=True)[1]
    parcels["node"] = 2 * (len(instance.own) + parcels["number"] * data.most_legs)
    parcels["points"] = (data.chains >= 0).sum(axis=1)
    parcels["earliest"] = data.ends["opens"][::2]
    parcels["latest"] = data.ends["closes"][1::2]
    parcels["relay_seconds"] = [parcel.relay_seconds for parcel in instance.problem.parcels]
    parcels["size"] = instance.sizes
    parcels["space"] = data.ends["space"][::2]
    parcels["income"] = instance.income / data.price_unit
    return parcels


def empty_state(instance: Instance, data: SearchData) -> State:
    """Everyone makes their own trip."""
    carriers = _routes(instance, data)
    parcels = _parcels(instance, data)
    nodes = np.zeros(2 * (len(carriers) + len(parcels) * data.most_legs), Node.dtype)
    ends = nodes[: 2 * len(carriers)]
    numbers = np.arange(2 * len(carriers))
    ends["next"] = ends["prev"] = numbers ^ 1
    ends["carrier"] = numbers // 2
    ends["place"] = instance.homes.repeat(2)
    ends["parcel"] = ends["link"] = -1
    ends["early"][::2] = carriers["earliest"]
    ends["opens"] = -np.inf
    ends["closes"] = np.inf
    ends["closes"][1::2] = carriers["latest"]
    nodes["parcel"][len(ends) :] = parcels["number"].repeat(2 * data.most_legs)
    return State(nodes, carriers, parcels, np.zeros(len(data.rents), np.int32), np.zeros(len(data.lines.slots)))
