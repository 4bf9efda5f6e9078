"""The rates behind a report's money and CO2, in one sentence, so that they travel with the answer."""

from collections.abc import Iterable

from wayshare.report.view import money_text
from wayshare.scenario.defaults import CAUTION, uses_defaults
from wayshare.scenario.fields import Document
from wayshare.scenario.measures import modes_of
from wayshare.solvers.routing.modes import Mode


def _range(texts: Iterable[tuple[float, str]]) -> str:
    ordered = sorted(texts)
    return " to ".join(dict.fromkeys((ordered[0][1], ordered[-1][1])))


def assumptions(document: Document) -> str:
    """Of a sound scenario; "" if it has neither costs nor vans."""
    costs = document.get("costs") or {}
    vans = document.get("vans") or []
    if not costs and not vans:
        return ""
    currency = costs.get("currency") or ""
    grams = costs.get("co2_g_per_km") or {}

    def own(items: list[Document], key: str, usual: float | None) -> set[float]:
        return {(usual or 0.0) if item.get(key) is None else item[key] for item in items or [{}]}

    def hourly(items: list[Document]) -> str:
        return _range((rate, money_text(rate, currency)) for rate in own(items, "per_hour", costs.get("per_hour")))

    rates = [f"pay of {hourly(document.get('carriers') or [])} an hour"]
    if vans:
        emitted = _range((each, f"{each:g}") for each in own(vans, "co2_g_per_km", grams.get("drive")))
        rates.append(f"vans at {hourly(vans)} an hour and {emitted} g of CO2 a km")
    if any(item.get("fixed") for item in (*vans, *(document.get("carriers") or []))):
        rates.append("fixed pay as the scenario gives it")
    if costs.get("per_handoff") and "carriers" in document:
        rates.append(f"{money_text(costs['per_handoff'], currency)} a handoff")
    rates += [
        f"{grams[mode]:g} g a km for {mode.doing}" for mode in modes_of(document) or [Mode.DRIVE] if grams.get(mode)
    ]
    return f"Assumed: {'; '.join(rates)}." + (f" {CAUTION}" if uses_defaults(document) else "")
