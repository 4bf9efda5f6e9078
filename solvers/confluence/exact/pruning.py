"""The pruning rules of `rules.py`, as they bear on the row that is being filled."""

from typing import NamedTuple

import numpy as np

from wayshare.solvers.confluence.exact.rules import Rules
from wayshare.solvers.confluence.exact.table import Row
from wayshare.solvers.confluence.rates import MASK_BITS, rate_of
from wayshare.solvers.core.arrays import Floats, Ints, Long, Record, Records
from wayshare.solvers.core.kernel import inlined, inner


class _RuleValues(Record):
    """The numbers with which the rules are applied to one row."""

    rate: float
    own: float  # rule 1: the least that the members pay for their shortest ways
    share: float  # rule 1: the least that they pay for a metre
    marginal_rate: float  # rule 2
    separate: float  # rule 2: the row's own, or infinite where the rule does not hold
    tag_along: float  # rule 3
    members: Long  # how many of `Pruning.members` are set


class Pruning(NamedTuple):
    """`caps` says, for each of the `members`, how much of their moats all the others have behind them too."""

    terms: Records
    members: Ints
    caps: Floats


def new_pruning() -> Pruning:
    return Pruning(np.zeros(1, _RuleValues.dtype), np.empty(MASK_BITS, np.int32), np.empty(MASK_BITS))


class Jobs(NamedTuple):
    """New row n merges each of `pairs[starts[n]:starts[n + 1]]`. One with no pairs is party n, setting out."""

    rows: Records
    starts: Ints
    pairs: Ints


@inner
def _inherit(row: Row, rows: Records, pairs: Ints) -> None:
    """What a group takes from its parts. Both can be handed on, unless each is handed to the other."""
    one = rows[pairs[0, 0]]
    other = rows[pairs[0, 1]]
    row.key = one.key ^ other.key
    row.conflicts = one.conflicts | other.conflicts
    row.size = one.size + other.size
    row.due = min(one.due, other.due)
    for pair in range(len(pairs)):
        one = rows[pairs[pair, 0]]
        other = rows[pairs[pair, 1]]
        row.separate = min(row.separate, one.separate + other.separate)
        if one.tag_along + other.tag_along < row.tag_along and not (one.hosts & other.mask and other.hosts & one.mask):
            row.tag_along = one.tag_along + other.tag_along
            row.hosts = (one.hosts | other.hosts) & ~row.mask


@inlined
def _cap(rules: Rules, mask: int, member: int) -> float:
    """How much of a member's moats lies behind everyone outside the group."""
    cap = np.inf
    for outsider in range(len(rules.origin)):
        if not mask >> outsider & 1:
            cap = min(cap, rules.crossed[rules.origin[outsider], member])
    return cap


@inner
def open_row(rules: Rules, rows: Records, row: Row, pairs: Ints, pruning: Pruning) -> None:
    """Work out a new row's group from the pairs that form it, and set the terms for pruning its labels."""
    row.arrival = row.separate = row.tag_along = row.reduced_cost = np.inf
    if len(pairs):
        _inherit(row, rows, pairs)
    terms = pruning.terms[0]
    count = len(rules.origin)
    terms.rate = rate_of(rules.rates, row.size, row.key)
    terms.marginal_rate = rules.marginal_rate[row.size]
    terms.share = rules.each * row.size
    terms.own = 0.0
    terms.members = 0
    for member in range(count):
        if row.mask >> member & 1:
            terms.own += rules.each * rules.size[member] * rules.to_destination[rules.origin[member]]
            if rules.crossed.shape[1]:
                pruning.members[terms.members] = member
                pruning.caps[terms.members] = _cap(rules, row.mask, member)
                terms.members += 1
    tighten(rules, row, pruning)


@inlined
def tighten(rules: Rules, row: Row, pruning: Pruning) -> None:
    """Bring the terms up to date with what has been learnt of the row."""
    terms = pruning.terms[0]
    row.separate = min(row.separate, row.arrival)
    terms.separate = row.separate + rules.margin if terms.marginal_rate >= 0 else np.inf
    terms.tag_along = row.tag_along + rules.margin


@inlined
def passes_rules(rules: Rules, pruning: Pruning, junction: int, cost: float) -> bool:
    """Whether a label passes the three rules."""
    terms = pruning.terms[0]
    rest = rules.to_destination[junction]
    if rest == np.inf or cost + terms.marginal_rate * rest > terms.separate or cost > terms.tag_along:
        return False
    cost += terms.share * rest + rules.detour[junction] - terms.own
    for number in range(terms.members):
        cost -= min(rules.crossed[junction, pruning.members[number]], pruning.caps[number])
    return bool(cost <= rules.upper_bound - rules.lower_bound)


@inlined
def may_go_on(rules: Rules, pruning: Pruning, junction: int, cost: float) -> bool:
    """Whether a label is worth keeping and extending. One at the destination is not, if rule 2 always holds."""
    if junction == rules.destination and rules.stops_at_destination:
        return False
    return passes_rules(rules, pruning, junction, cost)


@inlined
def evaluate(rules: Rules, row: Row, pruning: Pruning, junction: int, cost: float) -> None:
    """Learn from a place where the group can form: the ways from there to the destination and to others' origins."""
    terms = pruning.terms[0]
    rest = rules.to_destination[junction]
    reduced_cost = cost + terms.share * rest - terms.own
    for number in range(terms.members):
        reduced_cost -= rules.crossed[junction, pruning.members[number]]
    row.reduced_cost = min(row.reduced_cost, reduced_cost)
    if rules.destination >= 0 and cost + terms.rate * rest < row.arrival:
        row.arrival = cost + terms.rate * rest
        row.arrival_source = junction
    for host in range(rules.to_origins.shape[1]):
        handed = cost + terms.rate * rules.to_origins[junction, host] + rules.merge_cost
        if handed < row.tag_along and not row.mask >> host & 1:
            row.tag_along = handed
            row.hosts = 1 << host


@inlined
def needs_labels(rules: Rules, row: Row) -> bool:
    """A group that nobody can join has only its arrival, if the destination is fixed."""
    by_size = rules.rates.by_size
    return bool(rules.destination < 0 or (row.mask + 1 < 1 << len(rules.origin) and by_size[row.size + 1] < np.inf))
