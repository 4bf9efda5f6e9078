"""What real days add to the cost of a plan with a crowd. The verdict rests on that cost."""

import threading
from collections.abc import Mapping
from dataclasses import replace
from statistics import fmean, pstdev

from wayshare.solvers.relay.day.mishaps import drawn
from wayshare.solvers.relay.day.outcome import Outcome
from wayshare.solvers.relay.day.simulator import PartName, Simulator
from wayshare.solvers.relay.problem import Relay
from wayshare.solvers.routing.modes import Mode
from wayshare.study.brief.tally import Repairs, Spent, Tally
from wayshare.study.days import Odds, usual_repaired_days

_FEWEST_DAYS = 10
_DAYS_AS_PLANNED = 1000


def _spent(problem: Relay, day: Outcome, tally: Tally) -> dict[str, Spent]:
    """As in a tally."""
    came = [carrier for carrier in problem.carriers if carrier.id in day.paid_hours]
    people = [carrier for carrier in came if not carrier.van]
    hourly = {"pay": people, "van_rate": [carrier for carrier in came if carrier.van and carrier.mode != Mode.BIKE]}
    spent = {
        price: Spent(sum(x.per_hour * day.paid_hours[x.id] for x in paid), sum(day.paid_hours[x.id] for x in paid))
        for price, paid in hourly.items()
    }
    fees = [person.fixed for person in people if day.has_carried(person.id)]
    return spent | {"fee": Spent(sum(fees), len(fees)), "rent": Spent(day.rents, tally.spent["rent"].units)}


def simulated(
    simulator: Simulator, part: PartName, tally: Tally, odds: Odds, seed: int, stop: threading.Event
) -> Repairs | None:
    """Parcels that are not on time count as if they had cost what the others did. None if it is stopped at once."""
    problem = simulator.problem
    mishaps = drawn(problem, odds.absent, 60 * odds.late, range(_DAYS_AS_PLANNED), seed)
    count = usual_repaired_days(problem, _FEWEST_DAYS)
    days = [simulator.repaired(part, mishaps.day(row)) for row in range(count) if not stop.is_set()]
    if not days:
        return None
    on_time = fmean(len(day.on_time) for day in days)
    scale = tally.delivered / on_time if on_time else float(tally.delivered * len(days))
    spent = [_spent(problem, day, tally) for day in days]
    return Repairs(
        extra=scale * fmean(day.cost for day in days) - tally.cost,
        noise=scale * pstdev(day.cost for day in days) / len(days) ** 0.5,
        spent={
            price: Spent(
                scale * fmean(each[price].money for each in spent) - planned.money,
                scale * fmean(each[price].units for each in spent) - planned.units,
            )
            for price, planned in tally.spent.items()
        },
        on_time=on_time / len(problem.parcels),
        as_planned=float(simulator.as_planned(part, mishaps).on_time.mean()),
        crowd_pickups=tally.crowd_pickups,
    )


def at_another_price(repairs: Repairs, price: str, paid: float, value: float) -> Repairs:
    before = repairs.spent[price]
    money = before.money + before.change(paid, value)
    spent = {**repairs.spent, price: Spent(money, before.units)}
    return replace(repairs, extra=repairs.extra + money - before.money, spent=spent)


def with_repairs(tally: Tally, repairs: Repairs) -> Tally:
    """Those of another plan count in proportion to the pickups that the crowd makes, since each of those may fail."""
    share = tally.crowd_pickups / repairs.crowd_pickups
    spent: Mapping[str, Spent] = {
        price: Spent(own.money + share * repairs.spent[price].money, own.units + share * repairs.spent[price].units)
        for price, own in tally.spent.items()
    }
    return replace(
        tally,
        cost=tally.cost + share * repairs.extra,
        noise=(tally.noise**2 + (share * repairs.noise) ** 2) ** 0.5,
        spent=spent,
        repairs=repairs,
    )
