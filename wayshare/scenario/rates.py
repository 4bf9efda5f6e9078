"""Who is paid what and emits what: the one place where a mover's rates are looked up, and where they are changed.

A mover's own rate comes first. A van then has those of `costs.vans`, and everyone those of `costs`, by their mode.
The scenario need not be sound.
"""

from statistics import median
from typing import Any, NamedTuple

from wayshare.scenario import defaults
from wayshare.scenario.defaults import filled, for_mode, has_defaults, over
from wayshare.scenario.fields import Document
from wayshare.solvers.routing.modes import Mode

RATES = ("per_hour", "per_parcel", "co2_g_per_km")
_VAN_TITLES = {Mode.DRIVE: "Vans", Mode.BIKE: "Cargo bikes", Mode.WALK: "Handcarts"}
_NOTHING = {mode.value: 0 for mode in Mode}
_SILENT_COSTS = {"currency": "", "per_hour": _NOTHING, "per_handoff": 0, "co2_g_per_km": _NOTHING}


class Payee(NamedTuple):
    """Those who share their rates: the people, or the vans, of one mode."""

    mode: Mode
    van: bool = False

    @property
    def title(self) -> str:
        return _VAN_TITLES[self.mode] if self.van else self.mode.doing.capitalize()

    def path(self, key: str) -> tuple[str, ...]:
        """The keys that lead from the scenario to one of their `RATES`."""
        return ("costs", "vans", key, self.mode.value) if self.van else ("costs", key, self.mode.value)


def has_costs(document: Document) -> bool:
    return has_defaults(document) or document.get("costs") is not None


def is_in_money(document: Document) -> bool:
    return filled(document).get("objective") == "money"


def costs_of(document: Document) -> Document:
    """The scenario's `costs` as they are read; empty if it has none."""
    said = document.get("costs")
    return (over(defaults.COSTS, said) if has_defaults(document) else said) or {}


def currency_of(document: Document) -> str:
    return str(costs_of(document).get("currency") or "")


def payee_of(document: Document, item: Document | None = None, *, van: bool = False) -> Payee:
    """Of a carrier or a van; without one, of those who go as the scenario does."""
    key = "mode" if document.get("mode") else "priced_as"
    mode = (item or {}).get(key) or (None if van else document.get(key))
    return Payee(Mode(mode) if mode in tuple(Mode) else Mode.DRIVE, van)


def rate_of(costs: Document, payee: Payee, key: str) -> float:
    """One of `RATES`, of those who have none of their own. `costs` are as `costs_of` gives them."""
    everyone = for_mode(costs.get(key), payee.mode, 0.0)
    return float(for_mode((costs.get("vans") or {}).get(key), payee.mode, everyone) if payee.van else everyone)


def movers_of(document: Document) -> list[tuple[Document, Payee]]:
    """A relay's carriers and vans."""
    carriers = [(item, payee_of(document, item)) for item in document.get("carriers") or ()]
    return carriers + [(item, payee_of(document, item, van=True)) for item in document.get("vans") or ()]


def rates_in_use(document: Document, key: str, *, van: bool) -> set[float]:
    """One of `RATES`, of all the vans or of all the others."""
    costs = costs_of(document)
    movers = [(item, payee) for item, payee in movers_of(document) if payee.van == van]
    movers = movers or [({}, payee_of(document, van=van))]
    return {rate_of(costs, payee, key) if item.get(key) is None else item[key] for item, payee in movers}


def rent_of(document: Document, point: Document | None = None) -> float:
    """Of a relay point or a candidate; without one, of those that have no rent of their own."""
    own = (point or {}).get("fixed")
    return float((costs_of(document).get("rent") or 0.0) if own is None else own)


def like_other_sites(document: Document) -> Document:
    """The keys of a site that we propose. It has the usual rent, or else the median of the scenario's own sites."""
    sites = [*(document.get("relay_points") or ()), *(document.get("candidates") or ())]
    rent = median(rent_of(document, site) for site in sites) if sites else 0.0
    return {"fixed": rent} if rent and not is_said(document, ("costs", "rent")) else {}


