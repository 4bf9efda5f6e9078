"""The reasons for undelivered cargo, grouped by their cause."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from wayshare.solvers.core.causes import Cause
from wayshare.solvers.core.plan import Unserved

OTHER = "Other reasons"  # also all those of a plan that gives no causes
TITLES: dict[str | None, str] = {
    Cause.NO_ROAD: "No road leads there",
    Cause.NO_CARRIERS: "There are no carriers",
    Cause.TOO_LARGE: "Too large for any carrier",
    Cause.NEVER_READY: "Due for pickup before it is ready",
    Cause.OUT_OF_REACH: "Out of every carrier's reach",
    Cause.NO_PICKUP_IN_TIME: "No carrier comes by in time",
    Cause.NO_THROUGH_CARRIER: "No one carrier goes all the way",
    Cause.NO_CHAIN: "No chain of carriers links its ends",
    Cause.TOO_LATE: "It would arrive too late",
    Cause.LIMIT: "A limit stands in its way",
    Cause.NEEDED_FOR_OTHERS: "Its carriers are needed for others",
    Cause.LOSES_MONEY: "It would lose money",
    Cause.NO_BETTER_PLAN: "No better plan includes it",
    Cause.OUT_OF_TIME: "No way was found in the time",
    Cause.OUT_OF_RANGE: "Out of a truck's range",
    Cause.AFTER_SHIFT: "Back after the shift ends",
}


class Group(NamedTuple):
    """`cause` is its title, and `amount` counts parcels or truckloads."""

    cause: str
    amount: int
    entries: list[Unserved]


def by_cause(unserved: Iterable[Unserved]) -> list[Group]:
    """The commonest cause first."""
    found = defaultdict[str, list[Unserved]](list)
    for entry in unserved:
        found[TITLES.get(entry.cause, OTHER)].append(entry)
    groups = (Group(cause, sum(1 if x.count is None else x.count for x in own), own) for cause, own in found.items())
    return sorted(groups, key=lambda group: -group.amount)
