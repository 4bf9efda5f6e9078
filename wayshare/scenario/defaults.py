"""Figures to start from: pay, emissions and vans. They are European, and no facts about anyone's town.

A scenario asks for them with `"defaults": "europe"`. They then stand for whatever it leaves unsaid, each time it is
read, and are never written into it. Saved scenarios rely on them, so other figures need another name.
docs/reference/formats.md credits them.
"""

import math
from collections.abc import Mapping
from typing import Any

from wayshare.solvers.routing.modes import Mode

NAME = "europe"
CURRENCY = "EUR"
CAUTION = "Pay and CO2 start from European figures, which are no facts about this town."

_MINIMUM_WAGE = 12.41  # an hour, in Germany in 2024
_LABOUR_COST = 31.8  # an hour to an employer, on average in the EU in 2023 (Eurostat)
_VEHICLE = 0.30 * 25  # an hour: Germany's tax allowance for a kilometre by car, at an assumed 25 km/h in town

# CO2 is at the exhaust, in type approval, of the cars and vans new in Europe in 2023 (European Environment Agency).
COSTS: dict[str, Any] = {
    "currency": CURRENCY,
    "per_hour": {"drive": round(_MINIMUM_WAGE + _VEHICLE, 2), "bike": _MINIMUM_WAGE, "walk": _MINIMUM_WAGE},
    "per_handoff": 0.3,  # assumed, not published
    "co2_g_per_km": {"drive": 106.6, "bike": 0.0, "walk": 0.0},
    "vans": {
        "per_hour": {"drive": round(_LABOUR_COST + _VEHICLE, 2), "bike": _LABOUR_COST, "walk": _LABOUR_COST},
        "co2_g_per_km": {"drive": 180.8, "bike": 0.0, "walk": 0.0},
    },
}

# Assumed, not published. The fleet is ample, so that it can deliver everything in time: an unused van costs nothing.
_VAN_CAPACITY = 100
_FEWEST_VANS = 2
_PARCELS_FOR_A_VAN = 15
_LARGEST_FLEET = 400


def has_defaults(document: Mapping[str, Any]) -> bool:
    return document.get("defaults") == NAME


def filled(document: dict[str, Any]) -> dict[str, Any]:
    """The scenario as it is read: with the defaults, if it asks for them. It need not be sound."""
    if not has_defaults(document):
        return document
    result = document | {"costs": over(COSTS, document.get("costs"))}
    vans = document.get("vans")
    if vans and isinstance(vans, list):
        result["vans"] = [over(usual_van(document), van) for van in vans]
        result["objective"] = document.get("objective") or "money"
    return result


def usual_van(document: Mapping[str, Any]) -> dict[str, Any]:
    """The count and capacity of an entry of `vans` that gives none. Those without a count share the fleet."""
    parcels = document.get("parcels")
    fleet = _FEWEST_VANS + (len(parcels) if isinstance(parcels, list) else 0) // _PARCELS_FOR_A_VAN
    uncounted = [van for van in document.get("vans") or () if isinstance(van, dict) and van.get("count") is None]
    return {"count": math.ceil(min(fleet, _LARGEST_FLEET) / max(len(uncounted), 1)), "capacity": _VAN_CAPACITY}


def over(usual: Any, said: Any) -> Any:
    """What was said, and the usual for the rest, through objects at any depth."""
    if said is None:
        return usual
    if not (isinstance(usual, dict) and isinstance(said, dict)):
        return said
    return usual | {key: over(usual.get(key), value) for key, value in said.items()}


def for_mode(value: Any, mode: str | None, unlisted: Any = None) -> Any:
    """Of a figure that is one number for all modes, or an object with one for each. No mode counts as driving."""
    found = value.get(mode or Mode.DRIVE) if isinstance(value, Mapping) else value
    return unlisted if found is None else found