def payees_in_use(document: Document) -> list[Payee]:
    found = [payee for _, payee in movers_of(document)] or [payee_of(document)]
    if document.get("small_mode") in tuple(Mode):
        found.append(Payee(Mode(document["small_mode"])))
    return list(dict.fromkeys(found))


def is_said(document: Document, path: tuple[str, ...]) -> bool:
    """Whether the scenario gives the figure at `path`, for that mode or for all."""
    part: Any = document
    for key in path:
        part = part.get(key) if isinstance(part, dict) else part
    return part is not None


def assumed(document: Document) -> list[tuple[str, ...]]:
    """The paths of the figures in `costs` that count in this scenario, are not 0, and come from the defaults."""
    if not has_defaults(document):
        return []
    movers = movers_of(document) or [({}, payee) for payee in payees_in_use(document)]
    paths = [
        payee.path(key)
        for item, payee in movers
        for key in RATES
        if item.get(key) is None and rate_of(defaults.COSTS, payee, key)
    ]
    if "carriers" in document:
        paths.append(("costs", "per_handoff"))
    return [path for path in dict.fromkeys(paths) if not is_said(document, path)]


def has_euros_relabelled(document: Document) -> bool:
    """Whether a default sum of money counts in a scenario that has another currency."""
    is_foreign = currency_of(document).upper() not in ("", defaults.CURRENCY, "€")
    return is_foreign and any("co2_g_per_km" not in path for path in assumed(document))


def caution(document: Document) -> str:
    """What a reader must know of the scenario's figures, if any is a default.

    Earlier releases wrote the defaults out, and are known by the figures for CO2.
    """
    if has_euros_relabelled(document):
        return f"Some rates are still the defaults in euros, and are counted as so many {currency_of(document)}."
    written_out = {rate_of(defaults.COSTS, Payee(Mode.DRIVE, van), "co2_g_per_km") for van in (False, True)}
    grams = [for_mode((document.get("costs") or {}).get("co2_g_per_km"), Mode.DRIVE)]
    grams += [van.get("co2_g_per_km") for van in document.get("vans") or ()]
    return defaults.CAUTION if assumed(document) or written_out.intersection(grams) else ""


def with_figure(part: Document, path: tuple[str, ...], value: Any) -> Document:
    """With a value at `path`, or with None without one. A number that stood for all modes stays for the others."""
    key = path[0]
    if len(path) > 1:
        inner = part.get(key)
        if isinstance(inner, int | float):
            inner = {mode.value: inner for mode in Mode}
        value = with_figure(inner or {}, path[1:], value) or None
    return {name: kept for name, kept in (part | {key: value}).items() if kept is not None}


def with_defaults(document: Document) -> Document:
    """The scenario, asking for the defaults. Costs and vans that it has already keep their meaning.

    What those left unsaid meant nothing to pay, or one van for one parcel. That is now written out.
    """
    if has_defaults(document):
        return document
    result = document | {"defaults": defaults.NAME}
    costs = costs_of(document)
    if costs:
        result["costs"] = over(_SILENT_COSTS, costs)

    def as_it_was(van: Document) -> Any:
        payee = payee_of(document, van, van=True)
        rates = {key: rate_of(costs, payee, key) for key in defaults.COSTS["vans"]} if costs else {}
        return van | over({"count": 1, "capacity": 1} | rates, van)

    if document.get("vans"):
        result["vans"] = [as_it_was(van) for van in document["vans"]]
    return result


def with_costs(document: Document) -> Document:
    """A scenario with costs: its own, or else the defaults."""
    return document if document.get("costs") else with_defaults(document)


def without_own_rates(document: Document) -> Document:
    """Every carrier and van at the rates of its mode."""
    lists = {key: document[key] for key in ("carriers", "vans") if document.get(key)}
    return document | {
        key: [{name: value for name, value in item.items() if name not in RATES} for item in items]
        for key, items in lists.items()
    }
