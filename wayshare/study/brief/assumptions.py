"""The assumptions that a brief varies, each from low to high. To add one, list it in `ASSUMPTIONS`."""

import random
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from statistics import fmean

from wayshare.report.view import money_text, percent_text
from wayshare.scenario import parameters
from wayshare.scenario.defaults import for_mode
from wayshare.scenario.demand.settings import DOOR_SECONDS, MOST_ITEMS, people_asked
from wayshare.scenario.demand.town import speed_of
from wayshare.scenario.fields import Document, seconds_of
from wayshare.scenario.rates import costs_of, currency_of, payee_of, rate_of, rent_of
from wayshare.solvers.core.wording import length_text
from wayshare.solvers.routing.modes import Mode
from wayshare.study.brief.basis import Basis, Case

_ADDED_CARRIERS = 2**20  # the number of the draw that they come from, which no day has


@dataclass(frozen=True, kw_only=True)
class Assumption:
    """`value` is the case's own, and `ends` the lowest and the highest to try. `apply` gives the case with another.

    The posings that have what it is `about` are solved again at each end. Of a price, a plan's cost at any other value
    follows from what it spent. `subject` begins "... is below 5".
    """

    key: str
    title: str
    subject: str
    about: frozenset[str]
    value: Callable[[Case], float]
    ends: Callable[[float, Case], tuple[float, float]]
    apply: Callable[[Case, float, Basis], Case]
    text: Callable[[float, Case], str]
    is_price: bool = False


def _money(value: float, case: Case) -> str:
    return money_text(value, currency_of(case.document))


def _scaled(values: Sequence[float], mean: float) -> list[float]:
    """To another mean. Those that were all 0 become alike."""
    before = fmean(values)
    return [value * mean / before if before else mean for value in values]


def hourly(case: Case, items: str) -> list[float]:
    document = case.document
    costs = costs_of(document)
    rates = [rate_of(costs, payee_of(document, item, van=items == "vans"), "per_hour") for item in document[items]]
    return [rate if item.get("per_hour") is None else item["per_hour"] for item, rate in zip(document[items], rates)]


def _fees(case: Case) -> list[float]:
    return [carrier.get("fixed") or 0.0 for carrier in case.document["carriers"]]


def rents(case: Case) -> list[float]:
    return [rent_of(case.document, point) for point in case.document["relay_points"]]


def stop_seconds(case: Case, key: str) -> list[float]:
    """Each parcel's "pickup_seconds" or "delivery_seconds"."""
    usual = case.document["service_seconds"]
    said = [(parcel.get(key), parcel.get("service_seconds"), usual) for parcel in case.document["parcels"]]
    return [next(seconds for seconds in each if seconds is not None) for each in said]


def _mean_of(
    items: str, key: str, own: Callable[[Case], list[float]]
) -> tuple[Callable[[Case], float], Callable[[Case, float, Basis], Case]]:
    """The `value` and the `apply` of a figure that each item has. All change in proportion."""

    def apply(case: Case, value: float, _: Basis) -> Case:
        changed = zip(case.document[items], _scaled(own(case), value))
        return case.having(**{items: [item | {key: figure} for item, figure in changed]})

    return lambda case: fmean(own(case)), apply


def _van_hours(case: Case, hours: float) -> float:
    """A sum of money that suits any currency."""
    return hours * (fmean(hourly(case, "vans")) or 1)


def _price(
    key: str,
    title: str,
    subject: str,
    about: set[str],
    figure: tuple[Callable[[Case], float], Callable[[Case, float, Basis], Case]],
    ends: Callable[[float, Case], tuple[float, float]],
) -> Assumption:
    value, apply = figure
    return Assumption(
        key=key,
        title=title,
        subject=subject,
        about=frozenset(about),
        value=value,
        ends=ends,
        apply=apply,
        text=_money,
        is_price=True,
    )


def _with_carriers(case: Case, count: float, basis: Basis) -> Case:
    """Some of its own, taken at random; or all of those and more."""
    carriers = list(case.document["carriers"])
    random.Random(basis.seed).shuffle(carriers)
    counted = parameters.count("carriers", "")
    return replace(
        case, document=counted.apply(case.document | {"carriers": carriers}, count, basis.town(_ADDED_CARRIERS))
    )


