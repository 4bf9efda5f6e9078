"""One part of a solved plan, as the figures that a brief compares."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from wayshare.report.relay.day import Day, Tour
from wayshare.report.relay.figures import figures_of, holdings
from wayshare.scenario.loader import Scenario
from wayshare.solvers.core.plan import Plan
from wayshare.solvers.core.settling import ROUGH_SHARE, SETTLED_SHARE, is_rough
from wayshare.solvers.routing.modes import Mode
from wayshare.study.brief.lockers import Collection


class Spent(NamedTuple):
    """What was paid at one price, and for how many units: hours, people or lockers."""

    money: float = 0.0
    units: float = 0.0

    def change(self, paid: float, value: float) -> float:
        """What it costs more if the price, which was `paid`, has another value."""
        return (value - paid) * (self.money / paid if paid else self.units)


@dataclass(frozen=True, kw_only=True)
class Repairs:
    """Means over real days of a plan in which the crowd makes so many pickups. `extra` and `spent` are beyond its own.

    `on_time` is the share of parcels with repairs, and `as_planned` without.
    """

    extra: float
    noise: float
    spent: Mapping[str, Spent]
    on_time: float
    as_planned: float
    crowd_pickups: int


@dataclass(frozen=True, kw_only=True)
class Tally:
    """`figures` are the report's, by their keys. `cost` also has what the lockers cost from which people collect.

    `lockers` has, by junction, the most parcels that each holds at once. `walks` are one way, in metres.
    `spent` is by the key of an assumption that is a price. With `repairs`, it and the `cost` include those.
    """

    figures: Mapping[str, float]
    cost: float
    noise: float
    is_rough: bool
    by_crowd: int
    handed_over: int
    lockers: Mapping[str, int]
    walks: tuple[float, ...]
    spent: Mapping[str, Spent]
    crowd_pickups: int
    repairs: Repairs | None = None

    @property
    def delivered(self) -> int:
        return int(self.figures["served"])

    def each(self, amount: float) -> float:
        """For each parcel that is delivered."""
        return amount / max(self.delivered, 1)


def _hourly(tours: Sequence[Tour]) -> Spent:
    hours = [(tour.detour_seconds + sum(call.seconds for call in tour.calls)) / 3600 for tour in tours]
    return Spent(sum(tour.carrier.per_hour * time for tour, time in zip(tours, hours)), sum(hours))


def _noise(part: Plan) -> float:
    """A search that has stopped gaining may only be stuck, so without a proof there is always some."""
    if part.status == "optimal":
        return 0.0
    return ROUGH_SHARE * part.cost if part.noise is None else max(part.noise, SETTLED_SHARE * part.cost)


def tally_of(scenario: Scenario, part: Plan, collections: Sequence[Collection]) -> Tally:
    """A parcel that is collected pays the fee of a handoff, and has a box to itself all day."""
    day = Day(scenario, part)
    busy = [tour for tour in day.tours.values() if tour.calls]
    crowd = [tour for tour in busy if not tour.carrier.van]
    vans = [tour for tour in busy if tour.carrier.van and tour.carrier.mode != Mode.BIKE]
    collected = [collection for collection in collections if collection.parcel not in day.reasons]
    rents = {collection.locker.id: collection.locker.fixed for collection in collected}
    lockers = Counter(scenario.area.ids[collection.locker.at] for collection in collected)
    lockers.update({holding.junction: holding.fullest for holding in holdings(day)})
    return Tally(
        figures={figure.key: figure.value for figure in figures_of(day)},
        cost=part.cost + sum(rents.values()) + day.problem.per_handoff * len(collected),
        noise=_noise(part),
        is_rough=is_rough(part),
        by_crowd=len({call.parcel for tour in crowd for call in tour.calls}),
        crowd_pickups=sum(call.pickup for tour in crowd for call in tour.calls),
        handed_over=len({drop.parcel for drop, _ in day.handoffs}),
        lockers=dict(lockers),
        walks=tuple(collection.metres for collection in collected),
        spent={
            "van_rate": _hourly(vans),
            "pay": _hourly(crowd),
            "fee": Spent(sum(tour.carrier.fixed for tour in crowd), len(crowd)),
            "rent": Spent(sum((rents | day.rents).values()), len(lockers)),
        },
    )
