"""Pay and emissions to start from, where a scenario has none of its own.

They are European figures, and no facts about anyone's town. So no solver knows them: they are written into a scenario,
where they can be seen and changed. docs/guide/money.md credits them.
"""

from wayshare.scenario.fields import Document
from wayshare.solvers.routing.modes import Mode

CURRENCY = "EUR"
_MINIMUM_WAGE = 12.41  # an hour, in Germany in 2024
_LABOUR_COST = 31.8  # an hour to an employer, on average in the EU in 2023 (Eurostat)
_VEHICLE = 0.30 * 25  # an hour: Germany's tax allowance for a kilometre by car, at an assumed 25 km/h in town

PER_HOUR = {Mode.DRIVE: round(_MINIMUM_WAGE + _VEHICLE, 2), Mode.BIKE: _MINIMUM_WAGE, Mode.WALK: _MINIMUM_WAGE}
VAN_PER_HOUR = round(_LABOUR_COST + _VEHICLE, 2)

# At the exhaust, in type approval, of the cars and vans new in Europe in 2023 (European Environment Agency).
CO2_G_PER_KM = {Mode.DRIVE: 106.6, Mode.BIKE: 0.0, Mode.WALK: 0.0}
VAN_CO2_G_PER_KM = 180.8

# Assumed, not published.
PER_HANDOFF = 0.3
VAN_CAPACITY = 100
SERVICE_SECONDS = 60

CAUTION = "Pay and CO2 start from European figures, which are no facts about this town."


def default_costs(mode: str | None) -> Document:
    """A scenario's `costs`. Without a mode, everyone is on the roads for driving."""
    return {
        "currency": CURRENCY,
        "per_hour": PER_HOUR[Mode(mode or Mode.DRIVE)],
        "per_handoff": PER_HANDOFF,
        "co2_g_per_km": {mode.value: grams for mode, grams in CO2_G_PER_KM.items()},
    }


def default_van() -> Document:
    """The keys of an entry of `vans`, other than its id and depot."""
    return {"capacity": VAN_CAPACITY, "per_hour": VAN_PER_HOUR, "co2_g_per_km": VAN_CO2_G_PER_KM}


def with_pay_by_mode(document: Document) -> Document:
    """If the scenario pays the default for its mode, each carrier of another mode gets the default for its own.

    A rate that someone has chosen is kept.
    """
    usual = (document.get("costs") or {}).get("per_hour")
    if "carriers" not in document or usual != PER_HOUR[Mode(document.get("mode") or Mode.DRIVE)]:
        return document

    def paid(carrier: Document) -> Document:
        if carrier.get("per_hour") not in (None, *PER_HOUR.values()):
            return carrier
        rate = PER_HOUR.get(carrier.get("mode", ""), usual)
        unpaid = {key: value for key, value in carrier.items() if key != "per_hour"}
        return unpaid if rate == usual else unpaid | {"per_hour": rate}

    return document | {"carriers": [paid(carrier) for carrier in document["carriers"]]}


def with_default_costs(document: Document) -> Document:
    """A scenario with `costs`: its own, or else the defaults."""
    if document.get("costs"):
        return document
    costs = default_costs(document.get("mode"))
    if "carriers" not in document:
        del costs["per_handoff"]
    return with_pay_by_mode(document | {"costs": costs})
