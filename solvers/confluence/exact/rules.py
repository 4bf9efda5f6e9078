"""Why a label can be dropped. A label is a group S at a junction v, at some cost; R is everyone else.

1. The bound. Every rate is at least `fixed + each x size`. So the rest of a plan costs at least `fixed` times the
   length of a tree that joins v and R to the destination (the moats that they must still cross), plus `each` times
   everyone's shortest way. With that added, the label must beat the best plan known. This holds for any alpha.
2. Going separately. Taking S out of the groups that it joins later saves at least its `burden` on each metre from v
   to the destination, and harms no seat, pair or time window. So the label with that added must not cost more than
   some known way to bring S to the destination. This needs a burden of no less than zero.
3. Tagging along, after Hougardy, Silvanus and Vygen. S can go to the origin of someone in R and ride with them for
   one merge, so the label must not cost more than that. This needs one rate for all groups, and none barred.
"""

from typing import NamedTuple

import numpy as np
from wayshare.solvers.confluence.bounds import end_bounds, least_gain
from wayshare.solvers.confluence.dual_ascent import NO_ROOT, Moats
from wayshare.solvers.confluence.instance import Meeting
from wayshare.solvers.confluence.rates import Rates
from wayshare.solvers.confluence.solution import rounding
from wayshare.solvers.core.arrays import Floats, Ints
from wayshare.solvers.routing.multi_source import spread
from wayshare.solvers.routing.network import Network
from wayshare.solvers.routing.router import Router

_USEFUL = 0.7  # moats that reach less of the best cost known prune too little to pay for looking at them
_TAG_ALONG_FROM = 8  # travellers; with fewer, its searches cost more than they save


class Rules(NamedTuple):
    """The terms of the rules. `crossed[v, t]` is how much of t's moats lies behind someone at v, times `fixed`."""

    rates: Rates
    merge_cost: float
    destination: int  # NO_ROOT if it is free
    origin: Ints
    size: Ints
    ready: Floats
    to_goal: Floats  # to the nearest place that may be the destination
    bound: float  # on any plan
    ceiling: float  # only plans that cost no more than this are sought
    margin: float  # for rounding
    each: float
    crossed: Floats  # no columns if moats are not used
    detour: Floats  # what going on from a junction adds to the moats' bound
    burden: Floats  # by size; negative where rule 2 does not hold
    halts: bool  # whether rule 2 holds for all sizes, so that nobody need go on from the destination
    to_origins: Floats  # a column for each party; none if rule 3 is not used


def rules_of(meeting: Meeting, known: float, moats: Moats | None = None) -> Rules:
    """`known` is the cost of the best plan so far. The bound is stronger with `moats` that have each one's depths."""
    parties, network, no_columns = meeting.parties, meeting.network, np.zeros((len(meeting.network), 0))
    ceiling = known - least_gain(meeting, known) if moats else known - rounding(known) / 2
    fixed, each, trees, totals = end_bounds(meeting, moats)
    to_goal, crossed, detour, bound = meeting.to_goal, no_columns, np.zeros(len(network)), known
    if (is_open := totals <= ceiling).any():
        if meeting.free:
            to_goal = _backward(network, network.out.length, np.where(is_open, 0.0, np.inf))
        bound = trees[is_open].min() + each * float(parties.size @ to_goal[parties.origin])
        if moats and bound >= _USEFUL * known:
            crossed = fixed * (moats.depths[parties.origin, np.arange(len(meeting))] - moats.depths)
            detour = _backward(network, fixed * moats.left, np.where(is_open, trees - trees[is_open].min(), np.inf))
        else:
            bound -= trees[is_open].min()
    tags = bound <= ceiling and meeting.flat and meeting.unbarred and len(meeting) >= _TAG_ALONG_FROM
    burden = np.full(len(meeting.rates.by_size), -1.0) if meeting.free else meeting.rates.burden
    return Rules(
        rates=meeting.rates,
        merge_cost=meeting.merge_cost,
        destination=NO_ROOT if meeting.free else meeting.destination,
        origin=parties.origin,
        size=parties.size,
        ready=parties.ready,
        to_goal=to_goal,
        bound=float(bound),
        ceiling=float(ceiling),
        margin=rounding(known) / 4,
        each=each,
        crossed=crossed,
        detour=detour,
        burden=burden,
        halts=bool((burden >= 0).all()),
        to_origins=_to_origins(meeting) if tags else no_columns,
    )


def _backward(network: Network, lengths: Floats, start: Floats) -> Floats:
    """From each junction to the nearest end, where the arcs have these lengths and ending costs `start`."""
    spread(network.into._replace(length=lengths[np.argsort(network.out.other, kind="stable")]), start, 1.0)
    return start


def _to_origins(meeting: Meeting) -> Floats:
    return np.stack([Router(meeting.network).tree(at, backward=True)[0] for at in meeting.parties.origin], axis=1)
