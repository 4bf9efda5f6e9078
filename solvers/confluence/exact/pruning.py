"""The rules as they bear on the row that is being filled."""

from typing import Any, NamedTuple

import numpy as np
from wayshare.solvers.confluence.exact.rules import Rules
from wayshare.solvers.confluence.exact.table import Records
from wayshare.solvers.confluence.rates import MASK_BITS, rate_of
from wayshare.solvers.core.arrays import Floats, Ints
from wayshare.solvers.core.kernel import inlined, inner

_TERMS = np.dtype(
    [
        ("rate", "f8"),
        ("own", "f8"),  # rule 1: what the members pay at least for their shortest ways,
        ("share", "f8"),  # and for a metre
        ("burden", "f8"),
        ("finish", "f8"),
        ("riddance", "f8"),
        ("members", "i8"),
    ]
)


class Limits(NamedTuple):
    """`caps` says, for each of the `members`, how much of their moats all the others have behind them too."""

    terms: Records
    members: Ints
    caps: Floats


def new_limits() -> Limits:
    return Limits(np.zeros(1, _TERMS), np.empty(MASK_BITS, np.int32), np.empty(MASK_BITS))


class Jobs(NamedTuple):
    """New row n merges each of `pairs[starts[n]:starts[n + 1]]`. One with no pairs is party n, setting out."""

    rows: Records
    starts: Ints
    pairs: Ints


@inner
def _inherit(row: Any, rows: Records, pairs: Ints) -> None:
    """What a group takes from its parts. Both can be handed on, unless each is handed to the other."""
    one, other = rows[pairs[0, 0]], rows[pairs[0, 1]]
    row.key, row.foes, row.size = one.key ^ other.key, one.foes | other.foes, one.size + other.size
    row.due = min(one.due, other.due)
    for pair in range(len(pairs)):
        one, other = rows[pairs[pair, 0]], rows[pairs[pair, 1]]
        row.finish = min(row.finish, one.finish + other.finish)
        if one.riddance + other.riddance < row.riddance and not (one.hosts & other.mask and other.hosts & one.mask):
            row.riddance, row.hosts = one.riddance + other.riddance, (one.hosts | other.hosts) & ~row.mask


@inner
def open_row(rules: Rules, rows: Records, row: Any, pairs: Ints, limits: Limits) -> None:
    """Work out a new row's group from the pairs that form it, and set the limits for its labels."""
    row.arrival = row.finish = row.riddance = row.excess = np.inf
    if len(pairs):
        _inherit(row, rows, pairs)
    terms, count = limits.terms[0], len(rules.origin)
    terms.rate, terms.burden = rate_of(rules.rates, row.size, row.key), rules.burden[row.size]
    terms.share, terms.own, terms.members = rules.each * row.size, 0.0, 0
    for member in range(count):
        if row.mask >> member & 1:
            terms.own += rules.each * rules.size[member] * rules.to_goal[rules.origin[member]]
            if rules.crossed.shape[1]:
                cap = np.inf
                for outsider in range(count):
                    if not row.mask >> outsider & 1:
                        cap = min(cap, rules.crossed[rules.origin[outsider], member])
                limits.members[terms.members], limits.caps[terms.members] = member, cap
                terms.members += 1
    tighten(rules, row, limits)


@inlined
def tighten(rules: Rules, row: Any, limits: Limits) -> None:
    """Bring the limits up to date with what has been learnt of the row."""
    terms = limits.terms[0]
    row.finish = min(row.finish, row.arrival)
    terms.finish = row.finish + rules.margin if terms.burden >= 0 else np.inf
    terms.riddance = row.riddance + rules.margin


@inlined
def worthwhile(rules: Rules, limits: Limits, junction: int, cost: float) -> bool:
    """Whether a label passes the three rules."""
    terms, rest = limits.terms[0], rules.to_goal[junction]
    if rest == np.inf or cost + terms.burden * rest > terms.finish or cost > terms.riddance:
        return False
    cost += terms.share * rest + rules.detour[junction] - terms.own
    for number in range(terms.members):
        cost -= min(rules.crossed[junction, limits.members[number]], limits.caps[number])
    return bool(cost <= rules.ceiling - rules.bound)


@inlined
def survey(rules: Rules, row: Any, limits: Limits, junction: int, cost: float) -> None:
    """Learn from a place where the group can form: the ways from there to the destination and to others' origins."""
    terms, rest = limits.terms[0], rules.to_goal[junction]
    excess = cost + terms.share * rest - terms.own
    for number in range(terms.members):
        excess -= rules.crossed[junction, limits.members[number]]
    row.excess = min(row.excess, excess)
    if rules.destination >= 0 and cost + terms.rate * rest < row.arrival:
        row.arrival, row.arrival_source = cost + terms.rate * rest, junction
    for host in range(rules.to_origins.shape[1]):
        handed = cost + terms.rate * rules.to_origins[junction, host] + rules.merge_cost
        if handed < row.riddance and not row.mask >> host & 1:
            row.riddance, row.hosts = handed, 1 << host


@inlined
def needs_labels(rules: Rules, row: Any) -> bool:
    """A group that nobody can join has only its arrival, if the destination is fixed."""
    by_size = rules.rates.by_size
    return bool(rules.destination < 0 or (row.mask + 1 < 1 << len(rules.origin) and by_size[row.size + 1] < np.inf))
