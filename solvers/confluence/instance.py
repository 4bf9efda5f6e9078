"""A confluence problem as arrays. Times are in units of length: how far one could have gone since midnight."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from wayshare.solvers.confluence.problem import Confluence
from wayshare.solvers.confluence.rates import Keys, Rates, rate_of, rates_of, seats_of, traveller_keys
from wayshare.solvers.core.arrays import Floats, Ints
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.core.problem import TOLERANCE, Trip, own_trip_faults, refuse
from wayshare.solvers.core.threads import side_by_side
from wayshare.solvers.core.wording import names_text
from wayshare.solvers.routing.network import Network
from wayshare.solvers.routing.router import Router


class Parties(NamedTuple):
    """Those who set out, a Steiner tree's terminals: single travellers, or in a subproblem, groups already formed."""

    origin: Ints
    size: Ints
    key: Keys
    ready: Floats
    due: Floats


@dataclass(frozen=True, kw_only=True)
class Instance:
    """`to_destination` and `towards` are the shortest paths to `destination`; `apart` has a row for each barred pair.

    Where the destination is free, `destination` is the one being tried, and `alone_to` is what going alone
    costs to each junction: infinite where someone cannot get in time.
    """

    router: Router
    parties: Parties
    rates: Rates
    apart: Ints
    merge_cost: float
    destination: int
    to_destination: Floats
    towards: Ints
    alone_to: Floats | None = None

    def __len__(self) -> int:
        return len(self.parties.origin)

    @property
    def network(self) -> Network:
        return self.router.network

    @property
    def free(self) -> bool:
        return self.alone_to is not None

    @cached_property
    def timed(self) -> bool:
        return bool(np.isfinite(self.parties.due).any())

    @cached_property
    def any_group_allowed(self) -> bool:
        """Whether any travellers may form a group."""
        return bool(seats_of(self.rates) >= self.parties.size.sum() and not len(self.apart) and not self.timed)

    @property
    def unrestricted(self) -> bool:
        """Whether they may do so at no charge, too."""
        return self.any_group_allowed and not self.merge_cost

    @cached_property
    def one_fare(self) -> bool:
        """Whether every group that may travel pays the same for a metre."""
        sizes = slice(1, seats_of(self.rates) + 1)
        return bool(self.rates.most[sizes].max() <= self.rates.least[sizes].min() * (1 + 1e-12))

    @cached_property
    def own_rates(self) -> Floats:
        return np.array([rate_of(self.rates, *party) for party in zip(self.parties.size, self.parties.key)], float)

    @property
    def steiner_like(self) -> bool:
        """Whether one fare would carry everyone, so that the cost is much like a Steiner tree's length."""
        return self.one_fare and seats_of(self.rates) >= len(self)

    def rate(self, members: list[int]) -> float:
        """What these parties pay for a metre as one group; infinite if they may not form one."""
        if len(self.apart) and np.isin(self.apart, members).all(axis=1).any():
            return math.inf
        key = np.bitwise_xor.reduce(self.parties.key[members])
        return rate_of(self.rates, int(self.parties.size[members].sum()), int(key))

    def heading_for(self, destination: int) -> "Instance":
        if destination == self.destination:
            return self
        to_destination, towards = self.router.tree(destination, backward=True)
        return replace(self, destination=destination, to_destination=to_destination, towards=towards)


def build(problem: Confluence) -> Instance:
    """Refuses travellers who cannot get there. A free destination starts as the best one for going alone."""
    travellers = problem.travellers
    keys = traveller_keys(len(problem.travellers))
    ready = np.array([traveller.earliest for traveller in travellers], float) * problem.speed
    due = (np.array([traveller.latest for traveller in travellers], float) + TOLERANCE) * problem.speed
    origins = np.array([traveller.origin for traveller in travellers], np.int32)
    if not np.isfinite(due).any():
        ready[:] = 0.0  # with no deadline, nobody's start matters
    parties = Parties(origins, np.ones(len(origins), np.int32), keys, ready, due)
    rates = rates_of(problem, keys)
    router = Router(problem.network)
    destination = problem.destination
    alone_to = None
    if destination is None:
        alone_to = gathering_costs(router, parties, np.array([rate_of(rates, 1, key) for key in keys]))
        destination = int(alone_to.argmin())
        if alone_to[destination] == math.inf:
            raise InputError(_no_place(problem, router, parties))
    to_destination, towards = router.tree(destination, backward=True)
    trips = (Trip(**vars(traveller), destination=destination) for traveller in travellers)
    faults = (own_trip_faults("traveller", x, to_destination[x.origin], problem.speed, problem.mode) for x in trips)
    refuse([fault for own in faults for fault in own])
    number = {traveller.id: n for n, traveller in enumerate(travellers)}
    return Instance(
        router=router,
        parties=parties,
        rates=rates,
        apart=np.array([[number[name] for name in pair] for pair in problem.apart], np.int32).reshape(-1, 2),
        merge_cost=float(problem.merge_cost),
        destination=destination,
        to_destination=to_destination,
        towards=towards,
        alone_to=alone_to,
    )


def gathering_costs(router: Router, parties: Parties, rates: Floats) -> Floats:
    """For each junction, what it costs if each party goes there on its own; infinite if one cannot in time."""

    def add_up(share: range) -> Floats:
        total = np.zeros(len(router.network))
        for party in share:
            total += rates[party] * _reach(router, parties, party)
        return total

    return np.asarray(np.sum(side_by_side(add_up, router.shares(len(rates))), axis=0))


def _reach(router: Router, parties: Parties, party: int) -> Floats:
    """The distance to each junction that a party can reach in time."""
    return router.distances(parties.origin[party], limit=parties.due[party] - parties.ready[party])


def _no_place(problem: Confluence, router: Router, parties: Parties) -> str:
    """Names the first traveller who shares no place with those before."""
    shared = np.ones(len(problem.network), bool)
    names = [f'"{traveller.id}"' for traveller in problem.travellers]
    party = 0
    while (shared := shared & np.isfinite(_reach(router, parties, party))).any():
        party += 1
    timed = np.isfinite(parties.due[: party + 1]).any()
    remedy = 'Allow a later "latest", or move them closer.' if timed else "Move one, and mind the one-way streets."
    how = (f" by {problem.mode.doing}" if problem.mode else "") + (" in time" if timed else "")
    return (
        f"There is no destination for everyone: traveller {names[party]} can reach no place{how} "
        f"that {names_text(names[:party])} can reach too. {remedy}"
    )
