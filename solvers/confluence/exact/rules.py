"""Why a label can be dropped. A label is a group S at a junction v, at some cost; R is everyone else.

1. The bound. Every rate is at least `fixed + each x size`. So the rest of a plan costs at least `fixed` times the
   length of a tree that joins v and R to the destination (the moats that they must still cross), plus `each` times
   everyone's shortest way. With that added, the label must beat the best plan known. This holds for any alpha.
2. Going separately. Taking S out of the groups that it joins later saves at least its marginal rate on each metre
   from v to the destination, and harms no seat, pair or time window. So the label with that added must not cost more
   than some known way to bring S to the destination. This needs a marginal rate of no less than zero.
3. Tagging along, after Hougardy, Silvanus and Vygen, "Dijkstra meets Steiner". S can go to the origin of someone in R
   and ride with them for one merge, so the label must not cost more than that. This needs one rate for all groups,
   and none barred.
"""

from typing import NamedTuple

import numpy as np

from wayshare.solvers.confluence.bounds import end_bounds, least_gain
from wayshare.solvers.confluence.dual_ascent import NO_ROOT, Moats
from wayshare.solvers.confluence.instance import Instance
from wayshare.solvers.confluence.rates import Rates
from wayshare.solvers.confluence.solution import rounding
from wayshare.solvers.core.arrays import Floats, Ints
from wayshare.solvers.routing.multi_source import multi_source_dijkstra
from wayshare.solvers.routing.network import Network

_LEAST_USEFUL_BOUND = 0.7  # as a share of the incumbent's cost; weaker moats prune too little to pay their way
_TAG_ALONG_FROM = 8  # travellers; with fewer, its searches cost more than they save


class Rules(NamedTuple):
    """The terms of the rules. `crossed[v, t]` is how much of t's moats lies behind someone at v, times `fixed`."""

    rates: Rates
    merge_cost: float
    destination: int  # NO_ROOT if it is free
    origin: Ints
    size: Ints
    ready: Floats
    to_destination: Floats  # to the nearest place that may be the destination
    lower_bound: float  # on any plan
    upper_bound: float  # only plans that cost no more than this are sought
    margin: float  # for rounding
    each: float
    crossed: Floats  # no columns if moats are not used
    detour: Floats  # what going on from a junction adds to the moats' bound
    marginal_rate: Floats  # by size; negative where rule 2 does not hold
    stops_at_destination: bool  # whether rule 2 holds for all sizes, so that nobody need go on from the destination
    to_origins: Floats  # a column for each party; none if rule 3 is not used


def rules_of(instance: Instance, incumbent_cost: float, moats: Moats | None = None) -> Rules:
    """The rules for beating the incumbent. The bound is stronger with `moats` that have each one's depths."""
    parties = instance.parties
    network = instance.network
    no_columns = np.zeros((len(instance.network), 0))
    upper_bound = (
        incumbent_cost - least_gain(instance, incumbent_cost)
        if moats
        else incumbent_cost - rounding(incumbent_cost) / 2
    )
    fixed, each, trees, totals = end_bounds(instance, moats)
    to_destination = instance.to_destination
    crossed = no_columns
    detour = np.zeros(len(network))
    lower_bound = incumbent_cost
    if (is_open := totals <= upper_bound).any():  # the junctions at which a better plan might end
        if instance.free:
            to_destination = _backward(network, network.out.length, np.where(is_open, 0.0, np.inf))
        lower_bound = trees[is_open].min() + each * float(parties.size @ to_destination[parties.origin])
        if moats and lower_bound >= _LEAST_USEFUL_BOUND * incumbent_cost:
            crossed = fixed * (moats.depths[parties.origin, np.arange(len(instance))] - moats.depths)
            detour = _backward(
                network, fixed * moats.reduced_cost, np.where(is_open, trees - trees[is_open].min(), np.inf)
            )
        else:
            lower_bound -= trees[is_open].min()
    may_tag_along = instance.one_fare and instance.any_group_allowed and len(instance) >= _TAG_ALONG_FROM
    marginal_rate = np.full(len(instance.rates.by_size), -1.0) if instance.free else instance.rates.marginal_rate
    return Rules(
        rates=instance.rates,
        merge_cost=instance.merge_cost,
        destination=NO_ROOT if instance.free else instance.destination,
        origin=parties.origin,
        size=parties.size,
        ready=parties.ready,
        to_destination=to_destination,
        lower_bound=float(lower_bound),
        upper_bound=float(upper_bound),
        margin=rounding(incumbent_cost) / 4,
        each=each,
        crossed=crossed,
        detour=detour,
        marginal_rate=marginal_rate,
        stops_at_destination=bool((marginal_rate >= 0).all()),
        to_origins=_to_origins(instance) if may_tag_along and lower_bound <= upper_bound else no_columns,
    )


def _backward(network: Network, lengths: Floats, start: Floats) -> Floats:
    """From each junction to the nearest end, where the arcs have these lengths and ending costs `start`."""
    multi_source_dijkstra(
        network.into._replace(length=lengths[np.argsort(network.out.other, kind="stable")]), start, 1.0
    )
    return start


def _to_origins(instance: Instance) -> Floats:
    return np.stack([instance.router.tree(at, backward=True)[0] for at in instance.parties.origin], axis=1)
