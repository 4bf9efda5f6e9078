"""Pay and emissions to start from, where a scenario has none of its own.

They are European figures, and no facts about anyone's town. So no solver knows them: they are written into a scenario,
where they can be seen and changed. docs/reference/formats.md credits them.
"""

from wayshare.scenario.fields import Document
from wayshare.solvers.routing.modes import Mode

CURRENCY = "EUR"
_MINIMUM_WAGE = 12.41  # an hour, in Germany in 2024
_LABOUR_COST = 31.8  # an hour to an employer, on average in the EU in 2023 (Eurostat)
_VEHICLE = 0.30 * 25  # an hour: Germany's tax allowance for a kilometre by car, at an assumed 25 km/h in town

PER_HOUR: dict[str, float] = {
    Mode.DRIVE: round(_MINIMUM_WAGE + _VEHICLE, 2),
    Mode.BIKE: _MINIMUM_WAGE,
    Mode.WALK: _MINIMUM_WAGE,
}
VAN_PER_HOUR = round(_LABOUR_COST + _VEHICLE, 2)

# At the exhaust, in type approval, of the cars and vans new in Europe in 2023 (European Environment Agency).
CO2_G_PER_KM = {Mode.DRIVE: 106.6, Mode.BIKE: 0.0, Mode.WALK: 0.0}
VAN_CO2_G_PER_KM = 180.8

# Assumed, not published.
PER_HANDOFF = 0.3
VAN_CAPACITY = 100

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


def _default_pay(document: Document, carrier: Document | None = None) -> float:
    return PER_HOUR.get((carrier or {}).get("mode") or document.get("mode") or "", PER_HOUR[Mode.DRIVE])


def _pays_the_default(document: Document) -> bool:
    return bool((document.get("costs") or {}).get("per_hour") == _default_pay(document))


def with_pay_by_mode(document: Document, before: Document | None = None) -> Document:
    """While the scenario pays the default for its mode, each carrier gets the default for its own.

    A rate that someone has chosen is kept. Given the scenario `before` an edit, only a change of mode changes a rate.
    """
    if "carriers" not in document or not _pays_the_default(document):
        return document
    unchanged = before and before.get("mode") == document.get("mode") and before.get("costs")
    modes = {item["id"]: item.get("mode") for item in before.get("carriers", ())} if before and unchanged else {}

    def paid(carrier: Document) -> Document:
        chosen = carrier.get("per_hour") not in (None, *PER_HOUR.values())
        if chosen or (carrier["id"], carrier.get("mode")) in modes.items():
            return carrier
        rate = _default_pay(document, carrier)
        unpaid = {k: v for k, v in carrier.items() if k != "per_hour"}
        return unpaid if rate == _default_pay(document) else unpaid | {"per_hour": rate}

    return document | {"carriers": [paid(carrier) for carrier in document["carriers"]]}


def with_pay_for_mode(document: Document, before: Document) -> Document:
    """After a change of the scenario's mode: pay that was the default is the default still."""
    if not _pays_the_default(before):
        return document
    return with_pay_by_mode(document | {"costs": document["costs"] | {"per_hour": _default_pay(document)}})


def with_default_costs(document: Document) -> Document:
    """A scenario with `costs`: its own, or else the defaults."""
    if document.get("costs"):
        return document
    costs = default_costs(document.get("mode"))
    if "carriers" not in document:
        del costs["per_handoff"]
    return with_pay_by_mode(document | {"costs": costs})


def uses_defaults(document: Document) -> bool:
    """Whether any of a scenario's pay or emissions is still as this module gave it."""
    costs = document.get("costs") or {}
    rates = [costs.get("per_hour"), (costs.get("co2_g_per_km") or {}).get(Mode.DRIVE)]
    rates += [van.get(key) for van in document.get("vans") or () for key in ("per_hour", "co2_g_per_km")]
    return any(rate in (*PER_HOUR.values(), VAN_PER_HOUR, CO2_G_PER_KM[Mode.DRIVE], VAN_CO2_G_PER_KM) for rate in rates)
