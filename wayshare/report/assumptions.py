"""The rates behind a report's money and CO2, in one sentence, so that they travel with the answer."""

from collections.abc import Callable, Collection
from functools import partial

from wayshare.report.view import money_text
from wayshare.scenario.fields import Document
from wayshare.scenario.rates import (
    caution,
    costs_of,
    currency_of,
    movers_of,
    payees_in_use,
    rate_of,
    rates_in_use,
    rent_of,
)


def span_text(values: Collection[float], text: Callable[[float], str]) -> str:
    """'2 to 5', or '2' if the least and the most read alike."""
    return " to ".join(dict.fromkeys((text(min(values)), text(max(values)))))


def hourly_text(document: Document, *, van: bool) -> str:
    """'€12.41', or '€12.41 to €19.91': the pay of the vans, or of all others."""
    return span_text(rates_in_use(document, "per_hour", van=van), partial(money_text, currency=currency_of(document)))


def assumptions(document: Document) -> str:
    """Of a sound scenario; "" if it has neither costs nor vans."""
    costs = costs_of(document)
    if not costs and not document.get("vans"):
        return ""
    said = [f"pay of {hourly_text(document, van=False)} an hour"]
    if document.get("vans"):
        emitted = span_text(rates_in_use(document, "co2_g_per_km", van=True), "{:g}".format)
        said.append(f"vans at {hourly_text(document, van=True)} an hour and {emitted} g of CO2 a km")
    if any(item.get("fixed") for item, _ in movers_of(document)):
        said.append("fixed pay as the scenario gives it")
    money = partial(money_text, currency=currency_of(document))
    for van, who in (False, "carriers"), (True, "vans"):
        if any(piece_rates := rates_in_use(document, "per_parcel", van=van)) and document.get(who):
            said.append(f"{span_text(piece_rates, money)} a parcel to {who}")
    if any(rents := {rent_of(document, point) for point in document.get("relay_points") or ()}):
        said.append(f"{span_text(rents, money)} a day for a relay point in use")
    if costs.get("per_handoff") and "carriers" in document:
        said.append(f"{money(costs['per_handoff'])} a handoff")
    for payee in payees_in_use(document):
        if not payee.van and (grams := rate_of(costs, payee, "co2_g_per_km")):
            said.append(f"{grams:g} g a km for {payee.mode.doing}")
    return f"Assumed: {'; '.join(said)}. {caution(document)}".strip()