def _carrier_ends(count: float, case: Case) -> tuple[float, float]:
    return max(count // 4, 1), max(min(3 * count, people_asked(case.document) or MOST_ITEMS, MOST_ITEMS), count)


def _willing_text(count: float, case: Case) -> str:
    asked = people_asked(case.document)
    return percent_text(count / asked) if asked else f"{count:,.0f}"


def _with_jams(case: Case, percent: float, _: Basis) -> Case:
    """Those who drive their own trip arrive as much later. At a steady speed, everyone is slowed."""
    document = case.document
    longer = 1 + percent / 100

    def slowed(item: Document, *, van: bool) -> Document:
        if document.get("mode") and payee_of(document, item, van=van).mode != Mode.DRIVE:
            return item
        if document.get("mode"):
            factor = item.get("speed_factor") or for_mode(document.get("speed_factor"), Mode.DRIVE, 1)
            item = item | {"speed_factor": factor / longer}
        elif item.get("speed_kmh"):
            item = item | {"speed_kmh": item["speed_kmh"] / longer}
        earliest = seconds_of(item, "earliest") or 0.0
        latest = seconds_of(item, "latest")
        return item if van or latest is None else item | {"latest": earliest + longer * (latest - earliest)}

    return case.having(
        carriers=[slowed(item, van=False) for item in document["carriers"]],
        vans=[slowed(item, van=True) for item in document["vans"]],
        speed_kmh=None if document.get("mode") else 3.6 * speed_of(document) / longer,
    )


_DOOR = _mean_of("parcels", "delivery_seconds", partial(stop_seconds, key="delivery_seconds"))

ASSUMPTIONS = (
    _price(
        "van_rate",
        "A van, an hour",
        "the cost of a van's hour",
        {"sites", "crowd"},  # the best routes for vans alone are the same at any rate
        _mean_of("vans", "per_hour", partial(hourly, items="vans")),
        lambda rate, case: (rate / 2, _van_hours(case, 1.5)),
    ),
    _price(
        "pay",
        "The crowd's pay, an hour",
        "the crowd's pay for an hour",
        {"crowd"},
        _mean_of("carriers", "per_hour", partial(hourly, items="carriers")),
        lambda pay, case: (pay / 2, 2 * pay or _van_hours(case, 0.5)),
    ),
    _price(
        "fee",
        "A fee for taking part",
        "the fee for each person who takes part",
        {"crowd"},
        _mean_of("carriers", "fixed", _fees),
        lambda fee, case: (fee / 4, max(2 * fee, _van_hours(case, 0.1))),
    ),
    Assumption(
        key="willing",
        title="People who are willing",
        subject="the number of willing people",
        about=frozenset({"crowd"}),
        value=lambda case: len(case.document["carriers"]),
        ends=_carrier_ends,
        apply=_with_carriers,
        text=_willing_text,
    ),
    _price(
        "rent",
        "A locker's rent, a day",
        "a locker's rent for a day",
        {"sites"},
        _mean_of("relay_points", "fixed", rents),
        lambda rent, case: (rent / 5, 3 * rent or _van_hours(case, 0.25)),
    ),
    Assumption(
        key="walk",
        title="The walk to a locker",
        subject="the walk that people accept",
        about=frozenset({"walks"}),
        value=lambda case: case.walk_metres,
        ends=lambda metres, _: (metres / 2, 2 * metres or 500),
        apply=lambda case, metres, _: replace(case, walk_metres=metres),
        text=lambda metres, _: length_text(round(metres, -1)),
    ),
    Assumption(
        key="door",
        title="A stop at a door",
        subject="a stop at a door",
        about=frozenset({"doors"}),
        value=_DOOR[0],
        ends=lambda seconds, _: (seconds / 2, 2 * seconds or DOOR_SECONDS),
        apply=_DOOR[1],
        text=lambda seconds, _: f"{seconds:.0f} s",
    ),
    Assumption(
        key="rush",
        title="Rush hour: longer driving",
        subject="the delay in traffic",
        about=frozenset({"traffic"}),
        value=lambda _: 0,
        ends=lambda *_: (0, 50),
        apply=_with_jams,
        text=lambda percent, _: f"+{percent:.0f}%",
    ),
)
