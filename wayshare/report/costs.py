"""Time, money and CO2 of a plan that was not made to save them, at the rates in the scenario's `costs`."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from wayshare.report.view import Figure
from wayshare.scenario.loader import Scenario
from wayshare.scenario.rates import Payee, costs_of, currency_of, has_costs, payee_of, rate_of
from wayshare.solvers.routing.modes import Mode


class Travel(NamedTuple):
    """A leg, or a stop of no metres. It is paid for `paid` times, and emits as so many `vehicles` of its mode do."""

    mode: Mode | None
    seconds: float
    metres: float
    paid: float = 1.0
    vehicles: float = 1.0


def with_costs(
    figures: Sequence[Figure], scenario: Scenario, travels: Iterable[Travel], *, at: int, paid_for: str
) -> tuple[Figure, ...]:
    """The figures, and if the scenario has `costs`, money and CO2 from place `at` on. `paid_for` explains the money."""
    document = scenario.document
    if not has_costs(document):
        return tuple(figures)
    costs = costs_of(document)
    usual = payee_of(document)
    travels = list(travels)
    money = rate_of(costs, usual, "per_hour") * sum(x.seconds * x.paid for x in travels) / 3600
    per_km = {mode: rate_of(costs, Payee(mode) if mode else usual, "co2_g_per_km") for mode in (None, *Mode)}
    grams = sum(per_km[x.mode] * x.vehicles * x.metres for x in travels) / 1000
    currency = currency_of(document)
    priced = (
        Figure("money", "Money", money, "money", help=f"The pay an hour, for {paid_for}.", currency=currency),
        Figure("co2", "CO2", grams / 1000, "kg", help="Each mode's grams a kilometre, for all that is travelled."),
    )
    return *figures[:at], *priced, *figures[at:]
